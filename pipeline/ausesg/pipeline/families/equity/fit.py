"""Fit the Academy's model to the share index."""

from ausesg.basics.errors import TooFewData
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.equity.estimation import fit_equity
from ausesg.pipeline.families.equity.results import EquityDetails
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.settings.params import Settings


def run(data: Data, settings: Settings) -> Outcome:
    key, stock = "equity.fitted", data.dataset.stock
    try:
        result = fit_equity(data.prices["stock_month_end"], stock, settings.equity)
    except TooFewData as lack:
        return Fits(skipped={key: lack.reason}), None
    fit = Fit(model=result.model, series=[stock], period="month")
    return Fits({key: fit}), EquityDetails(result.volatility, result.comparison)

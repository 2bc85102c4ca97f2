"""Fit the Academy's model to the share index."""

from ausesg.data.alignment import Data
from ausesg.errors import TooFewData
from ausesg.models.equity.estimation import fit_equity
from ausesg.models.equity.results import EquityDetails
from ausesg.models.fits import Fit, Fits, Outcome
from ausesg.settings import Settings


def run(data: Data, settings: Settings) -> Outcome:
    key, stock = "equity.fitted", data.dataset.stock
    try:
        result = fit_equity(data.prices["stock_month_end"], stock, settings.equity)
    except TooFewData as lack:
        return Fits(skipped={key: lack.reason}), None
    fit = Fit(model=result.model, series=[stock], period="month")
    return Fits({key: fit}), EquityDetails(result.volatility, result.comparison)

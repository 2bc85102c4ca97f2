"""Fit the four AFNS models."""

from itertools import product

import pandas as pd

from ausesg.data.alignment import Data
from ausesg.errors import TooFewData
from ausesg.models.afns.estimation import fit, fit_by_maturity, generator
from ausesg.models.afns.model import AFNS_MODELS, AFNS_TYPES
from ausesg.models.afns.results import AfnsDetails, Details
from ausesg.models.fits import Fit, Fits, Outcome
from ausesg.settings import Settings


def run(data: Data, settings: Settings) -> Outcome:
    found, details, curve = Fits(), {}, data.curve
    for model, type in product(AFNS_MODELS, AFNS_TYPES):
        key, series, prices = f"afns.{model}.{type}", ["curve"], None
        if model == "interest_house_stock":
            series += [data.dataset.house, data.dataset.stock]
            prices = data.prices[["house_index", "stock_price"]]
        try:
            if curve.empty:
                raise TooFewData("the dataset has no curve inside the window")
            result = fit(curve, prices, type, settings.afns.measurement_error, settings.afns.starts)
        except TooFewData as lack:
            found.skipped[key] = lack.reason
            continue
        summary = {"loglike": result.loglike, "decay": result.decay, "rmse_bp": result.rmse_bp}
        found.fits[key] = Fit(model=generator(result, type, curve), series=series, period="month")
        found.metrics.setdefault("afns", {}).setdefault(model, {})[type] = summary
        details[key] = Details(
            pd.DataFrame([summary]),
            pd.DataFrame({"loglike": result._optima}),
            result.states,
            result.fitted,
            fit_by_maturity(result, curve),
        )
    return found, AfnsDetails(details)

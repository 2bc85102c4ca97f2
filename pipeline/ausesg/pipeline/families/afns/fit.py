"""Fit the four AFNS models."""

from functools import partial
from itertools import product

import pandas as pd

from ausesg.basics.errors import TooFewData
from ausesg.basics.processes import in_processes
from ausesg.generators.afns.model import AFNS_MODELS, AFNS_TYPES
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.afns.estimation import AfnsFit, fit, fit_by_maturity, generator
from ausesg.pipeline.families.afns.results import AfnsDetails, Details
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.settings.params import Afns, Settings

VARIANTS = list(product(AFNS_MODELS, AFNS_TYPES))  # the slowest is last


def run(data: Data, settings: Settings) -> Outcome:
    found, details, curve = Fits(), {}, data.curve
    results = in_processes(partial(_attempt, data, settings.afns), VARIANTS[::-1])[::-1]
    for (model, type), result in zip(VARIANTS, results, strict=True):
        key, series = f"afns.{model}.{type}", ["curve"]
        if isinstance(result, TooFewData):
            found.skipped[key] = result.reason
            continue
        if model == "interest_house_stock":
            series += [data.dataset.house, data.dataset.stock]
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


def _attempt(data: Data, options: Afns, variant: tuple[str, str]) -> AfnsFit | TooFewData:
    model, type = variant
    if data.curve.empty:
        return TooFewData("the dataset has no curve inside the window")
    prices = None if model == "interest_rate" else data.prices[["house_index", "stock_price"]]
    try:
        return fit(data.curve, prices, type, options.measurement_error, options.starts)
    except TooFewData as lack:
        return lack

"""Fit the four AFNS models to the dataset, and turn each fit into a generator."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ausesg.basics.errors import TooFewData
from ausesg.basics.processes import in_processes
from ausesg.generators.afns.model import (
    AFNS_MATURITY_YEARS,
    AFNS_MODELS,
    AFNS_PRICES,
    AFNS_TYPES,
    AFNS_YIELDS,
    SLOW_AFNS_PARAMETERS,
    YIELD_FACTORS,
    AfnsModel,
    Steps,
    risk_neutral_steps,
)
from ausesg.generators.core.model import FailedModel, estimates
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.afns.estimation import AfnsFit, estimate
from ausesg.pipeline.families.afns.likelihood import Parameters
from ausesg.pipeline.families.afns.results import AfnsDetails, ModelDetails
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.settings.params import Afns, Settings


def run(data: Data, settings: Settings) -> Outcome:
    """Fit each model and type, or say why it is skipped."""
    variants = list(product(AFNS_MODELS, AFNS_TYPES))
    slowest_first = variants[::-1]
    results = in_processes(partial(_attempt, data, settings.afns), slowest_first)[::-1]

    fits = Fits()
    details = {}
    for (model, type), result in zip(variants, results, strict=True):
        key = f"afns.{model}.{type}"
        if isinstance(result, TooFewData):
            fits.skipped[key] = result.reason
            continue
        series = ["curve"]
        if model == "interest_house_stock":
            series += [data.dataset.house, data.dataset.stock]
        generator = as_generator(result, type, data.curve)
        fits.fits[key] = Fit(model=generator, series=series, period="month")
        summary = {"loglike": result.loglike, "decay": result.decay, "rmse_bp": result.rmse_bp}
        fits.metrics.setdefault("afns", {}).setdefault(model, {})[type] = summary
        details[key] = ModelDetails(
            summary=pd.DataFrame([summary]),
            optima=pd.DataFrame({"loglike": result._loglike_by_start}),
            states=result.states,
            fitted=result.fitted,
            by_maturity=_errors_by_maturity(result.fitted, data.curve),
        )
    return fits, AfnsDetails(details)


def _attempt(data: Data, settings: Afns, variant: tuple[str, str]) -> AfnsFit | TooFewData:
    """Fit one model and type. A lack of data is returned, so that the other fits go on."""
    model, type = variant
    if data.curve.empty:
        return TooFewData("the dataset has no curve inside the window")
    prices = None if model == "interest_rate" else data.prices[["house_index", "stock_price"]]
    try:
        return estimate(data.curve, prices, type, settings.measurement_error, settings.starts)
    except TooFewData as lack:
        return lack


def _errors_by_maturity(fitted: pd.DataFrame, curve: pd.DataFrame) -> pd.DataFrame:
    errors_bp = 1e4 * (curve - fitted)
    table = {"mean_error_bp": errors_bp.mean(), "rmse_bp": np.sqrt((errors_bp**2).mean())}
    return pd.DataFrame(table).rename_axis("maturity_years").reset_index()


def as_generator(result: AfnsFit, type: str, curve: pd.DataFrame) -> AfnsModel | FailedModel:
    """Give the fit as a model that simulates from its last filtered state, unless it failed."""
    label = f"{len(result.states.columns)}-factor {type} AFNS model"
    table = result.parameters
    parameters = estimates(
        table.index, table["value"], table["standard_error"], SLOW_AFNS_PARAMETERS
    )
    if result.verdict.status == "fail":
        return FailedModel(label=label, verdict=result.verdict, parameters=parameters)
    model = build_model(result._estimate, result.states.iloc[-1].to_numpy(), curve)
    return model.model_copy(
        update={"label": label, "verdict": result.verdict, "parameters": parameters}
    )


def build_model(parameters: Parameters, state: Array, curve: pd.DataFrame) -> AfnsModel:
    """Give the model that starts from `state` after the last month of `curve` (month, maturity)."""
    decay, K, theta, Sigma, _ = parameters
    last_curve = curve.iloc[-1]
    prices = AFNS_PRICES[: len(K) - YIELD_FACTORS]
    return AfnsModel(
        label="AFNS model",
        start_date=f"{(curve.index[-1] + 1).start_time:%Y-%m-%d}",
        variables=AFNS_YIELDS + prices,
        state=state,
        decay=decay,
        K=K,
        theta=theta,
        Sigma=Sigma,
        loadings=loadings(decay, AFNS_MATURITY_YEARS),
        adjustment=convexity(decay, Sigma, AFNS_MATURITY_YEARS),
        real_world=Steps.exact(K, theta, Sigma),
        risk_neutral=risk_neutral_steps(decay, Sigma),
        curve_maturities=last_curve.index.to_numpy(float),
        curve_yields=last_curve.to_numpy(),
        income_yields={price.name: 0.0 for price in prices},
    )

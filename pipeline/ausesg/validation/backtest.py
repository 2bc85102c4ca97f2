"""Forecast from rolling origins, refitting on the past alone, and score the forecasts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ausesg.data.panel import Panel
from ausesg.models.anchored.fit import fit_anchored
from ausesg.models.base import Model, Plan
from ausesg.models.var.estimation import fit_cascade, fit_random_walk, fit_var
from ausesg.models.variables import Array
from ausesg.processes import in_processes
from ausesg.scenarios.engine import simulate
from ausesg.scenarios.request import Request
from ausesg.settings import Anchored, Backtest, Cascade, Settings, Var

COLUMNS = ["model", "origin", "series", "horizon", "crps", "error", "pit"]


def fit_models(past: Panel, var: Var, cascade: Cascade, anchored: Anchored) -> dict[str, Model]:
    """Today's views would be hindsight, so the anchored model goes without them."""
    setting = "backtest.first_origin or the lags"
    return {
        "var": fit_var(past, var, setting).model,
        "cascade": fit_cascade(past, var, cascade, setting).model,
        "anchored": fit_anchored(past, anchored.model_copy(update={"views": {}}), thinning=1),
        "random_walk": fit_random_walk(past),
    }


def ensemble(model: Model, names: list[str], origin: pd.Period, settings: Backtest) -> Array:
    """Forecasts (series, path, quarter). Each origin has random numbers of its own."""
    plan = Plan(-(-max(settings.horizons) // 4), "quarter", names)
    seed = 100_000 * settings.seed + 12 * origin.year + origin.month
    return simulate(Request(model, plan, settings.paths, seed), 1)[2]


def crps(forecast: Array, actual: Array) -> Array:
    """E|X - y| - E|X - X'| / 2, without bias, along the last axis.

    scoringrules has this, but compiles for seconds when it is imported.
    """
    m = forecast.shape[-1]
    spread = np.sort(forecast) @ (2 * np.arange(m) - m + 1.0) / (m * (m - 1))
    return abs(forecast - actual[..., None]).mean(axis=-1) - spread


def score(
    model: str, origin: pd.Period, paths: Array, outcomes: pd.DataFrame, horizons: list[int]
) -> Iterator[tuple[object, ...]]:
    """Rows of COLUMNS. `outcomes` holds the quarters after the origin, as far as they are known."""
    for horizon in (h for h in sorted(set(horizons)) if h <= len(outcomes)):
        forecast, actual = paths[:, :, horizon - 1], outcomes.iloc[horizon - 1].to_numpy()
        scores = crps(forecast, actual)
        pit = (forecast < actual[:, None]).mean(axis=1)
        for row in zip(outcomes.columns, scores, forecast.mean(axis=1) - actual, pit, strict=True):
            if np.isfinite(row[1]):
                yield model, str(origin), row[0], horizon, *row[1:]


def forecast(panel: Panel, settings: Settings, known: int) -> dict[str, Array]:
    """Each model's paths (series, path, quarter), given only the first `known` quarters."""
    past, names = panel.first(known), [variable.name for variable in panel.core]
    models = fit_models(past, settings.var, settings.cascade, settings.anchored)
    origin = past.levels.index[-1]
    return {key: ensemble(model, names, origin, settings.backtest) for key, model in models.items()}


def score_origin(panel: Panel, settings: Settings, known: int) -> list[tuple[object, ...]]:
    """Rates are scored as levels, and indices as cumulative log growth."""
    logged = [variable.transform == "log_growth" for variable in panel.core]
    actual = panel.window[[variable.name for variable in panel.core]].copy()
    actual.loc[:, logged] = np.log(actual.loc[:, logged])
    rows: list[tuple[object, ...]] = []
    for key, paths in forecast(panel, settings, known).items():
        paths[logged] = np.log(paths[logged])
        origin, outcomes = actual.index[known - 1], actual.iloc[known:]
        rows += score(key, origin, paths, outcomes, settings.backtest.horizons)
    return rows


def backtest(panel: Panel, settings: Settings) -> pd.DataFrame:
    """A row per forecast."""
    origins = range(settings.backtest.first_origin, len(panel.window))
    scored = in_processes(partial(score_origin, panel, settings), origins)
    return pd.DataFrame([row for rows in scored for row in rows], columns=COLUMNS)

"""Forecast from rolling origins, refitting on the past alone, and score the forecasts."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ausesg.basics.processes import in_processes
from ausesg.generators.core.variables import Array, inverse, zero_coupon_yield
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Backtest, Settings
from ausesg.pipeline.validation.origins import AR1, WALK, Forecast, Forecaster, Origin

COLUMNS = ["target", "model", "origin", "series", "horizon", "crps", "error", "pit", "explosive"]
MATURITIES = (0.25, 1.0, 5.0, 10.0)
RUN = 8  # origins to a job. A fit may start from the one before, so the cores must not decide it


def backtest(families: Sequence[Forecaster], data: Data, settings: Settings) -> pd.DataFrame:
    """A row per forecast of a known outcome."""
    quarters = data.panel.levels.index[settings.backtest.first_origin : -1]
    runs = [quarters[first : first + RUN] for first in range(0, len(quarters), RUN)]
    # The longest fits start first.
    scored = in_processes(partial(score_origins, families, data, settings), runs[::-1])[::-1]
    return pd.DataFrame([row for rows in scored for row in rows], columns=COLUMNS)


def forecasts(
    families: Sequence[Forecaster], data: Data, settings: Settings, quarters: Sequence[pd.Period]
) -> Iterator[Forecast]:
    """Those of every family, of an AR(1) of each series, and of a random walk of the yields."""
    origins = [_origin(data.until(quarter), settings.backtest) for quarter in quarters]
    for family in families:
        yield from family(origins, settings)
    yield from map(_ar1, origins)
    yield from (_yield_walk(origin) for origin in origins if origin.yields)


def score_origins(
    families: Sequence[Forecaster], data: Data, settings: Settings, quarters: Sequence[pd.Period]
) -> list[tuple[object, ...]]:
    """Rates are scored as levels, and indices as cumulative log growth."""
    logged = [variable.transform == "log_growth" for variable in data.panel.core]
    series = data.panel.window[[variable.name for variable in data.panel.core]].copy()
    series.loc[:, logged] = np.log(series.loc[:, logged])
    yields = _scored_yields(data.curve)
    rows: list[tuple[object, ...]] = []
    with warnings.catch_warnings():  # paths that overflow are counted in the scores
        warnings.filterwarnings("ignore", "overflow|invalid value|divide by", RuntimeWarning)
        for forecast in forecasts(families, data, settings, quarters):
            quarter, paths = forecast.origin.quarter, forecast.paths
            if forecast.target == "series":
                paths[logged] = np.log(paths[logged])
                rows += _score(forecast, series.loc[quarter + 1 :])
            else:
                rows += _score(forecast, yields.loc[quarter.asfreq("M", "end") :].iloc[3::3])
    return rows


def crps(forecast: Array, actual: Array) -> Array:
    """E|X - y| - E|X - X'| / 2, without bias, along the last axis.

    scoringrules has this, but compiles for seconds when it is imported.
    """
    m = forecast.shape[-1]
    spread = np.sort(forecast) @ (2 * np.arange(m) - m + 1.0) / (m * (m - 1))
    return abs(forecast - actual[..., None]).mean(axis=-1) - spread


def _score(forecast: Forecast, outcomes: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    """Rows of COLUMNS. `outcomes` holds the quarters after the origin, as far as they are known."""
    origin, known = forecast.origin, outcomes.to_numpy()
    about = forecast.target, forecast.model, str(origin.quarter)
    for horizon in (h for h in sorted(set(origin.settings.horizons)) if h <= len(known)):
        paths, actual = forecast.paths[:, :, horizon - 1].copy(), known[horizon - 1]
        pit = (paths < actual[:, None]).mean(axis=1)
        scores = np.column_stack([crps(paths, actual), paths.mean(axis=1) - actual, pit])
        for name, outcome, row in zip(outcomes.columns, actual, scores, strict=True):
            if np.isfinite(outcome):
                yield *about, name, horizon, *row, forecast.explosive


def _scored_yields(curve: pd.DataFrame) -> pd.DataFrame:
    held = [tau for tau in MATURITIES if tau in curve]
    return curve[held].set_axis([zero_coupon_yield(tau).name for tau in held], axis=1)


def _origin(past: Data, settings: Backtest) -> Origin:
    whole = _scored_yields(past.curve).dropna()
    month = past.panel.levels.index[-1].asfreq("M", "end")
    ready = len(whole) >= settings.curve_months and month in whole.index
    series = [variable.name for variable in past.panel.core]
    return Origin(past, series, list(whole.columns) if ready else [], settings)


def _ar1(origin: Origin) -> Forecast:
    """x[t] = c + a x[t - 1] + e by least squares, for each rate's level and each index's growth."""
    panel, settings, quarter = origin.past.panel, origin.settings, origin.quarter
    rng = np.random.default_rng([settings.seed, quarter.year, quarter.month, 1])
    paths = rng.standard_normal((len(panel.core), max(settings.horizons), settings.paths))
    for variable, past, own in zip(
        panel.core, panel.transformed().to_numpy().T, paths, strict=True
    ):
        a, c = np.polyfit(past[:-1], past[1:], 1)
        own *= np.std(past[1:] - a * past[:-1], ddof=2)
        for t, now in enumerate(own):
            now += c + a * (own[t - 1] if t else past[-1])
        inverse(own, variable.transform, panel.levels[variable.name].iloc[-1])
    return Forecast(origin, AR1, "series", paths.swapaxes(1, 2))


def _yield_walk(origin: Origin) -> Forecast:
    """No drift, and the variance of past three-month changes."""
    past, settings, quarter = _scored_yields(origin.past.curve), origin.settings, origin.quarter
    rng = np.random.default_rng([settings.seed, quarter.year, quarter.month])
    steps = rng.standard_normal((settings.paths, max(settings.horizons))).cumsum(axis=1)
    size = past.diff(3).std().to_numpy()[:, None, None]
    return Forecast(origin, WALK, "yields", past.to_numpy()[-1, :, None, None] + size * steps)

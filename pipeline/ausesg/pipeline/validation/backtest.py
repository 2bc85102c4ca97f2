"""Forecast from rolling origins, refitting on the past alone, and score each forecast.

A family's backtest.py is handed some `Origin`s, and hands back `Forecast`s.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.processes import in_processes
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array, inverse, zero_coupon_yield
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Backtest, Settings

# These forecasts are no model of the calibration, and are scored only for comparison.
RANDOM_WALK = "random_walk"
AR1 = "ar1"
ECONOMY_PRIORS = "economy_priors"

SCORED_MATURITY_YEARS = (0.25, 1.0, 5.0, 10.0)
# A fit may start from the one before in its job, so this must not depend on the number of cores.
ORIGINS_PER_JOB = 8

Target = Literal["series", "yields"]


@dataclass(frozen=True)
class Origin:
    """The end of a quarter, with all that was known then, and what is to be forecast."""

    past: Data
    series: list[str]  # by the dataset's names
    yields: list[str]  # maturity_<n>qtrs; none where the curve is too short or has a hole
    settings: Backtest

    @property
    def quarter(self) -> pd.Period:
        return self.past.panel.levels.index[-1]

    def simulate(self, model: Model, names: list[str], frequency: str = "quarter") -> Array:
        """Give paths (variable, path, date) that reach the last horizon, on this origin's seed."""
        plan = Plan(ceil(max(self.settings.horizons) / 4), frequency, names)
        seed = 100_000 * self.settings.seed + 12 * self.quarter.year + self.quarter.month
        _, _, paths = simulate(Request(model, plan, self.settings.paths, seed), 1)  # on one thread
        return paths


@dataclass(frozen=True)
class Forecast:
    """Paths (name, path, quarter ahead) of the origin's `series` or `yields`.

    Series are in the dataset's units, averaged over the quarter as it averages them. Yields are
    means over the quarter's last month.
    """

    origin: Origin
    model: str  # its key in the calibration
    target: Target
    paths: Array
    explosive: bool = False  # the refit was unstable


# Given some consecutive origins, it yields for each a forecast of its series and of its yields.
Forecaster = Callable[[Sequence[Origin], Settings], Iterator[Forecast]]


class ScoredForecast(NamedTuple):
    """How one model's forecast from one origin fared, for one series at one horizon."""

    target: Target
    model: str
    origin: str
    series: str
    horizon: int  # in quarters
    crps: float
    error: float  # the mean over paths, less the outcome
    pit: float  # the probability integral transform: the share of paths below the outcome
    explosive: bool


FORECAST_COLUMNS = list(ScoredForecast._fields)


def backtest(families: Sequence[Forecaster], data: Data, settings: Settings) -> pd.DataFrame:
    """Give a row of scores for each forecast whose outcome is known."""
    quarters = data.panel.levels.index[settings.backtest.first_origin : -1]
    jobs = [
        quarters[first : first + ORIGINS_PER_JOB]
        for first in range(0, len(quarters), ORIGINS_PER_JOB)
    ]
    # The latest origins start first, as their fits take longest.
    latest_first = in_processes(partial(score_origins, families, data, settings), reversed(jobs))
    rows = [row for job_rows in reversed(latest_first) for row in job_rows]
    return pd.DataFrame(rows, columns=FORECAST_COLUMNS)


def score_origins(
    families: Sequence[Forecaster], data: Data, settings: Settings, quarters: Sequence[pd.Period]
) -> list[ScoredForecast]:
    """Score every forecast from these origins: rates as levels, and indices in logs."""
    in_logs = [variable.transform == "log_growth" for variable in data.panel.core]
    series = data.panel.window[[variable.name for variable in data.panel.core]].copy()
    series.loc[:, in_logs] = np.log(series.loc[:, in_logs])
    yields = _scored_yields(data.curve)
    rows: list[ScoredForecast] = []
    with warnings.catch_warnings():  # paths that overflow are counted in the scores
        warnings.filterwarnings("ignore", "overflow|invalid value|divide by", RuntimeWarning)
        for forecast in forecasts(families, data, settings, quarters):
            quarter = forecast.origin.quarter
            if forecast.target == "series":
                forecast.paths[in_logs] = np.log(forecast.paths[in_logs])
                outcomes = series.loc[quarter + 1 :]
            else:  # the last month of each later quarter
                outcomes = yields.loc[quarter.asfreq("M", "end") :].iloc[3::3]
            rows += _score(forecast, outcomes)
    return rows


def forecasts(
    families: Sequence[Forecaster], data: Data, settings: Settings, quarters: Sequence[pd.Period]
) -> Iterator[Forecast]:
    """Give the forecasts of every family, an AR(1) of each series, and the yields' random walk."""
    origins = [_origin(data.until(quarter), settings.backtest) for quarter in quarters]
    for family in families:
        yield from family(origins, settings)
    yield from (_ar1_forecast(origin) for origin in origins)
    yield from (_yield_walk_forecast(origin) for origin in origins if origin.yields)


def crps(ensemble: Array, outcome: Array) -> Array:
    """Give E|X - y| - E|X - X'| / 2 without bias, for m draws X along the last axis.

    With the draws sorted, and i from 0, E|X - X'| / 2 = sum (2 i - m + 1) X[i] / (m (m - 1)).
    scoringrules has this, but compiles for seconds when it is imported.
    """
    m = ensemble.shape[-1]
    half_spread = np.sort(ensemble) @ (2 * np.arange(m) - m + 1.0) / (m * (m - 1))
    return abs(ensemble - outcome[..., None]).mean(axis=-1) - half_spread


def _score(forecast: Forecast, outcomes: pd.DataFrame) -> Iterator[ScoredForecast]:
    """Score a forecast. `outcomes` has a row for each quarter after the origin that is known."""
    for horizon in sorted(set(forecast.origin.settings.horizons)):
        if horizon > len(outcomes):
            break
        ensemble = forecast.paths[:, :, horizon - 1].copy()  # (series, path)
        outcome = outcomes.to_numpy()[horizon - 1]
        scores = crps(ensemble, outcome)
        errors = ensemble.mean(axis=1) - outcome
        shares_below = (ensemble < outcome[:, None]).mean(axis=1)
        for index, name in enumerate(outcomes.columns):
            if np.isfinite(outcome[index]):
                yield ScoredForecast(
                    target=forecast.target,
                    model=forecast.model,
                    origin=str(forecast.origin.quarter),
                    series=name,
                    horizon=horizon,
                    crps=scores[index],
                    error=errors[index],
                    pit=shares_below[index],
                    explosive=forecast.explosive,
                )


def _scored_yields(curve: pd.DataFrame) -> pd.DataFrame:
    maturities = [maturity for maturity in SCORED_MATURITY_YEARS if maturity in curve]
    names = [zero_coupon_yield(maturity).name for maturity in maturities]
    return curve[maturities].set_axis(names, axis=1)


def _origin(past: Data, settings: Backtest) -> Origin:
    whole_curves = _scored_yields(past.curve).dropna()
    last_month = past.panel.levels.index[-1].asfreq("M", "end")
    has_curve = len(whole_curves) >= settings.curve_months and last_month in whole_curves.index
    return Origin(
        past=past,
        series=[variable.name for variable in past.panel.core],
        yields=list(whole_curves.columns) if has_curve else [],
        settings=settings,
    )


def _ar1_forecast(origin: Origin) -> Forecast:
    """Forecast each rate's level and each index's growth from x[t] = c + a x[t - 1] + e[t].

    c, a and the volatility of e are fitted by least squares.
    """
    panel, settings, quarter = origin.past.panel, origin.settings, origin.quarter
    rng = np.random.default_rng([settings.seed, quarter.year, quarter.month, 1])
    paths = rng.standard_normal((len(panel.core), max(settings.horizons), settings.paths))
    histories = panel.transformed().to_numpy().T
    # Each x (quarter, path) is turned in place from normals to e, to x, and then to levels.
    for variable, history, x in zip(panel.core, histories, paths, strict=True):
        a, c = np.polyfit(history[:-1], history[1:], 1)
        x *= np.std(history[1:] - a * history[:-1], ddof=2)
        x[0] += c + a * history[-1]
        for t in range(1, len(x)):
            x[t] += c + a * x[t - 1]
        inverse(x, variable.transform, panel.levels[variable.name].iloc[-1])
    return Forecast(origin, AR1, "series", paths.swapaxes(1, 2))


def _yield_walk_forecast(origin: Origin) -> Forecast:
    """Forecast the yields with no drift, and the volatility of their past three-month changes."""
    settings, quarter = origin.settings, origin.quarter
    history = _scored_yields(origin.past.curve)
    rng = np.random.default_rng([settings.seed, quarter.year, quarter.month])
    walks = rng.standard_normal((settings.paths, max(settings.horizons))).cumsum(axis=1)
    volatilities = history.diff(3).std().to_numpy()[:, None, None]
    last_yields = history.to_numpy()[-1, :, None, None]
    return Forecast(origin, RANDOM_WALK, "yields", last_yields + volatilities * walks)

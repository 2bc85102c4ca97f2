"""Small tables that stand for many paths, which the simulate stage hands to the report."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.returns import Returns, total_returns
from ausesg.generators.scenarios.scenario_set import future_dates, summarise
from ausesg.pipeline.store import Result

DIGEST_RETURN_YEARS = 10
MOST_DIGEST_PATHS = 20_000  # quantiles for charts need no more
POOLED_PROBABILITIES = np.linspace(0.0025, 0.9975, 200)

PathsByVariable = dict[str, Array]  # each (date, path)


@dataclass(frozen=True)
class Digest:
    """Each date's summary of a model's paths, and what else the report shows of that model."""

    summary: pd.DataFrame
    # For a model that is fitted on another scale:
    transformed: pd.DataFrame | None = None  # the summary on that scale
    percentiles: pd.DataFrame | None = None  # on that scale, with all dates pooled
    # For the economy model:
    growth: pd.DataFrame | None = None  # of prices and other indices, over the year to each date
    returns: pd.DataFrame | None = None  # as ScenarioSet.returns gives them


@dataclass(frozen=True)
class Digests(Result):
    folder = "simulate"
    models: dict[str, Digest]


def digest(
    request: Request,
    paths: Array,
    to_fitted_scale: Callable[[PathsByVariable], PathsByVariable] | None = None,
) -> Digest:
    """Summarise quarterly paths (variable, path, date)."""
    process = request.process()
    dates = future_dates(process, request.plan)
    levels = {
        variable.name: values.T for variable, values in zip(process.variables, paths, strict=True)
    }
    summary = _summary(levels, dates)
    if request.origin.model == LEADING:
        funds = total_returns(LEADING, process.variables, process.start)
        returns = Returns(funds, "quarter", min(request.plan.years, DIGEST_RETURN_YEARS))
        returns.add([levels[name].T for name in funds])
        others = {name: values for name, values in levels.items() if name not in funds}
        growth = _summary(_yearly_growth(process, others), dates[3:])
        return Digest(summary, growth=growth, returns=returns.table())
    if not to_fitted_scale:
        return Digest(summary)
    transformed = to_fitted_scale(levels)
    pooled = {
        name: np.quantile(np.sort(values, axis=None), POOLED_PROBABILITIES)
        for name, values in transformed.items()
    }
    return Digest(
        summary,
        transformed=_summary(transformed, dates),
        percentiles=pd.DataFrame(pooled, POOLED_PROBABILITIES),
    )


def _yearly_growth(process: Process, levels: PathsByVariable) -> PathsByVariable:
    """Give the growth of each index among `levels` over the year to each date, from the fourth."""
    growth = {}
    for variable in process.variables:
        if variable.unit == "index" and variable.name in levels:
            index = np.insert(levels[variable.name], 0, process.start[variable.name], axis=0)
            growth[variable.name] = index[4:] / index[:-4] - 1
    return growth


def _summary(paths: PathsByVariable, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Give a row for each variable and date. Quantiles come several times sooner once sorted."""
    summaries = {
        name: summarise(pd.DataFrame(np.sort(values.copy()), dates, copy=False))
        for name, values in paths.items()
    }
    return pd.concat(summaries, names=["variable"])

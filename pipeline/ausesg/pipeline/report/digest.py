"""Small tables that stand for many paths."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.returns import Returns, total_returns
from ausesg.generators.scenarios.scenario_set import future_dates, summarise
from ausesg.pipeline.store import Result

Scale = Callable[[dict[str, Array]], dict[str, Array]]  # of each variable's (date, path)
RETURN_YEARS = 10
MOST_PATHS = 20_000  # quantiles for charts need no more
PERCENTILES = np.linspace(0.0025, 0.9975, 200)


@dataclass(frozen=True)
class Digest:
    summary: pd.DataFrame
    transformed: pd.DataFrame | None = None
    percentiles: pd.DataFrame | None = None
    growth: pd.DataFrame | None = None  # of prices and other indices, over the year to each date
    returns: pd.DataFrame | None = None  # as ScenarioSet.returns gives them


@dataclass(frozen=True)
class Digests(Result):
    folder = "simulate"
    models: dict[str, Digest]


def digest(request: Request, paths: Array, modelled: Scale | None = None) -> Digest:
    """Per-date summaries of quarterly paths (variable, path, date). For a model that is fitted on
    another scale, also on that, with pooled percentiles."""
    process = request.process()
    dates = future_dates(process, request.plan)
    levels = {variable.name: own.T for variable, own in zip(process.variables, paths, strict=True)}
    if request.origin.model == LEADING:
        funds = total_returns(LEADING, process.variables, process.start)
        returns = Returns(funds, "quarter", min(request.plan.years, RETURN_YEARS))
        returns.add([levels[name].T for name in funds])
        indices = (v.name for v in process.variables if v.unit == "index" and v.name not in funds)
        from_start = {name: np.insert(levels[name], 0, process.start[name], 0) for name in indices}
        growth = {name: own[4:] / own[:-4] - 1 for name, own in from_start.items()}
        return Digest(
            _summary(levels, dates), growth=_summary(growth, dates[3:]), returns=returns.table()
        )
    if not modelled:
        return Digest(_summary(levels, dates))
    values = modelled(levels)
    pooled = {name: np.quantile(np.sort(x, axis=None), PERCENTILES) for name, x in values.items()}
    return Digest(
        _summary(levels, dates), _summary(values, dates), pd.DataFrame(pooled, PERCENTILES)
    )


def _summary(values: dict[str, Array], dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Of arrays (date, path). Quantiles come several times sooner from sorted rows."""
    frames = {
        name: pd.DataFrame(np.sort(x.copy()), dates, copy=False) for name, x in values.items()
    }
    return pd.concat({name: summarise(frame) for name, frame in frames.items()}, names=["variable"])

"""Small tables that stand for many paths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.models.var.model import VarModel, VarSeries
from ausesg.models.variables import Array, forward
from ausesg.scenarios.request import Request
from ausesg.scenarios.scenario_set import future_dates, summarise
from ausesg.store import Result

MOST_PATHS = 20_000  # quantiles for charts need no more
PERCENTILES = np.linspace(0.0025, 0.9975, 200)


@dataclass(frozen=True)
class Digest:
    summary: pd.DataFrame
    transformed: pd.DataFrame | None = None
    percentiles: pd.DataFrame | None = None


@dataclass(frozen=True)
class Digests(Result):
    folder = "simulate"
    models: dict[str, Digest]


def digest(request: Request, paths: Array) -> Digest:
    """Per-date summaries of paths (variable, path, date); for a VAR also on its transformed scale,
    with pooled percentiles."""
    process = request.process()
    dates = future_dates(process, request.plan)
    levels = {variable.name: own.T for variable, own in zip(process.variables, paths, strict=True)}
    if not isinstance(request.model, VarModel):
        return Digest(_summary(levels, dates))
    modelled = {s.name: _transformed(s, levels[s.name]) for s in request.model.series}
    pooled = {name: np.quantile(np.sort(x, axis=None), PERCENTILES) for name, x in modelled.items()}
    return Digest(
        _summary(levels, dates), _summary(modelled, dates), pd.DataFrame(pooled, PERCENTILES)
    )


def _summary(values: dict[str, Array], dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Of arrays (date, path). Quantiles come several times sooner from sorted rows."""
    frames = {
        name: pd.DataFrame(np.sort(x.copy()), dates, copy=False) for name, x in values.items()
    }
    return pd.concat({name: summarise(frame) for name, frame in frames.items()}, names=["variable"])


def _transformed(series: VarSeries, levels: Array) -> Array:
    values = forward(np.insert(levels, 0, series.start, axis=0), series.transform)[1:]
    if series.differenced:
        return np.diff(values, axis=0, prepend=series.start_transformed)
    return values

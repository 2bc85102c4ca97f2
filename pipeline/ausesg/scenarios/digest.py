"""Small tables that stand for many paths."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ausesg.models.var.model import VarModel
from ausesg.models.variables import forward
from ausesg.scenarios.request import Request
from ausesg.scenarios.scenario_set import generate, summarise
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


def digest(request: Request) -> Digest:
    """Per-date summaries; for a VAR also on its transformed scale, with pooled percentiles."""
    scenarios = generate(replace(request, paths=min(request.paths, MOST_PATHS)))
    tables = {"summary": scenarios.summary()}
    if isinstance(request.model, VarModel):
        summaries, pooled = {}, {}
        for series in request.model.series:
            frame = scenarios[series.name]
            levels = np.vstack([np.full(frame.shape[1], series.start), frame.to_numpy()])
            values = forward(levels, series.transform)[1:]
            if series.differenced:
                values = np.diff(values, axis=0, prepend=series.start_transformed)
            summaries[series.name] = summarise(pd.DataFrame(values, frame.index))
            pooled[series.name] = np.quantile(values, PERCENTILES)
        tables["transformed"] = pd.concat(summaries, names=["variable"])
        tables["percentiles"] = pd.DataFrame(pooled, PERCENTILES)
    return Digest(**tables)

"""A VAR's paths on the scale that it is fitted on."""

import numpy as np

from ausesg.generators.core.variables import Array, forward
from ausesg.generators.var.model import VarModel, VarSeries


def transformed(model: VarModel, levels: dict[str, Array]) -> dict[str, Array]:
    return {series.name: _transformed(series, levels[series.name]) for series in model.series}


def _transformed(series: VarSeries, levels: Array) -> Array:
    values = forward(np.insert(levels, 0, series.start, axis=0), series.transform)[1:]
    if series.differenced:
        return np.diff(values, axis=0, prepend=series.start_transformed)
    return values

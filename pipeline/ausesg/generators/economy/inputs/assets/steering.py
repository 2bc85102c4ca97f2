"""Starting levels and long-run views for the model's satellites."""

from collections.abc import Mapping
from math import log, log1p

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import YEARS, pilot, whole_decades
from ausesg.generators.economy.satellites.series import Satellite

HIGHEST_RATE = 0.25
BLOCKS = 2


def with_levels(model: EconomyModel, levels: Mapping[str, float], measure: str) -> EconomyModel:
    """An index is rescaled. A rate's new distance from its mean fades, as the old one would."""
    satellites = list(model.satellites.get(measure, ()))
    for i, own in enumerate(satellites):
        if own.name not in levels:
            continue
        level = levels[own.name]
        start = model.process(Plan(1, "year", [own.name, own.above or own.name], measure)).start
        least = start[own.above] if own.above else 0.0
        if own.unit != "index" and level > HIGHEST_RATE:
            raise InputError(
                f"market: levels.{own.name} is {level:g}. Write decimals: 0.04 for 4%."
            )
        if own.link == "log" and level <= least:
            raise InputError(
                f"market: levels.{own.name} is {level:.2%}, but must lie above "
                f"{own.above or 'zero'}, at {least:.2%}. Correct one of them."
            )
        now = start[own.name]
        move = log((level - least) / (now - least)) if own.link == "log" else level - now
        if own.unit == "index":
            satellites[i] = own.model_copy(update={"intercept": own.intercept + move})
        else:
            first = own.parts[0].model_copy(update={"start": own.parts[0].start + move})
            satellites[i] = own.model_copy(update={"parts": [first, *own.parts[1:]]})
        model = model.with_satellites(measure, satellites)
    return model


def with_satellite_views(
    model: EconomyModel, views: Mapping[str, float], years: int
) -> EconomyModel:
    """As for the core, each viewed mean goes smoothly from the model's own to the view."""
    satellites, years = list(model.satellites.get("real_world", ())), whole_decades(years)
    for i, own in enumerate(satellites):
        if own.name in views:
            plan = Plan(years, "year", [own.name, own.above or own.name])
            drift = _extra_drift(own, views[own.name], pilot(model, plan, BLOCKS)).repeat(12)
            drift += own.drift.take(np.arange(len(drift)), mode="clip")
            satellites[i] = own.model_copy(update={"drift": drift})
            model = model.with_satellites("real_world", satellites)
    return model


def _extra_drift(own: Satellite, view: float, paths: Mapping[str, Array]) -> Array:
    """By year."""
    values = paths[own.name]
    progress = np.minimum(np.arange(len(values)) / (YEARS - (own.unit == "index")), 1)
    weight = progress**2 * (3 - 2 * progress)
    if own.unit == "index":
        return weight[:-1] * (log1p(view) - np.diff(np.log(values).mean(axis=1)))
    mean = values.mean(axis=1)
    target = mean + weight * (view - mean)
    if own.link == "level":
        return np.diff(target - mean)
    least = paths[own.above].mean(axis=1) if own.above else 0.0
    if (target <= least).any():
        raise InputError(
            f"views: {own.name} is {view:.2%}, and the model keeps it above "
            f"{own.above or 'zero'}. Raise it"
            + f", or give a view of {own.above}" * bool(own.above)
            + "."
        )
    return np.diff(np.log((target - least) / (mean - least)))

"""Starting levels and long-run views for the model's satellites."""

from collections.abc import Mapping
from math import log1p

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import YEARS, pilot, whole_decades
from ausesg.generators.economy.satellites.series import Satellite

HIGHEST_RATE = 0.25
BLOCKS, ROUNDS = 2, 12


def with_levels(model: EconomyModel, levels: Mapping[str, float], measure: str) -> EconomyModel:
    """An index is rescaled. A rate's new distance from its mean fades, as the old one would."""
    satellites = list(model.satellites.get(measure, ()))
    for i, own in enumerate(satellites):
        if own.name not in levels:
            continue
        start = model.process(Plan(1, "year", _with_base(own), measure)).start
        level, above = levels[own.name], start.get(own.above or "", 0.0)
        _require_possible(f"market: levels.{own.name}", own, level, above)
        move = float(own.state(level, above) - own.state(start[own.name], above))
        rescaled = own.model_copy(update={"intercept": own.intercept + move})
        satellites[i] = rescaled if own.unit == "index" else own.started(move)
        model = model.with_satellites(measure, satellites)
    return model


def with_satellite_views(
    model: EconomyModel, views: Mapping[str, float], years: int
) -> EconomyModel:
    """As for the core, each viewed mean goes smoothly from the model's own to the view."""
    satellites, years = list(model.satellites.get("real_world", ())), whole_decades(years)
    for i, own in enumerate(satellites):
        if own.name in views:
            paths = pilot(model, Plan(years, "year", _with_base(own)), BLOCKS)
            drift = _extra_drift(own, views[own.name], paths).repeat(12)
            drift += own.drift.take(np.arange(len(drift)), mode="clip")
            satellites[i] = own.model_copy(update={"drift": drift})
            model = model.with_satellites("real_world", satellites)
    return model


def _with_base(own: Satellite) -> list[str]:
    return [own.name, own.above] if own.above else [own.name]


def _require_possible(place: str, own: Satellite, value: float, above: float) -> None:
    if own.unit != "index" and value > HIGHEST_RATE:
        raise InputError(f"{place} is {value:g}. Write decimals: 0.04 for 4%.")
    low, high = own.limits(above)
    if not low < value < high:
        side, bound = ("above", low) if value <= low else ("below", high)
        raise InputError(
            f"{place} is {value:.2%}, and the model keeps it {side} {bound:.2%}"
            + f", as {own.above} is {above:.2%}. Change one, or give both." * bool(own.above)
            + ". Move it inside." * (not own.above)
        )


def _extra_drift(own: Satellite, view: float, paths: Mapping[str, Array]) -> Array:
    """By year."""
    values = paths[own.name]
    progress = np.minimum(np.arange(len(values)) / (YEARS - (own.unit == "index")), 1)
    weight = progress**2 * (3 - 2 * progress)
    if own.unit == "index":
        return weight[:-1] * (log1p(view) - np.diff(np.log(values).mean(axis=1)))
    above = paths[own.above].mean(axis=1)[YEARS:] if own.above else np.zeros(1)
    for extreme in (above.max(), above.min()):
        _require_possible(f"views: {own.name}", own, view, extreme)
    mean = values.mean(axis=1)
    return np.diff(shift_to(own, paths, mean + weight * (view - mean)))


def shift_to(own: Satellite, paths: Mapping[str, Array], means: Array) -> Array:
    """What to add to x at each date, so that a rate has these means over the paths."""
    above = paths[own.above] if own.above else np.ones_like(paths[own.name])
    x, usual, shift = own.state(paths[own.name], above), above.mean(axis=1), np.zeros(len(means))
    for _ in range(ROUNDS):
        found = own.value(x + shift[:, None], above).mean(axis=1)
        shift += own.state(means, usual) - own.state(found, usual)
    return shift

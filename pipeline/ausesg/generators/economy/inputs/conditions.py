"""Make stated outcomes hold on average, by the likeliest shift of the model's own normals."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.given import (
    Applied,
    Given,
    Named,
    decimal,
    read,
    require_real_world,
)
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import Steered
from ausesg.generators.economy.variables import maturity

PILOT_PATHS = 10_000  # for conditions within five years; fewer for later ones, down to two fifths
PILOT_SEED = 0  # not the user's, so that a path depends on neither the others nor their number
FURTHEST = 15.0  # standard deviations
TOLERANCE = 1e-5


class Conditions(Named):
    __pydantic_extra__: dict[
        str,
        Annotated[
            dict[
                Annotated[int, Field(ge=1, le=50)],
                Annotated[float, decimal(-0.9, 0.9, "0.07 for 7%")],
            ],
            Field(min_length=1),
        ],
    ]


def with_conditions(model: EconomyModel, conditions: Given, measure: str, years: int) -> Applied:
    if not (held := read(Conditions, conditions).model_dump()):
        return Applied(model, {"conditions": held}, [], [])
    require_real_world("conditions", measure)
    shift, note = shifts(model, held, years)
    world = Steered(**{"offsets": np.empty((0, 0))} | dict(model.real_world) | {"shifts": shift})
    return Applied(model.model_copy(update={"real_world": world}), {"conditions": held}, [], [note])


def shifts(
    model: EconomyModel, conditions: Mapping[str, Mapping[int, float]], horizon: int
) -> tuple[Array, str]:
    """What to add to the normals (stream, step), and a sentence on how unlikely that is.

    With J the outcomes' slopes in the normals, the smallest shift that moves them by g is
    J' (J J')^-1 g. As the model is not quite linear, Broyden's method then corrects the weights
    on J's rows until the pilot paths' means are right.
    """
    _check(model, conditions, horizon)
    cells = [(name, year) for name, years in conditions.items() for year in years]
    target = np.array([conditions[name][year] for name, year in cells])
    process = model.process(Plan(max(year for _, year in cells), "year", list(conditions)))
    shape = len(process.streams), process.steps

    def outcomes(z: Array) -> Array:
        """(cell, path): a rate at the year's end, or an index's growth over the year."""
        paths = np.empty((len(process.variables), z.shape[2], max(year for _, year in cells)))
        process.evolve(z, paths)
        found = {}
        for variable, values in zip(process.variables, paths, strict=True):
            before = np.insert(values[:, :-1], 0, process.start[variable.name], axis=1)
            found[variable.name] = values / before - 1 if variable.unit == "index" else values
        return np.array([found[name][:, year - 1] for name, year in cells])

    rng = np.random.Generator(np.random.SFC64(PILOT_SEED))
    blocks = rng.standard_normal(
        (int(np.clip(64 / shape[1], 0.4, 1) * PILOT_PATHS) // 1000, *shape, 500)
    )

    def pilot(shift: Array) -> Array:
        return np.hstack(
            [outcomes(shift[..., None] + sign * z) for z in blocks for sign in (1, -1)]
        )

    calm, slopes = outcomes(np.zeros((*shape, 1))), np.empty((len(cells), *shape))
    for stream in range(shape[0]):
        nudged = np.zeros((*shape, shape[1]))
        nudged[stream] = 1e-3 * np.eye(shape[1])
        slopes[:, stream] = (outcomes(nudged) - calm) / 1e-3

    free = pilot(np.zeros(shape))
    gap = target - free.mean(axis=1)
    direction = np.linalg.pinv(np.atleast_2d(np.cov(free)), 1e-12) @ gap
    distance = float(np.sqrt(direction @ gap))
    response, weights = np.tensordot(slopes, slopes, ((1, 2), (1, 2))), np.zeros(len(cells))
    for _ in range(25 if distance < FURTHEST else 0):
        if abs(gap).max() < TOLERANCE:
            as_far = int(np.sum(direction @ free >= direction @ target))
            return np.tensordot(weights, slopes, 1), _how_unlikely(distance, as_far, free.shape[1])
        step = np.linalg.lstsq(response, gap)[0]
        weights += step
        if np.linalg.norm(shift := np.tensordot(weights, slopes, 1)) > 2 * FURTHEST:
            break
        before, gap = gap, target - pilot(shift).mean(axis=1)
        response += np.outer(before - gap - response @ step, step) / (step @ step)
    blame = abs(direction * (target - free.mean(axis=1)))
    worst = (
        f"{name}.{year}"
        for (name, year), own in zip(cells, blame, strict=True)
        if own >= blame.max() / 4
    )
    raise InputError(
        f"conditions: {listing(worst)} cannot be met: the model all but rules them out "
        f"({distance:.0f} standard deviations), or they contradict one another. Check that they "
        "are decimals, or make them milder."
    )


def _check(
    model: EconomyModel, conditions: Mapping[str, Mapping[int, float]], horizon: int
) -> None:
    units = {variable.name: variable.unit for variable in model.variables}
    for name, years in conditions.items():
        if not maturity(name):
            require_choice("conditions", name, ["maturity_<n>qtrs", *units])
        least = model.real_world.floor if maturity(name) else -1 if name == "real_yield" else 0
        for year, value in years.items():
            if year > horizon:
                raise InputError(
                    f"conditions: {name}.{year} lies beyond the {horizon} years asked for. Leave "
                    "it out, or project further."
                )
            if units.get(name) != "index" and value <= least:
                raise InputError(
                    f"conditions: {name}.{year} is {value:.2%}, and the model keeps it above "
                    f"{least:.2%}. Raise it."
                )


def _how_unlikely(distance: float, as_far: int, paths: int) -> str:
    share = f"about 1 in {paths / as_far:,.0f}" if as_far >= 5 else f"under 1 in {paths // 10:,}"
    return (
        f"how unlikely the conditions are: {distance:.1f} standard deviations from the mean; "
        f"without them, {share} paths goes as far in their direction"
    )

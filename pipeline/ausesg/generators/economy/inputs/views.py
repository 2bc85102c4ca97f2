"""Hold the mean paths to the user's long-run views, and let the other series follow."""

from collections.abc import Callable, Mapping
from functools import partial
from math import log1p
from typing import Annotated

import numpy as np

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.given import (
    Applied,
    Given,
    Named,
    decimal,
    read,
    require_real_world,
)
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.moments import moments
from ausesg.generators.economy.real_world.paths import yield_shape
from ausesg.generators.economy.real_world.steering import Steered
from ausesg.generators.economy.variables import (
    GROWING,
    RATES,
    READOUT,
    SHORT,
    SPREAD,
    VARIABLES,
    WITH_INCOME,
    maturity,
)

YEARS = 10  # the views hold from this year on
UNHEDGED, HEDGED = "world_shares", "world_shares_hedged"
LEVEL, SLOPE = ("short", "long", "ultimate"), ("long", "ultimate")
# The readouts that a view moves, one for one: in growth if they are GROWING, and else in level.
MOVES = (
    {name: (readout,) for name, readout in READOUT.items()}
    | {name: parts[:1] for name, parts in WITH_INCOME.items()}
    | {
        "CPI": (*(n for n, own in VARIABLES.items() if own.nominal), "breakeven", *LEVEL),
        SPREAD: SLOPE,
    }
)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(24)


class Views(Named):
    __pydantic_extra__: dict[str, Annotated[float, decimal(-0.2, 0.2, "0.025 for 2.5%")]]


def with_views(model: EconomyModel, views: Given, measure: str, years: int) -> Applied:
    if stated := read(Views, views).model_dump():
        require_real_world("views", measure)
        moved = offsets(model, stated, years)
        world = Steered(**dict(model.real_world), offsets=moved)
        model = model.model_copy(update={"real_world": world})
    return Applied(model, {"views": stated}, [], [])


def offsets(model: EconomyModel, views: Mapping[str, float], years: int) -> Array:
    """What to add to the readouts (readout, 1 + month).

    Each viewed mean goes smoothly from the model's own to the view. One lever a view is solved for
    by Newton's method, in every month at once.
    """
    if "cash" in views and SHORT not in views:  # it earns the 3-month yield
        views = {SHORT: log1p(views["cash"])} | {n: v for n, v in views.items() if n != "cash"}
    if funds := [name for name in views if name in ("cash", "bonds", "indexed_bonds")]:
        raise InputError(
            f"views: the return of {listing(funds)} follows from the yields. State a view on a "
            "yield, such as maturity_20qtrs or real_yield, in its place."
        )
    years = max(years, YEARS)  # so that what is refused does not depend on the horizon
    names, readouts = list(views), list(model.real_world.readouts)
    offered = [v.name for v in model.variables if v.name in (*RATES, *GROWING, *WITH_INCOME)]
    for name in (name for name in names if not maturity(name)):
        require_choice("views", name, [*offered, "cash", "maturity_<n>qtrs", SHORT, SPREAD])
    levers = _levers(names, readouts)
    mean = _means(model, 12 * years)

    def means(pulls: Array) -> Array:
        return np.column_stack([mean(name, pulls @ levers) for name in names])

    pulls = np.zeros((12 * years, len(names)))
    stated = [log1p(v) if name in (*GROWING, *WITH_INCOME) else v for name, v in views.items()]
    progress = np.minimum(np.arange(1, 12 * years + 1) / (12 * YEARS - 11), 1)[:, None]
    own = means(pulls)
    target = own + progress**2 * (3 - 2 * progress) * (stated - own)
    for _ in range(60):
        gap = target - means(pulls)
        if abs(gap).max() < 1e-9:
            moves = np.vstack([np.zeros(len(readouts)), pulls @ levers])
            return np.where(np.isin(readouts, GROWING), moves.cumsum(axis=0) / 12, moves).T
        slopes = [(means(pulls + step) + gap - target) / 1e-6 for step in 1e-6 * np.eye(len(names))]
        step = (np.linalg.pinv(np.stack(slopes, axis=2), 1e-7) @ gap[..., None])[..., 0]
        pulls += step.clip(-0.3, 0.3)
    missed = [name for name, own in zip(names, gap.T, strict=True) if abs(own).max() > 1e-6]
    raise InputError(
        f"views: {listing(missed or names)} cannot be met: a view lies beyond its series' bound, "
        "or contradicts another. Change it, or leave it out."
    )


def _levers(names: list[str], readouts: list[str]) -> Array:
    """(view, readout). A first view on a yield moves the whole curve, and a second its slope."""
    yields = sorted((n for n in names if n == SHORT or maturity(n)), key=lambda n: maturity(n) or 0)
    terms = [maturity(name) or curve.SHORT for name in yields]
    if len(terms) > 1 and not (terms[0] <= curve.MIDDLE and terms[1] >= curve.LONG / 2):
        raise InputError(
            f"views: {listing(yields)} lie too close to set the curve's slope. Give at most one "
            "yield of up to 2 years, and one of 5 years or more."
        )
    own: dict[str, tuple[str, ...]] = {name: SLOPE if i else LEVEL for i, name in enumerate(yields)}
    own["real_yield"] = ("breakeven",) if yields else LEVEL
    # World shares are hedged ones less the dollar. A view on both leaves the dollar to make room.
    both = UNHEDGED in names and HEDGED in names
    own |= {UNHEDGED: (UNHEDGED, HEDGED), HEDGED: (HEDGED, "AUD" if both else UNHEDGED)}
    levers = np.array([np.isin(readouts, (MOVES | own)[name]) for name in names], float)
    if HEDGED in readouts and "AUD" in names:
        levers[names.index("AUD"), readouts.index(UNHEDGED)] = -1
    return levers


def _means(model: EconomyModel, months: int) -> Callable[[str, Array], Array]:
    """A variable's mean level or log growth by month, given moves (month, readout).

    The readouts are taken as normal, which matters only near a floor.
    """
    world = model.real_world
    units = dict(zip(world.readouts, np.eye(len(world.readouts)), strict=True))
    centre, covariance = moments(world, months)
    growth, fading = 12 * np.diff(centre, axis=0), world.fading ** np.arange(1, months + 1)

    def expected(
        link: Callable[[Array], Array], weights: Array, moves: Array, missed: float = 0
    ) -> Array:
        sd = np.sqrt((covariance[1:] @ weights @ weights).clip(0))
        middle = (centre[1:] + moves) @ weights + missed * fading
        return link(middle[:, None] + np.outer(sd, NODES)) @ WEIGHTS / WEIGHTS.sum()

    def zero(tau: float, moves: Array) -> Array:
        shape, missed = yield_shape(world, model.starting_yields, tau)
        weights = shape @ [units[name] for name in world.factors]
        return expected(lambda x: bounded(x, world.floor, world.softness), weights, moves, missed)

    def mean(name: str, moves: Array) -> Array:
        if name in GROWING:
            return (growth + moves) @ units[name]
        if name in WITH_INCOME:
            price, income = WITH_INCOME[name]
            return mean(price, moves) + 12 * np.log1p(mean(income, moves) / 12)
        if name == SPREAD:
            return zero(curve.LONG, moves) - zero(curve.SHORT, moves)
        if name == "real_yield":
            return zero(curve.LONG, moves) - (centre[1:] + moves) @ units["breakeven"]
        if name == "mortgage_rate":
            margin = expected(lambda x: bounded(x, 0, world.softness), units["margin"], moves)
            return zero(curve.SHORT, moves) + margin
        if name in RATES:
            return expected(partial(world.level, READOUT[name]), units[READOUT[name]], moves)
        return zero(maturity(name) or curve.SHORT, moves)

    return mean

"""Hold the mean paths to the user's long-run views, and let the other series follow.

Each viewed mean goes smoothly from the model's own to the view, which it reaches in year 10. For
the core's variables that is solved in closed form, and for satellites on pilot paths.
"""

from collections.abc import Callable, Container, Iterator, Mapping
from functools import partial
from math import log1p
from typing import Annotated

import numpy as np

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.given import (
    Named,
    decimal,
    require_possible,
    require_real_world,
)
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, pilot, whole_decades
from ausesg.generators.economy.real_world.paths import yield_shape
from ausesg.generators.economy.real_world.state import moments
from ausesg.generators.economy.satellites import Satellite, shift_to
from ausesg.generators.economy.variables import (
    GROWING,
    RATES,
    READOUT,
    SET_BY_MODEL,
    SHORT_YIELD,
    TERM_SPREAD,
    VARIABLES,
    WITH_INCOME,
    maturity,
)

UNHEDGED, HEDGED = "world_shares", "world_shares_hedged"
WHOLE_CURVE, LONG_END = ("short", "long", "ultimate"), ("long", "ultimate")  # as readouts
NOMINAL_INDICES = [name for name in VARIABLES if VARIABLES[name].nominal]
# The readouts that a view moves, one for one: in growth if they are GROWING, and else in level.
READOUTS_MOVED: dict[str, tuple[str, ...]] = {
    **{name: (readout,) for name, readout in READOUT.items()},
    **{name: (price,) for name, (price, _) in WITH_INCOME.items()},
    "CPI": (*NOMINAL_INDICES, "breakeven", *WHOLE_CURVE),
    TERM_SPREAD: LONG_END,
}
VIEW_PILOT_BLOCKS = 2


class Views(Named):
    __pydantic_extra__: dict[str, Annotated[float, decimal(-0.2, 0.2, "0.025 for 2.5%")]]


def hold_to_views(
    model: EconomyModel,
    views: Mapping[str, float],
    measure: str,
    years: int,
    assets: Container[str] = (),
) -> Noted[EconomyModel]:
    """`assets` are the names that the user states or restates, after the views."""
    if not views:
        return Noted(model)
    new_assets = [name for name in views if name in assets and name not in model.offered(measure)]
    if new_assets:
        raise InputError(f"views: {listing(new_assets)} is in `assets`. Give its return there.")
    require_real_world("views", measure)
    on_core = {name: view for name, view in views.items() if name not in model.satellite_names()}
    if on_core:
        model = model.model_copy(update={"view_offsets": _offsets(model, on_core, years)})
    model = _with_satellite_views(model, views, whole_decades(years))
    return Noted(model, as_remarks(_overruled(views, assets), Code.VIEW_OVERRULED))


def _overruled(views: Mapping[str, float], assets: Container[str]) -> Iterator[str]:
    if restated := [name for name in views if name in assets and name not in SET_BY_MODEL]:
        yield f"`assets` restates {listing(restated)}, and so overrules the view"
    if "AUD" in views and UNHEDGED in assets:
        yield "`assets` restates world_shares, so the view on AUD does not move their return"


def _towards_view(progress: Array) -> Array:
    """The share of the way from the model's mean to the view: an S from 0 to 1."""
    progress = np.minimum(progress, 1)
    return progress**2 * (3 - 2 * progress)


def _offsets(model: EconomyModel, views: Mapping[str, float], years: int) -> dict[str, Array]:
    """What to add to each readout (1 + month).

    Each view has a lever, which moves some readouts. How far to pull them is solved by Newton's
    method, in every month at once.
    """
    views = _checked(model, views)
    months = 12 * max(years, DECADE)  # so that what is refused does not depend on the horizon
    names, readouts = list(views), list(model.real_world.readouts)
    levers = _levers(names, readouts)
    means_of = _Means(model, months)

    def means(pulls: Array) -> Array:
        """(month, view), as the pulls are."""
        return np.column_stack([means_of.variable(name, pulls @ levers) for name in names])

    pulls = np.zeros((months, len(names)))
    models_means = means(pulls)
    stated = [
        log1p(view) if name in (*GROWING, *WITH_INCOME) else view for name, view in views.items()
    ]
    first_month_of_year_10 = 12 * DECADE - 11
    share = _towards_view(np.arange(1, months + 1) / first_month_of_year_10)[:, None]
    target = models_means + share * (stated - models_means)
    for _ in range(60):
        gap = target - means(pulls)
        if abs(gap).max() < 1e-9:
            moves = np.vstack([np.zeros(len(readouts)), pulls @ levers])
            offsets = np.where(np.isin(readouts, GROWING), moves.cumsum(axis=0) / 12, moves)
            return dict(zip(readouts, offsets.T, strict=True))
        nudges = 1e-6 * np.eye(len(names))
        slopes = [(means(pulls + nudge) + gap - target) / 1e-6 for nudge in nudges]
        step = np.linalg.pinv(np.stack(slopes, axis=2), 1e-7) @ gap[..., None]
        pulls += step[..., 0].clip(-0.3, 0.3)
    missed = [name for name, gaps in zip(names, gap.T, strict=True) if abs(gaps).max() > 1e-6]
    raise InputError(
        f"views: {listing(missed or names)} cannot be met: a view lies beyond its series' bound, "
        "or contradicts another. Change it, or leave it out."
    )


def _checked(model: EconomyModel, views: Mapping[str, float]) -> Mapping[str, float]:
    """A view on cash becomes one on the 3-month yield, which it earns."""
    if "cash" in views and SHORT_YIELD not in views:
        others = {name: view for name, view in views.items() if name != "cash"}
        views = {SHORT_YIELD: log1p(views["cash"]), **others}
    if funds := [name for name in views if name in ("cash", "bonds", "indexed_bonds")]:
        raise InputError(
            f"views: the return of {listing(funds)} follows from the yields. State a view on a "
            "yield, such as maturity_20qtrs or real_yield, in its place."
        )
    viewable = (*RATES, *GROWING, *WITH_INCOME)
    offered = [variable.name for variable in model.variables if variable.name in viewable]
    offered += ["cash", "maturity_<n>qtrs", SHORT_YIELD, TERM_SPREAD]
    for name in views:
        if not maturity(name):
            require_choice("views", name, offered)
    return views


def _levers(names: list[str], readouts: list[str]) -> Array:
    """(view, readout). A first view on a yield moves the whole curve, and a second its slope."""
    yields = [name for name in names if name == SHORT_YIELD or maturity(name)]
    yields.sort(key=lambda name: maturity(name) or 0)
    terms = [maturity(name) or curve.SHORT_TERM for name in yields]
    if len(terms) > 1 and (terms[0] > curve.MIDDLE_TERM or terms[1] < curve.LONG_TERM / 2):
        raise InputError(
            f"views: {listing(yields)} lie too close to set the curve's slope. Give at most one "
            "yield of up to 2 years, and one of 5 years or more."
        )
    moved = dict(READOUTS_MOVED)
    for name in yields:
        moved[name] = WHOLE_CURVE if name == yields[0] else LONG_END
    moved["real_yield"] = ("breakeven",) if yields else WHOLE_CURVE
    # World shares are hedged ones less the dollar. A view on both leaves the dollar to make room.
    moved[UNHEDGED] = UNHEDGED, HEDGED
    moved[HEDGED] = (HEDGED, "AUD") if UNHEDGED in names else (HEDGED, UNHEDGED)
    levers = np.array([np.isin(readouts, moved[name]) for name in names], float)
    if HEDGED in readouts and "AUD" in names:
        levers[names.index("AUD"), readouts.index(UNHEDGED)] = -1
    return levers


class _Means:
    """The core's mean levels and log growths by month, given moves (month, readout).

    The readouts are taken as normal, which matters only near a floor.
    """

    def __init__(self, model: EconomyModel, months: int) -> None:
        self.model = model
        self.world = world = model.real_world
        self.units = dict(zip(world.readouts, np.eye(len(world.readouts)), strict=True))
        means, covariances = moments(world, months)
        self.means, self.covariances = means[1:], covariances[1:]
        self.growth = 12 * np.diff(means, axis=0)
        self.fading = world.fading ** np.arange(1, months + 1)
        self.nodes, self.node_weights = np.polynomial.hermite_e.hermegauss(24)

    def variable(self, name: str, moves: Array) -> Array:
        if name in GROWING:
            return (self.growth + moves) @ self.units[name]
        if name in WITH_INCOME:
            price, income = WITH_INCOME[name]
            return self.variable(price, moves) + 12 * np.log1p(self.variable(income, moves) / 12)
        if name == TERM_SPREAD:
            return self._yield(curve.LONG_TERM, moves) - self._yield(curve.SHORT_TERM, moves)
        if name == "real_yield":
            breakeven = (self.means + moves) @ self.units["breakeven"]
            return self._yield(curve.LONG_TERM, moves) - breakeven
        if name == "mortgage_rate":
            above_zero = partial(bounded, floor=0, softness=self.world.softness)
            margin = self._expected(above_zero, self.units["margin"], moves)
            return self._yield(curve.SHORT_TERM, moves) + margin
        if name in RATES:
            readout = READOUT[name]
            return self._expected(partial(self.world.level, readout), self.units[readout], moves)
        return self._yield(maturity(name) or curve.SHORT_TERM, moves)

    def _yield(self, term: float, moves: Array) -> Array:
        on_factors, missed = yield_shape(self.world, self.model.starting_yields, term)
        weights = on_factors @ [self.units[name] for name in self.world.factors]
        floored = partial(bounded, floor=self.world.floor, softness=self.world.softness)
        return self._expected(floored, weights, moves, missed)

    def _expected(
        self, link: Callable[[Array], Array], weights: Array, moves: Array, missed: float = 0
    ) -> Array:
        """E link(weights . readouts + missed fading^month), by Gauss-Hermite quadrature."""
        mean = (self.means + moves) @ weights + missed * self.fading
        sd = np.sqrt((self.covariances @ weights @ weights).clip(0))
        at_nodes = link(mean[:, None] + np.outer(sd, self.nodes))
        return at_nodes @ self.node_weights / self.node_weights.sum()


def _with_satellite_views(
    model: EconomyModel, views: Mapping[str, float], years: int
) -> EconomyModel:
    """One after another, as a satellite may follow those before it."""
    satellites = list(model.satellites.get("real_world", ()))
    for number, satellite in enumerate(satellites):
        if satellite.name in views:
            paths = pilot(model, Plan(years, "year", satellite.with_base), VIEW_PILOT_BLOCKS)
            drift = _extra_drift(satellite, views[satellite.name], paths).repeat(12)
            drift += satellite.monthly_drift(len(drift))
            satellites[number] = satellite.model_copy(update={"drift": drift})
            model = model.with_satellites("real_world", satellites)
    return model


def _extra_drift(satellite: Satellite, view: float, paths: Mapping[str, Array]) -> Array:
    """By year, from pilot paths (1 + year, path)."""
    values = paths[satellite.name]
    if satellite.unit == "index":
        models_growth = np.diff(np.log(values).mean(axis=1))
        share = _towards_view(np.arange(len(models_growth)) / (DECADE - 1))
        return share * (log1p(view) - models_growth)
    above = paths[satellite.above].mean(axis=1)[DECADE:] if satellite.above else np.zeros(1)
    for extreme in (above.max(), above.min()):
        require_possible(f"views: {satellite.name}", satellite, view, extreme)
    models_means = values.mean(axis=1)
    share = _towards_view(np.arange(len(values)) / DECADE)
    return np.diff(shift_to(satellite, paths, models_means + share * (view - models_means)))

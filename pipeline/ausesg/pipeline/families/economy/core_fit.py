"""Fit the economy's own variables, and start them from the last values in the data."""

import numpy as np

from ausesg.basics.errors import listing
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.model import judge
from ausesg.generators.core.variables import Variable
from ausesg.generators.economy import curve
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.variables import GROWING, INDICES, RATES, VARIABLES
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.estimation.equations import LEVELS, MOVING, SHOCKS
from ausesg.pipeline.families.economy.estimation.observations import History, averages, observe
from ausesg.pipeline.families.economy.estimation.posterior import ROUNDS, Core, estimate
from ausesg.pipeline.families.economy.estimation.tables import (
    beside_history,
    dynamics_table,
    events_table,
    means_table,
    parameters,
    shocks_table,
)
from ausesg.pipeline.families.economy.measures.real_world import real_world
from ausesg.pipeline.families.economy.measures.risk_neutral import neutral_warnings, risk_neutral
from ausesg.pipeline.families.economy.results import EconomyDetails
from ausesg.pipeline.settings.economy import Economy


def fit_economy(data: Data, settings: Economy) -> tuple[EconomyModel, EconomyDetails]:
    history = observe(data, settings)
    core = estimate(history, settings)
    world = real_world(core, settings, history)
    # A readout without a last value starts at its estimate, on every path alike.
    starts = {name: world.start(name) for name in world.readouts} | history.last
    world = world.pinned(starts | {name: 0.0 for name in GROWING if name not in INDICES})
    points = history.curve or _own_curve(world)
    means, neutral = means_table(core, history, settings), risk_neutral(world, core.Sigma)
    warnings = _warnings(history, core, settings) + _doubts(data, history)
    model = EconomyModel(
        label="economy model",
        verdict=judge(_failures(world, core), warnings + neutral_warnings(neutral)),
        parameters=parameters(core, means),
        start_date=data.panel.last_day,
        variables=_variables(data, history),
        curve_maturities=np.array(list(points)),
        curve_yields=np.array(list(points.values())),
        ultimate_forward=world.start("ultimate"),
        real_world=world,
        risk_neutral=neutral,
    )
    return model, EconomyDetails(
        beside_history(means, history),
        dynamics_table(core, settings),
        shocks_table(core),
        events_table(core, data.month_ends.index),
    )


def _own_curve(world: RealWorld) -> dict[float, float]:
    """Where the data have no curve on the day: the model's, through the short and long rates."""
    tau = np.arange(1, 4 * curve.LONG_TERM + 1) / 4
    shadow = world.shape(tau) @ list(map(world.start, world.factors))
    return dict(zip(tau.tolist(), bounded(shadow, world.floor, world.softness), strict=True))


def _variables(data: Data, history: History) -> list[Variable]:
    cast = data.dataset.cast()
    variables = []
    for name, own in VARIABLES.items():
        parts = (VARIABLES[part] for part in (name, *own.built_from))
        unseen = {part.data for part in parts if part.readout not in history.seen}
        if "optional" not in unseen:
            label = own.label
            if name in INDICES and cast[name] in data.dataset.series:
                label = data.dataset.series[cast[name]].label
            label += " (assumption)" * ("assumed" in unseen)
            variables.append(
                Variable(name=name, label=label, unit="decimal" if name in RATES else "index")
            )
    return variables


def _failures(world: RealWorld, core: Core) -> list[str]:
    """Only the indices' levels and the constant means may have roots of 1."""
    kept = [i for i, name in enumerate(MOVING) if name not in LEVELS]
    largest = abs(np.linalg.eigvals(world.transition[np.ix_(kept, kept)])).max()
    failures = []
    if largest > 1 + 1e-9:
        failures.append(f"it is unstable: the largest monthly root is {largest:.4f}")
    if core.stalled:
        failures.append("its search did not finish, as the filter failed in the last round")
    return failures


def _warnings(history: History, core: Core, settings: Economy) -> list[str]:
    warnings = []
    if history.floor < settings.floor:
        warnings.append(
            f"its floor is lowered to {history.floor:.2%}, to lie under every rate in the data"
        )
    rents = (12 * core.Sigma.diagonal()[list(SHOCKS).index("rents")]) ** 0.5
    if rents > 0.1:
        warnings.append(
            f"the rental yield implies that rents move {rents:.0%} a year, which no market's do"
        )
    if core.setbacks:
        warnings.append(
            f"the filter failed in {core.setbacks} of the search's {ROUNDS} rounds, so the "
            "estimates may be short of the best. Look for wild values in the data"
        )
    return warnings


def _doubts(data: Data, history: History) -> list[str]:
    """Where the fit had to guess at the data."""
    cast, found = data.dataset.cast(), []
    # Returns start at 1, wherever their data end.
    known = data.quarterly[[cast[role] for role in cast if role != "world_shares"]].notna()
    if len(early := known.columns[known.any() & ~known.iloc[-1]]):
        found.append(f"it starts from its own estimate of {listing(early)}, whose data end early")
    if data.dataset.curve and not history.curve:
        found.append(
            f"the data have no curve on {data.panel.last_day}, so it starts from its own, "
            "through the short and long rates"
        )
    if mixed := [name for name in cast.values() if len(averages(data, name)) > 1]:
        found.append(
            f"quarters' means and last values are mixed in {listing(mixed)}, which distorts "
            "volatility; give the parts one `average`"
        )
    return found

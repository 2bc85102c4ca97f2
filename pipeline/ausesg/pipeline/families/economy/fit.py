"""Fit the economy model, start it from the last values in the data, and judge the fit."""

from collections.abc import Iterator

import numpy as np

from ausesg.basics.errors import TooFewData, listing
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.model import judge
from ausesg.generators.core.variables import Variable
from ausesg.generators.economy import curve
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.variables import GROWING, INDICES, RATES, VARIABLES
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.estimation.observations import (
    History,
    observe,
    ways_of_averaging,
)
from ausesg.pipeline.families.economy.estimation.posterior import POSTERIOR_ROUNDS, Core, estimate
from ausesg.pipeline.families.economy.estimation.states import (
    MOVING_STATES,
    NEVER_REVERTING_STATES,
    SHOCKS,
)
from ausesg.pipeline.families.economy.real_world import real_world
from ausesg.pipeline.families.economy.results import EconomyDetails
from ausesg.pipeline.families.economy.risk_neutral import neutral_warnings, risk_neutral
from ausesg.pipeline.families.economy.satellites.fit import fit_satellites
from ausesg.pipeline.families.economy.tables import estimates, tabulate
from ausesg.pipeline.families.fits import Fit, Fits, Outcome, breakdown_reason
from ausesg.pipeline.settings.economy import Economy
from ausesg.pipeline.settings.params import Settings

HIGHEST_PLAUSIBLE_RENT_VOLATILITY = 0.1  # a year
LABELLED_BY_DATASET = (*INDICES, "unemployment_rate")  # whose labels say which index or region


def run(data: Data, settings: Settings) -> Outcome:
    """The economy model with its satellites, or why it is skipped."""
    try:
        model, details = fit_core(data, settings.economy)
    except TooFewData as lack:
        return Fits(skipped={"economy": lack.reason}), None
    except np.linalg.LinAlgError as error:
        return Fits(skipped={"economy": breakdown_reason("economy model's fit", error)}), None
    if model.verdict.status != "fail":
        model = fit_satellites(model, data, settings.economy)
    fit = Fit(model=model, series=_series_used(model, data), period="quarter")
    return Fits({"economy": fit}), details


def fit_core(data: Data, settings: Economy) -> tuple[EconomyModel, EconomyDetails]:
    """The model without satellites, under both measures, and the report's tables of its fit."""
    history = observe(data, settings)
    core = estimate(history, settings)
    world = _started(real_world(core, settings, history), history)
    neutral = risk_neutral(world, core.Sigma)
    starting_curve = history.curve or _curve_of(world)
    details = tabulate(core, history, settings, data.month_ends.index)
    warnings = [
        *_warnings_of_fit(history, core, settings),
        *_warnings_of_data(data, history),
        *neutral_warnings(neutral),
    ]
    model = EconomyModel(
        label="economy model",
        verdict=judge(list(_failures(world, core)), warnings),
        parameters=estimates(core, details),
        start_date=data.panel.last_day,
        variables=list(_variables(data, history)),
        curve_maturities=np.array(list(starting_curve)),
        curve_yields=np.array(list(starting_curve.values())),
        ultimate_forward=world.start("ultimate"),
        real_world=world,
        risk_neutral=neutral,
    )
    return model, details


def _started(world: RealWorld, history: History) -> RealWorld:
    """The model with each readout starting alike on every path.

    That is at its last value, or without one at its estimate. A total return starts at 1.
    """
    estimated = {readout: world.start(readout) for readout in world.readouts}
    log_total_returns = {name: 0.0 for name in GROWING if name not in INDICES}
    return world.pinned(estimated | history.last_values | log_total_returns)


def _curve_of(world: RealWorld) -> dict[float, float]:
    """The model's own starting yields by maturity, for data that have no curve on the last day."""
    maturities = np.arange(1, 4 * curve.LONG_TERM + 1) / 4
    shadow = world.shape(maturities) @ [world.start(factor) for factor in world.factors]
    yields = bounded(shadow, world.floor, world.softness)
    return dict(zip(maturities.tolist(), yields, strict=True))


def _variables(data: Data, history: History) -> Iterator[Variable]:
    """The variables that the data support. One that rests on priors says so in its label."""
    name_of = data.dataset.cast()
    for name, declared in VARIABLES.items():
        parts = [VARIABLES[part] for part in (name, *declared.built_from)]
        lacking = {part.data for part in parts if part.readout not in history.observed}
        if "optional" in lacking:
            continue
        label = declared.label
        if name in LABELLED_BY_DATASET and name_of[name] in data.dataset.series:
            label = data.dataset.series[name_of[name]].label
        if "assumed" in lacking:
            label += " (assumption)"
        yield Variable(name=name, label=label, unit="decimal" if name in RATES else "index")


def _series_used(model: EconomyModel, data: Data) -> list[str]:
    """The dataset's series behind the variables that the model gives unasked."""
    series = list(data.dataset.cast().values())
    if data.dataset.curve:
        series.append("curve")
    by_default = set(model.offered("real_world")) - set(model.on_request("real_world"))
    return series + [name for name in data.dataset.added() if name in by_default]


def _failures(world: RealWorld, core: Core) -> Iterator[str]:
    """Why the model may not be used."""
    # The indices' levels and the long-run means have roots of 1 by design.
    reverting = [i for i, name in enumerate(MOVING_STATES) if name not in NEVER_REVERTING_STATES]
    largest_root = abs(np.linalg.eigvals(world.transition[np.ix_(reverting, reverting)])).max()
    if largest_root > 1 + 1e-9:
        yield f"it is unstable: the largest monthly root is {largest_root:.4f}"
    if core.stalled:
        yield "its search did not finish, as the filter failed in the last round"


def _warnings_of_fit(history: History, core: Core, settings: Economy) -> Iterator[str]:
    """Where the estimates are in doubt, or depart from the settings."""
    if history.floor < settings.floor:
        yield f"its floor is lowered to {history.floor:.2%}, to lie under every rate in the data"
    rent_volatility = (12 * core.Sigma.diagonal()[list(SHOCKS).index("rents")]) ** 0.5
    if rent_volatility > HIGHEST_PLAUSIBLE_RENT_VOLATILITY:
        yield (
            f"the rental yield implies that rents move {rent_volatility:.0%} a year, which no "
            "market's do"
        )
    if core.failed_rounds:
        yield (
            f"the filter failed in {core.failed_rounds} of the search's {POSTERIOR_ROUNDS} rounds, "
            "so the estimates may be short of the best. Look for wild values in the data"
        )


def _warnings_of_data(data: Data, history: History) -> Iterator[str]:
    """Where the fit had to guess at the data."""
    name_of = data.dataset.cast()
    # A total return starts at 1, wherever its data end.
    started_from = [name for role, name in name_of.items() if role != "world_shares"]
    has_value = data.quarterly[started_from].notna()
    ending_early = has_value.columns[has_value.any() & ~has_value.iloc[-1]]
    if len(ending_early):
        yield f"it starts from its own estimate of {listing(ending_early)}, whose data end early"
    if data.dataset.curve and not history.curve:
        yield (
            f"the data have no curve on {data.panel.last_day}, so it starts from its own, "
            "through the short and long rates"
        )
    if mixed := [name for name in name_of.values() if len(ways_of_averaging(data, name)) > 1]:
        yield (
            f"quarters' means and last values are mixed in {listing(mixed)}, which distorts "
            "volatility; give the parts one `average`"
        )

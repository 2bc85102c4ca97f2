"""Check a user's conditions, apply them, and say what they imply."""

from collections.abc import Iterator
from math import inf

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.inputs.conditions.outcomes import Conditions, Outcome, outcomes
from ausesg.generators.economy.inputs.conditions.pilot import Pilot
from ausesg.generators.economy.inputs.conditions.solver import Solved, solve
from ausesg.generators.economy.inputs.given import Applied, require_real_world
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.variables import maturity

LEVEL_LIKE = 0.4  # a condition on the dollar from here up looks like an exchange rate
RAREST = 1_000_000


def with_conditions(
    model: EconomyModel, conditions: Conditions, measure: str, years: int, cause: str | None = None
) -> Applied:
    held = conditions.model_dump()
    if cause is not None:
        _check_cause(model, cause, bool(held))
    inputs = {"conditions": held} | ({"cause": cause} if cause else {})
    if not held:
        return Applied(model, inputs, [], [])
    require_real_world("conditions", measure)
    wanted = outcomes(held, model.start_date)
    for outcome in wanted:
        _check(model, outcome, years)
    solved = solve(Pilot(model, wanted), cause)
    warnings = [
        f"the condition {own.label} means that the dollar rises by {own.value:.0%}. It is a growth "
        "rate, not a level"
        for own in wanted
        if own.variable == "AUD" and own.value >= LEVEL_LIKE
    ]
    notes = list(_notes(solved, wanted, cause))
    return Applied(model.model_copy(update={"real_world": solved.world}), inputs, warnings, notes)


def _check_cause(model: EconomyModel, cause: str, has_conditions: bool) -> None:
    require_choice("cause", cause, ["policy"])
    if not has_conditions:
        raise InputError("cause says how conditions come about. Give some, or leave it out.")
    if model.real_world.policy is None:
        raise InputError(
            "cause: this calibration's economy model has no shock to monetary policy. Use the "
            "calibration latest, or recalibrate with `ausesg init .` and `dvc repro`."
        )


def _check(model: EconomyModel, own: Outcome, horizon: int) -> None:
    world = model.real_world
    try:
        (variable,) = model.process(Plan(1, "year", [own.variable])).variables
    except InputError as error:
        raise InputError(str(error).replace("variables:", "conditions:", 1)) from None
    if own.last > 12 * horizon:
        raise InputError(
            f"conditions: {own.label} lies beyond the {horizon} years asked for. Leave it out, or "
            "project further."
        )
    if variable.unit == "index":
        if own.first < 0:
            raise InputError(
                f"conditions: {own.label} is growth over a period that began before the start, "
                f"{model.start_date}. Leave it out, or set the market's date."
            )
        return
    least = {"mortgage_rate": world.floor, "real_yield": -inf}.get(
        own.variable, world.floor if maturity(own.variable) else 0
    )
    most = world.ceiling if own.variable == "unemployment_rate" and world.ceiling else inf
    if not least < own.value < most:
        side, bound = ("above", least) if own.value <= least else ("below", most)
        raise InputError(
            f"conditions: {own.label} is {own.value:.2%}, and the model keeps it {side} "
            f"{bound:.2%}. Move it inside."
        )


def _notes(solved: Solved, wanted: list[Outcome], cause: str | None) -> Iterator[str]:
    if solved.chance * RAREST < 1:
        odds = f"under 1 in {RAREST:,}"
    else:
        odds = f"about 1 in {max(float(f'{1 / solved.chance:.2g}'), 1):,.0f}"
    through = " by monetary policy's shocks alone" * bool(cause)
    yield (
        f"how unlikely the conditions are: without them, {odds} paths goes as far in their "
        f"direction{through}"
    )
    kinds = zip(("an inflation surge", "a recession"), solved.events, strict=True)
    for event in (event for event, added in kinds if added > 0.5):
        yield f"the likeliest way to meet them includes {event}"
    rates = [
        own.label
        for own in wanted
        if maturity(own.variable) or own.variable in ("cash", "mortgage_rate")
    ]
    if (
        rates
        and not cause
        and not any(own.variable in ("GDP", "unemployment_rate") for own in wanted)
    ):
        yield (
            f"{listing(rates, 3)}: rates move for their usual reasons, so higher ones are read as "
            "a boom, and lower ones as a downturn. For a move that the central bank causes, use "
            'cause="policy"'
        )

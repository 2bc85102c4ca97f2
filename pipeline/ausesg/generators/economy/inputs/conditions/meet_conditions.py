"""Make the paths meet a user's conditions on average, and say what that implies.

outcomes.py turns each condition into an outcome y. tilt.py has the manual's equation, and what it
does to the random numbers. outcome_model.py measures the outcomes and their slopes, and solver.py
finds the weights. The result is a Stress, which the model applies to the normals of every path.
"""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.inputs.conditions.outcome_model import OutcomeModel
from ausesg.generators.economy.inputs.conditions.outcomes import Outcome, as_outcomes
from ausesg.generators.economy.inputs.conditions.solver import Solved, solve
from ausesg.generators.economy.inputs.given import require_real_world
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.events import RECESSIONS, SURGE
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.variables import maturity

LIKE_AN_EXCHANGE_RATE = 0.4  # a condition on the dollar's growth, from here up
LONGEST_ODDS = 1_000_000  # that a note puts a number on
ADDED_EVENTS_TO_NOTE = 0.5  # on the average path


def meet_conditions(
    model: EconomyModel,
    conditions: Mapping[str, Mapping[Any, float]],
    measure: str,
    years: int,
    cause: str | None = None,
) -> Noted[EconomyModel]:
    """`conditions` are by variable and period."""
    if cause is not None:
        _check_cause(model, cause, bool(conditions))
    if not conditions:
        return Noted(model)
    require_real_world("conditions", measure)
    outcomes = as_outcomes(conditions, model.start_date)
    for outcome in outcomes:
        _check_outcome(model, outcome, years)

    solved = solve(OutcomeModel(model, outcomes), cause)
    if solved.stress.shifts:  # there are none if the model's own means meet them
        model = model.model_copy(update={"stress": solved.stress})
    warnings = as_remarks(_slips(outcomes), Code.LIKELY_SLIP)
    return Noted(model, warnings, as_remarks(_notes(solved, outcomes, cause)))


def _check_cause(model: EconomyModel, cause: str, has_conditions: bool) -> None:
    require_choice("cause", cause, ["policy"])
    if not has_conditions:
        raise InputError("cause says how conditions come about. Give some, or leave it out.")
    if model.real_world.policy is None:
        raise InputError(
            "cause: this calibration's economy model has no shock to monetary policy. Use the "
            "calibration latest, or recalibrate with `ausesg init .` and `dvc repro`."
        )


def _check_outcome(model: EconomyModel, outcome: Outcome, horizon: int) -> None:
    try:
        (variable,) = model.process(Plan(1, "year", [outcome.variable])).variables
    except InputError as error:
        raise InputError(str(error).replace("variables:", "conditions:", 1)) from None
    if outcome.last_month > 12 * horizon:
        raise InputError(
            f"conditions: {outcome.label} lies beyond the {horizon} years asked for. Leave it out, "
            "or project further."
        )
    if variable.unit == "index":
        if outcome.first_month < 0:
            raise InputError(
                f"conditions: {outcome.label} is growth over a period that began before the start, "
                f"{model.start_date}. Leave it out, or set the market's date."
            )
        return
    low, high = _limits(model.real_world, outcome.variable)
    if not low < outcome.value < high:
        side, bound = ("above", low) if outcome.value <= low else ("below", high)
        raise InputError(
            f"conditions: {outcome.label} is {outcome.value:.2%}, and the model keeps it {side} "
            f"{bound:.2%}. Move it inside."
        )


def _limits(world: RealWorld, rate: str) -> tuple[float, float]:
    if rate == "real_yield":
        return -inf, inf
    if rate == "mortgage_rate" or maturity(rate):
        return world.floor, inf
    if rate == "unemployment_rate" and world.ceiling:
        return 0, world.ceiling
    return 0, inf


def _slips(outcomes: list[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.variable == "AUD" and outcome.value >= LIKE_AN_EXCHANGE_RATE:
            yield (
                f"the condition {outcome.label} means that the dollar rises by "
                f"{outcome.value:.0%}. It is a growth rate, not a level"
            )


def _notes(solved: Solved, outcomes: list[Outcome], cause: str | None) -> Iterator[str]:
    through = " by monetary policy's shocks alone" if cause else ""
    yield (
        f"how unlikely the conditions are: without them, {_odds(solved.chance)} paths goes as far "
        f"in their direction{through}"
    )
    for event, rows in (("an inflation surge", SURGE), ("a recession", RECESSIONS)):
        if solved.added_events[rows].sum() > ADDED_EVENTS_TO_NOTE:
            yield f"the likeliest way to meet them includes {event}"
    on_rates = [
        outcome.label
        for outcome in outcomes
        if maturity(outcome.variable) or outcome.variable in ("cash", "mortgage_rate")
    ]
    on_activity = any(outcome.variable in ("GDP", "unemployment_rate") for outcome in outcomes)
    if on_rates and not on_activity and not cause:
        yield (
            f"{listing(on_rates, 3)}: rates move for their usual reasons, so higher ones are read "
            "as a boom, and lower ones as a downturn. For a move that the central bank causes, use "
            'cause="policy"'
        )


def _odds(chance: float) -> str:
    if chance * LONGEST_ODDS < 1:
        return f"under 1 in {LONGEST_ODDS:,}"
    to_two_digits = float(f"{1 / chance:.2g}")
    return f"about 1 in {max(to_two_digits, 1):,.0f}"

"""Refuse conditions that the model cannot take, and doubt those that look like slips."""

from collections.abc import Iterator
from math import inf

from ausesg.basics.errors import InputError, require_choice
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.outcomes import Outcome
from ausesg.generators.economy.variables import maturity

LIKE_AN_EXCHANGE_RATE = 0.4  # a condition on the dollar's growth, from here up


def check_options(
    model: EconomyModel, cause: str | None, exact: bool, has_conditions: bool
) -> None:
    if not isinstance(exact, bool):
        raise InputError(f"exact should be True or False, not {exact!r}.")
    if exact and not has_conditions:
        raise InputError("exact says how conditions are met. Give some, or leave it out.")
    if cause is None:
        return
    require_choice("cause", cause, ["policy"])
    if not has_conditions:
        raise InputError("cause says how conditions come about. Give some, or leave it out.")
    if model.real_world.policy is None:
        raise InputError(
            "cause: this calibration's economy model has no shock to monetary policy. Use the "
            "calibration latest, or recalibrate with `ausesg init .` and `dvc repro`."
        )


def check_outcome(model: EconomyModel, outcome: Outcome, horizon: int) -> None:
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
    low, high = limits(model, outcome.variable)
    if not low < outcome.value < high:
        side, bound = ("above", low) if outcome.value <= low else ("below", high)
        raise InputError(
            f"conditions: {outcome.label} is {outcome.value:.2%}, and the model keeps it {side} "
            f"{bound:.2%}. Move it inside."
        )


def limits(model: EconomyModel, rate: str) -> tuple[float, float]:
    """Those that the model keeps a rate between."""
    world = model.real_world
    for satellite in model.satellites.get("real_world", ()):
        if satellite.name == rate and not satellite.above:
            return satellite.limits()
    if rate == "real_yield":
        return -inf, inf
    if has_soft_floor(rate):
        return world.floor, inf
    if rate == "unemployment_rate" and world.ceiling:
        return 0, world.ceiling
    return 0, inf


def has_soft_floor(rate: str) -> bool:
    return rate == "mortgage_rate" or bool(maturity(rate))


def slips(outcomes: list[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.variable == "AUD" and outcome.value >= LIKE_AN_EXCHANGE_RATE:
            yield (
                f"the condition {outcome.label} means that the dollar rises by "
                f"{outcome.value:.0%}. It is a growth rate, not a level"
            )

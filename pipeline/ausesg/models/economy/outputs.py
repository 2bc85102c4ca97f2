"""The economy's variables, and how months of them become a process's output."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ausesg.errors import InputError, listing
from ausesg.models.base import STEPS_A_YEAR, Plan, Process
from ausesg.models.variables import DISCOUNT, Array, Variable, accumulate, zero_coupon_yield

if TYPE_CHECKING:
    from ausesg.models.economy.model import EconomyModel

USUAL_MATURITIES = (0.25, 1, 2, 3, 5, 7, 10, 20, 30)
LONGEST = 50  # years
BOND, INDEXED_BOND = 5, 10  # the maturities that the two bond funds hold, in years
CHUNK = 24  # months stepped at a time, so that the work stays in the processor's cache
RATES = {
    "real_yield": "10-year real yield",
    "mortgage_rate": "Mortgage rate",
    "unemployment_rate": "Unemployment rate",
    "rental_yield": "Rental yield",
    "dividend_yield": "Dividend yield",
}
INDICES = {
    "CPI": "Consumer prices",
    "wages": "Wages",
    "GDP": "Real GDP",
    "home_index": "House prices",
    "ASX200": "Share prices",
    "AUD": "The dollar",
}
RETURNS = {
    "cash": "Cash, total return",
    "bonds": f"{BOND}-year bonds, total return",
    "indexed_bonds": f"{INDEXED_BOND}-year indexed bonds, total return",
    "shares": "Shares, total return",
    "world_shares": "World shares, total return",
    "property": "Property, total return before costs",
}

# Shocks to a run of chunks. Each gives a variable's values (month, path), from the month before.
Chunks = Callable[[Array], Iterator[Callable[[str], Array]]]


def maturity(name: object) -> float | None:
    """In years, if this is the name of a yield."""
    found = re.fullmatch(r"maturity_([1-9]\d{0,2})qtrs", str(name))
    return int(found[1]) / 4 if found and int(found[1]) <= 4 * LONGEST else None


def choose(model: "EconomyModel", plan: Plan, offered: Sequence[Variable]) -> list[Variable]:
    usual = [*map(zero_coupon_yield, USUAL_MATURITIES), *offered]
    names = plan.variables or ()
    own = {variable.name for variable in offered}
    if lacking := [
        v.name for v in (*model.variables, DISCOUNT) if v.name in names and v.name not in own
    ]:
        raise InputError(
            f"variables: the measure {plan.measure} has no {listing(lacking)}. Use the other "
            f"measure, or choose from the yields and: {listing((v.name for v in offered), 20)}."
        )
    return plan.choose(usual, [zero_coupon_yield(t) for t in map(maturity, names) if t])


def running_sum(carried: dict[str, Array], name: str, moves: Array) -> Array:
    """(1 + month, path), from a chunk's moves. `carried` keeps the total for the next chunk."""
    sums = np.empty((len(moves) + 1, moves.shape[1]))
    sums[0], sums[1:] = carried.get(name, 0.0), moves
    carried[name] = accumulate(sums, 0.0)[-1].copy()
    return sums


def monthly_process(
    model: "EconomyModel",
    plan: Plan,
    chosen: list[Variable],
    streams: list[str],
    opening: int,
    chunks: Chunks,
) -> Process:
    """`opening` steps of shocks come before the first month's."""
    stride = 12 // STEPS_A_YEAR[plan.frequency]

    def evolve(shocks: Array, out: Array) -> None:
        for first, values in zip(
            range(0, plan.dates, CHUNK // stride), chunks(shocks), strict=True
        ):
            for variable, target in zip(chosen, out, strict=True):
                target[:, first : first + CHUNK // stride] = values(variable.name)[stride::stride].T

    calm = next(chunks(np.zeros((len(streams), opening + 1, 1))))
    start = {variable.name: float(calm(variable.name)[0, 0]) for variable in chosen}
    return Process(chosen, start, model.start_date, streams, opening + 12 * plan.years, evolve)

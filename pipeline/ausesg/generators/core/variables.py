"""What a modelled series is, its transform in both directions, and its dates."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ausesg.basics.schema import Record

Array = NDArray[np.float64]
Unit = Literal["decimal", "index"]
Transform = Literal["level", "log_growth"]
Bound = Literal["floor", "positive", "above_base"]


class Variable(Record):
    """A generator's output. Rates are decimals a year."""

    name: str
    label: str
    unit: Unit


DISCOUNT = Variable(name="discount_factor", label="Discount factor", unit="index")


def zero_coupon_yield(years: float) -> Variable:
    term = f"{round(12 * years, 1):g}-month" if years < 1 else f"{years:g}-year"
    name = f"maturity_{round(4 * years, 2):g}qtrs"
    return Variable(name=name, label=f"{term} zero-coupon yield", unit="decimal")


class Modelled(Variable):
    """A quarterly series, and how the quarterly models see it."""

    transform: Transform = "level"
    follows: str | None = None  # in the VAR, it is this series plus a constant margin
    spread_over: str | None = None  # it is a yield less this series
    bound: Bound | None = None


def forward(levels: Array, transform: Transform, differenced: bool = False) -> Array:
    """Transform along the first axis, leaving NaN where an earlier value is needed."""
    values = levels
    if transform == "log_growth":
        values = np.diff(np.log(levels), axis=0, prepend=np.nan)
    if differenced:
        values = np.diff(values, axis=0, prepend=np.nan)
    return values


def accumulate(changes: Array, start: float | Array) -> Array:
    """Running sums down the first axis, in place. Row by row is quicker than `cumsum`."""
    changes[0] += start
    for t in range(1, len(changes)):
        changes[t] += changes[t - 1]
    return changes


def inverse(values: Array, transform: Transform, start: float) -> Array:
    """Levels from transformed values, in place, given the level before the first."""
    if transform == "log_growth":
        np.exp(accumulate(values, np.log(start)), out=values)
    return values


def write_at_frequency(levels: Array, start: float, frequency: str, out: Array) -> None:
    """Write quarterly levels (quarter, path) to `out` (path, date). A year is the mean of its
    quarters, and months lie on the straight line between them."""
    if frequency == "quarter":
        out[:] = levels.T
    elif frequency == "year":
        out[:] = levels.reshape(-1, 4, levels.shape[1]).mean(axis=1).T
    else:
        change = np.diff(levels, axis=0, prepend=start)
        for month in range(3):
            out[:, month::3] = (levels - change * ((2 - month) / 3)).T

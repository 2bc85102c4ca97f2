"""A satellite's parameters. Users' assets, added series, spreads and credit funds are all this.

A driver is any variable before it. Its level L is an index's log, or a rate itself. In month t:

    x = intercept + (drift - fee, summed to t) / 12 + follows . L + the sum of its parts' g
    g = keep g + loadings . dL + accruals . L(t - 1) / 12 + ln(mix . exp(dL)) + shocks . z / 12^0.5
"""

from collections.abc import Iterable, Mapping, Sequence
from math import exp, inf, log
from typing import Literal, Self

import numpy as np
from pydantic import Field

from ausesg.basics.schema import Record
from ausesg.generators.core.bounds import from_log_odds
from ausesg.generators.core.matrices import Vector
from ausesg.generators.core.variables import Array, Variable

RECESSION = "recession"  # a driver that is no variable
CREDIT = {"spread_A": "corporate_bonds_A", "spread_BBB": "corporate_bonds_BBB"}  # and their funds


class Part(Record):
    """A running sum of monthly moves, of which it keeps this much from one month to the next."""

    keep: float = Field(default=1.0, ge=0, le=1)
    start: float = 0.0
    loadings: dict[str, float] = Field(default_factory=dict)
    accruals: dict[str, float] = Field(default_factory=dict)
    mix: dict[str, float] = Field(default_factory=dict)
    shocks: dict[str, float] = Field(default_factory=dict)  # volatilities a year, by stream
    scale: str | None = None  # the shocks are times this rate, as it was at the month's start
    compensated: bool = False  # less half their variance, so that they leave the mean alone


class Satellite(Variable):
    """Its value is exp(x) or x, as `value` gives it."""

    on_request: bool = False
    link: Literal["log", "level"] = "log"
    ceiling: float | None = Field(default=None, gt=0)  # of exp(x)
    above: str | None = None  # it exceeds this rate, by the share exp(x) of it
    intercept: float = 0.0
    drift: Vector = Field(default=[0.0], validate_default=True)  # by month; the last repeats
    fee: float = 0.0
    follows: dict[str, float] = Field(default_factory=dict)
    parts: list[Part] = Field(default_factory=list)

    @property
    def variable(self) -> Variable:
        return Variable(name=self.name, label=self.label, unit=self.unit)

    @property
    def drivers(self) -> set[str]:
        named = (n for p in self.parts for n in (*p.loadings, *p.accruals, *p.mix, p.scale))
        return {name for name in (*self.follows, self.above, *named) if name}

    def value(self, x: Array, above: Array | float = 0.0) -> Array:
        """Under a ceiling, exp(x) becomes 1 / (exp(-x) + 1 / ceiling)."""
        if self.link == "level":
            return x
        y = from_log_odds(x, self.ceiling) if self.ceiling else np.exp(x)
        return above * (1 + y) if self.above else y

    def state(self, value: Array | float, above: Array | float = 0.0) -> Array:
        """The x behind a value."""
        y = np.asarray(value / above - 1 if self.above else value)
        if self.link == "level":
            return y
        return -np.log(1 / y - 1 / self.ceiling) if self.ceiling else np.log(y)

    def limits(self, above: float = 0.0) -> tuple[float, float]:
        """Its value lies between these."""
        if self.link == "level":
            return -inf, inf
        most = self.ceiling or inf
        return (above, above * (1 + most)) if self.above else (0.0, most)

    def started(self, move: float) -> Self:
        """With x starting this much higher. Unless its first part lasts, that fades."""
        first = self.parts[0].model_copy(update={"start": self.parts[0].start + move})
        return self.model_copy(update={"parts": [first, *self.parts[1:]]})

    def payout(self, payouts: Mapping[str, float]) -> float:
        """Under the risk-neutral measure: its fee, and what the assets in it pay out."""
        held = [self.follows, *(part.mix for part in self.parts)]
        return self.fee + sum(inherited_payout(weights, payouts) for weights in held)


def inherited_payout(weights: Mapping[str, float], payouts: Mapping[str, float]) -> float:
    """A mix's discounted value shrinks each month by the weighted mean of exp(-q / 12)."""
    return -12 * log(1 + sum(w * (exp(-payouts[name] / 12) - 1) for name, w in weights.items()))


def own_stream(name: str) -> str:
    """Named for its series, so that adding one leaves the others' random numbers alone."""
    return f"economy.series.{name}"


def needed(satellites: Sequence[Satellite], names: Iterable[str]) -> list[Satellite]:
    """Those behind these variables, in order. One may take over the name of an earlier variable."""
    wanted, found = set(names), []
    for own in reversed(satellites):
        if own.name in wanted:
            found.append(own)
            wanted = (wanted - {own.name}) | own.drivers
    return found[::-1]


def streams_of(satellites: Iterable[Satellite]) -> list[str]:
    return [name for own in satellites for part in own.parts for name in part.shocks]

"""Today's prices, which risk-neutral paths must give back as means of discounted payoffs."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.core.variables import DISCOUNT, Array

Months = NDArray[np.int64]
CPI, REAL_YIELD = "CPI", "real_yield"


@dataclass(frozen=True)
class Claim:
    """What one variable pays at each date: an index itself, or the zero-coupon bond of a yield."""

    variable: str
    price: Array  # today's, by date
    term: float = 0.0  # of the bond, in years
    times: tuple[str, ...] = (DISCOUNT.name,)  # the variables that discount it, and index it

    def discounted(self, paths: Mapping[str, Array]) -> Array:
        """The discounted payoff over today's price (path, date). Its true mean is 1."""
        own = paths[self.variable]
        value = (np.exp(-self.term * own) if self.term else own) / self.price
        for name in self.times:
            value *= paths[name]
        return value


@dataclass(frozen=True)
class Prices:
    """Curves and volatilities are by month of term, from the first. NaN stands for unknown."""

    yields: Array
    # By index V, the yearly rate q of its income and fees: E[discount V(t)] = V(0) exp(-q t).
    payouts: dict[str, float]
    volatilities: dict[str, Array] = field(default_factory=dict)  # Black's, at the money forward
    breakeven: Array | None = None
    real_term: float = 0.0  # of the real yield, in years
    rates: dict[str, float] | None = None  # the G2++ parameters, from which swaptions follow
    # By asset that has a duration, the month from which that changes its correlations.
    onsets: dict[str, int] = field(default_factory=dict)

    def bond(self, months: Months) -> Array:
        return np.exp(-self.yields[months - 1] * months / 12)

    def claims(self, start: Mapping[str, float], months: Months) -> Iterator[Claim]:
        """Of those variables in `start` that have a price. Each comes after those in its `times`,
        and is left out without them."""
        if DISCOUNT.name not in start:
            return
        yield Claim(DISCOUNT.name, self.bond(months), times=())
        if CPI in start and self.breakeven is not None:
            now, later = months, months + round(12 * self.real_term)
            indexed = [self.bond(m) * np.exp(self.breakeven[m - 1] * m / 12) for m in (now, later)]
            yield Claim(CPI, start[CPI] * indexed[0])
            if REAL_YIELD in start:
                yield Claim(
                    REAL_YIELD, start[CPI] * indexed[1], self.real_term, (DISCOUNT.name, CPI)
                )
        for name, level in start.items():
            if term := yield_term(name):
                yield Claim(name, self.bond(months + round(12 * term)), term)
            elif name in self.payouts:
                yield Claim(name, level * np.exp(-self.payouts[name] * months / 12))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {
            "yields": self.yields.tolist(),
            "volatilities": {name: own.tolist() for name, own in self.volatilities.items()},
            "breakeven": None if self.breakeven is None else self.breakeven.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            np.array(stored["yields"], float),
            {name: float(rate) for name, rate in stored["payouts"].items()},
            {name: np.array(own, float) for name, own in stored["volatilities"].items()},
            None if stored["breakeven"] is None else np.array(stored["breakeven"], float),
            stored["real_term"],
            stored["rates"],
            stored["onsets"],
        )


def yield_term(name: str) -> float | None:
    """In years, if this is the name of a zero-coupon yield."""
    found = re.fullmatch(r"maturity_([1-9]\d{0,2})qtrs", name)
    return int(found[1]) / 4 if found else None

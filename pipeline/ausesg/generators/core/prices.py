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
        payoff = paths[self.variable]
        if self.term:
            payoff = np.exp(-self.term * payoff)
        value = payoff / self.price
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

    def _indexed_bond(self, months: Months) -> Array:
        assert self.breakeven is not None
        return self.bond(months) * np.exp(self.breakeven[months - 1] * months / 12)

    def claims(self, start: Mapping[str, float], months: Months) -> Iterator[Claim]:
        """Of those variables in `start` that have a price. Each comes after those in its `times`,
        and is left out without them."""
        if DISCOUNT.name not in start:
            return
        yield Claim(DISCOUNT.name, self.bond(months), times=())
        if CPI in start and self.breakeven is not None:
            yield Claim(CPI, start[CPI] * self._indexed_bond(months))
            if REAL_YIELD in start:
                price = start[CPI] * self._indexed_bond(months + round(12 * self.real_term))
                yield Claim(REAL_YIELD, price, self.real_term, times=(DISCOUNT.name, CPI))
        for name, level in start.items():
            if term := yield_term(name):
                yield Claim(name, self.bond(months + round(12 * term)), term)
            elif name in self.payouts:
                yield Claim(name, level * np.exp(-self.payouts[name] * months / 12))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {
            "yields": self.yields.tolist(),
            "volatilities": {name: by_term.tolist() for name, by_term in self.volatilities.items()},
            "breakeven": None if self.breakeven is None else self.breakeven.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            yields=np.array(stored["yields"], float),
            payouts={name: float(rate) for name, rate in stored["payouts"].items()},
            volatilities={
                name: np.array(by_term, float) for name, by_term in stored["volatilities"].items()
            },
            breakeven=None if stored["breakeven"] is None else np.array(stored["breakeven"], float),
            real_term=stored["real_term"],
            rates=stored["rates"],
            onsets=stored["onsets"],
        )


def yield_term(name: str) -> float | None:
    """In years, if this is the name of a zero-coupon yield."""
    match = re.fullmatch(r"maturity_([1-9]\d{0,2})qtrs", name)
    return int(match[1]) / 4 if match else None

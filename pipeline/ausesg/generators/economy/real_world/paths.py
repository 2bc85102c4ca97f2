"""The real-world variables, read off the state: yields, rates, indices and total returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import numpy as np

from ausesg.generators.core.bounds import bounded, unbounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import MONTHS_A_CHUNK, Chunk, Chunks, running_sum
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES, cpi_surprises
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.variables import (
    BOND_MATURITY,
    INDEXED_BOND_MATURITY,
    READOUT,
    STATE_DRIVERS,
    WITH_INCOME,
    maturity,
)

ONE_MONTH = 1 / 12  # years


def chunks(world: RealWorld, yields: curve.Yields, view_offsets: Mapping[str, Array]) -> Chunks:
    """`yields` are today's. `view_offsets` are added to the readouts, by month from the start."""
    shape_at = cache(partial(yield_shape, world, yields))

    def step(normals: Array) -> Iterator[Chunk]:
        log_wealth: dict[str, Array] = {}  # of each total return, at the end of the last chunk
        for number, readouts in enumerate(world.run(normals)):
            first_month = number * MONTHS_A_CHUNK
            for name, offsets in view_offsets.items():
                end = first_month + len(readouts[name])
                readouts[name] = readouts[name] + offsets[first_month:end, None]
            yield _Variables(world, shape_at, readouts, first_month, log_wealth).get

    return step


def yield_shape(world: RealWorld, yields: curve.Yields, term: float) -> tuple[Array, float]:
    """A shadow yield's weights on the factors, and what they miss of the starting curve."""
    terms = np.array([term])
    weights = world.shape(terms)[0]
    starting_factors = [world.start(name) for name in world.factors]
    starting_shadow = unbounded(yields(terms), world.floor, world.softness)[0]
    return weights, starting_shadow - weights @ starting_factors


class _Variables:
    """One chunk's variables (1 + month, path), each computed once and only if it is asked for."""

    def __init__(
        self,
        world: RealWorld,
        shape_at: Callable[[float], tuple[Array, float]],
        readouts: Mapping[str, Array],
        first_month: int,
        log_wealth: dict[str, Array],
    ) -> None:
        self.world = world
        self.shape_at = shape_at
        self.readouts = readouts
        self.log_wealth = log_wealth
        self.factors = np.array([readouts[name] for name in world.factors])
        months = np.arange(first_month, first_month + self.factors.shape[1])
        self.fading = world.fading ** months[:, None]
        self.yields: dict[float, Array] = {}
        self.others: dict[str, Array] = {}

    def get(self, name: str) -> Array:
        if term := maturity(name):
            return self._yield(term)
        if name not in self.others:
            self.others[name] = self._compute(name)
        return self.others[name]

    def _yield(self, term: float) -> Array:
        """The soft floor of weights . factors + missed fading^month."""
        if term not in self.yields:
            weights, missed = self.shape_at(term)
            shadow = np.tensordot(weights, self.factors, 1) + missed * self.fading
            self.yields[term] = bounded(shadow, self.world.floor, self.world.softness)
        return self.yields[term]

    def _compute(self, name: str) -> Array:
        if name == "real_yield":
            return self._yield(curve.LONG_TERM) - self.readouts["breakeven"]
        if name == "mortgage_rate":
            margin = bounded(self.readouts["margin"], 0, self.world.softness)
            return self._yield(curve.SHORT_TERM) + margin
        if name in STATE_DRIVERS:  # for satellites to load on
            return self.readouts[STATE_DRIVERS[name]]
        if name == CPI_SURPRISES:  # likewise
            return running_sum(self.log_wealth, name, cpi_surprises(self.readouts))
        if name in READOUT:
            return self.world.level(READOUT[name], self.readouts[READOUT[name]])
        logs = running_sum(self.log_wealth, name, self._log_returns(name))
        return np.exp(logs, out=logs)

    def _log_returns(self, fund: str) -> Array:
        """(month, path)."""
        if fund == "cash":
            return ONE_MONTH * self._yield(curve.SHORT_TERM)[:-1]
        if fund == "bonds":
            when_sold = self._yield(BOND_MATURITY - ONE_MONTH)
            return _holding_return(BOND_MATURITY, self._yield(BOND_MATURITY), when_sold)
        if fund == "indexed_bonds":
            real_yield = self.get("real_yield")
            real_return = _holding_return(INDEXED_BOND_MATURITY, real_yield, real_yield)
            return real_return + np.diff(self.readouts["CPI"], axis=0)
        price, income_yield = WITH_INCOME[fund]
        income = np.log1p(ONE_MONTH * self.get(income_yield)[1:])
        return np.diff(self.readouts[price], axis=0) + income


def _holding_return(term: float, yield_when_bought: Array, yield_when_sold: Array) -> Array:
    """The log return on a zero-coupon bond that is bought at this term, and sold a month later."""
    return term * yield_when_bought[:-1] - (term - ONE_MONTH) * yield_when_sold[1:]

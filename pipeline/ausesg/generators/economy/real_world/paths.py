"""The real-world variables, read off the state: yields, rates, indices and total returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import numpy as np

from ausesg.generators.core.bounds import bounded, unbounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import CHUNK, Chunks, running_sum
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.variables import (
    BOND,
    INDEXED_BOND,
    READOUT,
    WITH_INCOME,
    maturity,
)


def yield_shape(own: RealWorld, yields: curve.Yields, tau: float) -> tuple[Array, float]:
    """A shadow yield's weights on the factors, and what they miss of the starting curve."""
    at = np.array([tau])
    weights, start = own.shape(at)[0], list(map(own.start, own.factors))
    shadow = unbounded(yields(at), own.floor, own.softness)[0]
    return weights, shadow - weights @ start


def chunks(model: RealWorld, yields: curve.Yields) -> Chunks:
    return partial(_variables, model, cache(partial(yield_shape, model, yields)))


def _variables(
    model: RealWorld, shape: Callable[[float], tuple[Array, float]], z: Array
) -> Iterator[Callable[[str], Array]]:
    wealth: dict[str, Array] = {}  # each total return's log, at the end of the last chunk
    for chunk, readouts in enumerate(model.run(z)):
        yield _Chunk(model, shape, readouts, chunk * CHUNK, wealth).get


class _Chunk:
    """Each variable (1 + month, path), computed once and only if it is asked for."""

    def __init__(
        self,
        model: RealWorld,
        shape: Callable[[float], tuple[Array, float]],
        readouts: Mapping[str, Array],
        first: int,
        wealth: dict[str, Array],
    ) -> None:
        self.model, self.shape, self.x, self.wealth = model, shape, readouts, wealth
        self.factors = np.array([readouts[name] for name in model.factors])
        self.fading = model.fading ** np.arange(first, first + self.factors.shape[1])[:, None]
        self.known: dict[str | float, Array] = {}

    def zero(self, tau: float) -> Array:
        if tau not in self.known:
            weights, missed = self.shape(tau)
            shadow = np.tensordot(weights, self.factors, 1) + missed * self.fading
            self.known[tau] = bounded(shadow, self.model.floor, self.model.softness)
        return self.known[tau]

    def get(self, name: str) -> Array:
        if name not in self.known:
            self.known[name] = self.zero(tau) if (tau := maturity(name)) else self._compute(name)
        return self.known[name]

    def _compute(self, name: str) -> Array:
        x, month = self.x, 1 / 12
        match name:
            case "real_yield":
                return self.zero(curve.LONG) - x["breakeven"]
            case "mortgage_rate":
                return self.zero(curve.SHORT) + bounded(x["margin"], 0, self.model.softness)
            case "recession":  # for satellites to load on
                return x[name]
            case "cash":
                growth = month * self.zero(curve.SHORT)[:-1]
            case "bonds":  # bought at its maturity, and sold a month shorter
                growth = BOND * self.zero(BOND)[:-1] - (BOND - month) * self.zero(BOND - month)[1:]
            case "indexed_bonds":
                real = self.get("real_yield")
                growth = INDEXED_BOND * real[:-1] - (INDEXED_BOND - month) * real[1:]
                growth += np.diff(x["CPI"], axis=0)
            case _ if name in WITH_INCOME:
                price, income = WITH_INCOME[name]
                growth = np.diff(x[price], axis=0) + np.log1p(month * self.get(income)[1:])
            case _:
                return self.model.level(READOUT[name], x[READOUT[name]])
        logs = running_sum(self.wealth, name, growth)
        return np.exp(logs, out=logs)

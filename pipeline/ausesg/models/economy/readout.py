"""The real-world variables, read off the state: yields, rates, indices and total returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ausesg.models.base import Plan, Process, streams
from ausesg.models.bounds import bounded, unbounded
from ausesg.models.economy import curve
from ausesg.models.economy.outputs import (
    BOND,
    CHUNK,
    INDEXED_BOND,
    choose,
    maturity,
    monthly_process,
    running_sum,
)
from ausesg.models.economy.real_world import FACTORS, OPENING, RealWorld
from ausesg.models.variables import Array

if TYPE_CHECKING:
    from ausesg.models.economy.model import EconomyModel


def yield_shape(model: "EconomyModel", tau: float) -> tuple[Array, float]:
    """A shadow yield's weights on FACTORS, and what they miss of the starting curve."""
    own, at = model.real_world, np.array([tau])
    weights, start = curve.shape(at)[0], list(map(own.start, FACTORS))
    shadow = unbounded(model.starting_yields(at), own.floor, own.softness)[0]
    return weights, shadow - weights @ start


def variables(
    model: "EconomyModel", shape: Callable[[float], tuple[Array, float]], z: Array
) -> Iterator[Callable[[str], Array]]:
    wealth: dict[str, Array] = {}  # each total return's log, at the end of the last chunk
    for chunk, readouts in enumerate(model.real_world.run(z)):
        yield _Chunk(model.real_world, shape, readouts, chunk * CHUNK, wealth).get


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
        self.factors = np.array([readouts[name] for name in FACTORS])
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
            case "unemployment_rate":
                return np.exp(x["unemployment"])
            case "cash":
                growth = month * self.zero(curve.SHORT)[:-1]
            case "bonds":  # bought at its maturity, and sold a month shorter
                growth = BOND * self.zero(BOND)[:-1] - (BOND - month) * self.zero(BOND - month)[1:]
            case "indexed_bonds":
                real = self.get("real_yield")
                growth = INDEXED_BOND * real[:-1] - (INDEXED_BOND - month) * real[1:]
                growth += np.diff(x["CPI"], axis=0)
            case "shares":
                growth = np.diff(x["ASX200"], axis=0) + np.log1p(
                    month * self.get("dividend_yield")[1:]
                )
            case "property":
                growth = np.diff(x["home_index"], axis=0) + np.log1p(
                    month * self.get("rental_yield")[1:]
                )
            case _:
                return np.exp(x[name])
        logs = running_sum(self.wealth, name, growth)
        return np.exp(logs, out=logs)


def process(model: "EconomyModel", plan: Plan) -> Process:
    chunks = partial(variables, model, cache(partial(yield_shape, model)))
    names = streams("economy", model.real_world.normals)
    return monthly_process(
        model, plan, choose(model, plan, model.variables), names, OPENING, chunks
    )

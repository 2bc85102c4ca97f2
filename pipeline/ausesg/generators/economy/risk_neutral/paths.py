"""The risk-neutral variables: yields, the discount factor, prices and total returns."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import CHUNK, Chunks, running_sum
from ausesg.generators.economy.risk_neutral.bonds import NOMINAL, REAL, Bonds, fund_shock
from ausesg.generators.economy.risk_neutral.parameters import FACTORS, RiskNeutral
from ausesg.generators.economy.variables import (
    BOND,
    INDEXED_BOND,
    LONGEST,
    TOTAL_RETURNS,
    maturity,
)


def chunks(model: RiskNeutral, yields: curve.Yields, years: int) -> Chunks:
    months = 12 * (years + LONGEST)
    nominal = Bonds(model.month, NOMINAL, yields, months)
    real = Bonds(model.month, REAL, lambda t: yields(t) - model.starting_breakeven(t), months)
    return partial(_variables, model, nominal, real)


def _variables(
    model: RiskNeutral, nominal: Bonds, real: Bonds, z: Array
) -> Iterator[Callable[[str], Array]]:
    step, state = model.month, np.zeros((FACTORS, z.shape[2]))
    wealth: dict[str, Array] = {}
    for first in range(0, z.shape[1], CHUNK):
        normals = z[:, first : first + CHUNK]
        X = np.empty((FACTORS, normals.shape[1] + 1, z.shape[2]))
        X[:, 0], X[:, 1:] = state, np.tensordot(step.cholesky, normals[:FACTORS], 1)
        for t in range(1, X.shape[1]):
            X[:, t] += step.transition @ X[:, t - 1]
        state = X[:, -1]
        yield _Chunk(model, nominal, real, X, normals, first, wealth).get


class _Chunk:
    """Each variable (1 + month, path)."""

    def __init__(
        self,
        model: RiskNeutral,
        nominal: Bonds,
        real: Bonds,
        X: Array,
        z: Array,
        first: int,
        wealth: dict[str, Array],
    ) -> None:
        self.model, self.nominal, self.real, self.X, self.z = model, nominal, real, X, z
        self.now, self.wealth = np.arange(first, first + X.shape[1]), wealth
        self.discount = nominal.log_discount(X, self.now)
        self.known: dict[str, Array] = {}

    def get(self, name: str) -> Array:
        model, X, now = self.model, self.X, self.now
        if tau := maturity(name):
            return self.nominal.log_price(X, now, round(12 * tau)) / -tau
        match name:
            case "real_yield":
                return self.real.log_price(X, now, 12 * INDEXED_BOND) / -INDEXED_BOND
            case "discount_factor":
                return np.exp(self.discount)
            case "cash":
                return np.exp(-self.discount)
            case "CPI":
                return model.CPI * np.exp(self._prices())
            case "bonds":
                return np.exp(self._rolled(name, self.nominal, 12 * BOND))
            case "indexed_bonds":
                return np.exp(self._rolled(name, self.real, 12 * INDEXED_BOND) + self._prices())
            case _ if name in TOTAL_RETURNS:
                return np.exp(self._total_return(TOTAL_RETURNS[name]))
        asset = model.assets[name]
        return asset.start * np.exp(
            self._total_return(name) - asset.income_yield * now[:, None] / 12
        )

    def _prices(self) -> Array:
        return self.real.log_discount(self.X, self.now) - self.discount

    def _rolled(self, name: str, bonds: Bonds, months: int) -> Array:
        bought = bonds.log_price(self.X[:, :-1], self.now[:-1], months)
        return self._summed(name, bonds.log_price(self.X[:, 1:], self.now[1:], months - 1) - bought)

    def _total_return(self, name: str) -> Array:
        asset, i = self.model.assets[name], list(self.model.assets).index(name)
        own = asset.own_volatility.take(self.now[:-1], mode="clip")[:, None] / 12**0.5
        through_rates = (
            asset.duration * self.model.month.cholesky[0, 0] * (self.now[:-1, None] >= asset.onset)
        )
        moves = own * np.tensordot(self.model.cholesky[i], self.z[FACTORS:], 1)
        if asset.with_bonds:
            on_rates = asset.with_bonds * fund_shock(self.model.month)
            moves += own * np.tensordot(on_rates, self.z[:FACTORS], 1)
        moves -= through_rates * self.z[0] + (own**2 + through_rates**2) / 2
        return self._summed(name, moves) - self.discount

    def _summed(self, name: str, moves: Array) -> Array:
        """From the start, though only this chunk's moves are given."""
        if name not in self.known:
            self.known[name] = running_sum(self.wealth, name, moves)
        return self.known[name]

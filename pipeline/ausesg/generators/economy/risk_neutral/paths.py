"""The risk-neutral variables: yields, the discount factor, prices and total returns."""

from collections.abc import Iterator

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import MONTHS_A_CHUNK, Chunk, Chunks, running_sum
from ausesg.generators.economy.risk_neutral.parameters import FACTOR_COUNT, RiskNeutral
from ausesg.generators.economy.risk_neutral.prices import (
    INDEXED_PAYOFF,
    NOMINAL_PAYOFF,
    Bonds,
    bond_fund_shock,
)
from ausesg.generators.economy.variables import (
    BOND_MATURITY,
    INDEXED_BOND_MATURITY,
    LONGEST_MATURITY,
    TOTAL_RETURNS,
    maturity,
)


def chunks(model: RiskNeutral, yields: curve.Yields, years: int) -> Chunks:
    """Each month, X = transition X + cholesky z. `yields` are today's."""

    def real_yields(terms: Array) -> Array:
        return yields(terms) - model.starting_breakeven(terms)

    month = model.month
    longest = 12 * (years + LONGEST_MATURITY)
    nominal = Bonds(month, NOMINAL_PAYOFF, yields, longest)
    indexed = Bonds(month, INDEXED_PAYOFF, real_yields, longest)

    def step(normals: Array) -> Iterator[Chunk]:
        _, months, paths = normals.shape
        last_state = np.zeros((FACTOR_COUNT, paths))
        carried: dict[str, Array] = {}  # each fund's summed moves, at the end of the last chunk
        for first_month in range(0, months, MONTHS_A_CHUNK):
            z = normals[:, first_month : first_month + MONTHS_A_CHUNK]
            X = np.empty((FACTOR_COUNT, z.shape[1] + 1, paths))
            X[:, 0] = last_state
            X[:, 1:] = np.tensordot(month.cholesky, z[:FACTOR_COUNT], 1)
            for t in range(1, X.shape[1]):
                X[:, t] += month.transition @ X[:, t - 1]
            last_state = X[:, -1]
            yield _Variables(model, nominal, indexed, X, z, first_month, carried).get

    return step


class _Variables:
    """One chunk's variables (1 + month, path), from its factors X and normals z."""

    def __init__(
        self,
        model: RiskNeutral,
        nominal: Bonds,
        indexed: Bonds,
        X: Array,
        z: Array,
        first_month: int,
        carried: dict[str, Array],
    ) -> None:
        self.model = model
        self.nominal, self.indexed = nominal, indexed
        self.X, self.z = X, z
        self.months = np.arange(first_month, first_month + X.shape[1])
        self.log_discount = nominal.log_discount(X, self.months)
        self.carried = carried
        self.sums: dict[str, Array] = {}

    def get(self, name: str) -> Array:
        if term := maturity(name):
            return self._yield(self.nominal, term)
        match name:
            case "real_yield":
                return self._yield(self.indexed, INDEXED_BOND_MATURITY)
            case "discount_factor":
                return np.exp(self.log_discount)
            case "cash":
                return np.exp(-self.log_discount)
            case "CPI":
                return self.model.CPI * np.exp(self._log_cpi_growth())
            case "bonds":
                return np.exp(self._log_bond_fund(name, self.nominal, BOND_MATURITY))
            case "indexed_bonds":
                in_real_terms = self._log_bond_fund(name, self.indexed, INDEXED_BOND_MATURITY)
                return np.exp(in_real_terms + self._log_cpi_growth())
            case _ if name in TOTAL_RETURNS:
                return np.exp(self._log_total_return(TOTAL_RETURNS[name]))
        asset = self.model.assets[name]
        paid_out = asset.income_yield * self.months[:, None] / 12
        return asset.start * np.exp(self._log_total_return(name) - paid_out)

    def _yield(self, bonds: Bonds, term: float) -> Array:
        return bonds.log_price(self.X, self.months, round(12 * term)) / -term

    def _log_cpi_growth(self) -> Array:
        return self.indexed.log_discount(self.X, self.months) - self.log_discount

    def _log_bond_fund(self, name: str, bonds: Bonds, term: int) -> Array:
        """It buys bonds at this term, and sells them a month later."""
        bought = bonds.log_price(self.X[:, :-1], self.months[:-1], 12 * term)
        sold = bonds.log_price(self.X[:, 1:], self.months[1:], 12 * term - 1)
        return self._summed(name, sold - bought)

    def _log_total_return(self, name: str) -> Array:
        """Over cash, it moves each month by own_sd z - duration dx, less half the variance."""
        asset = self.model.assets[name]
        own_sd = asset.monthly_deviations(self.months[:-1])[:, None]
        rate_sd = asset.rate_deviations(self.model.month, self.months[:-1])[:, None]
        factor_normals, asset_normals = np.split(self.z, [FACTOR_COUNT])
        on_assets = self.model.cholesky[list(self.model.assets).index(name)]
        moves = own_sd * np.tensordot(on_assets, asset_normals, 1)
        if asset.with_bonds:
            on_factors = asset.with_bonds * bond_fund_shock(self.model.month)
            moves += own_sd * np.tensordot(on_factors, factor_normals, 1)
        moves -= rate_sd * factor_normals[0] + (own_sd**2 + rate_sd**2) / 2
        return self._summed(name, moves) - self.log_discount

    def _summed(self, name: str, moves: Array) -> Array:
        """From the start, though only this chunk's moves are given."""
        if name not in self.sums:
            self.sums[name] = running_sum(self.carried, name, moves)
        return self.sums[name]

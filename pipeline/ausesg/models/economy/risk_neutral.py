"""Risk-neutral paths: Brigo and Mercurio's G2++ rates, Gaussian inflation and lognormal prices.

    r = x + y + shift(t)    dx = -a x dt + sigma dW1    dy = -b y dt + eta dW2    dI = (x + y) dt
    dq = -reversion q dt + trend dW3                    dJ = q dt + noise dW4

X = (x, y, q, I, J) starts at 0 and is stepped exactly. The discount factor is exp(-I) and the CPI
exp(J), each times the function of time that makes it fit today's curve and breakeven inflation.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from ausesg.models.base import Plan, Process, streams
from ausesg.models.diffusion import Step
from ausesg.models.economy import curve
from ausesg.models.economy.outputs import (
    BOND,
    CHUNK,
    INDEXED_BOND,
    LONGEST,
    choose,
    maturity,
    monthly_process,
    running_sum,
)
from ausesg.models.matrices import Matrix, Vector, lower_factor, require_shapes
from ausesg.models.variables import DISCOUNT, Array
from ausesg.schema import Record

if TYPE_CHECKING:
    from ausesg.models.economy.model import EconomyModel

FACTORS = 5
NOMINAL, REAL = np.array([0.0, 0, 0, -1, 0]), np.array([0.0, 0, 0, -1, 1])  # -I, and J - I
TOTAL_RETURNS = {"shares": "ASX200", "property": "home_index", "world_shares": "world_shares"}
OFFERED = (
    "real_yield",
    "CPI",
    "home_index",
    "ASX200",
    "cash",
    "bonds",
    "indexed_bonds",
    *TOTAL_RETURNS,
)


class Rates(Record):
    a: float
    sigma: float
    b: float
    eta: float
    rho: float

    def covariance(self, years: float) -> Array:
        """Of x and y after so long: that of their shocks, times (1 - e^-(k + k') t) / (k + k')."""
        speeds, cross = np.array([self.a, self.b]), self.rho * self.sigma * self.eta
        both = speeds + speeds[:, None]
        shocks = np.array([[self.sigma**2, cross], [cross, self.eta**2]])
        return shocks * -np.expm1(-both * years) / both


class Inflation(Record):
    reversion: float
    trend: float
    noise: float
    correlation: float  # of W3 with the shock to x


class Asset(Record):
    """Discounted and with its income, its log moves by own z - duration dx, less half the variance.

    dx is the month's shock to x.
    """

    start: float
    income_yield: float
    duration: float = 0.0
    onset: int = 0  # the months before the duration applies
    own_volatility: Vector  # a year, by month; the last repeats


class RiskNeutral(Record):
    rates: Rates
    inflation: Inflation
    month: Step
    CPI: float
    breakeven_maturities: Vector
    breakeven: Vector
    assets: dict[str, Asset]
    cholesky: Matrix  # of the correlation of the assets' own shocks

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, breakeven=self.breakeven_maturities.shape)
        require_shapes(self, cholesky=(len(self.assets),) * 2)
        require_shapes(self.month, intercept=(FACTORS,))
        return self

    def starting_breakeven(self, tau: Array) -> Array:
        points = dict(zip(self.breakeven_maturities.tolist(), self.breakeven.tolist(), strict=True))
        return curve.extend(points, None, tau)


def monthly_step(rates: Rates, inflation: Inflation) -> Step:
    K = np.diag([rates.a, rates.b, inflation.reversion, 0, 0])
    K[3, :2] = K[4, 2] = -1
    Sigma = np.zeros((FACTORS, FACTORS))
    Sigma[0, 0], Sigma[4, 3] = rates.sigma, inflation.noise
    Sigma[1, [0, 1]] = rates.eta * lower_factor(np.array([[1, rates.rho], [rates.rho, 1]]))[1]
    tie = inflation.correlation
    Sigma[2, [0, 2]] = inflation.trend * np.array([tie, (1 - tie**2) ** 0.5])
    return Step.exact(K, np.zeros(FACTORS), Sigma, 1 / 12)


def exposures(step: Step, weights: Array, months: int) -> Array:
    """(1 + month, factor): row m is w' F^m, the slope of E[w' X(t + m)] in X(t)."""
    rows = [weights]
    for _ in range(months):
        rows.append(rows[-1] @ step.transition)
    return np.array(rows)


class Bonds:
    """Zero-coupon bonds whose discounted payoff at T is exp(w' X(T) - shift(T)).

    With V(m) = Var w' X(m) and R(m) today's maturity times yield, shift = V / 2 + R, and
    ln P(t, t + m) = w' (F^m - 1) X(t) + V(m) / 2 - shift(t + m) + shift(t).
    """

    def __init__(self, step: Step, weights: Array, yields: Callable[[Array], Array], months: int):
        rows, t = exposures(step, weights, months), np.arange(1, months + 1) / 12
        self.weights, self.slopes = weights, rows - weights
        self.variance = np.append(0, ((rows[:-1] @ step.cholesky) ** 2).sum(axis=1).cumsum())
        self.shift = self.variance / 2 + np.append(0, t * yields(t))

    def log_discount(self, X: Array, now: Array) -> Array:
        return np.tensordot(self.weights, X, 1) - self.shift[now, None]

    def log_price(self, X: Array, now: Array, months: int) -> Array:
        known = self.variance[months] / 2 - self.shift[now + months] + self.shift[now]
        return np.tensordot(self.slopes[months], X, 1) + known[:, None]


def variables(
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
        moves -= through_rates * self.z[0] + (own**2 + through_rates**2) / 2
        return self._summed(name, moves) - self.discount

    def _summed(self, name: str, moves: Array) -> Array:
        """From the start, though only this chunk's moves are given."""
        if name not in self.known:
            self.known[name] = running_sum(self.wealth, name, moves)
        return self.known[name]


def process(model: "EconomyModel", plan: Plan) -> Process:
    own, months = model.risk_neutral, 12 * (plan.years + LONGEST)
    nominal = Bonds(own.month, NOMINAL, model.starting_yields, months)
    real = Bonds(
        own.month, REAL, lambda t: model.starting_yields(t) - own.starting_breakeven(t), months
    )
    offered = [DISCOUNT, *(v for v in model.variables if v.name in OFFERED)]
    names = streams("economy.neutral", FACTORS + len(own.assets))
    chunks = partial(variables, own, nominal, real)
    return monthly_process(model, plan, choose(model, plan, offered), names, 0, chunks)

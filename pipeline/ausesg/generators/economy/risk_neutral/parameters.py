"""The risk-neutral model: Brigo and Mercurio's G2++ rates, Gaussian inflation and lognormal prices.

    r = x + y + shift(t)    dx = -a x dt + sigma dW1    dy = -b y dt + eta dW2    dI = (x + y) dt
    dq = -reversion q dt + trend dW3                    dJ = q dt + noise dW4

X = (x, y, q, I, J) starts at 0 and is stepped exactly. The discount factor is exp(-I) and the CPI
exp(J), each times the function of time that makes it fit today's curve and breakeven inflation.
"""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.diffusion import Step, decayed
from ausesg.generators.core.matrices import Matrix, Vector, lower_factor, require_shapes
from ausesg.generators.core.prices import Months
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve

FACTOR_COUNT = 5  # of X


class Rates(Record):
    a: float
    sigma: float
    b: float
    eta: float
    rho: float

    def covariance(self, years: float) -> Array:
        """Of x and y after so long: that of their shocks, times (1 - e^-(k + k') t) / (k + k')."""
        speeds = np.array([self.a, self.b])
        cross = self.rho * self.sigma * self.eta
        shocks = np.array([[self.sigma**2, cross], [cross, self.eta**2]])
        return shocks * decayed(speeds + speeds[:, None], years)


class Inflation(Record):
    reversion: float
    trend: float
    noise: float
    correlation: float  # of W3 with the shock to x


class Asset(Record):
    """Discounted and with its income, its log moves by own z - duration dx, less half the variance.

    dx is the month's shock to x. The standard normal z is the asset's row of `cholesky` times the
    assets' normals, plus `with_bonds` times the bond fund's standardised shock.
    """

    start: float
    income_yield: float
    duration: float = 0.0
    onset: int = 0  # the months before the duration applies
    own_volatility: Vector  # a year, by month; the last repeats
    with_bonds: float = Field(default=0.0, exclude=True)  # only a market sets it

    def monthly_deviations(self, months: Months) -> Array:
        """The standard deviation of its own shock in each of these months, counted from 0."""
        return np.asarray(self.own_volatility.take(months, mode="clip") / 12**0.5)

    def rate_deviations(self, step: Step, months: Months) -> Array:
        """The standard deviation of duration dx in each of these months."""
        return np.where(months >= self.onset, self.duration * step.cholesky[0, 0], 0.0)


class RiskNeutral(Record):
    rates: Rates
    inflation: Inflation
    month: Step
    CPI: float
    breakeven_maturities: Vector
    breakeven: Vector
    assets: dict[str, Asset]
    cholesky: Matrix  # of the correlation of the assets' own shocks, less what bonds explain of it

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, breakeven=self.breakeven_maturities.shape)
        require_shapes(self, cholesky=(len(self.assets),) * 2)
        require_shapes(self.month, intercept=(FACTOR_COUNT,))
        return self

    def starting_breakeven(self, terms: Array) -> Array:
        points = dict(zip(self.breakeven_maturities.tolist(), self.breakeven.tolist(), strict=True))
        return curve.extend(points, None, terms)


def monthly_step(rates: Rates, inflation: Inflation) -> Step:
    """The equations above, as dX = -K X dt + Sigma dW with independent W."""
    x, y, q, rate_integral, inflation_integral = range(FACTOR_COUNT)
    K = np.diag([rates.a, rates.b, inflation.reversion, 0, 0])
    K[rate_integral, [x, y]] = -1
    K[inflation_integral, q] = -1

    rate_factor = lower_factor(np.array([[1, rates.rho], [rates.rho, 1]]))
    with_x = inflation.correlation
    Sigma = np.zeros((FACTOR_COUNT, FACTOR_COUNT))
    Sigma[x, 0] = rates.sigma
    Sigma[y, [0, 1]] = rates.eta * rate_factor[1]
    Sigma[q, [0, 2]] = inflation.trend * np.array([with_x, (1 - with_x**2) ** 0.5])
    Sigma[inflation_integral, 3] = inflation.noise
    return Step.exact(K, np.zeros(FACTOR_COUNT), Sigma, 1 / 12)

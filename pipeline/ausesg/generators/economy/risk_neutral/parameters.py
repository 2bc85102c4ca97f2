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
from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.matrices import Matrix, Vector, lower_factor, require_shapes
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve

FACTORS = 5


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

    dx is the month's shock to x. The standard normal z is the asset's row of `cholesky` times the
    assets' normals, plus `with_bonds` times the bond fund's standardised shock.
    """

    start: float
    income_yield: float
    duration: float = 0.0
    onset: int = 0  # the months before the duration applies
    own_volatility: Vector  # a year, by month; the last repeats
    with_bonds: float = Field(default=0.0, exclude=True)  # only a market sets it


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

"""The likelihood of the Academy's model, by a filter on a grid of log volatilities."""

import numpy as np
from scipy.special import ndtr

from ausesg.generators.core.variables import Array
from ausesg.generators.equity.funds import EquityFund

NODES = 48


class Grid:
    """Equally spaced nodes between the bounds, integrated by the trapezoid rule. The end nodes
    also hold the probability that the bounds pile up there."""

    def __init__(self, fund: EquityFund, rho: float) -> None:
        v = np.linspace(np.log(fund.sigma_min), np.log(fund.sigma_max), NODES)
        centre = np.minimum(
            np.log(fund.sigma_plus), (1 - fund.phi) * v + fund.phi * np.log(fund.tau)
        )
        self.rho, self.volatility = rho, np.exp(v)
        self.mean = (fund.A + fund.B * self.volatility + fund.C * self.volatility**2) / 12
        self.sd = self.volatility / 12**0.5
        self._shock = (v - centre[:, None]) / fund.sigma_v  # from node i to node j
        self._widths = np.full(NODES, (v[1] - v[0]) / fund.sigma_v)
        self._widths[[0, -1]] /= 2

    def transitions(self, mean: Array, sd: float) -> Array:
        """Chances (..., from, to) when the volatility shock is N(mean (..., to), sd^2)."""
        u = self._shock / sd - mean[..., None, :] / sd
        below, above = ndtr(u[..., 0]), ndtr(-u[..., -1])
        u *= u  # in place from here on, as this is most of a fit's time
        u *= -0.5
        chances = np.exp(np.maximum(u, -200, out=u), out=u)
        chances *= self._widths / (sd * (2 * np.pi) ** 0.5)
        chances[..., 0] += below
        chances[..., -1] += above
        return chances

    def filter(self, returns: Array) -> tuple[Array, Array]:
        """Each month's log-likelihood, and the filtered chances (month, node)."""
        z = (returns[:, None] - self.mean) / self.sd
        density = np.exp(-0.5 * z * z) / (self.sd * (2 * np.pi) ** 0.5)
        moves = self.transitions(self.rho * z, (1 - self.rho**2) ** 0.5)
        chances = np.linalg.matrix_power(self.transitions(0 * self.sd, 1.0), 1024)[
            len(self.sd) // 2
        ]
        chances = chances / chances.sum()
        likelihood, filtered = np.empty(len(returns)), np.empty_like(z)
        for t in range(len(returns)):
            joint = (chances @ moves[t]) * density[t]
            likelihood[t] = joint.sum()
            filtered[t] = chances = joint / likelihood[t]
        return np.log(likelihood), filtered

    def growth_rate(self) -> float:
        """ln E[wealth] a year in the long run: the leading eigenvalue, with growth as weights."""
        tilted = self.transitions(self.rho * self.sd, 1.0) * np.exp(self.mean + self.sd**2 / 2)
        return 12 * float(np.log(np.linalg.eigvals(tilted).real.max()))

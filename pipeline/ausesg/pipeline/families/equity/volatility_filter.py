"""The likelihood of the Academy's model, by a filter on a grid of log volatilities.

The equations are those of `EquityFund`, in which z1 shocks the log volatility and z2 the return.
Their correlation is rho.
"""

import numpy as np
from scipy.special import ndtr

from ausesg.generators.core.variables import Array
from ausesg.generators.equity.funds import EquityFund

VOLATILITY_GRID_NODES = 48


class VolatilityGrid:
    """Equally spaced log volatilities between the bounds, integrated by the trapezoid rule.

    The end nodes also hold the probability that the bounds pile up there.
    """

    def __init__(self, fund: EquityFund, rho: float) -> None:
        self.fund = fund
        self.rho = rho
        nodes = np.linspace(np.log(fund.sigma_min), np.log(fund.sigma_max), VOLATILITY_GRID_NODES)
        self.volatility = np.exp(nodes)
        # A month's log return at each node.
        self._return_mean = (fund.A + fund.B * self.volatility + fund.C * self.volatility**2) / 12
        self._return_sd = self.volatility / 12**0.5

        reverted = (1 - fund.phi) * nodes + fund.phi * np.log(fund.tau)
        before_shock = np.minimum(np.log(fund.sigma_plus), reverted)
        self._z1 = (nodes - before_shock[:, None]) / fund.sigma_v  # of each move (from, to)
        self._z1_widths = np.full(len(nodes), (nodes[1] - nodes[0]) / fund.sigma_v)
        self._z1_widths[[0, -1]] /= 2

    def filter(self, returns: Array) -> tuple[Array, Array]:
        """Give each month's log-likelihood, and the filtered chances (month, node)."""
        z2 = (returns[:, None] - self._return_mean) / self._return_sd  # (month, node)
        densities = np.exp(-0.5 * z2 * z2) / (self._return_sd * (2 * np.pi) ** 0.5)
        transitions = self._transitions(z1_mean=self.rho * z2, z1_sd=(1 - self.rho**2) ** 0.5)
        likelihoods = np.empty(len(returns))
        filtered = np.empty_like(z2)
        chances = self._stationary_chances()
        for month in range(len(returns)):
            joint = (chances @ transitions[month]) * densities[month]
            likelihoods[month] = joint.sum()
            chances = joint / likelihoods[month]
            filtered[month] = chances
        return np.log(likelihoods), filtered

    def growth_rate(self) -> float:
        """Give the long-run growth of ln E[wealth], a year.

        It comes from the leading eigenvalue of the transitions, weighted by the month's growth.
        Weighting by growth moves the mean of z1 to rho times the return's standard deviation.
        """
        mean_growth = np.exp(self._return_mean + self._return_sd**2 / 2)
        weighted = self._transitions(z1_mean=self.rho * self._return_sd, z1_sd=1.0) * mean_growth
        return 12 * float(np.log(np.linalg.eigvals(weighted).real.max()))

    def _stationary_chances(self) -> Array:
        """Give each node's chance 1,024 months after a start from the middle one."""
        one_month = self._transitions(z1_mean=np.zeros(VOLATILITY_GRID_NODES), z1_sd=1.0)
        chances = np.linalg.matrix_power(one_month, 1024)[VOLATILITY_GRID_NODES // 2]
        return chances / chances.sum()

    def _transitions(self, z1_mean: Array, z1_sd: float) -> Array:
        """Give the chances (..., from, to) of each move, if z1 is N(z1_mean (..., to), z1_sd^2)."""
        standardised = self._z1 / z1_sd - z1_mean[..., None, :] / z1_sd
        below_floor = ndtr(standardised[..., 0])
        above_cap = ndtr(-standardised[..., -1])
        # The normal density is worked out in place, as it takes most of a fit's time.
        exponent = np.multiply(standardised, standardised, out=standardised)
        exponent *= -0.5
        np.maximum(exponent, -200, out=exponent)
        chances = np.exp(exponent, out=exponent)
        chances *= self._z1_widths / (z1_sd * (2 * np.pi) ** 0.5)
        chances[..., 0] += below_floor
        chances[..., -1] += above_cap
        return chances

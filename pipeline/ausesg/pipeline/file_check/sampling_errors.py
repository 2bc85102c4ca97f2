"""How far chance may move a figure, where the usual standard error of a mean does not tell.

There are three such figures: the price of a skewed payoff, a volatility or correlation, and a mean
that was solved for on pilot paths.
"""

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.path_means import Mean

# What a solver's pilot paths may leave, in standard deviations of one path's value.
CORE_PILOT_ERROR = 0.02
ADDED_PILOT_ERROR = 0.05  # the pilots for assets and other added series are smaller
# A skewed mean's 4-sigma quantile lies (2 z^2 + 1) / 6 further out for each unit of its skewness.
CORNISH_FISHER = 5.5

# A grid for integrating over two standard normals. An option's kink lies across the first, so the
# grid is finer in that one.
_GRID_POINTS = np.linspace(-10, 10, 161)
_NORMAL_U, _NORMAL_W = np.meshgrid(_GRID_POINTS, _GRID_POINTS[::4])
_GRID_DENSITY = np.exp(-(_NORMAL_U**2 + _NORMAL_W**2) / 2)
_GRID_PROBABILITIES = _GRID_DENSITY / _GRID_DENSITY.sum()
# Hermite's polynomials of the two, which are uncorrelated and have variances of 1.
_LINEAR_HERMITE = (_NORMAL_U, _NORMAL_W)
_QUADRATIC_HERMITE = (
    (_NORMAL_U**2 - 1) / 2**0.5,
    _NORMAL_U * _NORMAL_W,
    (_NORMAL_W**2 - 1) / 2**0.5,
)


def lognormal_variance(log_variance: Array, antithetic: bool) -> Array:
    """The variance of one draw, a path or the mean of a pair, of a lognormal payoff with mean 1.

    A discounted payoff is very skewed at long terms. Most sets then lack its rare large values, so
    its mean and its sample standard error are too low together, and a sound set would fail. The
    variance of its log is well measured, however, and gives the true error.
    """
    return np.cosh(log_variance) - 1 if antithetic else np.expm1(log_variance)


def straddle_variance(covariance: Array, antithetic: bool, whitened_share: float | None) -> float:
    """The variance of one draw of |a - b| / 2, where a and b are lognormal with means of 1.

    `covariance` (2, 2) is that of their logs. `whitened_share` is None unless the paths are
    matched. Matching rescales a and b to their means, which takes off the payoff's hedge in each.
    Whitening then removes the part that is linear in the shocks, and this share of the variance of
    the quadratic part.
    """
    a, b = _lognormals_on_grid(covariance)
    payoff = abs(a - b) / 2
    if whitened_share is not None:
        # The two hedges are equal at the money, and together are worth the straddle.
        payoff -= _expectation(payoff) * (a + b) / 2
    if antithetic:
        payoff = (payoff + payoff[::-1, ::-1]) / 2
    variance = _expectation((payoff - _expectation(payoff)) ** 2)
    if whitened_share is not None:
        linear = sum(_expectation(payoff * term) ** 2 for term in _LINEAR_HERMITE)
        quadratic = sum(_expectation(payoff * term) ** 2 for term in _QUADRATIC_HERMITE)
        variance = variance - linear - whitened_share * quadratic
    return max(variance, 0)


def _lognormals_on_grid(covariance: Array) -> tuple[Array, Array]:
    """a and b at each point of the grid, turned so that ln a - ln b moves with U alone."""
    (variance_a, covariance_ab), (_, variance_b) = covariance
    gap_deviation = np.sqrt(max(variance_a + variance_b - 2 * covariance_ab, 1e-30))
    b_on_u = (covariance_ab - variance_b) / gap_deviation
    b_on_w = np.sqrt(max(variance_b - b_on_u**2, 0))
    shock_b = b_on_u * _NORMAL_U + b_on_w * _NORMAL_W
    shock_a = shock_b + gap_deviation * _NORMAL_U
    return np.exp(shock_a - variance_a / 2), np.exp(shock_b - variance_b / 2)


def _expectation(on_grid: Array) -> float:
    return float((_GRID_PROBABILITIES * on_grid).sum())


def volatility_by_path(returns: Array) -> Array:
    """A pseudo-value of the volatility for each path, from yearly returns (path, year).

    It is the batch's estimate, plus that path's influence on it. The mean of these is the estimate
    and their spread gives its error, so a volatility pools over batches like any other mean.
    """
    return returns.std() * (1 + (_standardised(returns) ** 2).mean(axis=1)) / 2


def correlation_by_path(first: Array, second: Array) -> Array:
    """A pseudo-value of the correlation for each path, from two sets of returns (path, year).

    With u and v the standardised returns, it is rho + mean(u v - rho (u^2 + v^2) / 2).
    """
    u = _standardised(first)
    v = _standardised(second)
    rho = (u * v).mean()
    return rho + (u * v - rho * (u**2 + v**2) / 2).mean(axis=1)


def _standardised(returns: Array) -> Array:
    return (returns - returns.mean()) / max(returns.std(), 1e-300)


def solving_allowance(mean: Mean, pilot_error: float) -> Array:
    """The allowance for a mean that was solved for on pilot paths.

    It covers their error, and how much further than a normal mean a skewed one can stray.
    """
    variance = np.maximum(mean.draw_variance, 1e-300)
    for_skewness = CORNISH_FISHER * abs(mean.draw_third_moment) / variance / mean.draw_count
    return pilot_error * np.sqrt(mean.path_variance) + for_skewness + 1e-5

"""The sampling errors of lognormal payoffs.

A discounted payoff is very skewed at long terms. Most sets then lack its rare large values, so its
mean and its sample standard error are too low together, and a sound set would fail. The variance of
its log is well measured, however, and gives the true error.
"""

import numpy as np

from ausesg.generators.core.variables import Array

_Z = np.linspace(-10, 10, 161)
_U, _W = np.meshgrid(_Z, _Z[::4])  # two standard normals; an option's kink lies across the first
_WEIGHTS = np.exp(-(_U**2 + _W**2) / 2) / np.exp(-(_U**2 + _W**2) / 2).sum()
_FIRST, _SECOND = (_U, _W), ((_U**2 - 1) / 2**0.5, _U * _W, (_W**2 - 1) / 2**0.5)  # Hermite's


def mean_variance(log_variance: Array, antithetic: bool) -> Array:
    """Of one independent draw of a payoff with mean 1: a path, or the mean of a pair."""
    return np.cosh(log_variance) - 1 if antithetic else np.expm1(log_variance)


def straddle_variance(covariance: Array, antithetic: bool, whitened: float | None) -> float:
    """The same for |a - b| / 2, where a and b have means of 1 and their logs this covariance.

    `whitened` is None unless the paths are matched. Matching rescales a and b to their means, which
    takes off the payoff's hedge in each. Whitening then removes the part that is linear in the
    shocks, and this share of the variance of the quadratic part.
    """
    (aa, ab), (_, bb) = covariance
    apart = np.sqrt(max(aa + bb - 2 * ab, 1e-30))  # ln a - ln b moves by this times U
    on_u = (ab - bb) / apart
    log_b = on_u * _U + np.sqrt(max(bb - on_u**2, 0)) * _W
    a, b = np.exp(log_b + apart * _U - aa / 2), np.exp(log_b - bb / 2)
    payoff = abs(a - b) / 2

    def mean(values: Array) -> float:
        return float((_WEIGHTS * values).sum())

    if whitened is not None:
        # The two hedges are equal at the money, and together are worth the straddle.
        payoff -= mean(payoff) * (a + b) / 2
    if antithetic:
        payoff = (payoff + payoff[::-1, ::-1]) / 2
    variance = mean((payoff - mean(payoff)) ** 2)
    if whitened is not None:
        variance -= sum(mean(payoff * term) ** 2 for term in _FIRST)
        variance -= whitened * sum(mean(payoff * term) ** 2 for term in _SECOND)
    return max(variance, 0)

"""Volatilities and correlations as means over paths, so that they pool and have standard errors.

Each function takes yearly returns (path, year), and gives a value for each path: the batch's
estimate, plus that path's influence on it. Their mean is the estimate, and their spread its error.
"""

from ausesg.generators.core.variables import Array


def volatility(returns: Array) -> Array:
    deviation = returns.std()
    return deviation * (1 + (_standard(returns) ** 2).mean(axis=1)) / 2


def correlation(first: Array, second: Array) -> Array:
    u, v = _standard(first), _standard(second)
    rho = (u * v).mean()
    return rho + (u * v - rho * (u**2 + v**2) / 2).mean(axis=1)


def _standard(returns: Array) -> Array:
    return (returns - returns.mean()) / max(returns.std(), 1e-300)

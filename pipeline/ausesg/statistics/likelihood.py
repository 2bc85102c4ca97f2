"""Maximise a likelihood, and say how sure the result is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ausesg.models.variables import Array

Contributions = Callable[[Array], Array]  # parameters to each date's log-likelihood
ROUNDS = 6


@dataclass(frozen=True)
class Optimum:
    x: Array
    loglike: float


@dataclass(frozen=True)
class Inference:
    covariance: Array  # NaN where the optimum is not a strict maximum
    shortfall: float  # the gain that a Newton step would still bring

    @property
    def converged(self) -> bool:
        return self.shortfall < 0.01

    def standard_errors(self, reported: Callable[[Array], Array], x: Array) -> Array:
        """Of a function of the parameters, by the delta method."""
        slopes = jacobian(reported, x, 1e-6 * np.eye(len(x))) / 1e-6
        return np.sqrt(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes))


def jacobian(function: Callable[[Array], Array], x: Array, steps: Array) -> Array:
    """Central differences along each column of `steps`."""
    return np.column_stack([(function(x + h) - function(x - h)) / 2 for h in steps.T])


def _total(contributions: Contributions, x: Array) -> float:
    value = contributions(x).sum()
    return float(value) if np.isfinite(value) else -np.inf


def _whitening(contributions: Contributions, x: Array) -> Array:
    """Directions in which one unit is about one standard error, from the scores' spread."""
    scores = np.nan_to_num(
        jacobian(contributions, x, 1e-5 * np.eye(len(x))) / 1e-5, posinf=0, neginf=0
    )
    scores -= scores.mean(axis=0)
    return np.linalg.inv(np.linalg.cholesky(scores.T @ scores + np.eye(len(x)))).T


def maximise(contributions: Contributions, start: Array) -> Optimum:
    """BFGS in whitened coordinates, whitened anew until a round gains nothing."""
    with np.errstate(all="ignore"):
        best = Optimum(start, _total(contributions, start))
        for _ in range(ROUNDS if np.isfinite(best.loglike) else 0):
            found, converged = _climb(contributions, best)
            gain, best = found.loglike - best.loglike, found
            if gain < 1e-3 or (converged and gain < 1):
                break
    return best


def _climb(contributions: Contributions, start: Optimum) -> tuple[Optimum, bool]:
    W = _whitening(contributions, start.x)
    h = 1e-4

    def loss(u: Array) -> float:
        return min(start.loglike - _total(contributions, start.x + W @ u), 1e12)

    def with_gradient(u: Array) -> tuple[float, Array]:
        value = loss(u)
        if value >= 1e12:
            return value, np.zeros(len(u))
        return value, (np.array([loss(u + step) for step in h * np.eye(len(u))]) - value) / h

    options = {"gtol": 2e-3, "maxiter": 60}
    result = minimize(with_gradient, np.zeros(len(W)), jac=True, method="BFGS", options=options)
    if result.fun > 0:  # the line search gave up outside the admissible region
        return start, False
    return Optimum(start.x + W @ result.x, start.loglike - float(result.fun)), result.success


def infer(contributions: Contributions, x: Array) -> Inference:
    """The sandwich covariance, with Newey-West weights, as the scores are autocorrelated."""
    k, h = len(x), 0.01
    with np.errstate(all="ignore"):
        W = _whitening(contributions, x)
        scores = jacobian(contributions, x, h * W) / h
        hessian = np.zeros((k, k))
        for i, j in zip(*np.triu_indices(k), strict=True):
            corners = [
                a * b * _total(contributions, x + h * (a * W[:, i] + b * W[:, j]))
                for a in (1, -1)
                for b in (1, -1)
            ]
            hessian[i, j] = hessian[j, i] = -sum(corners) / (4 * h * h)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 0:
        return Inference(np.full((k, k), np.nan), np.inf)
    spread = scores.T @ scores
    lags = int(1.3 * len(scores) ** 0.5)  # Lazarus, Lewis, Stock and Watson's rule
    for lag in range(1, lags + 1):
        product = scores[lag:].T @ scores[:-lag]
        spread += (1 - lag / (lags + 1)) * (product + product.T)
    bread, gradient = W @ np.linalg.inv(hessian), scores.sum(axis=0)
    return Inference(bread @ spread @ bread.T, gradient @ np.linalg.solve(hessian, gradient) / 2)

"""Maximise a likelihood, and say how sure the result is.

Throughout, x is the vector of free parameters. A date's score is the gradient of its contribution
to the log-likelihood. The columns of W are directions in which one unit is about one standard
error, and derivatives are taken along them so that one size of step suits every parameter.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array

Contributions = Callable[[Array], Array]  # from x to each date's log-likelihood
MOST_BFGS_STEPS = 400
SECANTS_REMEMBERED = 20
LEAST_LOGLIKE_GAIN = 1e-5  # that a step must promise
LARGEST_CONVERGED_SHORTFALL = 0.01  # in log-likelihood
SAME_MAXIMUM_LOGLIKE_GAP = 0.5  # two searches that end closer than this reached one maximum


class Secant(NamedTuple):
    """What one step showed of the likelihood's curvature."""

    step: Array
    fall_in_gradient: Array


@dataclass(frozen=True)
class Optimum:
    x: Array
    loglike: float
    secants: tuple[Secant, ...] = ()


@dataclass(frozen=True)
class Inference:
    covariance: Array  # of x; NaN where the optimum is not a strict maximum
    shortfall: float  # the gain in log-likelihood that a Newton step would still bring

    @property
    def converged(self) -> bool:
        return self.shortfall < LARGEST_CONVERGED_SHORTFALL

    def standard_errors(self, function: Callable[[Array], Array], x: Array) -> Array:
        """Give the standard errors of function(x), by the delta method."""
        slopes = _central_slopes(function, x, np.eye(len(x)), h=1e-6)
        return np.sqrt(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes))


def maximise(
    contributions: Contributions, start: Array, earlier_secants: Iterable[Secant] = ()
) -> Optimum:
    """Search by limited-memory BFGS, starting each step from the scores' outer product (BHHH).

    That matrix comes free with a numerical gradient, and follows a curved ridge in a quarter of the
    steps that plain BFGS takes. The `earlier_secants` of a similar problem save more.
    """
    with np.errstate(all="ignore"):
        x = start
        loglikes = contributions(x)
        if not np.isfinite(loglikes.sum()):
            return Optimum(start, -np.inf)
        W = np.eye(len(x))
        secants = deque(earlier_secants, maxlen=SECANTS_REMEMBERED)
        last_step = np.zeros(len(x))
        last_gradient = np.zeros(len(x))
        for _ in range(MOST_BFGS_STEPS):
            scores = _forward_scores(contributions, x, loglikes, W)
            gradient = scores.sum(axis=0)
            W = _whitening(scores)
            fall_in_gradient = last_gradient - gradient
            if last_step @ fall_in_gradient > 1e-10:
                secants.append(Secant(last_step, fall_in_gradient))
            direction = _bfgs_direction(gradient, W, secants)

            # Poor secants can hide a gain, so the scores alone must not promise much either.
            slope = gradient @ direction
            slope_by_scores = ((gradient @ W) ** 2).sum()
            if slope < LEAST_LOGLIKE_GAIN and slope_by_scores < 30 * LEAST_LOGLIKE_GAIN:
                break

            length, loglikes = _line_search(contributions, x, loglikes, direction, slope)
            if length == 0:  # near the domain's edge, what was learnt misleads: start afresh
                already_afresh = not last_step.any() and not secants
                if already_afresh:
                    break
                W = np.eye(len(x))
                secants.clear()
            last_step = length * direction
            last_gradient = gradient
            x = x + last_step
    return Optimum(x, float(loglikes.sum()), tuple(secants))


def _forward_scores(contributions: Contributions, x: Array, loglikes: Array, W: Array) -> Array:
    """Give the scores (date, parameter) by forward differences from `loglikes`, the value at x."""
    h = 1e-5
    nudged = np.array([contributions(x + step) for step in h * W.T])
    slopes = (nudged - loglikes) / h
    return np.where(np.isfinite(slopes), slopes, 0).T @ np.linalg.inv(W)


def _whitening(scores: Array) -> Array:
    """Give W such that W W' = (S'S + I)^-1, where S (date, parameter) is the centred scores."""
    S = np.where(np.isfinite(scores), scores, 0)
    S -= S.mean(axis=0)
    R = np.linalg.qr(np.vstack([S, np.eye(scores.shape[1])]), mode="r")
    return np.linalg.inv(R)


def _bfgs_direction(gradient: Array, W: Array, secants: Iterable[Secant]) -> Array:
    """Give H times the gradient. H starts as W W', and each secant (s, y) then updates it:

    H <- V H V' + s s' / s'y,   V = I - s y' / s'y
    """
    H = W @ W.T
    for s, y in secants:
        scaled_step = s / (s @ y)
        Hy = H @ y
        half_update = np.outer(scaled_step, (s + scaled_step * (y @ Hy)) / 2 - Hy)
        H += half_update + half_update.T
    return H @ gradient


def _line_search(
    contributions: Contributions, x: Array, loglikes: Array, direction: Array, slope: float
) -> tuple[float, Array]:
    """Give the length of a step that gains, or 0 if none does, and the log-likelihoods there.

    The step is halved until it gains enough (Armijo), or doubled while the gain is nearly linear.
    """
    best_length = 0.0
    best_loglikes = loglikes
    length = 1.0
    while 1e-8 < length < 1e8:
        trial = contributions(x + length * direction)
        gain = trial.sum() - best_loglikes.sum()
        if np.isfinite(gain) and gain > 1e-4 * length * slope:
            best_length = length
            best_loglikes = trial
            is_flattening = trial.sum() - loglikes.sum() < 0.7 * length * slope
            if length < 1 or is_flattening:
                break
            length *= 2
        elif length > 1:
            break
        else:
            length /= 2
    return best_length, best_loglikes


def infer(contributions: Contributions, x: Array) -> Inference:
    """Give the sandwich covariance of an optimum x, and how far it falls short of the maximum."""
    count = len(x)
    with np.errstate(all="ignore"):
        W = _whitening(_central_slopes(contributions, x, np.eye(count), h=1e-5))
        scores = _central_slopes(contributions, x, W, h=0.01)
        information = _negative_hessian(contributions, x, W, h=0.01)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        return Inference(covariance=np.full((count, count), np.nan), shortfall=np.inf)
    bread = W @ np.linalg.inv(information)
    gradient = scores.sum(axis=0)
    return Inference(
        covariance=bread @ _newey_west(scores) @ bread.T,
        shortfall=gradient @ np.linalg.solve(information, gradient) / 2,
    )


def _newey_west(scores: Array) -> Array:
    """Give the covariance of the scores' sum, allowing for their autocorrelation."""
    lags = int(1.3 * len(scores) ** 0.5)  # Lazarus, Lewis, Stock and Watson's rule
    covariance = scores.T @ scores
    for lag in range(1, lags + 1):
        product = scores[lag:].T @ scores[:-lag]
        covariance += (1 - lag / (lags + 1)) * (product + product.T)
    return covariance


def _central_slopes(
    function: Callable[[Array], Array], x: Array, directions: Array, h: float
) -> Array:
    """Give the slopes (value, direction) along each column of `directions`, with steps of h."""
    differences = [(function(x + step) - function(x - step)) / 2 for step in (h * directions).T]
    return np.column_stack(differences) / h


def _negative_hessian(contributions: Contributions, x: Array, directions: Array, h: float) -> Array:
    """Give minus the second derivatives along each pair of columns of `directions`."""
    steps = h * directions
    differences = np.empty_like(steps)
    for i, j in zip(*np.triu_indices(len(x)), strict=True):
        corners = [
            sign_i * sign_j * contributions(x + sign_i * steps[:, i] + sign_j * steps[:, j]).sum()
            for sign_i in (1, -1)
            for sign_j in (1, -1)
        ]
        differences[i, j] = differences[j, i] = -sum(corners) / 4
    return differences / h**2

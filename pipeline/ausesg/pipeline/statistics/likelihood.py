"""Maximise a likelihood, and say how sure the result is."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ausesg.generators.core.variables import Array

Contributions = Callable[[Array], Array]  # parameters to each date's log-likelihood
Secant = tuple[Array, Array]  # a step, and by how much it lowered the gradient
MOST_STEPS = 400
MEMORY = 20  # steps
LEAST_GAIN = 1e-5  # in log-likelihood, that a step must promise


@dataclass(frozen=True)
class Optimum:
    x: Array
    loglike: float
    secants: tuple[Secant, ...] = ()  # what the search learnt of the curvature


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


def _whitening(scores: Array) -> Array:
    """Directions in which one unit is about one standard error: W W' = (S'S + I)^-1, for centred
    scores S (date, parameter)."""
    centred = np.where(np.isfinite(scores), scores, 0)
    centred -= centred.mean(axis=0)
    R = np.linalg.qr(np.vstack([centred, np.eye(scores.shape[1])]), "r")
    return np.linalg.inv(R)


def _scores(contributions: Contributions, x: Array, here: Array, W: Array) -> Array:
    """By forward differences along the columns of W. `here` is contributions(x)."""
    h = 1e-5
    slopes = (np.array([contributions(x + step) for step in h * W.T]) - here) / h
    return np.where(np.isfinite(slopes), slopes, 0).T @ np.linalg.inv(W)


def maximise(contributions: Contributions, start: Array, known: Iterable[Secant] = ()) -> Optimum:
    """Limited-memory BFGS that starts each step from the scores' outer product, as BHHH does.

    That matrix comes free with a numerical gradient, and follows a curved ridge in a quarter of the
    steps that plain BFGS takes. The secants `known` from a like problem save more.
    """
    with np.errstate(all="ignore"):
        x, here, W = start, contributions(start), np.eye(len(start))
        if not np.isfinite(here.sum()):
            return Optimum(start, -np.inf)
        secants = deque(known, MEMORY)
        step = before = np.zeros(len(x))
        for _ in range(MOST_STEPS):
            scores = _scores(contributions, x, here, W)
            gradient, W = scores.sum(axis=0), _whitening(scores)
            if step @ (before - gradient) > 1e-10:
                secants.append((step, before - gradient))
            direction = _direction(gradient, W, secants)
            # Poor secants can hide a gain, so the scores alone must not promise much either.
            slope = gradient @ direction
            if slope < LEAST_GAIN and ((gradient @ W) ** 2).sum() < 30 * LEAST_GAIN:
                break
            length, here = _line_search(contributions, x, here, direction, slope)
            if not length:  # near the domain's edge, what was learnt misleads: start afresh
                if not step.any() and not secants:
                    break
                W = np.eye(len(x))
                secants.clear()
            step, before = length * direction, gradient
            x = x + step
    return Optimum(x, float(here.sum()), tuple(secants))


def _direction(gradient: Array, W: Array, secants: Iterable[Secant]) -> Array:
    """H g, from H = W W' and then H <- V H V' + s s' / s'y, with V = I - s y' / s'y, for each
    step s that lowered the gradient by y."""
    H = W @ W.T
    for s, y in secants:
        u, pull = s / (s @ y), H @ y
        half = np.outer(u, (s + u * (y @ pull)) / 2 - pull)
        H += half + half.T
    return H @ gradient


def _line_search(
    contributions: Contributions, x: Array, here: Array, direction: Array, slope: float
) -> tuple[float, Array]:
    """Halve the step until it gains (Armijo), or double it while the gain is nearly linear.
    Return its length, 0 if none gains, and the contributions there."""
    length, found = 1.0, (0.0, here)
    while 1e-8 < length < 1e8:
        there = contributions(x + length * direction)
        gain = there.sum() - found[1].sum()
        if np.isfinite(gain) and gain > 1e-4 * length * slope:
            found = length, there
            if length < 1 or there.sum() - here.sum() < 0.7 * length * slope:
                break
            length *= 2
        elif length > 1:
            break
        else:
            length /= 2
    return found


def _curvature(contributions: Contributions, x: Array, steps: Array) -> Array:
    """Less the Hessian, by central differences along each pair of columns of `steps`."""
    curvature = np.empty_like(steps)
    for i, j in zip(*np.triu_indices(len(x)), strict=True):
        corners = [
            a * b * contributions(x + a * steps[:, i] + b * steps[:, j]).sum()
            for a in (1, -1)
            for b in (1, -1)
        ]
        curvature[i, j] = curvature[j, i] = -sum(corners) / 4
    return curvature


def infer(contributions: Contributions, x: Array) -> Inference:
    """The sandwich covariance, with Newey-West weights, as the scores are autocorrelated."""
    k, h = len(x), 0.01
    with np.errstate(all="ignore"):
        W = _whitening(jacobian(contributions, x, 1e-5 * np.eye(k)) / 1e-5)
        scores = jacobian(contributions, x, h * W) / h
        hessian = _curvature(contributions, x, h * W) / h**2
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 0:
        return Inference(np.full((k, k), np.nan), np.inf)
    spread = scores.T @ scores
    lags = int(1.3 * len(scores) ** 0.5)  # Lazarus, Lewis, Stock and Watson's rule
    for lag in range(1, lags + 1):
        product = scores[lag:].T @ scores[:-lag]
        spread += (1 - lag / (lags + 1)) * (product + product.T)
    bread, gradient = W @ np.linalg.inv(hessian), scores.sum(axis=0)
    return Inference(bread @ spread @ bread.T, gradient @ np.linalg.solve(hessian, gradient) / 2)

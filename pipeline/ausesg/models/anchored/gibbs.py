"""The posterior of a VAR around its means, with Student t shocks (after Villani, and Geweke)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.special import gammaln

from ausesg.models.variables import Array

LEVEL_PERSISTENCE = (1.0, 0.1)  # prior mean and standard deviation, a quarter
LARGEST_ROOT = 0.995
HALF_LIFE = 20  # quarters, of the weights in the average on which a level's mean is centred
FREEDOMS = np.array([4.0, 5, 6, 8, 10, 15, 20])  # equally likely beforehand


@dataclass(frozen=True)
class Posterior:
    means: Array  # (draw, series)
    coefficients: Array  # (draw, series, regressor)
    cholesky: Array  # (draw, series, series)
    freedom: Array  # (draw,)
    stuck: float  # the share of rounds that found no stable coefficients


def regressors(x: Array, means: Array, levels: list[int]) -> Array:
    """For rows 2 onwards of x: the last deviations from the means, and the levels' last changes."""
    return np.hstack([x[1:-1] - means, (x[1:-1] - x[:-2])[:, levels]])


def _is_stable(A: Array, levels: list[int]) -> bool:
    n = len(A)
    changes = A[levels] - np.eye(n, A.shape[1])[levels]
    return bool(abs(np.linalg.eigvals(np.vstack([A, changes]))).max() < LARGEST_ROOT)


def sample_posterior(
    x: Array,
    usable: NDArray[np.bool_],  # of rows 2 onwards
    levels: list[int],
    shrinkage: float,
    cross_shrinkage: float,
    draws: int,
    thinning: int,
    rng: np.random.Generator,
) -> Posterior:
    """Every prior is scaled by, and centred on, the usable rows of x alone."""
    y = x[2:][usable]
    (T, n), centre, spread = y.shape, y.mean(axis=0), y.std(axis=0)
    centre[levels] = np.average(
        y[:, levels], axis=0, weights=0.5 ** (np.arange(T)[::-1] / HALF_LIFE)
    )
    X = regressors(x, np.zeros(n), levels)[usable]
    k = X.shape[1]
    own = np.eye(n, k, dtype=bool)
    own[levels, n + np.arange(len(levels))] = True
    slopes = [np.polyfit(X[:, i], y[:, i], 1)[0] for i in range(n)]
    sigma = (y - slopes * X[:, :n]).std(axis=0)

    prior_mean = np.zeros((n, k))
    prior_sd = np.where(own, shrinkage, cross_shrinkage * sigma[:, None] / X.std(axis=0))
    prior_mean[levels, levels], prior_sd[levels, levels] = LEVEL_PERSISTENCE
    prior_precision = prior_sd.ravel() ** -2

    A, means, weights, freedom = 0.9 * prior_mean, centre, np.ones(T), FREEDOMS[-1]
    precision, kept, stuck, burn_in = np.diag(sigma**-2), [], 0, 50 * thinning
    rounds = burn_in + draws * thinning
    for _ in range(rounds):
        Z = X - np.append(means, np.zeros(k - n))
        weighted = Z.T * weights
        information = (precision[:, None, :, None] * (weighted @ Z)[:, None]).reshape(n * k, -1)
        information.flat[:: n * k + 1] += prior_precision
        moment = (
            precision @ (weighted @ (y - means)).T
        ).ravel() + prior_precision * prior_mean.ravel()
        proposals = (draw.reshape(n, k) for draw in islice(_normals(information, moment, rng), 10))
        stable = next((option for option in proposals if _is_stable(option, levels)), None)
        A, stuck = (A, stuck + 1) if stable is None else (stable, stuck)

        # y - A X = (I - A[:, :n]) means + shock. Every quarter counts alike here: weighting
        # down the crashes, as the t does, would overstate the long-run return on shares.
        pull, rest = np.eye(n) - A[:, :n], y - X @ A.T
        through = pull.T @ np.linalg.inv(np.cov(rest.T))
        information = T * through @ pull + np.diag(spread**-2)
        moment = through @ rest.sum(axis=0) + centre / spread**2
        means = next(_normals(information, moment, rng))

        shocks = rest - pull @ means
        scatter = (shocks.T * weights) @ shocks + np.diag(sigma**2)
        root = np.linalg.solve(np.linalg.cholesky(scatter).T, rng.standard_normal((n, T + n + 2)))
        precision = root @ root.T  # Wishart

        distance = ((shocks @ precision) * shocks).sum(axis=1)
        v = FREEDOMS
        fit = T * (gammaln((v + n) / 2) - gammaln(v / 2) - n / 2 * np.log(v))
        fit -= (v + n) / 2 * np.log1p(distance[:, None] / v).sum(axis=0)
        freedom = v[np.argmax(fit + rng.gumbel(size=len(v)))]
        weights = rng.chisquare(freedom + n, T) / (freedom + distance)
        kept.append((means, A, precision, freedom))
    mean_draws, coefficients, precisions, freedoms = map(
        np.array, zip(*kept[burn_in::thinning], strict=True)
    )
    factors = np.linalg.cholesky(np.linalg.inv(precisions))
    return Posterior(mean_draws, coefficients, factors, freedoms, stuck / rounds)


def _normals(information: Array, moment: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Draws from the normal with this precision, and this precision times mean."""
    lower = dpotrf(information.T, lower=True, clean=False)[0]
    half = dtrsv(lower, moment, lower=True)
    while True:
        yield dtrsv(lower, half + rng.standard_normal(len(half)), lower=True, trans=True)

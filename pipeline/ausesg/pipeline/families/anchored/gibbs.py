"""The posterior of a VAR around its means, with Student t shocks (after Villani, and Geweke).

    y[t] - mu = A z[t] + e[t],   z[t] = (y[t-1] - mu, the levels' last changes)
    e[t] ~ N(0, (w[t] P)^-1),    w[t] ~ chi^2(nu) / nu

Each round draws A, mu, P, nu and w in turn, each given the rest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dgeev, dposv, dpotrf
from scipy.special import gammaln

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.lapack import inverse_cholesky, require_success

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


@dataclass(frozen=True)
class Prior:
    """Independent normals for A and mu, and P ~ Wishart(n + 2, diag(sigma^2)^-1)."""

    A: Array
    A_precision: Array
    mu: Array
    mu_precision: Array
    sigma: Array  # of each series' own AR(1) residuals


def _prior(
    y: Array, X: Array, levels: list[int], shrinkage: float, cross_shrinkage: float
) -> Prior:
    """Minnesota's: a level is near a random walk, and a growth rate near white noise."""
    (T, n), k, mu = y.shape, X.shape[1], y.mean(axis=0)
    mu[levels] = np.average(y[:, levels], axis=0, weights=0.5 ** (np.arange(T)[::-1] / HALF_LIFE))
    slopes = [np.polyfit(X[:, i], y[:, i], 1)[0] for i in range(n)]
    sigma = (y - slopes * X[:, :n]).std(axis=0)
    own = np.eye(n, k, dtype=bool)
    own[levels, n + np.arange(len(levels))] = True
    A = np.zeros((n, k))
    sd = np.where(own, shrinkage, cross_shrinkage * sigma[:, None] / X.std(axis=0))
    A[levels, levels], sd[levels, levels] = LEVEL_PERSISTENCE
    return Prior(A, sd**-2, mu, y.std(axis=0) ** -2, sigma)


def sample_posterior(
    x: Array,
    usable: NDArray[np.bool_],  # of rows 2 onwards
    levels: list[int],
    shrinkage: float,
    cross_shrinkage: float,
    draws: int,
    thinning: int,
    rng: Generator,
) -> Posterior:
    """Every prior is scaled by, and centred on, the usable rows of x alone."""
    y, X = x[2:][usable], regressors(x, np.zeros(x.shape[1]), levels)[usable]
    prior = _prior(y, X, levels, shrinkage, cross_shrinkage)
    A, mu, P = 0.9 * prior.A, prior.mu, np.diag(prior.sigma**-2)
    w, Z, n = np.ones(len(y)), X.copy(), len(mu)
    kept, stuck, burn_in = [], 0, 50 * thinning
    rounds = burn_in + draws * thinning
    for _ in range(rounds):
        Z[:, :n] = X[:, :n] - mu
        stable = _draw_coefficients(y - mu, Z, w, P, prior, levels, rng)
        A, stuck = (A, stuck + 1) if stable is None else (stable, stuck)
        u, D = y - X @ A.T, np.eye(n) - A[:, :n]  # so that u[t] = D mu + e[t]
        mu = _draw_means(u, D, prior, rng)
        e = u - D @ mu
        P = _draw_precision(e, w, prior, rng)
        nu, w = _draw_tails(e, P, rng)
        kept.append((mu, A, P, nu))
    mean_draws, coefficients, precisions, freedoms = map(
        np.array, zip(*kept[burn_in::thinning], strict=True)
    )
    factors = np.linalg.cholesky(np.linalg.inv(precisions))
    return Posterior(mean_draws, coefficients, factors, freedoms, stuck / rounds)


def _draw_coefficients(
    Y: Array, Z: Array, w: Array, P: Array, prior: Prior, levels: list[int], rng: Generator
) -> Array | None:
    """The first stable draw of ten. Y = y - mu, W = diag(w), and the rows of A lie end to end:

    precision = P (x) Z'WZ + prior's,   precision . mean = P Y'WZ + prior's
    """
    weighted, size = Z.T * w, prior.A.size
    precision = (P[:, None, :, None] * (weighted @ Z)[:, None]).reshape(size, size)
    precision.flat[:: size + 1] += prior.A_precision.ravel()
    moment = P @ (weighted @ Y).T + prior.A_precision * prior.A
    for draw in islice(_normals(precision, moment.ravel(), rng), 10):
        if _is_stable(A := draw.reshape(prior.A.shape), levels):
            return A
    return None


def _is_stable(A: Array, levels: list[int]) -> bool:
    """The companion matrix steps z: the deviations by A, and a change by A less its level."""
    companion = np.concatenate([A, A[levels]])
    companion[range(len(A), len(companion)), levels] -= 1
    # A high power settles most cases sooner: no root exceeds a norm, and their sum is the trace.
    power = companion / LARGEST_ROOT
    for _ in range(8):
        power = power.dot(power)
    if np.vdot(power, power) < 1 or abs(power.trace()) > len(power):
        return bool(abs(power.trace()) <= len(power))
    real, imaginary, *_, failed = dgeev(companion, compute_vl=False, compute_vr=False)
    return not failed and bool(np.hypot(real, imaginary).max() < LARGEST_ROOT)


def _draw_means(u: Array, D: Array, prior: Prior, rng: Generator) -> Array:
    """With S the covariance of u:

    precision = T D'S^-1 D + prior's,   precision . mean = D'S^-1 sum(u) + prior's

    Every quarter counts alike here: weighting down the crashes, as the t does, would overstate
    the long-run return on shares.
    """
    T, total = len(u), u.sum(axis=0)
    centred = u - total / T
    _, solution, code = dposv(centred.T @ centred / (T - 1), D)
    require_success(code)
    scaled = solution.T
    precision = T * scaled @ D + np.diag(prior.mu_precision)
    return next(_normals(precision, scaled @ total + prior.mu_precision * prior.mu, rng))


def _draw_precision(e: Array, w: Array, prior: Prior, rng: Generator) -> Array:
    """P ~ Wishart(T + n + 2, (e'We + diag(sigma^2))^-1)."""
    T, n = e.shape
    whitener = inverse_cholesky((e.T * w) @ e + np.diag(prior.sigma**2))
    root = whitener.T @ rng.standard_normal((n, T + n + 2))
    return root @ root.T


def _draw_tails(e: Array, P: Array, rng: Generator) -> tuple[float, Array]:
    """With d[t] = e[t]' P e[t]: nu by the t density, then w[t] ~ chi^2(nu + n) / (nu + d[t])."""
    (T, n), v, d = e.shape, FREEDOMS, ((e @ P) * e).sum(axis=1)
    loglike = T * (gammaln((v + n) / 2) - gammaln(v / 2) - n / 2 * np.log(v))
    loglike -= (v + n) / 2 * np.log1p(d / v[:, None]).sum(axis=1)
    nu = v[np.argmax(loglike + rng.gumbel(size=len(v)))]
    return nu, rng.chisquare(nu + n, T) / (nu + d)


def _normals(precision: Array, moment: Array, rng: Generator) -> Iterator[Array]:
    """Draws from the normal with this precision, and this precision times mean."""
    lower, code = dpotrf(precision.T, lower=True, clean=False, overwrite_a=True)
    require_success(code)
    half = dtrsv(lower, moment, lower=True)
    while True:
        yield dtrsv(lower, half + rng.standard_normal(len(half)), lower=True, trans=True)

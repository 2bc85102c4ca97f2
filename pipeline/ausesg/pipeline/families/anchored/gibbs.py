"""The posterior of a VAR around its means, with Student t shocks (after Villani, and Geweke).

    y[t] - mu = A z[t] + e[t],   z[t] = (y[t-1] - mu, the levels' last changes)
    e[t] ~ N(0, (w[t] P)^-1),    w[t] ~ chi^2(nu) / nu

There are n series and T quarters. A holds the manual's A and G side by side, and mu is its m. Each
round of the Gibbs sampler draws A, mu, P, nu and w in turn, each given the others.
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

# The prior for a level's coefficient on its last value.
LEVEL_PERSISTENCE_MEAN = 1.0
LEVEL_PERSISTENCE_SD = 0.1
LEVEL_MEAN_HALF_LIFE_QUARTERS = 20  # of the weights in the average that centres a level's mean
NU_CANDIDATES = np.array([4.0, 5, 6, 8, 10, 15, 20])  # equally likely beforehand
LARGEST_ANCHORED_ROOT = 0.995
TRIES_FOR_STABLE_COEFFICIENTS = 10  # in each round


@dataclass(frozen=True)
class Prior:
    """Independent normals for A and mu, and P ~ Wishart(n + 2, diag(sigma^2)^-1)."""

    A: Array
    A_precision: Array
    mu: Array
    mu_precision: Array
    sigma: Array  # the standard deviation of each series' AR(1) residuals


@dataclass(frozen=True)
class Posterior:
    means: Array  # (draw, series)
    coefficients: Array  # (draw, series, regressor)
    cholesky: Array  # (draw, series, series), of P^-1
    degrees_of_freedom: Array  # (draw,)
    unstable_share: float  # of the rounds, in which no draw of A was stable


def sample_posterior(
    x: Array,
    usable: NDArray[np.bool_],
    levels: list[int],
    shrinkage: float,
    cross_shrinkage: float,
    draws: int,
    thinning: int,
    rng: Generator,
) -> Posterior:
    """Draw from the posterior of the VAR of x (quarter, series), keeping one round in `thinning`.

    `usable` marks the quarters to fit, from the third on, and only they set the priors. `levels`
    are the positions of the series that enter as levels.
    """
    n = x.shape[1]
    y = x[2:][usable]
    X = regressors(x, np.zeros(n), levels)[usable]  # z, before the means are taken off
    prior = _minnesota_prior(y, X, levels, shrinkage, cross_shrinkage)

    A = 0.9 * prior.A
    mu = prior.mu
    P = np.diag(prior.sigma**-2)
    w = np.ones(len(y))
    Z = X.copy()

    burn_in = 50 * thinning
    rounds = burn_in + draws * thinning
    unstable_rounds = 0
    chain = []
    for _ in range(rounds):
        Z[:, :n] = X[:, :n] - mu
        stable_A = _draw_coefficients(y - mu, Z, w, P, prior, levels, rng)
        if stable_A is None:
            unstable_rounds += 1
        else:
            A = stable_A
        # The model rearranges to u[t] = D mu + e[t].
        u = y - X @ A.T
        D = np.eye(n) - A[:, :n]
        mu = _draw_means(u, D, prior, rng)
        e = u - D @ mu
        P = _draw_precision(e, w, prior, rng)
        nu, w = _draw_tails(e, P, rng)
        chain.append((mu, A, P, nu))

    mu_draws, A_draws, P_draws, nu_draws = map(
        np.array, zip(*chain[burn_in::thinning], strict=True)
    )
    return Posterior(
        means=mu_draws,
        coefficients=A_draws,
        cholesky=np.linalg.cholesky(np.linalg.inv(P_draws)),
        degrees_of_freedom=nu_draws,
        unstable_share=unstable_rounds / rounds,
    )


def regressors(x: Array, means: Array, levels: list[int]) -> Array:
    """Give z (quarter, regressor) for the third quarter of x onwards."""
    last_deviations = x[1:-1] - means
    last_changes = x[1:-1] - x[:-2]
    return np.hstack([last_deviations, last_changes[:, levels]])


def _minnesota_prior(
    y: Array, X: Array, levels: list[int], shrinkage: float, cross_shrinkage: float
) -> Prior:
    """Give the prior that a level is near a random walk, and a growth rate near white noise."""
    T, n = y.shape
    regressor_count = X.shape[1]

    mu = y.mean(axis=0)
    quarters_ago = np.arange(T)[::-1]
    weights = 0.5 ** (quarters_ago / LEVEL_MEAN_HALF_LIFE_QUARTERS)
    mu[levels] = np.average(y[:, levels], axis=0, weights=weights)

    ar1_slopes = [np.polyfit(X[:, i], y[:, i], deg=1)[0] for i in range(n)]
    sigma = (y - ar1_slopes * X[:, :n]).std(axis=0)

    is_same_series = np.eye(n, regressor_count, dtype=bool)  # a series' last value
    is_same_series[levels, n + np.arange(len(levels))] = True  # and a level's last change
    A = np.zeros((n, regressor_count))
    A_sd = np.where(is_same_series, shrinkage, cross_shrinkage * sigma[:, None] / X.std(axis=0))
    A[levels, levels] = LEVEL_PERSISTENCE_MEAN
    A_sd[levels, levels] = LEVEL_PERSISTENCE_SD
    return Prior(A=A, A_precision=A_sd**-2, mu=mu, mu_precision=y.std(axis=0) ** -2, sigma=sigma)


def _draw_coefficients(
    Y: Array, Z: Array, w: Array, P: Array, prior: Prior, levels: list[int], rng: Generator
) -> Array | None:
    """Draw a stable A, or give None if no try is stable.

    With Y = y - mu, W = diag(w), and the rows of A laid end to end, A is normal with

        precision = kron(P, Z'WZ) + prior's,   precision . mean = P Y'WZ + prior's
    """
    size = prior.A.size
    ZW = Z.T * w
    precision = (P[:, None, :, None] * (ZW @ Z)[:, None]).reshape(size, size)
    precision.flat[:: size + 1] += prior.A_precision.ravel()  # the diagonal
    precision_times_mean = P @ (ZW @ Y).T + prior.A_precision * prior.A
    candidates = _normal_draws(precision, precision_times_mean.ravel(), rng)
    for candidate in islice(candidates, TRIES_FOR_STABLE_COEFFICIENTS):
        A = candidate.reshape(prior.A.shape)
        if _is_stable(A, levels):
            return A
    return None


def _is_stable(A: Array, levels: list[int]) -> bool:
    """Say whether every root of the companion matrix is below the largest allowed."""
    # That matrix steps z: the deviations by A, and a level's change by its row of A less itself.
    companion = np.concatenate([A, A[levels]])
    companion[range(len(A), len(companion)), levels] -= 1

    # A high power settles most cases sooner: the roots sum to its trace, and none exceeds its norm.
    power = companion / LARGEST_ANCHORED_ROOT
    for _ in range(8):
        power = power.dot(power)
    if abs(power.trace()) > len(power):
        return False
    if np.vdot(power, power) < 1:
        return True
    real, imaginary, *_, failed = dgeev(companion, compute_vl=False, compute_vr=False)
    return not failed and bool(np.hypot(real, imaginary).max() < LARGEST_ANCHORED_ROOT)


def _draw_means(u: Array, D: Array, prior: Prior, rng: Generator) -> Array:
    """Draw mu from u[t] = D mu + e[t]. With S the covariance of u, it is normal with

        precision = T D'S^-1 D + prior's,   precision . mean = D'S^-1 sum(u) + prior's

    Every quarter counts alike here: weighting down the crashes, as the t does, would overstate
    the long-run return on shares.
    """
    T = len(u)
    sum_of_u = u.sum(axis=0)
    centred = u - sum_of_u / T
    S = centred.T @ centred / (T - 1)
    _, S_inverse_D, code = dposv(S, D)
    require_success(code)
    precision = T * S_inverse_D.T @ D + np.diag(prior.mu_precision)
    precision_times_mean = S_inverse_D.T @ sum_of_u + prior.mu_precision * prior.mu
    return next(_normal_draws(precision, precision_times_mean, rng))


def _draw_precision(e: Array, w: Array, prior: Prior, rng: Generator) -> Array:
    """Draw P ~ Wishart(T + n + 2, (e'We + diag(sigma^2))^-1), with W = diag(w)."""
    T, n = e.shape
    inverse_factor = inverse_cholesky((e.T * w) @ e + np.diag(prior.sigma**2))
    normals = inverse_factor.T @ rng.standard_normal((n, T + n + 2))
    return normals @ normals.T


def _draw_tails(e: Array, P: Array, rng: Generator) -> tuple[float, Array]:
    """Draw nu by the t density, then w[t] ~ chi^2(nu + n) / (nu + e[t]' P e[t])."""
    T, n = e.shape
    distances = ((e @ P) * e).sum(axis=1)
    nus = NU_CANDIDATES
    loglikes = T * (gammaln((nus + n) / 2) - gammaln(nus / 2) - n / 2 * np.log(nus))
    loglikes -= (nus + n) / 2 * np.log1p(distances / nus[:, None]).sum(axis=1)
    # With Gumbel noise added, each candidate is the largest in proportion to its likelihood.
    nu = nus[np.argmax(loglikes + rng.gumbel(size=len(nus)))]
    return nu, rng.chisquare(nu + n, T) / (nu + distances)


def _normal_draws(precision: Array, precision_times_mean: Array, rng: Generator) -> Iterator[Array]:
    """Draw L'^-1 (L^-1 precision_times_mean + standard normals), where L L' is the precision."""
    L, code = dpotrf(precision.T, lower=True, clean=False, overwrite_a=True)
    require_success(code)
    whitened_mean = dtrsv(L, precision_times_mean, lower=True)
    while True:
        whitened = whitened_mean + rng.standard_normal(len(whitened_mean))
        yield dtrsv(L, whitened, lower=True, trans=True)

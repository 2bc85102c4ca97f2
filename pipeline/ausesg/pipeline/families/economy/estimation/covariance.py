"""The covariance of the ordinary shocks: its prior, and one step towards the data."""

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.equations import (
    SHOCKS,
)
from ausesg.pipeline.families.economy.estimation.kalman import Smoothed
from ausesg.pipeline.settings.economy import Economy, Trends

# What the priors of the shocks are worth, in months of data.
SCALE_PRIOR, CORRELATION_PRIOR = 2.0, 18.0
CORRELATIONS = {  # before the data are seen; the rest are 0
    ("ASX200", "world_shares"): 0.55,
    ("ASX200", "AUD"): 0.3,
    ("world_shares", "AUD"): -0.3,
    ("long", "short"): 0.3,
    ("long", "bend"): 0.4,
    ("long", "premium"): 0.4,
    ("long", "inflation_cycle"): 0.2,
    ("short", "growth_cycle"): 0.2,
    ("ASX200", "growth_cycle"): 0.3,
    ("ASX200", "house_cycle"): 0.2,
}
RECENT_MONTHS, RECENT_PRIOR = 24.0, 24.0  # a half-life, and what the usual volatility is worth
CYCLE_LIMIT = 2.5  # times its prior, so that noisy data cannot pass for a violent cycle
FITTED = np.array([name not in Trends.model_fields for name in SHOCKS])
CYCLES = np.array([name.endswith("_cycle") for name in SHOCKS])


def recent_volatility(squares: Array, expected: Array) -> Array:
    """The root of each shock's recent squares over their expectation. Calm is not trusted."""
    weights = 0.5 ** (np.arange(len(squares))[::-1] / RECENT_MONTHS)
    prior = RECENT_PRIOR * expected.mean(axis=0) + 1
    return np.sqrt((weights @ squares + prior) / (weights @ expected + prior)).clip(1)


def prior_covariance(settings: Economy) -> Array:
    names, stated = list(SHOCKS), settings.trends.model_dump()
    scale = np.array([stated.get(name, usual) for name, (usual, _) in SHOCKS.items()])
    correlation = np.eye(len(names))
    for pair, value in CORRELATIONS.items():
        i, j = map(names.index, pair)
        correlation[i, j] = correlation[j, i] = value
    return np.outer(scale, scale) * correlation / 12


def next_covariance(found: Smoothed, Sigma: Array, prior: Array) -> Array:
    """Fellner and Schall's update, for a matrix. At the maximum, sum u u' = sum D.

    With Sigma = L L', seen = L' (sum u u') L and expected = L' (sum D) L, each with its prior, the
    next is L R seen R L', where R = expected^(-1/2). It is taken twice: for the correlations with a
    firm prior, and for the scales with a weak one.
    """
    block = np.ix_(FITTED, FITTED)
    u, D, Sigma, usual = found.u[:, FITTED], found.D.sum(axis=0)[block], Sigma[block], prior[block]
    L, ratio = np.linalg.cholesky(Sigma), np.sqrt(Sigma.diagonal() / usual.diagonal())
    inverse = np.linalg.inv(L)

    def update(towards: Array, worth: float) -> Array:
        seen = L.T @ u.T @ u @ L + worth * inverse @ towards @ inverse.T
        values, vectors = np.linalg.eigh(L.T @ D @ L + worth * np.eye(len(L)))
        root = L @ (vectors / np.sqrt(values)) @ vectors.T
        return root @ seen @ root.T

    shaped = update(usual * np.outer(ratio, ratio), CORRELATION_PRIOR)
    variances = update(Sigma / np.sqrt(np.outer(ratio, ratio)), SCALE_PRIOR).diagonal()
    limits = np.where(CYCLES[FITTED], CYCLE_LIMIT**2 * usual.diagonal(), np.inf)
    scale, result = np.sqrt(np.minimum(variances, limits) / shaped.diagonal()), prior.copy()
    result[block] = shaped * np.outer(scale, scale)
    return result

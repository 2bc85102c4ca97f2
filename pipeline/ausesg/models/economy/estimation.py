"""Estimate the linear core: its coefficients, its shocks' covariance, and today's state."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ausesg.models.economy.equations import IMPACT, MOVING, READOUTS, SHOCKS, STATES, transition
from ausesg.models.economy.history import History
from ausesg.models.economy.kalman import Smoothed, quarter, smooth
from ausesg.models.economy.settings import Economy
from ausesg.models.variables import Array

ROUNDS = 6
# What the priors of the shocks are worth, in months of data.
SCALE_PRIOR, CORRELATION_PRIOR = 2.0, 18.0
CORRELATIONS = {  # before the data are seen; the rest are 0
    ("ASX200", "world_shares"): 0.6,
    ("long", "short"): 0.3,
    ("long", "bend"): 0.4,
    ("long", "premium"): 0.4,
    ("long", "inflation_cycle"): 0.2,
    ("short", "growth_cycle"): 0.2,
    ("ASX200", "growth_cycle"): 0.3,
    ("ASX200", "house_cycle"): 0.2,
    ("growth_cycle", "house_cycle"): 0.3,
}
RECENT_MONTHS, RECENT_PRIOR = 24.0, 24.0  # a half-life, and what the usual volatility is worth
CYCLE_LIMIT = 2.5  # times its prior, so that noisy data cannot pass for a violent cycle
IN_LOGS = ("unemployment", "dividend_yield")
# Houses cannot outgrow rents for ever, but they have for the whole sample. So the fit takes their
# excess growth as constant, and these make it fade and hold the rental yield near today's.
FUTURE_ONLY = ("house_trend_pull", "house_valuation")


@dataclass(frozen=True)
class Core:
    coefficients: dict[str, float]
    errors: dict[str, float]  # of those that were estimated
    Sigma: Array  # of a month's shocks
    recent: Array  # each shock's recent volatility over its usual one; calm is not trusted
    information: Array  # on each shock's volatility, in months of data
    state: Array
    covariance: Array


def estimate(history: History, settings: Economy, rounds: int = ROUNDS) -> Core:
    """The posterior mode, by rounds of one smoothing pass and one step in every parameter."""
    priors = settings.dynamics.model_dump()
    values = {name: mean for name, (mean, _) in priors.items()}
    values |= dict.fromkeys(FUTURE_ONLY, 0.0)
    free = [name for name, (_, sd) in priors.items() if sd and name not in FUTURE_ONLY]
    centre, precision = (
        np.array([[priors[n][0], priors[n][1] ** -2] for n in free]).reshape(-1, 2).T
    )
    usual = prior_covariance(settings)
    fitted = np.array([name not in type(settings.trends).model_fields for name in SHOCKS])
    hidden = np.array([name.endswith("_cycle") for name in SHOCKS])
    largest = np.where(hidden, CYCLE_LIMIT * np.sqrt(usual.diagonal()), np.inf)

    readouts = np.array([READOUTS[name] for name in history.ends])
    ends = history.ends.to_numpy().reshape(len(history.means), -1)
    y = np.hstack([ends, history.means.to_numpy()])
    used = np.isfinite(y).any(axis=0)
    rows = np.append(used, np.ones(len(STATES), bool))

    def system(coefficients: dict[str, float]) -> Array:
        return quarter(transition(coefficients), IMPACT, readouts)[rows]

    # They only weight the errors, so the slopes at the prior serve every round.
    base, n = system(values), len(STATES)
    slopes = np.array([system(values | {name: values[name] + 1e-6}) - base for name in free])
    slopes = np.ascontiguousarray(slopes.reshape(-1, *base.shape)[..., :n]) / 1e-6
    Sigma = usual.copy()
    for remaining in range(rounds, -1, -1):
        first = _first_state(history, settings, transition(values), Sigma)
        found = smooth(y[:, used], system(values), slopes, Sigma, *first)
        curvature = found.information + np.diag(precision)
        if remaining:
            now = np.array([values[name] for name in free])
            step = np.linalg.solve(curvature, found.score - precision * (now - centre))
            for name, value in zip(free, (now + step).tolist(), strict=True):
                values[name] = max(value, priors[name][0] / 4) if name.endswith("pull") else value
            block = np.ix_(fitted, fitted)
            Sigma[block] = _next_covariance(
                found, fitted, Sigma[block], usual[block], largest[fitted]
            )
    errors = np.sqrt(np.linalg.inv(curvature).diagonal())
    weights = 0.5 ** (np.arange(len(found.u))[::-1] / RECENT_MONTHS)
    variance, seen = Sigma.diagonal(), np.einsum("tii->ti", found.D)
    counts = seen * variance
    prior = RECENT_PRIOR * counts.mean(axis=0) + 1
    recent = np.sqrt((weights @ found.u**2 * variance + prior) / (weights @ counts + prior))
    state = found.state.copy()
    state[STATES.index("mean_rental_yield")] = state[STATES.index("rental_yield")]
    return Core(
        values | {name: priors[name][0] for name in FUTURE_ONLY},
        dict(zip(free, errors.tolist(), strict=True)),
        Sigma,
        np.where(fitted, recent, 1.0).clip(1),
        counts.sum(axis=0) * fitted,
        state,
        found.covariance,
    )


def prior_covariance(settings: Economy) -> Array:
    names, stated = list(SHOCKS), settings.trends.model_dump()
    scale = np.array([stated.get(name, usual) for name, (usual, _) in SHOCKS.items()])
    correlation = np.eye(len(names))
    for pair, value in CORRELATIONS.items():
        i, j = map(names.index, pair)
        correlation[i, j] = correlation[j, i] = value
    return np.outer(scale, scale) * correlation / 12


def _next_covariance(
    found: Smoothed, fitted: NDArray[np.bool_], Sigma: Array, usual: Array, largest: Array
) -> Array:
    """Fellner and Schall's update, for a matrix. At the maximum, sum u u' = sum D.

    With Sigma = L L', seen = L' (sum u u') L and expected = L' (sum D) L, each with its prior, the
    next is L R seen R L', where R = expected^(-1/2).
    """
    u, D = found.u[:, fitted], found.D.sum(axis=0)[np.ix_(fitted, fitted)]
    L, ratio = np.linalg.cholesky(Sigma), np.sqrt(Sigma.diagonal() / usual.diagonal())
    inverse = np.linalg.inv(L)

    def update(prior: Array, worth: float) -> Array:
        seen = L.T @ u.T @ u @ L + worth * inverse @ prior @ inverse.T
        values, vectors = np.linalg.eigh(L.T @ D @ L + worth * np.eye(len(L)))
        root = L @ (vectors / np.sqrt(values)) @ vectors.T
        return root @ seen @ root.T

    shaped = update(usual * np.outer(ratio, ratio), CORRELATION_PRIOR)
    pulled = ratio**-0.5
    scale = np.sqrt(
        update(Sigma * np.outer(pulled, pulled), SCALE_PRIOR).diagonal() / shaped.diagonal()
    )
    scale = np.minimum(scale, largest / np.sqrt(shaped.diagonal()))
    return shaped * np.outer(scale, scale)


def _first_state(
    history: History, settings: Economy, F: Array, Sigma: Array
) -> tuple[Array, Array]:
    """The means at their priors, the rest as 21 years of the model leave them, and wide levels."""
    seen = history.ends.mean().combine_first(history.means.mean())
    priors = settings.means.model_dump()
    priors |= {
        name: [np.log(priors[name][0]), priors[name][1] / priors[name][0]] for name in IN_LOGS
    }
    priors |= {"bend": [0, 0.003], "AUD": [seen["AUD"], 0.15], "rental_yield": [0, 0.1]}
    s, sd = np.array([priors.get(name.removeprefix("mean_"), [0, 0]) for name in STATES], float).T
    sd[: len(MOVING)] = 0
    i = STATES.index("house_trend")
    s[i], sd[i] = priors["house_excess"]
    P, Q = np.diag(sd**2), IMPACT @ Sigma @ IMPACT.T
    for _ in range(8):
        F, Q = F @ F, Q + F @ Q @ F.T
    s, P = F @ s, Q + F @ P @ F.T
    for name in ("CPI", "GDP", "wages", "home_index", "rental_yield", "ASX200", "world_shares"):
        i = STATES.index(name)
        s[i], P[i], P[:, i] = np.nan_to_num(seen.get(name, 0.0)), 0, 0
        P[i, i] = 4.0
    return s, P

"""Estimate the linear core: its coefficients, its shocks' covariance, and today's state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.equations import (
    IMPACT,
    MOVING,
    READOUTS,
    SHOCKS,
    STATES,
    transition,
)
from ausesg.pipeline.families.economy.estimation.kalman import Smoothed, quarter, smooth
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.settings.economy import Economy, Trends

ROUNDS = 12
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
FITTED = np.array([name not in Trends.model_fields for name in SHOCKS])
CYCLES = np.array([name.endswith("_cycle") for name in SHOCKS])
IN_LOGS = ("unemployment", "dividend_yield")
# Houses cannot outgrow rents for ever, but they have for the whole sample. So the fit takes their
# excess growth as constant, and these make it fade and hold the rental yield near today's.
FUTURE_ONLY = ("house_trend_pull", "house_valuation")


@dataclass(frozen=True)
class Core:
    coefficients: dict[str, float]
    errors: dict[str, float]  # of those that were estimated
    Sigma: Array  # of a month's shocks
    recent: Array  # each shock's recent volatility over its usual one
    information: Array  # on each shock's volatility, in months of data
    state: Array
    covariance: Array


def estimate(
    history: History, settings: Economy, rounds: int = ROUNDS, start: Core | None = None
) -> Core:
    """The posterior mode, by rounds of one smoothing pass and one step in every parameter.

    The search starts from the priors, or from an earlier fit.
    """
    priors = settings.dynamics.model_dump()
    stated = {name: mean for name, (mean, _) in priors.items()}
    values = (start.coefficients if start else stated) | dict.fromkeys(FUTURE_ONLY, 0.0)
    free = [name for name, (_, sd) in priors.items() if sd and name not in FUTURE_ONLY]
    centre, sd = np.array([priors[name] for name in free]).reshape(-1, 2).T
    y, system = _observations(history)
    # The slopes only weight the errors, so those at the start serve every round.
    base, n = system(values), len(STATES)
    slopes = np.array([system(values | {name: values[name] + 1e-6}) - base for name in free])
    slopes = slopes.reshape(-1, *base.shape)[..., :n] / 1e-6

    Sigma = start.Sigma if start else prior_covariance(settings)
    for remaining in range(rounds, -1, -1):
        first = _first_state(history, settings, transition(values), Sigma)
        found = smooth(y, system(values), slopes, Sigma, *first)
        curvature = found.information + np.diag(sd**-2)
        if remaining:  # Gauss-Newton: (J'J + prior precision) step = J'v - the prior's pull
            now = np.array([values[name] for name in free])
            now += np.linalg.solve(curvature, found.score - (now - centre) / sd**2)
            for name, value in zip(free, now.tolist(), strict=True):
                values[name] = max(value, stated[name] / 4) if name.endswith("pull") else value
            Sigma = _next_covariance(found, Sigma, prior_covariance(settings))

    state = found.state.copy()
    state[STATES.index("mean_rental_yield")] = state[STATES.index("rental_yield")]
    evidence = np.einsum("tii->ti", found.D) * Sigma.diagonal() * FITTED  # (month, shock), 0 to 1
    return Core(
        values | {name: stated[name] for name in FUTURE_ONLY},
        dict(zip(free, np.sqrt(np.linalg.inv(curvature).diagonal()).tolist(), strict=True)),
        Sigma,
        _recent(found.u**2 * Sigma.diagonal() * FITTED, evidence),
        evidence.sum(axis=0),
        state,
        found.covariance,
    )


def _observations(history: History) -> tuple[Array, Callable[[Mapping[str, float]], Array]]:
    """y (quarter, observation), and the system's matrix for given coefficients."""
    readouts = np.array([READOUTS[name] for name in history.seen])
    y = np.stack(list(history.seen.values()), axis=2).reshape(-1, 4 * len(readouts))
    used = np.isfinite(y).any(axis=0)
    rows = np.append(used, np.ones(len(STATES), bool))
    return y[:, used], lambda values: quarter(transition(values), IMPACT, readouts)[rows]


def _recent(squares: Array, expected: Array) -> Array:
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


def _next_covariance(found: Smoothed, Sigma: Array, prior: Array) -> Array:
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


def _first_state(
    history: History, settings: Economy, F: Array, Sigma: Array
) -> tuple[Array, Array]:
    """The means at their priors, the rest as 21 years of the model leave them, and wide levels."""
    seen = {name: np.nanmean(own) for name, own in history.seen.items() if np.isfinite(own).any()}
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
        s[i], P[i], P[:, i] = seen.get(name, 0.0), 0, 0
        P[i, i] = 4.0
    return s, P

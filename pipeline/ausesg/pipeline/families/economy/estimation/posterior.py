"""Estimate the linear core: its coefficients, its shocks' covariance, and today's state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.bounds import log_odds
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.covariance import (
    FITTED,
    next_covariance,
    prior_covariance,
    recent_volatility,
)
from ausesg.pipeline.families.economy.estimation.equations import (
    IMPACT,
    LEVELS,
    MOVING,
    READOUTS,
    STATES,
    transition,
)
from ausesg.pipeline.families.economy.estimation.events import SIGNS, events
from ausesg.pipeline.families.economy.estimation.kalman import Smoothed, quarter, smooth
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.settings.economy import Economy

ROUNDS = 13
# Events are dated without these readouts, which often jump when there is none.
INTEREST = ("short", "bend", "long", "breakeven", "margin")
# And against this multiple of the usual volatility, which ordinary shocks reach from time to time.
TURBULENT = 1.25
# Houses cannot outgrow rents for ever, but they have for the whole sample. So the fit takes their
# excess growth as constant, and these make it fade and hold the rental yield near today's.
FUTURE_ONLY = ("house_trend_pull", "house_valuation")


class Guess(NamedTuple):
    coefficients: dict[str, float]
    Sigma: Array


@dataclass(frozen=True)
class Core:
    coefficients: dict[str, float]
    errors: dict[str, float]  # of those that were estimated
    Sigma: Array  # of a month's shocks
    recent: Array  # each shock's recent volatility over its usual one
    information: Array  # on each shock's volatility, in months of data
    events: Array  # (month, sign): the chance that one started then
    state: Array
    covariance: Array
    following: Guess  # where a further round would start
    setbacks: int = 0  # rounds in which the filter failed
    stalled: bool = False  # whether the last was one of them


def estimate(
    history: History, settings: Economy, rounds: int = ROUNDS, start: Guess | None = None
) -> Core:
    """The posterior mode. Each round dates the events, smooths the data, and takes one step in
    every parameter. The search starts from the priors, or from an earlier fit's next guess."""
    priors = settings.dynamics.model_dump()
    stated = {name: mean for name, (mean, _) in priors.items()}
    guess = start or _first_guess(settings)
    free = [name for name, (_, sd) in priors.items() if sd and name not in FUTURE_ONLY]
    centre, sd = np.array([priors[name] for name in free]).reshape(-1, 2).T
    y, real, system = _observations(history)
    # The slopes only weight the errors, so those at the start serve every round.
    values, base = guess.coefficients, system(guess.coefficients)
    slopes = np.array([system(values | {name: values[name] + 1e-6}) - base for name in free])
    slopes = slopes.reshape(-1, *base.shape)[..., : len(STATES)] / 1e-6

    rare, none = events(settings), np.zeros((3 * len(y), len(SIGNS)))

    def one_round(guess: Guess) -> Core:
        values, Sigma = guess
        matrix, first = system(values), _first_state(history, settings, transition(values), Sigma)
        without = smooth(real, matrix, slopes[:0], TURBULENT**2 * Sigma, rare.given(none), *first)
        dated = rare.dated(without)
        found = smooth(y, matrix, slopes, Sigma, rare.given(dated), *first)
        # Gauss-Newton: (J'J + prior precision) step = J'v - the prior's pull
        curvature = found.information + np.diag(sd**-2)
        now = np.array([values[name] for name in free])
        now += np.linalg.solve(curvature, found.score - (now - centre) / sd**2)
        stepped = {
            name: max(value, stated[name] / 4) if name.endswith("pull") else value
            for name, value in zip(free, now.tolist(), strict=True)
        }
        next_Sigma = next_covariance(found, Sigma, prior_covariance(settings))
        errors = dict(zip(free, np.sqrt(np.linalg.inv(curvature).diagonal()).tolist(), strict=True))
        core = _core(settings, guess, dated, found)
        return replace(core, errors=errors, following=Guess(values | stepped, next_Sigma))

    return _search(one_round, guess, rounds)


def _search(one_round: Callable[[Guess], Core], guess: Guess, rounds: int) -> Core:
    """A step to where the filter fails is halved. If it fails at the start, there is no result."""
    core, last_sound = one_round(guess), guess
    guess, setbacks, stalled = core.following, 0, False
    for _ in range(rounds - 1):
        try:
            core = one_round(guess)
        except np.linalg.LinAlgError:
            guess = _halfway(last_sound, guess)
            setbacks, stalled = setbacks + 1, True
        else:
            last_sound, guess = guess, core.following
            stalled = False
    return replace(core, setbacks=setbacks, stalled=stalled)


def _halfway(start: Guess, end: Guess) -> Guess:
    coefficients = {
        name: (value + end.coefficients[name]) / 2 for name, value in start.coefficients.items()
    }
    return Guess(coefficients, (start.Sigma + end.Sigma) / 2)


def with_priors(history: History, settings: Economy, dated: Array) -> Core:
    """The priors as they are, with only the states filtered, given the events' chances."""
    (y, _, system), (values, Sigma) = _observations(history), _first_guess(settings)
    matrix, first = system(values), _first_state(history, settings, transition(values), Sigma)
    no_slopes = np.empty((0, len(matrix), len(STATES)))
    found = smooth(y, matrix, no_slopes, Sigma, events(settings).given(dated), *first)
    return _core(settings, Guess(values, Sigma), dated, found)


def _first_guess(settings: Economy) -> Guess:
    stated = {name: mean for name, (mean, _) in settings.dynamics}
    return Guess(stated | dict.fromkeys(FUTURE_ONLY, 0.0), prior_covariance(settings))


def _core(settings: Economy, guess: Guess, dated: Array, found: Smoothed) -> Core:
    state, variances = found.state.copy(), guess.Sigma.diagonal() * FITTED
    state[STATES.index("mean_rental_yield")] = state[STATES.index("rental_yield")]
    evidence = np.einsum("tii->ti", found.D) * variances  # (month, shock), 0 to 1
    return Core(
        guess.coefficients | {name: getattr(settings.dynamics, name)[0] for name in FUTURE_ONLY},
        {},
        guess.Sigma,
        recent_volatility(found.u**2 * variances, evidence),
        evidence.sum(axis=0),
        dated,
        state,
        found.covariance,
        guess,
    )


def ceilings(history: History) -> dict[str, float]:
    """The means that are stated as levels and held as log odds. With no ceiling, that is a log."""
    return {"unemployment": history.ceiling, "dividend_yield": np.inf}


def _observations(history: History) -> tuple[Array, Array, Callable[[Mapping[str, float]], Array]]:
    """y (quarter, observation); the same without interest rates; and the system's matrix for given
    coefficients."""
    readouts = np.array([READOUTS[name] for name in history.seen])
    y = np.stack(list(history.seen.values()), axis=2).reshape(-1, 4 * len(readouts))
    used = np.isfinite(y).any(axis=0)
    rows = np.append(used, np.ones(len(STATES), bool))
    real = np.where(np.tile(np.isin(list(history.seen), INTEREST), 4), np.nan, y)
    return (
        y[:, used],
        real[:, used],
        lambda values: quarter(transition(values), IMPACT, readouts)[rows],
    )


def _first_state(
    history: History, settings: Economy, F: Array, Sigma: Array
) -> tuple[Array, Array]:
    """The means at their priors, the rest as 21 years of the model leave them, and wide levels."""
    seen = {name: np.nanmean(own) for name, own in history.seen.items() if np.isfinite(own).any()}
    priors = settings.means.model_dump()
    for name, ceiling in ceilings(history).items():
        mean, sd = priors[name]
        priors[name] = [log_odds(mean, ceiling), sd / mean / (1 - mean / ceiling)]
    priors |= {"bend": [0, 0.003], "AUD": [seen["AUD"], 0.15], "rental_yield": [0, 0.1]}
    s, sd = np.array([priors.get(name.removeprefix("mean_"), [0, 0]) for name in STATES], float).T
    sd[: len(MOVING)] = 0
    i = STATES.index("house_trend")
    s[i], sd[i] = priors["house_excess"]
    P, Q = np.diag(sd**2), IMPACT @ Sigma @ IMPACT.T
    for _ in range(8):
        F, Q = F @ F, Q + F @ Q @ F.T
    s, P = F @ s, Q + F @ P @ F.T
    for name in (*LEVELS, "rental_yield"):
        i = STATES.index(name)
        s[i], P[i], P[:, i] = seen.get(name, 0.0), 0, 0
        P[i, i] = 4.0
    return s, P

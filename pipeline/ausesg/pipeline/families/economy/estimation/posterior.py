"""Estimate the linear core: its coefficients, its shocks' covariance, and today's state.

This is the search that "The fit" describes in docs/economy.md.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.bounds import log_odds
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.equations import IMPACT, transition
from ausesg.pipeline.families.economy.estimation.kalman import Smoothed, quarterly_system, smooth
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.families.economy.estimation.shocks import (
    EVENT_SIGNS,
    SHOCK_IS_FITTED,
    next_covariance,
    prior_covariance,
    recent_volatility,
    stated_events,
)
from ausesg.pipeline.families.economy.estimation.states import (
    LONG_RUN_MEANS,
    NEVER_REVERTING_STATES,
    READOUTS,
    SHARE_GAPS,
    STATES,
)
from ausesg.pipeline.settings.economy import Economy

POSTERIOR_ROUNDS = 13
COEFFICIENT_NUDGE = 1e-6  # for the system's slopes, by finite differences
# Events are dated without these readouts, which often jump when there is none.
INTEREST_READOUTS = ("short", "bend", "long", "breakeven", "margin")
# And against this multiple of the usual volatility, which ordinary shocks reach from time to time.
DATING_VOLATILITY_MULTIPLE = 1.25
FUTURE_ONLY_COEFFICIENTS = (  # they are zero in the past
    # Houses cannot outgrow rents for ever, but they have for the whole sample. So the fit takes
    # their excess growth as constant. These make it fade, and hold the rental yield near today's.
    "house_trend_pull",
    "house_valuation",
    # A few decades cannot say where shares' trend line lies, so `_core_at` draws it through today.
    "share_valuation",
    # Past bear markets have not all come with a recession, so a fall must not be read as one.
    "shares_in_recession",
)
UNKNOWN_LEVEL_VARIANCE = 4.0  # of the log of an index, before the first quarter
# The priors' standard deviations, for the three long-run means that have no setting.
MEAN_CURVATURE_SD = 0.003
MEAN_LOG_DOLLAR_SD = 0.15
MEAN_LOG_RENTAL_YIELD_SD = 0.1  # of ln Y_0. No data bear on it, so the paths keep all of this


class Guess(NamedTuple):
    """The parameters that a round of the search starts from."""

    coefficients: dict[str, float]
    Sigma: Array


@dataclass(frozen=True)
class Core:
    """The estimated linear core."""

    coefficients: dict[str, float]
    standard_errors: dict[str, float]  # of the coefficients that were estimated
    Sigma: Array  # the covariance of a month's ordinary shocks
    recent_volatility: Array  # each shock's, over its usual one
    months_of_evidence: Array  # that the data hold on each shock's volatility
    start_chances: Array  # (month, sign): the chance that such an event started then
    state: Array  # at the end of the last quarter
    state_covariance: Array
    next_guess: Guess  # where a further round would start
    failed_rounds: int = 0  # in which the filter failed
    stalled: bool = False  # whether the last round was one of them


class _Observations:
    """The history as the filter's y (quarter, observation), and the system that explains it."""

    def __init__(self, history: History) -> None:
        self._readouts = np.array([READOUTS[name] for name in history.observed])
        table = np.stack(list(history.observed.values()), axis=2)  # (quarter, 4, readout)
        y = table.reshape(len(table), -1)
        is_interest = np.tile(np.isin(list(history.observed), INTEREST_READOUTS), 4)
        ever_observed = np.isfinite(y).any(axis=0)
        self.y = y[:, ever_observed]
        self.y_without_interest = np.where(is_interest, np.nan, y)[:, ever_observed]
        self._rows = np.append(ever_observed, np.ones(len(STATES), bool))

    def system(self, coefficients: Mapping[str, float]) -> Array:
        """The filter's [[A, M], [B, G]] at these coefficients."""
        return quarterly_system(transition(coefficients), IMPACT, self._readouts)[self._rows]

    def slopes(self, coefficients: dict[str, float], names: list[str]) -> Array:
        """The derivatives (coefficient, row, state) of [A; B] in the named coefficients."""
        system = self.system(coefficients)
        changes = [
            self.system(coefficients | {name: coefficients[name] + COEFFICIENT_NUDGE}) - system
            for name in names
        ]
        return np.array(changes).reshape(-1, *system.shape)[..., : len(STATES)] / COEFFICIENT_NUDGE


def estimate(
    history: History, settings: Economy, rounds: int = POSTERIOR_ROUNDS, start: Guess | None = None
) -> Core:
    """The posterior mode. The search starts from the priors, or an earlier fit's next guess."""
    start = start or _prior_guess(settings)
    priors = {  # the mean and standard deviation of each coefficient that is estimated
        name: (mean, sd)
        for name, (mean, sd) in settings.dynamics
        if sd and name not in FUTURE_ONLY_COEFFICIENTS
    }
    observations = _Observations(history)
    # The slopes only weight the errors, so those at the start serve every round.
    slopes = observations.slopes(start.coefficients, list(priors))
    events = stated_events(settings)
    no_starts = np.zeros((3 * len(observations.y), len(EVENT_SIGNS)))

    def one_round(guess: Guess) -> Core:
        system = observations.system(guess.coefficients)
        first_state = _first_state(history, settings, guess)
        # 1. Date past events.
        without_events = smooth(
            observations.y_without_interest,
            system,
            Sigma=DATING_VOLATILITY_MULTIPLE**2 * guess.Sigma,
            jumps=events.past_jumps(no_starts),
            first_state=first_state,
        )
        start_chances = events.start_chances(without_events)
        # 2. Filter and smooth the data, given those chances.
        smoothed = smooth(
            observations.y,
            system,
            Sigma=guess.Sigma,
            jumps=events.past_jumps(start_chances),
            first_state=first_state,
            slopes=slopes,
        )
        # 3. Step the parameters.
        coefficients, standard_errors = _next_coefficients(smoothed, guess.coefficients, priors)
        Sigma = next_covariance(smoothed, guess.Sigma, prior_covariance(settings))
        core = _core_at(guess, smoothed, start_chances, settings)
        return replace(core, standard_errors=standard_errors, next_guess=Guess(coefficients, Sigma))

    return _search(one_round, start, rounds)


def with_priors(history: History, settings: Economy, start_chances: Array) -> Core:
    """The priors as they are, with only the states filtered, given the past events' chances."""
    observations = _Observations(history)
    guess = _prior_guess(settings)
    smoothed = smooth(
        observations.y,
        observations.system(guess.coefficients),
        Sigma=guess.Sigma,
        jumps=stated_events(settings).past_jumps(start_chances),
        first_state=_first_state(history, settings, guess),
    )
    return _core_at(guess, smoothed, start_chances, settings)


def ceilings_of_means(history: History) -> dict[str, float]:
    """The means that are stated as levels and held as log odds. With no ceiling, that is a log."""
    return {"unemployment": history.ceiling, "dividend_yield": np.inf}


def _search(one_round: Callable[[Guess], Core], start: Guess, rounds: int) -> Core:
    """The last sound round's result. A step to where the filter fails is halved.

    If the filter fails at the start, there is no result, and its LinAlgError passes on.
    """
    core = one_round(start)
    last_sound, guess = start, core.next_guess
    failed_rounds = 0
    stalled = False
    for _ in range(rounds - 1):
        try:
            core = one_round(guess)
        except np.linalg.LinAlgError:
            guess = _halfway(last_sound, guess)
            failed_rounds += 1
            stalled = True
        else:
            last_sound, guess = guess, core.next_guess
            stalled = False
    return replace(core, failed_rounds=failed_rounds, stalled=stalled)


def _halfway(start: Guess, end: Guess) -> Guess:
    coefficients = {
        name: (value + end.coefficients[name]) / 2 for name, value in start.coefficients.items()
    }
    return Guess(coefficients, (start.Sigma + end.Sigma) / 2)


def _next_coefficients(
    smoothed: Smoothed, coefficients: dict[str, float], priors: Mapping[str, tuple[float, float]]
) -> tuple[dict[str, float], dict[str, float]]:
    """All the coefficients after a Gauss-Newton step in those of `priors`, and their errors.

    (information + 1 / prior_sd^2) step = score - (value - prior_mean) / prior_sd^2

    A speed of mean reversion, or `pull`, stays at a quarter of its prior mean or more.
    """
    prior_means, prior_sds = np.array(list(priors.values())).reshape(-1, 2).T
    values = np.array([coefficients[name] for name in priors])
    precision = smoothed.information + np.diag(prior_sds**-2)
    values += np.linalg.solve(precision, smoothed.score - (values - prior_means) / prior_sds**2)

    stepped = dict(zip(priors, values.tolist(), strict=True))
    for name, (prior_mean, _) in priors.items():
        if name.endswith("pull"):
            stepped[name] = max(stepped[name], prior_mean / 4)
    standard_errors = np.sqrt(np.linalg.inv(precision).diagonal())
    return coefficients | stepped, dict(zip(priors, standard_errors.tolist(), strict=True))


def _core_at(guess: Guess, smoothed: Smoothed, start_chances: Array, settings: Economy) -> Core:
    """The core at a guess, made ready for the future, with no step taken."""
    future_only = {
        name: mean for name, (mean, _) in settings.dynamics if name in FUTURE_ONLY_COEFFICIENTS
    }
    state = smoothed.state.copy()
    state[STATES.index("mean_rental_yield")] = state[STATES.index("rental_yield")]  # Y_0 is today's
    is_kept = ~np.isin(STATES, SHARE_GAPS)  # shares start on their trend lines, on every path
    state = np.where(is_kept, state, 0)
    state_covariance = smoothed.state_covariance * np.outer(is_kept, is_kept)

    variances = np.where(SHOCK_IS_FITTED, guess.Sigma.diagonal(), 0.0)
    # (month, shock): the share of a shock's variance that the data reveal, from 0 to 1.
    evidence = np.einsum("tii->ti", smoothed.D) * variances
    return Core(
        coefficients=guess.coefficients | future_only,
        standard_errors={},
        Sigma=guess.Sigma,
        recent_volatility=recent_volatility(smoothed.u**2 * variances, evidence),
        months_of_evidence=evidence.sum(axis=0),
        start_chances=start_chances,
        state=state,
        state_covariance=state_covariance,
        next_guess=guess,
    )


def _prior_guess(settings: Economy) -> Guess:
    prior_means = {name: mean for name, (mean, _) in settings.dynamics}
    in_the_past = prior_means | dict.fromkeys(FUTURE_ONLY_COEFFICIENTS, 0.0)
    return Guess(in_the_past, prior_covariance(settings))


def _first_state(history: History, settings: Economy, guess: Guess) -> tuple[Array, Array]:
    """The mean and covariance of the states before the first quarter.

    The long-run means have their priors, and the other states are as 21 years of the model leave
    them. The levels of the indices and of the rental yield are all but unknown.
    """
    sample_means = {
        readout: np.nanmean(values)
        for readout, values in history.observed.items()
        if np.isfinite(values).any()
    }
    priors = _state_priors(history, settings, mean_dollar=float(sample_means["AUD"]))
    mean, sd = np.array([priors.get(name, [0, 0]) for name in STATES], float).T

    # Over some months the states move by F, and gain the covariance Q. Doubling one month eight
    # times gives 256.
    F = transition(guess.coefficients)
    Q = IMPACT @ guess.Sigma @ IMPACT.T
    for _ in range(8):
        Q = Q + F @ Q @ F.T
        F = F @ F
    mean = F @ mean
    covariance = Q + F @ np.diag(sd**2) @ F.T

    for name in (*NEVER_REVERTING_STATES, "rental_yield"):
        i = STATES.index(name)
        mean[i] = sample_means.get(name, 0.0)
        covariance[i, :] = covariance[:, i] = 0
        covariance[i, i] = UNKNOWN_LEVEL_VARIANCE
    return mean, covariance


def _state_priors(
    history: History, settings: Economy, mean_dollar: float
) -> dict[str, list[float]]:
    """By state, the prior's mean and standard deviation. An omitted state starts at zero."""
    priors = settings.means.model_dump()
    for name, ceiling in ceilings_of_means(history).items():
        level, sd = priors[name]
        priors[name] = [log_odds(level, ceiling), sd / level / (1 - level / ceiling)]
    priors["bend"] = [0, MEAN_CURVATURE_SD]
    priors["AUD"] = [mean_dollar, MEAN_LOG_DOLLAR_SD]
    priors["rental_yield"] = [0, MEAN_LOG_RENTAL_YIELD_SD]  # `_core_at` centres it on today's

    by_state = {"house_trend": priors["house_excess"]}
    for name in LONG_RUN_MEANS:
        by_state[f"mean_{name}"] = priors[name]
        if name in STATES:  # a state with the name of its long-run mean starts at that prior's mean
            by_state[name] = [priors[name][0], 0]
    return by_state

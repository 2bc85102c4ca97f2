"""The two parts that give a satellite its history's moments, on the model's own paths.

As in "A series with a history" in docs/assets.md, a month's news is u = b . dL + sigma z, where L
are the drivers' levels. The series is a trend plus g - w h, with

    g_t = kappa g_(t-1) + u_t    the lasting part        h_t = phi h_(t-1) + u_t    the fading part

It takes in 1 - w of the news at once, and the remainder as h fades. So the lag w is near 1 for an
appraisal index, 0 for a traded price, and below 0 for a noisy one. Given w, the correlations are
linear in b, and one period's variance gives sigma. The variance over a year then gives w.

A stored `Part` calls its persistence, kappa or phi, `keep`.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.satellites import Part, Satellite
from ausesg.generators.economy.variables import STATE_DRIVERS
from ausesg.pipeline.families.economy.satellites.history import (
    MONTHS_IN_YEAR,
    SHARE_DRIVER,
    Moments,
)

LOWEST_LAG, HIGHEST_LAG = -3.0, 0.97  # of w
LEAST_FADING_PERSISTENCE = 0.35  # over one period
TOLERATED_VARIANCE_MISS = 0.01  # the sum of the two variances' squared errors, in logs
# A correlation for which the variances leave no room is cut by steps, and dropped once it is weak.
CORRELATION_EASING = 0.9
WEAKEST_EASED_CORRELATION = 0.3
OWN_SHOCK = ""  # stands for the series' own shock z, among the names of its drivers

# From a driver and a persistence: by span, the changes in a running sum of the driver's moves.
SumChanges = Callable[[str, float], dict[int, Array]]


class _Term(NamedTuple):
    """One unknown loading: its driver, and how many times it enters each part."""

    driver: str
    in_lasting: float
    in_fading: float


class _Solution(NamedTuple):
    """The best that can be done at one lag."""

    terms: list[_Term]  # the series' own shock is last
    loadings: list[float]  # of each term: b, and then sigma
    fading_persistence: float  # phi
    variance_miss: float


def matching_parts(stream: str, target: Moments, moves: Mapping[str, Array]) -> list[Part]:
    """The lasting part and the fading one, each started where it settles.

    `stream` names the series' own random numbers, and `moves` are the drivers' (month, path).
    """
    sum_changes = _sum_changes(moves, spans=list(target.deviations))
    solution = _at_best_lag(target, sum_changes)
    while len(target.correlations) > 1:
        if solution.variance_miss < TOLERATED_VARIANCE_MISS:
            break
        target = _with_weakest_correlation_eased(target)
        solution = _at_best_lag(target, sum_changes)

    lasting: dict[str, float] = {}
    fading: dict[str, float] = {}
    for term, loading in zip(solution.terms, solution.loadings, strict=True):
        for loadings, weight in ((lasting, term.in_lasting), (fading, term.in_fading)):
            if weight or term.driver == OWN_SHOCK:
                loadings[term.driver] = loadings.get(term.driver, 0.0) + weight * loading
    return [
        _settled_part(target.persistence, lasting, stream, moves),
        _settled_part(solution.fading_persistence, fading, stream, moves),
    ]


def reverting(
    satellite: Satellite, mean: float, today: float, starts: Mapping[str, float]
) -> Satellite:
    """The satellite starting at `today`, with its distance from what it follows going to `mean`.

    Its parts must start where they settle. `starts` are today's levels of what it follows.
    """
    followed = sum(weight * starts[name] for name, weight in satellite.follows.items())
    intercept = mean - sum(part.start for part in satellite.parts)
    return satellite.model_copy(update={"intercept": intercept}).started(today - followed - mean)


def _sum_changes(moves: Mapping[str, Array], spans: list[int]) -> SumChanges:
    """A cached function for the changes in x_t = persistence x_(t-1) + a driver's unexpected move.

    The changes do not overlap, and those of all paths are pooled in one vector.
    """
    normals = np.random.default_rng(0).standard_normal(moves[SHARE_DRIVER].shape)
    own_moves = normals / MONTHS_IN_YEAR**0.5

    @cache
    def sum_changes(driver: str, persistence: float) -> dict[int, Array]:
        news = own_moves if driver == OWN_SHOCK else moves[driver] - moves[driver].mean()
        x = np.insert(news, 0, 0, axis=0)
        for t in range(1, len(x)):
            x[t] += persistence * x[t - 1]
        return {span: np.diff(x[::span], axis=0).ravel() for span in spans}

    return sum_changes


def _at_best_lag(target: Moments, sum_changes: SumChanges) -> _Solution:
    """The solution that best meets the two variances, with a slight preference for no lag."""
    best = minimize_scalar(
        lambda lag: _at_lag(lag, target, sum_changes).variance_miss + 1e-4 * lag**2,
        bounds=(LOWEST_LAG, min(HIGHEST_LAG, target.persistence - 0.02)),
        options={"xatol": 0.004},
    )
    return _at_lag(float(best.x), target, sum_changes)


def _with_weakest_correlation_eased(target: Moments) -> Moments:
    """The target with its last correlation cut, or dropped if that is weak or is with shares."""
    correlations = dict(target.correlations)
    comparison, correlation = correlations.popitem()
    if comparison.driver != SHARE_DRIVER and abs(correlation) > WEAKEST_EASED_CORRELATION:
        correlations[comparison] = CORRELATION_EASING * correlation
    return replace(target, correlations=correlations)


def _at_lag(lag: float, target: Moments, sum_changes: SumChanges) -> _Solution:
    """The loadings b that meet the correlations, and the sigma that meets one period's variance."""
    period, deviations = target.period, target.deviations
    fading_persistence = max(lag, LEAST_FADING_PERSISTENCE ** (1 / period))
    terms = _terms(lag, target)

    def changes_from(term: _Term, span: int) -> Array:
        lasting = sum_changes(term.driver, target.persistence)[span]
        fading = sum_changes(term.driver, fading_persistence)[span]
        return term.in_lasting * lasting + term.in_fading * fading

    # By span, the series' changes are assumed + b @ per_loading + sigma * per_sigma.
    per_loading, per_sigma, assumed = {}, {}, {}
    for span in deviations:
        per_loading[span] = np.array([changes_from(term, span) for term in terms[:-1]])
        per_sigma[span] = changes_from(terms[-1], span)
        assumed[span] = np.zeros_like(per_sigma[span])
        for driver, loading in target.assumed_loadings.items():
            assumed[span] += loading * sum_changes(driver, 1.0)[span]

    # Each correlation is one linear equation in b, for the covariance with that driver.
    rows, covariances = [], []
    for (driver, span), correlation in target.correlations.items():
        driver_changes = sum_changes(driver, 1.0)[span]
        count = driver_changes.size
        wanted = correlation * deviations[span] * driver_changes.std()
        rows.append(per_loading[span] @ driver_changes / count)
        covariances.append(wanted - assumed[span] @ driver_changes / count)
    b, *_ = np.linalg.lstsq(np.array(rows), np.array(covariances))

    explained = {span: (assumed[span] + b @ per_loading[span]).var() for span in deviations}
    unexplained = max(deviations[period] ** 2 - explained[period], 0)
    sigma_squared = unexplained / per_sigma[period].var()
    log_misses = [
        np.log((explained[span] + sigma_squared * per_sigma[span].var()) / deviation**2)
        for span, deviation in deviations.items()
    ]
    return _Solution(
        terms=terms,
        loadings=[*b.tolist(), float(sigma_squared**0.5)],
        fading_persistence=fading_persistence,
        variance_miss=float(np.square(log_misses).sum()),
    )


def _terms(lag: float, target: Moments) -> list[_Term]:
    """One term for each correlation, and then one for the series' own shock."""
    terms = []
    for driver, span in target.correlations:
        if span == target.period:
            terms.append(_Term(driver, in_lasting=1.0, in_fading=-lag))
        elif driver == SHARE_DRIVER:  # a lag of their own meets shares' yearly correlation too
            terms.append(_Term(driver, in_lasting=0.0, in_fading=1.0))
        else:  # a smooth driver needs no lag
            terms.append(_Term(driver, in_lasting=1.0, in_fading=0.0))
    return [*terms, _Term(OWN_SHOCK, in_lasting=1.0, in_fading=-lag)]


def _settled_part(
    persistence: float, loadings: Mapping[str, float], stream: str, moves: Mapping[str, Array]
) -> Part:
    """A part started where its drivers' mean growth would hold it, so that it has no trend."""
    on_drivers = {name: loading for name, loading in loadings.items() if name != OWN_SHOCK}
    part = Part(keep=persistence, shocks={stream: loadings[OWN_SHOCK]}, loadings=on_drivers)
    if persistence == 1:
        return part
    # A state may rise for years on its way to its mean, but has no lasting growth.
    growing = [name for name in on_drivers if name not in STATE_DRIVERS]
    mean_news = sum(on_drivers[name] * moves[name].mean() for name in growing)
    return part.model_copy(update={"start": float(mean_news / (1 - persistence))})

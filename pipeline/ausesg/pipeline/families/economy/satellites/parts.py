"""The parts that give a satellite its history's moments, on the model's own paths.

A month's news is u = b . dL + s z. The series takes in 1 - w of it at once, and the rest as a
fading part decays: w is near 1 for an appraisal index, 0 for a traded price, and below 0 for a
noisy one. Given w, the correlations are linear in b, and one period's variance gives s. The
variance over a year then gives w.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.satellites import Part
from ausesg.pipeline.families.economy.satellites.history import SHARES, YEAR, Moments

LAGS = -3.0, 0.97  # the range of w
LEAST_KEPT = 0.35  # a period, of the fading part
EASING, WEAKEST = 0.9, 0.3  # a correlation that finds no room is cut by steps, and then dropped
OWN = ""  # the series' own shock, among the drivers

Changes = Callable[[str, float], dict[int, Array]]


class _Trial(NamedTuple):
    lasting: dict[str, float]
    fading: dict[str, float]
    keep: float  # of the fading part
    miss: float  # of the two variances, in logs


def matching_parts(stream: str, target: Moments, moves: Mapping[str, Array]) -> list[Part]:
    """The lasting part and the fading one. `moves` are the drivers' (month, path)."""
    noise = np.random.default_rng(0).standard_normal(moves[SHARES].shape) / YEAR**0.5

    @cache
    def changes(name: str, keep: float) -> dict[int, Array]:
        """By span, those of a running sum of the driver's moves."""
        g = np.insert(moves[name] - moves[name].mean() if name else noise, 0, 0, axis=0)
        for t in range(1, len(g)):
            g[t] += keep * g[t - 1]
        return {span: np.diff(g[::span], axis=0).ravel() for span in target.deviations}

    wanted = dict(target.correlations)
    while True:
        lag = minimize_scalar(
            lambda w: _trial(target, wanted, changes, w).miss + 1e-4 * w**2,
            bounds=(LAGS[0], min(LAGS[1], target.keep - 0.02)),
            options={"xatol": 0.004},
        ).x
        found = _trial(target, wanted, changes, float(lag))
        if found.miss < 0.01 or len(wanted) == 1:
            break
        weakest, correlation = wanted.popitem()
        if weakest[0] != SHARES and abs(correlation) > WEAKEST:
            wanted[weakest] = EASING * correlation
    return [
        Part(keep=keep, shocks={stream: own.pop(OWN)}, loadings=own)
        for keep, own in ((target.keep, found.lasting), (found.keep, found.fading))
    ]


def _trial(
    target: Moments, wanted: Mapping[tuple[str, int], float], changes: Changes, lag: float
) -> _Trial:
    period, deviations = target.period, target.deviations
    keep = max(lag, LEAST_KEPT ** (1 / period))
    # Each unknown's weights in the lasting and the fading part. Smooth drivers need no lag, and
    # shares get a lag of their own, to meet their correlation over a year too.
    unknowns = [
        (name, 1.0, -lag) if span == period else (name, 0, 1) if name == SHARES else (name, 1, 0)
        for name, span in (*wanted, (OWN, period))
    ]
    X = {
        span: np.array(
            [a * changes(n, target.keep)[span] + c * changes(n, keep)[span] for n, a, c in unknowns]
        )
        for span in deviations
    }
    assumed = {
        span: sum((b * changes(n, 1.0)[span] for n, b in target.assumed.items()), 0 * X[span][0])
        for span in X
    }
    rows, covariances = [], []
    for (name, span), correlation in wanted.items():
        driver = changes(name, 1.0)[span]
        rows.append(X[span][:-1] @ driver / driver.size)
        whole = correlation * deviations[span] * driver.std()
        covariances.append(whole - assumed[span] @ driver / driver.size)
    b = np.linalg.lstsq(np.array(rows), np.array(covariances))[0]
    explained = {span: (assumed[span] + b @ X[span][:-1]).var() for span in X}
    own = max(deviations[period] ** 2 - explained[period], 0) / X[period][-1].var()
    misses = [np.log((explained[s] + own * X[s][-1].var()) / deviations[s] ** 2) for s in X]

    found = _Trial({}, {}, keep, float(np.square(misses).sum()))
    for (name, *weights), loading in zip(unknowns, [*b.tolist(), float(own**0.5)], strict=True):
        for part, weight in zip(found[:2], weights, strict=True):
            if weight or name == OWN:
                part[name] = part.get(name, 0.0) + weight * loading
    return found


def settled(part: Part, moves: Mapping[str, Array]) -> Part:
    """Started where its drivers' mean growth would hold it, so that it has no trend of its own."""
    if part.keep == 1:
        return part
    push = sum(loading * moves[name].mean() for name, loading in part.loadings.items())
    return part.model_copy(update={"start": float(push / (1 - part.keep))})

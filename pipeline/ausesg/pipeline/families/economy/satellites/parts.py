"""The parts that give a satellite its history's moments, on the model's own paths.

A month's news is u = b . dL + s z. The series takes in 1 - w of it at once, and the rest as a
fading part decays: w is near 1 for an appraisal index, 0 for a traded price, and below 0 for a
noisy one. Given w, the correlations are linear in b, and one period's variance gives s. The
variance over a year then gives w.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.satellites.series import Part
from ausesg.pipeline.families.economy.satellites.history import SHARES, YEAR, Moments

LAGS = -3.0, 0.97  # the range of w
LEAST_KEPT = 0.35  # a period, of the fading part


class _Trial(NamedTuple):
    parts: list[Part]
    unexplained: float  # of one period's variance
    miss: float  # of the yearly variance, in logs


def matching_parts(name: str, target: Moments, moves: Mapping[str, Array]) -> list[Part]:
    """`name` is its own stream's, and `moves` are the drivers' (month, path). The first part is the
    lasting one. A driver goes, if the model's own correlations leave no room for it."""
    wanted = dict(target.correlations)
    noise = np.random.default_rng(0).standard_normal(moves[SHARES].shape) / YEAR**0.5
    while True:
        lag = minimize_scalar(
            lambda w: _trial(name, target, wanted, moves, noise, w).miss ** 2 + 1e-4 * w**2,
            bounds=(LAGS[0], min(LAGS[1], target.keep - 0.02)),
            options={"xatol": 0.004},
        ).x
        found = _trial(name, target, wanted, moves, noise, float(lag))
        if (found.unexplained >= 0 and abs(found.miss) < 0.2) or len(wanted) == 1:
            return found.parts
        wanted.popitem()


def _trial(
    stream: str,
    target: Moments,
    wanted: Mapping[tuple[str, int], float],
    moves: Mapping[str, Array],
    noise: Array,
    lag: float,
) -> _Trial:
    period, fading = target.period, max(lag, LEAST_KEPT ** (1 / target.period))
    # Each unknown's weights in the lasting and the fading part. Smooth drivers need no lag, and
    # shares get a lag of their own, to meet their correlation over a year too.
    weights = [(1.0, -lag) if s == period else (0, 1) if n == SHARES else (1, 0) for n, s in wanted]

    def summed(values: Array, lasting: float, passing: float) -> Array:
        kept = ((lasting, target.keep), (passing, fading))
        return sum(lfilter([w], [1, -keep], values, axis=0) for w, keep in kept if w)

    centred = {name: moves[name] - moves[name].mean() for name, _ in wanted}
    paths = [summed(centred[name], *own) for (name, _), own in zip(wanted, weights, strict=True)]
    paths.append(summed(noise, 1, -lag))
    spans = {span: np.array([_changes(own, span) for own in paths]) for span in target.deviations}
    rows, covariances = [], []
    for (name, span), correlation in wanted.items():
        driver = centred[name].reshape(-1, span, noise.shape[1]).sum(axis=1).ravel()
        rows.append(spans[span][:-1] @ driver / driver.size)
        covariances.append(correlation * target.deviations[span] * driver.std())
    b = np.linalg.lstsq(np.array(rows), np.array(covariances))[0]
    unexplained = target.deviations[period] ** 2 - (b @ spans[period][:-1]).var()
    s = float(np.sqrt(max(unexplained, 0) / spans[period][-1].var()))
    yearly = (b @ spans[YEAR][:-1]).var() + s**2 * spans[YEAR][-1].var()

    parts = []
    for i, (keep, shock) in enumerate(((target.keep, s), (fading, -lag * s))):
        loadings: dict[str, float] = {}
        for (name, _), loading, own in zip(wanted, b.tolist(), weights, strict=True):
            if own[i]:
                loadings[name] = loadings.get(name, 0.0) + own[i] * loading
        parts.append(Part(keep=keep, loadings=loadings, shocks={stream: shock}))
    return _Trial(parts, unexplained, float(np.log(yearly / target.deviations[YEAR] ** 2)))


def _changes(path: Array, span: int) -> Array:
    return np.diff(path[span - 1 :: span], axis=0, prepend=0).ravel()


def settled(part: Part, moves: Mapping[str, Array]) -> Part:
    """Started where its drivers' mean growth would hold it, so that it has no trend of its own."""
    if part.keep == 1:
        return part
    push = sum(loading * moves[name].mean() for name, loading in part.loadings.items())
    return part.model_copy(update={"start": float(push / (1 - part.keep))})

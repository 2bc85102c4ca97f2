"""Do the paths move as history did? Each gets history's length and gaps, and so its biases."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import nan

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.check import Check, in_years
from ausesg.pipeline.validation.series import Series, is_monthly, variables

PATHS = 500
SPARE = 12  # changes that a statistic needs beyond its span
UNUSUAL = np.array([0.025, 0.005])  # history warns, and fails, only this far out among the paths

# By frequency, a series' values (row, date), in logs for an index. Row 0 is history.
Histories = dict[str, Array]
Gap = Callable[[float, Array], Array]


def likeness_checks(model: Model, lineup: list[Series], settings: Validation) -> Iterator[Check]:
    if not (known := _histories(model, lineup, settings.seed)):
        return
    for years, limits in {
        0: settings.one_period,
        1: settings.one_year,
        5: settings.five_years,
    }.items():
        yield from _moves(known, years, limits.model_dump())
    for series, own in known.items():
        yield from _extremes(series, own, settings)


def _histories(model: Model, lineup: list[Series], seed: int) -> dict[Series, Histories]:
    """Month-ends where both sides have them, the finest first; and quarters, averaged alike."""
    past = {series: series.quarterly for series in lineup if series.quarterly is not None}
    if not past:
        return {}
    monthly, names = is_monthly(model), variables(past)
    dates = [3 * len(own) for own in past.values()]
    dates += [len(series.month_ends) for series in past if series.month_ends is not None]
    plan = Plan(-(-max(dates) // 12), "month" if monthly else "quarter", names)
    named = dict(zip(names, simulate(Request(model, plan, PATHS, seed))[2], strict=True))
    found: dict[Series, Histories] = {}
    for series, quarterly in past.items():
        values, sides = series.paths(named), {}
        if monthly:
            if series.month_ends is not None:
                sides["month"] = series.month_ends, values
            months = [values[:, month::3] for month in range(3)]
            values = np.mean(months, axis=0) if series.averaged else months[-1]
        sides["quarter"] = quarterly, values
        found[series] = {
            frequency: series.scaled(np.vstack([history, paths[:, : len(history)]]))
            for frequency, (history, paths) in sides.items()
        }
    return found


def _moves(
    known: dict[Series, Histories], years: int, limits: dict[str, list[float]]
) -> Iterator[Check]:
    """Statistics of the changes over so many years, or with none over one period."""
    spans = {frequency: max(years * steps, 1) for frequency, steps in STEPS_A_YEAR.items()}
    changes = {
        series: {f: values[:, spans[f] :] - values[:, : -spans[f]] for f, values in own.items()}
        for series, own in known.items()
    }

    def check(name: str, frequency: str, subjects: list[Series], *moves: Array) -> Check:
        statistic, gap = _STATISTICS[name]
        seen = np.isfinite(sum(own[0] for own in moves))
        judged = nan, limits[name], nan, nan
        if seen.sum() >= spans[frequency] + SPARE:
            kept = moves if seen.all() else [own.compress(seen, axis=1) for own in moves]
            judged = _judge(statistic(*kept), gap, limits[name])
        horizon = in_years(years) if years else f"1 {frequency}"
        subject = " with ".join(series.name for series in subjects)
        purposes = {purpose for series in subjects for purpose in series.bears_on(years)}
        return Check("history", name, subject, horizon, purposes, *judged)

    for series, own in changes.items():
        frequency, moves = next(iter(own.items()))
        span = spans[frequency]
        yield check("volatility", frequency, [series], moves)
        yield check("tails", frequency, [series], moves)
        yield check("autocorrelation", frequency, [series], moves[:, span:], moves[:, :-span])
    pairs: dict[str, list[Check]] = {}
    for a, b in combinations(changes, 2):
        finest = next(frequency for frequency in changes[a] if frequency in changes[b])
        pair = check("correlation", finest, [a, b], changes[a][finest], changes[b][finest])
        pairs.setdefault(pair.horizon, []).append(pair)
    for found in pairs.values():
        # Each failure counts, as it may bear on other purposes than the worst.
        yield from [pair for pair in found if pair.status == "fail"] or [max(found, key=_gravity)]


def _gravity(check: Check) -> tuple[int, float]:
    rank = ["not assessed", "pass", "warn"].index(check.status)
    return rank, check.figure / check.limits[1]


def _judge(values: Array, gap: Gap, limits: list[float]) -> tuple[float, list[float], float, float]:
    """History's statistic against the paths' median. A limit is widened to the gap that the paths
    themselves show often enough, which is history's sampling error if the model is right."""
    theirs, ours = values[0], float(np.median(values[1:]))
    usual = np.quantile(values[1:], UNUSUAL if theirs < ours else 1 - UNUSUAL)
    widened = np.fmax(limits, np.nan_to_num(gap(ours, usual), posinf=0))
    return float(gap(ours, theirs)), widened.tolist(), ours, theirs


def _extremes(series: Series, own: Histories, settings: Validation) -> Iterator[Check]:
    """A year's 1-in-200 moves, over all paths and years, beside the worst in history. Each is
    measured from its own side's median move."""
    frequency, values = next(iter(own.items()))
    span = STEPS_A_YEAR[frequency]
    moves = values[:, span:] - values[:, :-span]
    if len(past := moves[0, np.isfinite(moves[0])]) < span + SPARE:
        return
    ours, theirs = np.quantile(moves[1:], [0.005, 0.5, 0.995]), np.quantile(past, [0, 0.5, 1])
    figures = _ratio(ours[::2] - ours[1], theirs[::2] - theirs[1])
    if series.is_index:
        ours, theirs = np.expm1(ours), np.expm1(theirs)
    for side, i in (("low", 0), ("high", -1)):
        about = f"1-in-200 move, {side}", series.name, "1 year", series.bears_on(1)
        yield Check(
            "tails", *about, figures[i], settings.extremes, ours[i], theirs[i], percent=True
        )


def _ratio(a: float | Array, b: Array) -> Array:
    return np.maximum(a / b, b / a)


def _difference(a: float, b: Array) -> Array:
    return abs(a - b)


def _volatility(changes: Array) -> Array:
    return changes.std(axis=1)


def _tails(changes: Array) -> Array:
    """The distance from the 1% to the 99% quantile."""
    return np.ptp(np.quantile(np.sort(changes), [0.01, 0.99], axis=1), axis=0)


def _correlation(a: Array, b: Array) -> Array:
    n, mean_a, mean_b = a.shape[1], a.mean(axis=1), b.mean(axis=1)
    variances = (np.vecdot(a, a) / n - mean_a**2) * (np.vecdot(b, b) / n - mean_b**2)
    return (np.vecdot(a, b) / n - mean_a * mean_b) / np.sqrt(variances)


_STATISTICS: dict[str, tuple[Callable[..., Array], Gap]] = {
    "volatility": (_volatility, _ratio),
    "tails": (_tails, _ratio),
    "autocorrelation": (_correlation, _difference),
    "correlation": (_correlation, _difference),
}

"""Do the paths move as history did? Each gets history's length and gaps, and so its biases."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import ceil, nan
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Likeness, Validation
from ausesg.pipeline.validation.check import Check, in_years
from ausesg.pipeline.validation.series import Series, is_monthly, variable_names

LIKENESS_PATHS = 500
FEWEST_CHANGES_BEYOND_SPAN = 12  # a statistic of changes over n periods needs n + 12 of them
# History warns, and fails, only if it lies this far into a tail of the paths.
WARN_AND_FAIL_TAIL_SHARES = np.array([0.025, 0.005])

# By frequency, the finest first, an array (row, date). Row 0 is history, and the others are paths.
Samples = dict[str, Array]
Distance = Callable[[float, Array], Array]


def likeness_checks(model: Model, lineup: list[Series], settings: Validation) -> Iterator[Check]:
    """Check the changes over one period, one year and five years, and a year's extremes."""
    with_history = [series for series in lineup if series.quarterly is not None]
    if not with_history:
        return
    levels = _beside_history(model, with_history, settings.seed)
    yield from _change_checks(levels, 0, settings.one_period)
    yield from _change_checks(levels, 1, settings.one_year)
    yield from _change_checks(levels, 5, settings.five_years)
    for series, samples in levels.items():
        yield from _extreme_checks(series, samples, settings.extremes)


def _beside_history(model: Model, lineup: list[Series], seed: int) -> dict[Series, Samples]:
    """Simulate paths as long as the longest history, and give each series' samples of levels."""
    months = [3 * len(series.quarterly) for series in lineup if series.quarterly is not None]
    months += [len(series.month_ends) for series in lineup if series.month_ends is not None]
    monthly = is_monthly(model)
    names = variable_names(lineup)
    plan = Plan(ceil(max(months) / 12), "month" if monthly else "quarter", names)
    _, _, paths = simulate(Request(model, plan, LIKENESS_PATHS, seed))
    paths_by_variable = dict(zip(names, paths, strict=True))
    return {series: _samples(series, series.paths(paths_by_variable), monthly) for series in lineup}


def _samples(series: Series, paths: Array, monthly: bool) -> Samples:
    """Give month-ends if both sides have them, and quarters averaged alike. An index is in logs."""

    def stacked(history: Array, paths: Array) -> Array:
        return series.scaled(np.vstack([history, paths[:, : len(history)]]))

    assert series.quarterly is not None
    if not monthly:
        return {"quarter": stacked(series.quarterly, paths)}
    samples = {}
    if series.month_ends is not None:
        samples["month"] = stacked(series.month_ends, paths)
    months_of_quarter = [paths[:, month::3] for month in range(3)]
    quarters = np.mean(months_of_quarter, axis=0) if series.averaged else months_of_quarter[-1]
    samples["quarter"] = stacked(series.quarterly, quarters)
    return samples


def _span(years: int, frequency: str) -> int:
    """Give the number of periods in so many years, where 0 years stands for one period."""
    return max(years * STEPS_A_YEAR[frequency], 1)


def _changes(levels: Samples, years: int) -> Samples:
    changes = {}
    for frequency, values in levels.items():
        span = _span(years, frequency)
        changes[frequency] = values[:, span:] - values[:, :-span]
    return changes


def _change_checks(levels: dict[Series, Samples], years: int, limits: Likeness) -> Iterator[Check]:
    """Check the statistics of changes over so many years, or with 0 over one period."""
    changes = {series: _changes(samples, years) for series, samples in levels.items()}

    def check(name: str, frequency: str, subjects: list[Series], *samples: Array) -> Check:
        comparison = _compare(name, samples, _span(years, frequency), getattr(limits, name))
        return Check(
            topic="history",
            check=name,
            series=" with ".join(series.name for series in subjects),
            horizon=in_years(years) if years else f"1 {frequency}",
            purposes={purpose for series in subjects for purpose in series.bears_on(years)},
            figure=comparison.distance,
            limits=comparison.limits,
            simulated=comparison.simulated,
            historic=comparison.historic,
        )

    for series, samples in changes.items():
        finest, moves = next(iter(samples.items()))
        span = _span(years, finest)
        yield check("volatility", finest, [series], moves)
        yield check("tails", finest, [series], moves)
        yield check("autocorrelation", finest, [series], moves[:, span:], moves[:, :-span])

    pairs_by_horizon: dict[str, list[Check]] = {}
    for first, second in combinations(changes, 2):
        finest = next(frequency for frequency in changes[first] if frequency in changes[second])
        pair = check(
            "correlation", finest, [first, second], changes[first][finest], changes[second][finest]
        )
        pairs_by_horizon.setdefault(pair.horizon, []).append(pair)
    for pairs in pairs_by_horizon.values():
        # Each failure counts, as it may bear on other purposes than the worst.
        failures = [pair for pair in pairs if pair.status == "fail"]
        yield from failures or [max(pairs, key=_nearness_to_failing)]


def _nearness_to_failing(check: Check) -> tuple[int, float]:
    rank = ["not assessed", "pass", "warn"].index(check.status)
    _, fail_above = check.limits
    return rank, check.figure / fail_above


class _Comparison(NamedTuple):
    distance: float
    limits: list[float]
    simulated: float
    historic: float


def _compare(name: str, samples: tuple[Array, ...], span: int, limits: list[float]) -> _Comparison:
    """Set a statistic of history against its median over the paths, on the dates that history has.

    Each limit is widened to the distance that the paths themselves show often enough, which is
    history's sampling error if the model is right.
    """
    observed = np.isfinite(sum(sample[0] for sample in samples))
    if observed.sum() < span + FEWEST_CHANGES_BEYOND_SPAN:
        return _Comparison(nan, limits, nan, nan)
    if not observed.all():
        samples = tuple(sample.compress(observed, axis=1) for sample in samples)

    statistic, distance = _STATISTIC_AND_DISTANCE[name]
    by_row = statistic(*samples)
    historic = by_row[0]
    by_path = by_row[1:]
    simulated = float(np.median(by_path))
    if historic < simulated:
        tail_values = np.quantile(by_path, WARN_AND_FAIL_TAIL_SHARES)
    else:
        tail_values = np.quantile(by_path, 1 - WARN_AND_FAIL_TAIL_SHARES)
    sampling_error = np.nan_to_num(distance(simulated, tail_values), posinf=0)
    widened_limits = np.fmax(limits, sampling_error).tolist()
    return _Comparison(float(distance(simulated, historic)), widened_limits, simulated, historic)


def _extreme_checks(series: Series, levels: Samples, limits: list[float]) -> Iterator[Check]:
    """Check a year's 1-in-200 moves, over all paths and years, against the worst in history.

    Each is measured from its own side's median move.
    """
    finest, values = next(iter(levels.items()))
    span = STEPS_A_YEAR[finest]
    moves = values[:, span:] - values[:, :-span]
    historic_moves = moves[0, np.isfinite(moves[0])]
    if len(historic_moves) < span + FEWEST_CHANGES_BEYOND_SPAN:
        return
    low, median, high = np.quantile(moves[1:], [0.005, 0.5, 0.995])
    lowest, historic_median, highest = np.quantile(historic_moves, [0, 0.5, 1])
    for side, simulated, historic in (("low", low, lowest), ("high", high, highest)):
        yield Check(
            topic="tails",
            check=f"1-in-200 move, {side}",
            series=series.name,
            horizon="1 year",
            purposes=series.bears_on(1),
            figure=float(_ratio(simulated - median, historic - historic_median)),
            limits=limits,
            simulated=np.expm1(simulated) if series.is_index else simulated,
            historic=np.expm1(historic) if series.is_index else historic,
            percent=True,
        )


def _ratio(simulated: float, other: Array) -> Array:
    """Give the larger over the smaller, so that too little movement counts as much as too much."""
    return np.maximum(simulated / other, other / simulated)


def _difference(simulated: float, other: Array) -> Array:
    return abs(simulated - other)


def _volatility(changes: Array) -> Array:
    return changes.std(axis=1)


def _tail_width(changes: Array) -> Array:
    """Give each row's distance from its 1% to its 99% quantile."""
    return np.ptp(np.quantile(np.sort(changes), [0.01, 0.99], axis=1), axis=0)


def _correlation(x: Array, y: Array) -> Array:
    """Give each row's (E[xy] - E[x] E[y]) / sqrt(var x var y), over its n dates."""
    n = x.shape[1]
    mean_x = x.mean(axis=1)
    mean_y = y.mean(axis=1)
    variance_x = np.vecdot(x, x) / n - mean_x**2
    variance_y = np.vecdot(y, y) / n - mean_y**2
    return (np.vecdot(x, y) / n - mean_x * mean_y) / np.sqrt(variance_x * variance_y)


_STATISTIC_AND_DISTANCE: dict[str, tuple[Callable[..., Array], Distance]] = {
    "volatility": (_volatility, _ratio),
    "tails": (_tail_width, _ratio),
    "autocorrelation": (_correlation, _difference),
    "correlation": (_correlation, _difference),
}

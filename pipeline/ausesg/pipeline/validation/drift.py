"""Each index's growth and each rate's level, against history and against any stated view."""

from collections.abc import Iterator, Mapping
from math import hypot, log1p, nan

import numpy as np
import pandas as pd

from ausesg.pipeline.settings.thresholds import Drift
from ausesg.pipeline.validation.century import DECADE, FAR, Track
from ausesg.pipeline.validation.check import Check
from ausesg.pipeline.validation.series import Series

FEWEST_YEARS = 5
MOST_PERSISTENCE = 0.9
NOISE = 3  # standard errors of the mean over paths, by which a view's limits are widened


def drift_checks(
    tracks: list[Track], views: Mapping[str, float], settings: Drift
) -> Iterator[Check]:
    for track in tracks:
        view = views.get(track.series.name, views.get(track.series.role))
        yield from _drift(track, view, settings)


def _drift(track: Track, view: float | None, settings: Drift) -> Iterator[Check]:
    series = track.series
    what, decade = ("growth", track.growth) if series.is_index else ("level", track.mean)
    mean, error = _historic(series)

    def check(
        name: str, year: int, ours: float, theirs: float, figure: float, limits: list[float]
    ) -> Check:
        """Growth is judged in logs, and shown compounded, as views are stated."""
        if series.is_index:
            ours, theirs = np.expm1([ours, theirs])
        about = name, series.name, f"decade to year {year}", series.bears_on(year)
        return Check("drift", *about, figure, limits, ours, theirs, percent=True)

    def against_history(name: str, year: int, ours: float) -> Check:
        distance = abs(ours - mean) / hypot(error, settings.allowance)
        return check(name, year, ours, mean, distance, settings.history)

    if series.quarterly is not None:
        # In its first decade a rate is still near today's, whatever its mean.
        for year in (DECADE, *FAR) if series.is_index else FAR:
            yield against_history(f"median {what}", year, float(np.median(decade(year))))
    if view is not None:
        stated, values = log1p(view) if series.is_index else view, decade(FAR[-1])
        if series.quarterly is not None:
            yield against_history(f"view of {what}", FAR[-1], stated)
        noise = NOISE * values.std() / len(values) ** 0.5
        gap, limits = abs(values.mean() - stated), [limit + noise for limit in settings.view]
        yield check(f"mean {what}, against the view", FAR[-1], values.mean(), stated, gap, limits)


def _historic(series: Series) -> tuple[float, float]:
    """The mean level, or log growth a year, and its standard error.

    For n yearly values with deviation s and autocorrelation r, it is s sqrt((1 + r) / (1 - r) / n).
    """
    if series.quarterly is None:
        return nan, nan
    values: pd.Series = series.scaled(series.quarterly)
    values = (4 * values.diff() if series.is_index else values).dropna().to_numpy()
    if len(values) < 4 * FEWEST_YEARS:
        return nan, nan
    yearly = values[len(values) % 4 :].reshape(-1, 4).mean(axis=1)
    r = np.clip(np.nan_to_num(np.corrcoef(yearly[1:], yearly[:-1])[0, 1]), 0, MOST_PERSISTENCE)
    return values.mean(), yearly.std(ddof=1) * np.sqrt((1 + r) / (1 - r) / len(yearly))

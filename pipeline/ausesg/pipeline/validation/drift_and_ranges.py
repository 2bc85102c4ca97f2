"""Does a series go somewhere unreasonable over time?

Its drift is an index's growth or a rate's level, which is set against history and any stated view.
A rate must also stay in its range without piling up at a bound, and every value must stay possible.
"""

from collections.abc import Iterator, Mapping
from math import hypot, log1p, nan

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.pipeline.settings.thresholds import Drift, Validation
from ausesg.pipeline.validation.check import Check, Purpose, in_years
from ausesg.pipeline.validation.series import DECADE, KEPT_YEARS, LONG_RUN_YEARS, Series, Track

FEWEST_YEARS_FOR_DRIFT = 5  # of history
MOST_YEARLY_AUTOCORRELATION = 0.9
VIEW_MARGIN_STANDARD_ERRORS = 3  # of the mean over paths, by which a view's limits are widened
RANGE_YEARS = (1, 10, 50)


def drift_checks(
    tracks: list[Track], views: Mapping[str, float], settings: Drift
) -> Iterator[Check]:
    """Check each series against its history and its view, where it has them."""
    for track in tracks:
        series = track.series
        if series.quarterly is not None:
            yield from _median_checks(track, settings)
        view = views.get(series.name, views.get(series.role))
        if view is not None:
            yield from _view_checks(track, view, settings)


def _median_checks(track: Track, settings: Drift) -> Iterator[Check]:
    series = track.series
    # In its first decade a rate is still near today's, whatever its mean.
    years = (DECADE, *LONG_RUN_YEARS) if series.is_index else LONG_RUN_YEARS
    for year in years:
        median = float(np.median(_decade_drift(track, year)))
        yield _against_history(f"median {_drift_name(series)}", series, year, median, settings)


def _view_checks(track: Track, view: float, settings: Drift) -> Iterator[Check]:
    """Check a view against history, and the last decade's mean over paths against the view."""
    series = track.series
    year = LONG_RUN_YEARS[-1]
    stated = log1p(view) if series.is_index else view
    if series.quarterly is not None:
        yield _against_history(f"view of {_drift_name(series)}", series, year, stated, settings)
    drifts = _decade_drift(track, year)
    margin = VIEW_MARGIN_STANDARD_ERRORS * drifts.std() / len(drifts) ** 0.5
    yield _drift_check(
        f"mean {_drift_name(series)}, against the view",
        series,
        year,
        simulated=drifts.mean(),
        target=stated,
        distance=abs(drifts.mean() - stated),
        limits=[limit + margin for limit in settings.view],
    )


def _drift_name(series: Series) -> str:
    return "growth" if series.is_index else "level"


def _decade_drift(track: Track, year: int) -> Array:
    """Give each path's log growth a year, or its mean level, over the decade to that year."""
    year_end = track.at(year)
    return year_end.growth() if track.series.is_index else year_end.decade_mean()


def _against_history(name: str, series: Series, year: int, drift: float, settings: Drift) -> Check:
    """Measure |drift - history's mean| / sqrt(its standard error^2 + allowance^2)."""
    mean, standard_error = _historic_drift(series)
    distance = abs(drift - mean) / hypot(standard_error, settings.allowance)
    return _drift_check(
        name, series, year, simulated=drift, target=mean, distance=distance, limits=settings.history
    )


def _historic_drift(series: Series) -> tuple[float, float]:
    """Give history's mean level, or log growth a year, and its standard error.

    For n yearly values with deviation s and autocorrelation r, it is s sqrt((1 + r) / (1 - r) / n).
    """
    assert series.quarterly is not None
    history: pd.Series = series.scaled(series.quarterly)
    if series.is_index:
        history = 4 * history.diff()
    quarterly = history.dropna().to_numpy()
    if len(quarterly) < 4 * FEWEST_YEARS_FOR_DRIFT:
        return nan, nan
    yearly = quarterly[len(quarterly) % 4 :].reshape(-1, 4).mean(axis=1)
    autocorrelation = np.corrcoef(yearly[1:], yearly[:-1])[0, 1]
    r = np.clip(np.nan_to_num(autocorrelation), 0, MOST_YEARLY_AUTOCORRELATION)
    return quarterly.mean(), yearly.std(ddof=1) * np.sqrt((1 + r) / (1 - r) / len(yearly))


def _drift_check(
    name: str,
    series: Series,
    year: int,
    simulated: float,
    target: float,
    distance: float,
    limits: list[float],
) -> Check:
    if series.is_index:  # growth is judged in logs, and shown compounded, as views are stated
        simulated, target = np.expm1([simulated, target])
    return Check(
        topic="drift",
        check=name,
        series=series.name,
        horizon=f"decade to year {year}",
        purposes=series.bears_on(year),
        figure=distance,
        limits=limits,
        simulated=simulated,
        historic=target,
        percent=True,
    )


def range_checks(tracks: list[Track], settings: Validation) -> Iterator[Check]:
    """Check each rate's range, and then that no series takes an impossible value."""
    for track in tracks:
        if not track.series.is_index and not track.series.is_spread:
            for years in RANGE_YEARS:
                yield from _rate_range_checks(track, years, settings)
    impossible = np.any([_is_impossible(track) for track in tracks], axis=0)
    yield Check(
        topic="ranges",
        check="share with an index at zero, or a value not finite",
        series="any series",
        horizon=f"within {in_years(KEPT_YEARS[-1])}",
        purposes=set(Purpose) - {Purpose.PRICING},
        figure=impossible.mean(),
        limits=settings.impossible,
        percent=True,
    )


def _is_impossible(track: Track) -> NDArray[np.bool_]:
    """Mark the paths on which a value is ever not finite, or an index reaches zero."""
    impossible = np.any(~np.isfinite(track.sums), axis=0)
    if track.series.is_index:
        impossible |= np.any(track.lows <= 0, axis=0)
    return impossible


def _rate_range_checks(track: Track, years: int, settings: Validation) -> Iterator[Check]:
    """Check the shares of paths on which a rate is too low, and too high.

    A bound inside the range would keep every path in it, so paths at the edge of the distribution
    count as outside. Next to none are there, unless a bound holds them.
    """
    series = track.series
    rates = track.at(years).level
    low, high = settings.real_rate_range if series.role == "real_yield" else settings.rate_range
    # The edge is narrower where the paths are, so that a calm series is not taken for a bound one.
    edge = min(settings.bound_width, rates.std() / 10)
    at_floor = rates <= rates.min() + edge
    at_ceiling = rates >= rates.max() - edge

    def share_check(
        name: str,
        outside: NDArray[np.bool_],
        horizon: str = in_years(years),
        limits: list[float] = settings.outside_range,
    ) -> Check:
        return Check(
            topic="ranges",
            check=f"share {name}",
            series=series.name,
            horizon=horizon,
            purposes=series.bears_on(years),
            figure=outside.mean(),
            limits=limits,
            percent=True,
        )

    if series.positive:
        yield share_check(
            f"falling below {100 * settings.bound_width:g}%",
            track.at(years).lowest_so_far() < settings.bound_width,
            horizon=f"within {in_years(years)}",
            limits=settings.impossible,
        )
        yield share_check("at a floor", at_floor)
    else:
        yield share_check(f"below {100 * low:g}% or at a floor", (rates < low) | at_floor)
    yield share_check(f"above {100 * high:g}% or at a ceiling", (rates > high) | at_ceiling)

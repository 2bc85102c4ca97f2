"""Do rates stay in range without piling up at a bound, and does every value stay possible?"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.century import YEARS, Track
from ausesg.pipeline.validation.check import Check, Purpose, in_years

HORIZONS = (1, 10, 50)


def range_checks(tracks: list[Track], settings: Validation) -> Iterator[Check]:
    for track in tracks:
        if not track.series.is_index and not track.series.is_spread:
            for years in HORIZONS:
                yield from _rate(track, years, settings)
    broken = [
        ~np.isfinite(track.sums).all(axis=0) | (track.series.is_index & (track.lows <= 0).any(0))
        for track in tracks
    ]
    yield Check(
        "ranges",
        "share with an index at zero, or a value not finite",
        "any series",
        f"within {in_years(YEARS[-1])}",
        set(Purpose) - {Purpose.PRICING},
        np.any(broken, axis=0).mean(),
        settings.impossible,
        percent=True,
    )


def _rate(track: Track, years: int, settings: Validation) -> Iterator[Check]:
    """A bound inside the range would keep every path in it, so paths at the edge of the
    distribution count as outside: next to none are there, unless a bound holds them."""
    series, then, width = track.series, track.at(years), settings.bound_width
    low, high = settings.real_rate_range if series.role == "real_yield" else settings.rate_range

    def share(what: str, found: NDArray[np.bool_], horizon: str, limits: list[float]) -> Check:
        about = f"share {what}", series.name, horizon, series.bears_on(years)
        return Check("ranges", *about, found.mean(), limits, percent=True)

    # The edge is narrower where the paths are, so that a calm series is not taken for a bound one.
    edge = min(width, then.std() / 10)
    floored, capped = then <= then.min() + edge, then >= then.max() - edge
    if series.positive:
        found, within = track.lowest(years) < width, f"within {in_years(years)}"
        yield share(f"falling below {100 * width:g}%", found, within, settings.impossible)
        sides = {"at a floor": floored}
    else:
        sides = {f"below {100 * low:g}% or at a floor": (then < low) | floored}
    sides[f"above {100 * high:g}% or at a ceiling"] = (then > high) | capped
    for what, found in sides.items():
        yield share(what, found, in_years(years), settings.outside_range)

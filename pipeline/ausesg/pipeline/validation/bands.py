"""Checks that a figure lies in a band. The tables of bands are in long_run.py and links.py.

To add a band, add an entry to one of those tables, and its two limits to the settings.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from math import inf, isnan, nan
from typing import Any, NamedTuple

from ausesg.basics.schema import Record
from ausesg.pipeline.validation.check import Check, Purpose
from ausesg.pipeline.validation.series import Series, Track


class Band(NamedTuple):
    """A figure that must lie in a band, for every model that has the series for it."""

    setting: str  # the key in params.yaml that holds its limits
    check: str  # its name in the report
    roles: tuple[str, ...]  # the series that it needs; the first is its subject
    figure: Callable[..., Any]  # takes an argument for each role, and gives a number
    percent: bool = True
    australia: float = nan  # history's figure from 1960 to 2019, if the report shows it
    abroad: float = nan  # that of 18 countries from 1985 to 2019, likewise


def band_checks(
    topic: str,
    bands: Iterable[Band],
    settings: Record,
    track_by_role: Mapping[str, Track],
    horizons: Mapping[str, Callable[[Track], Any]],
    purposes: Callable[[Series], Collection[Purpose]],
) -> Iterator[Check]:
    """Check, at each horizon, each band that the model has the series for.

    `horizons` holds, by each horizon's name, what a figure is handed of each of its tracks.
    `purposes` gives those that a check of some subject bears on.
    """
    for band in bands:
        if not all(role in track_by_role for role in band.roles):
            continue
        tracks = [track_by_role[role] for role in band.roles]
        subject = tracks[0].series
        for horizon, values_of in horizons.items():
            yield within_band(
                topic=topic,
                check=band.check,
                series=subject.name,
                horizon=horizon,
                purposes=purposes(subject),
                figure=band.figure(*map(values_of, tracks)),
                band=getattr(settings, band.setting),
                percent=band.percent,
            )


def within_band(
    topic: str,
    check: str,
    series: str,
    horizon: str,
    purposes: Collection[Purpose],
    figure: float,
    band: Sequence[float],
    percent: bool = True,
) -> Check:
    """Give a check that fails outside the band, and never warns.

    It also fails if the paths leave the figure undefined, as they do a pinned rate's correlation.
    """
    low, high = band
    return Check(
        topic=topic,
        check=check,
        series=series,
        horizon=horizon,
        purposes=purposes,
        figure=inf if isnan(figure) else float(figure),
        limits=[high, high],
        fail_below=low,
        percent=percent,
    )

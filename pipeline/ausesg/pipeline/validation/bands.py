"""What the long run must look like, at year 30 and again at year 100."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ausesg.pipeline.settings.thresholds import LongRun
from ausesg.pipeline.validation.century import FAR, Track
from ausesg.pipeline.validation.check import Check, within_band
from ausesg.pipeline.validation.series import HOUSES, LONG, SHARE_PRICES, SHARES, SHORT

SURGE = 1.16  # prices' rise in the three years to 2024


class Band(NamedTuple):
    setting: str
    check: str
    roles: tuple[str, ...]  # the first is its subject
    figure: Callable[..., float]  # of the year, and a track for each role
    percent: bool = True


def _of_real_growth(statistic: Callable[..., float]) -> Callable[..., float]:
    return lambda y, index, cpi: statistic(index.growth(y) - cpi.growth(y))


def _quantile(q: float) -> Callable[..., float]:
    return lambda y, rate: np.quantile(rate.at(y), q)


def _multiple(q: float) -> Callable[..., float]:
    return lambda y, index: np.quantile(index.at(y) / index.at(0), q)


def _negative(y: int, rate: Track) -> float:
    return float(np.mean(rate.at(y) < 0))


def _fall(y: int, index: Track) -> float:
    return float(1 - np.quantile(index.at(y) / index.at(y - 1), 1 / 200))


BANDS = (
    Band("inflation", "decade's inflation, median", ("CPI",), lambda y, p: np.median(p.growth(y))),
    Band(
        "inflation_deviation",
        "decade's inflation, standard deviation",
        ("CPI",),
        lambda y, cpi: cpi.growth(y).std(),
    ),
    Band(
        "inflation_surges",
        f"share rising {SURGE - 1:.0%} or more in three years",
        ("CPI",),
        lambda y, cpi: np.mean(cpi.at(y) >= SURGE * cpi.at(y - 3)),
    ),
    Band(
        "real_short_rate",
        "decade's real rate, median",
        (SHORT, "CPI"),
        lambda y, short, cpi: np.median(short.mean(y) - cpi.growth(y)),
    ),
    Band(
        "rates_with_inflation",
        "decade's correlation with inflation",
        (SHORT, "CPI"),
        lambda y, short, cpi: np.corrcoef(short.mean(y), cpi.growth(y))[0, 1],
        percent=False,
    ),
    Band("negative_short_rates", "share below zero", (SHORT,), _negative),
    Band("high_short_rate", "95th percentile", (SHORT,), _quantile(0.95)),
    Band("negative_long_yields", "share below zero", (LONG,), _negative),
    Band(
        "inverted_curves",
        "share below the short rate",
        (LONG, SHORT),
        lambda y, long, short: np.mean(long.at(y) < short.at(y)),
    ),
    Band(
        "real_wages", "decade's real growth, median", ("wages", "CPI"), _of_real_growth(np.median)
    ),
    Band(
        "real_shares", "decade's real return, median", (SHARES, "CPI"), _of_real_growth(np.median)
    ),
    Band(
        "real_shares_deviation",
        "decade's real return, standard deviation",
        (SHARES, "CPI"),
        _of_real_growth(np.std),
    ),
    Band(
        "real_houses_deviation",
        "decade's real growth, standard deviation",
        (HOUSES, "CPI"),
        _of_real_growth(np.std),
    ),
    Band("share_fall", "year's 1-in-200 fall", (SHARES,), _fall),
    Band("share_fall", "year's 1-in-200 fall", (SHARE_PRICES,), _fall),
    Band("house_fall", "year's 1-in-200 fall", (HOUSES,), _fall),
    Band("rental_yield", "1st percentile", ("rental_yield",), _quantile(0.01)),
    Band("rental_yield", "99th percentile", ("rental_yield",), _quantile(0.99)),
    Band(
        "rents_deviation",
        "year's growth in rents, standard deviation",
        ("rental_yield", HOUSES),
        lambda y, rental, houses: np.nanstd(rental.growth(y, 1) + houses.growth(y, 1)),
    ),
    Band("dollar", "5th percentile, over today's", ("AUD",), _multiple(0.05), percent=False),
    Band("dollar", "95th percentile, over today's", ("AUD",), _multiple(0.95), percent=False),
)


def band_checks(tracks: list[Track], settings: LongRun) -> Iterator[Check]:
    """Each band that the model has the variables for. Outside it is a failure."""
    cast = {track.series.role: track for track in tracks}
    for band in (band for band in BANDS if set(band.roles) <= set(cast)):
        own = [cast[role] for role in band.roles]
        for year in FAR:
            about = band.check, own[0].series.name, f"year {year}", own[0].series.bears_on(year)
            yield within_band(
                "long run",
                *about,
                band.figure(year, *own),
                getattr(settings, band.setting),
                band.percent,
            )

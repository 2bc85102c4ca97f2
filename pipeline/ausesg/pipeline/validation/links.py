"""Do series move together as they have in recessions? Yearly values, pooled over years 6 to 40.

The figures of history are from the Macrohistory database of Jorda, Schularick and Taylor.
"""

from collections.abc import Callable, Iterator
from math import log, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.pipeline.settings.thresholds import Links
from ausesg.pipeline.validation.century import Track
from ausesg.pipeline.validation.check import Check, Purpose, within_band
from ausesg.pipeline.validation.series import HOUSES, SHARE_PRICES, SHARES

SKIPPED = 5  # years, in which the start still shows
JOBLESS = "unemployment_rate"
FEWEST = 20  # spans, for a mean over some of them


class Link(NamedTuple):
    setting: str
    check: str
    roles: tuple[str, ...]  # the first is its subject
    figure: Callable[..., Any]  # of each role's values (year, path): a rate, or an index's log
    australia: float = nan  # 1960 to 2019
    abroad: float = nan  # 18 countries, 1985 to 2019
    percent: bool = True


def _over(years: int, values: Array) -> Array:
    return values[years:] - values[:-years]


def _correlation(a: Array, b: Array) -> float:
    return float(np.corrcoef(a.ravel(), b.ravel())[0, 1])


def _mean_where(values: Array, found: NDArray[np.bool_]) -> float:
    return float(values[found].mean()) if found.sum() >= FEWEST else nan


def _okun(jobless: Array, gdp: Array) -> float:
    change, growth = _over(1, jobless), _over(1, gdp)
    return _correlation(change, growth) * float(change.std() / growth.std())


def _houses_in_recessions(houses: Array, cpi: Array, jobless: Array) -> float:
    growth = _over(3, houses - cpi)
    return _mean_where(growth, _over(3, jobless) >= 0.03) - float(growth.mean())


def _skewness(cpi: Array) -> float:
    inflation = _over(1, cpi)
    return float(np.mean((inflation - inflation.mean()) ** 3) / inflation.std() ** 3)


LINKS = (
    Link(
        "houses_with_unemployment",
        "three years' real growth and the change in unemployment, correlation",
        (HOUSES, "CPI", JOBLESS),
        lambda houses, cpi, jobless: _correlation(_over(3, houses - cpi), _over(3, jobless)),
        -0.40,
        -0.64,
        percent=False,
    ),
    Link(
        "unemployment_on_growth",
        "year's change on GDP growth, slope",
        (JOBLESS, "GDP"),
        _okun,
        -0.28,
        -0.25,
        percent=False,
    ),
    Link(
        "shares_before_unemployment",
        "year's real return and the next year's change in unemployment, correlation",
        (SHARES, "CPI", JOBLESS),
        lambda shares, cpi, jobless: _correlation(
            _over(1, shares - cpi)[:-1], _over(1, jobless)[1:]
        ),
        -0.53,
        -0.32,
        percent=False,
    ),
    Link(
        "recessions",
        "three-year spans with a rise of 3 points or more",
        (JOBLESS,),
        lambda jobless: np.mean(_over(3, jobless) >= 0.03),
        0.088,
        0.073,
    ),
    Link(
        "houses_in_recessions",
        "real growth while unemployment rises 3 points, less the usual",
        (HOUSES, "CPI", JOBLESS),
        _houses_in_recessions,
        -0.13,
        -0.26,
    ),
    Link(
        "unemployment_in_house_falls",
        "rise over three years in which real house prices lose 20% or more",
        (JOBLESS, HOUSES, "CPI"),
        lambda jobless, houses, cpi: _mean_where(
            _over(3, jobless), _over(3, houses - cpi) <= log(0.8)
        ),
        nan,
        0.056,
    ),
    Link(
        "share_crashes",
        "years with a real loss of 30% or more",
        (SHARES, "CPI"),
        lambda shares, cpi: np.mean(_over(1, shares - cpi) <= log(0.7)),
        0.052,
        0.055,
    ),
    Link(
        "falling_gdp",
        "years with a fall",
        ("GDP",),
        lambda gdp: np.mean(_over(1, gdp) < 0),
        0.034,
        0.11,
    ),
    Link(
        "falling_prices",
        "years with a fall",
        ("CPI",),
        lambda cpi: np.mean(_over(1, cpi) < 0),
        0.017,
        0.064,
    ),
    Link(
        "inflation_skewness",
        "year's inflation, skewness",
        ("CPI",),
        _skewness,
        1.1,
        1.6,
        percent=False,
    ),
    Link("highest_unemployment", "highest on any path", (JOBLESS,), np.max, 0.11, 0.26),
    Link(
        "late_growth",
        "growth a year in years 31 to 40",
        ("GDP",),
        lambda gdp: _over(10, gdp)[-1].mean() / 10,
    ),
)


def link_of(check: str, subject: str) -> Link:
    """The subject may be a stand-in for the role, so it only tells apart checks of one wording."""
    alike = [link for link in LINKS if link.check == check]
    return alike[0] if len(alike) == 1 else {link.roles[0]: link for link in alike}[subject]


def link_checks(tracks: list[Track], settings: Links) -> Iterator[Check]:
    """Each link that the model has the variables for. Share prices stand in for a total return."""
    cast = {track.series.role: track for track in tracks}
    if SHARE_PRICES in cast:
        cast.setdefault(SHARES, cast[SHARE_PRICES])
    for link in (link for link in LINKS if set(link.roles) <= set(cast)):
        own = [cast[role] for role in link.roles]
        figure = link.figure(*(track.series.scaled(track.yearly[SKIPPED - 1 :]) for track in own))
        about = "links", link.check, own[0].series.name, "years 6 to 40", [Purpose.PROJECTING]
        yield within_band(*about, figure, getattr(settings, link.setting), link.percent)

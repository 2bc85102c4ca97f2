"""Do series move together as they have in recessions? Yearly values are pooled over years 6 to 40.

The figures of history are from the Macrohistory database of Jorda, Schularick and Taylor.
"""

from collections.abc import Iterator
from math import log, nan

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.pipeline.settings.thresholds import Links
from ausesg.pipeline.validation.bands import Band, band_checks
from ausesg.pipeline.validation.check import Check, Purpose
from ausesg.pipeline.validation.series import (
    HOUSES_ROLE,
    SHARE_PRICES_ROLE,
    SHARES_ROLE,
    UNEMPLOYMENT_ROLE,
    Track,
)

UNPOOLED_YEARS = 5  # the first, in which the start still shows
FEWEST_SPANS_FOR_MEAN = 20
RECESSION_UNEMPLOYMENT_RISE = 0.03  # over three years


def link_checks(tracks: list[Track], settings: Links) -> Iterator[Check]:
    """Check each link. In a model with no total return on shares, their prices stand in for it."""
    track_by_role = {track.series.role: track for track in tracks}
    if SHARE_PRICES_ROLE in track_by_role:
        track_by_role.setdefault(SHARES_ROLE, track_by_role[SHARE_PRICES_ROLE])
    return band_checks(
        topic="links",
        bands=LINK_BANDS,
        settings=settings,
        track_by_role=track_by_role,
        horizons={"years 6 to 40": _pooled_values},
        purposes=lambda subject: [Purpose.PROJECTING],
    )


def link_of(check: str, subject: str) -> Band:
    """Find the band behind a check.

    The subject may be a stand-in for the role, so it only tells apart checks of one wording.
    """
    same_wording = [band for band in LINK_BANDS if band.check == check]
    if len(same_wording) == 1:
        return same_wording[0]
    return {band.roles[0]: band for band in same_wording}[subject]


def _pooled_values(track: Track) -> Array:
    """Give the values (year, path) at the ends of years 5 to 40, in logs for an index."""
    return track.series.scaled(track.yearly[UNPOOLED_YEARS - 1 :])


def _change(values: Array, years: int) -> Array:
    """Give the change over every span of so many years. For an index, that is its log growth."""
    return values[years:] - values[:-years]


def _correlation(first: Array, second: Array) -> float:
    return float(np.corrcoef(first.ravel(), second.ravel())[0, 1])


def _mean_where(values: Array, chosen: NDArray[np.bool_]) -> float:
    return float(values[chosen].mean()) if chosen.sum() >= FEWEST_SPANS_FOR_MEAN else nan


def _in_recession(unemployment: Array) -> NDArray[np.bool_]:
    return _change(unemployment, 3) >= RECESSION_UNEMPLOYMENT_RISE


def _houses_with_unemployment(houses: Array, cpi: Array, unemployment: Array) -> float:
    return _correlation(_change(houses - cpi, 3), _change(unemployment, 3))


def _okun_coefficient(unemployment: Array, gdp: Array) -> float:
    rise = _change(unemployment, 1)
    growth = _change(gdp, 1)
    return _correlation(rise, growth) * float(rise.std() / growth.std())


def _shares_before_unemployment(shares: Array, cpi: Array, unemployment: Array) -> float:
    real_return = _change(shares - cpi, 1)[:-1]
    next_years_rise = _change(unemployment, 1)[1:]
    return _correlation(real_return, next_years_rise)


def _houses_in_recessions(houses: Array, cpi: Array, unemployment: Array) -> float:
    real_growth = _change(houses - cpi, 3)
    return _mean_where(real_growth, _in_recession(unemployment)) - float(real_growth.mean())


def _unemployment_in_house_falls(unemployment: Array, houses: Array, cpi: Array) -> float:
    houses_fell = _change(houses - cpi, 3) <= log(0.8)
    return _mean_where(_change(unemployment, 3), houses_fell)


def _deep_recessions(unemployment: Array, houses: Array, cpi: Array) -> float:
    unemployment_soared = _change(unemployment, 3) >= 0.05
    houses_slumped = _change(houses - cpi, 3) <= log(0.75)
    return float(np.mean(unemployment_soared & houses_slumped))


def _shares_in_high_inflation(shares: Array, cpi: Array) -> float:
    inflation = _change(cpi, 1)
    is_high_and_rising = (inflation[1:] > 0.05) & (_change(inflation, 1) > 0.02)
    real_return = _change(shares - cpi, 1)[1:]
    return _mean_where(real_return, is_high_and_rising) - float(real_return.mean())


def _inflation_skewness(cpi: Array) -> float:
    inflation = _change(cpi, 1)
    return float(np.mean((inflation - inflation.mean()) ** 3) / inflation.std() ** 3)


# A figure is handed the pooled values (year, path) of each role: a rate, or the log of an index.
LINK_BANDS = (
    Band(
        setting="houses_with_unemployment",
        check="three years' real growth and the change in unemployment, correlation",
        roles=(HOUSES_ROLE, "CPI", UNEMPLOYMENT_ROLE),
        figure=_houses_with_unemployment,
        percent=False,
        australia=-0.40,
        abroad=-0.64,
    ),
    Band(
        setting="unemployment_on_growth",
        check="year's change on GDP growth, slope",
        roles=(UNEMPLOYMENT_ROLE, "GDP"),
        figure=_okun_coefficient,
        percent=False,
        australia=-0.28,
        abroad=-0.25,
    ),
    Band(
        setting="shares_before_unemployment",
        check="year's real return and the next year's change in unemployment, correlation",
        roles=(SHARES_ROLE, "CPI", UNEMPLOYMENT_ROLE),
        figure=_shares_before_unemployment,
        percent=False,
        australia=-0.53,
        abroad=-0.32,
    ),
    Band(
        setting="recessions",
        check="three-year spans with a rise of 3 points or more",
        roles=(UNEMPLOYMENT_ROLE,),
        figure=lambda unemployment: np.mean(_in_recession(unemployment)),
        australia=0.088,
        abroad=0.073,
    ),
    Band(
        setting="houses_in_recessions",
        check="real growth while unemployment rises 3 points, less the usual",
        roles=(HOUSES_ROLE, "CPI", UNEMPLOYMENT_ROLE),
        figure=_houses_in_recessions,
        australia=-0.13,
        abroad=-0.26,
    ),
    Band(
        setting="unemployment_in_house_falls",
        check="rise over three years in which real house prices lose 20% or more",
        roles=(UNEMPLOYMENT_ROLE, HOUSES_ROLE, "CPI"),
        figure=_unemployment_in_house_falls,
        abroad=0.056,
    ),
    Band(
        setting="deep_recessions",
        check="three-year spans with a rise of 5 points and real house prices down 25%",
        roles=(UNEMPLOYMENT_ROLE, HOUSES_ROLE, "CPI"),
        figure=_deep_recessions,
        australia=0.0,
        abroad=0.01,
    ),
    Band(
        setting="shares_in_high_inflation",
        check="real return while inflation is over 5% and up 2 points, less the usual",
        roles=(SHARES_ROLE, "CPI"),
        figure=_shares_in_high_inflation,
        australia=-0.135,
        abroad=-0.11,
    ),
    Band(
        setting="share_crashes",
        check="years with a real loss of 30% or more",
        roles=(SHARES_ROLE, "CPI"),
        figure=lambda shares, cpi: np.mean(_change(shares - cpi, 1) <= log(0.7)),
        australia=0.052,
        abroad=0.055,
    ),
    Band(
        setting="falling_gdp",
        check="years with a fall",
        roles=("GDP",),
        figure=lambda gdp: np.mean(_change(gdp, 1) < 0),
        australia=0.034,
        abroad=0.11,
    ),
    Band(
        setting="falling_prices",
        check="years with a fall",
        roles=("CPI",),
        figure=lambda cpi: np.mean(_change(cpi, 1) < 0),
        australia=0.017,
        abroad=0.064,
    ),
    Band(
        setting="inflation_skewness",
        check="year's inflation, skewness",
        roles=("CPI",),
        figure=_inflation_skewness,
        percent=False,
        australia=1.1,
        abroad=1.6,
    ),
    Band(
        setting="highest_unemployment",
        check="highest on any path",
        roles=(UNEMPLOYMENT_ROLE,),
        figure=np.max,
        australia=0.11,
        abroad=0.26,
    ),
    Band(
        setting="late_growth",
        check="growth a year in years 31 to 40",
        roles=("GDP",),
        figure=lambda gdp: _change(gdp, 10)[-1].mean() / 10,
    ),
)

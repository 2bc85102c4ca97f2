"""What the long run must look like, at year 30 and again at year 100."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ausesg.pipeline.settings.thresholds import LongRun
from ausesg.pipeline.validation.bands import Band, band_checks
from ausesg.pipeline.validation.check import Check
from ausesg.pipeline.validation.series import (
    HOUSES_ROLE,
    LONG_RUN_YEARS,
    LONG_YIELD_ROLE,
    SHARE_PRICES_ROLE,
    SHARES_ROLE,
    SHORT_RATE_ROLE,
    Track,
    YearEnd,
)

PRICE_SURGE_MULTIPLE = 1.16  # prices' rise in the three years to 2024


def long_run_checks(tracks: list[Track], settings: LongRun) -> Iterator[Check]:
    return band_checks(
        topic="long run",
        bands=LONG_RUN_BANDS,
        settings=settings,
        track_by_role={track.series.role: track for track in tracks},
        horizons={f"year {year}": partial(Track.at, year=year) for year in LONG_RUN_YEARS},
        purposes=lambda subject: subject.bears_on(min(LONG_RUN_YEARS)),
    )


def _share_below_zero(rate: YearEnd) -> float:
    return float(np.mean(rate.level < 0))


def _one_in_200_fall(index: YearEnd) -> float:
    return float(1 - np.quantile(index.level / index.earlier(1), 1 / 200))


# A figure is handed a YearEnd for each role. Its growth() is the last decade's, in logs a year.
LONG_RUN_BANDS = (
    Band(
        setting="inflation",
        check="decade's inflation, median",
        roles=("CPI",),
        figure=lambda cpi: np.median(cpi.growth()),
    ),
    Band(
        setting="inflation_deviation",
        check="decade's inflation, standard deviation",
        roles=("CPI",),
        figure=lambda cpi: np.std(cpi.growth()),
    ),
    Band(
        setting="inflation_surges",
        check=f"share rising {PRICE_SURGE_MULTIPLE - 1:.0%} or more in three years",
        roles=("CPI",),
        figure=lambda cpi: np.mean(cpi.level >= PRICE_SURGE_MULTIPLE * cpi.earlier(3)),
    ),
    Band(
        setting="real_short_rate",
        check="decade's real rate, median",
        roles=(SHORT_RATE_ROLE, "CPI"),
        figure=lambda short_rate, cpi: np.median(short_rate.decade_mean() - cpi.growth()),
    ),
    Band(
        setting="rates_with_inflation",
        check="decade's correlation with inflation",
        roles=(SHORT_RATE_ROLE, "CPI"),
        figure=lambda short_rate, cpi: np.corrcoef(short_rate.decade_mean(), cpi.growth())[0, 1],
        percent=False,
    ),
    Band(
        setting="negative_short_rates",
        check="share below zero",
        roles=(SHORT_RATE_ROLE,),
        figure=_share_below_zero,
    ),
    Band(
        setting="high_short_rate",
        check="95th percentile",
        roles=(SHORT_RATE_ROLE,),
        figure=lambda short_rate: np.quantile(short_rate.level, 0.95),
    ),
    Band(
        setting="negative_long_yields",
        check="share below zero",
        roles=(LONG_YIELD_ROLE,),
        figure=_share_below_zero,
    ),
    Band(
        setting="inverted_curves",
        check="share below the short rate",
        roles=(LONG_YIELD_ROLE, SHORT_RATE_ROLE),
        figure=lambda long_yield, short_rate: np.mean(long_yield.level < short_rate.level),
    ),
    Band(
        setting="real_wages",
        check="decade's real growth, median",
        roles=("wages", "CPI"),
        figure=lambda wages, cpi: np.median(wages.growth() - cpi.growth()),
    ),
    Band(
        setting="real_shares",
        check="decade's real return, median",
        roles=(SHARES_ROLE, "CPI"),
        figure=lambda shares, cpi: np.median(shares.growth() - cpi.growth()),
    ),
    Band(
        setting="real_shares_deviation",
        check="decade's real return, standard deviation",
        roles=(SHARES_ROLE, "CPI"),
        figure=lambda shares, cpi: np.std(shares.growth() - cpi.growth()),
    ),
    Band(
        setting="real_houses_deviation",
        check="decade's real growth, standard deviation",
        roles=(HOUSES_ROLE, "CPI"),
        figure=lambda houses, cpi: np.std(houses.growth() - cpi.growth()),
    ),
    Band(
        setting="share_fall",
        check="year's 1-in-200 fall",
        roles=(SHARES_ROLE,),
        figure=_one_in_200_fall,
    ),
    Band(
        setting="share_fall",
        check="year's 1-in-200 fall",
        roles=(SHARE_PRICES_ROLE,),
        figure=_one_in_200_fall,
    ),
    Band(
        setting="house_fall",
        check="year's 1-in-200 fall",
        roles=(HOUSES_ROLE,),
        figure=_one_in_200_fall,
    ),
    Band(
        setting="rental_yield",
        check="1st percentile",
        roles=("rental_yield",),
        figure=lambda rental_yield: np.quantile(rental_yield.level, 0.01),
    ),
    Band(
        setting="rental_yield",
        check="99th percentile",
        roles=("rental_yield",),
        figure=lambda rental_yield: np.quantile(rental_yield.level, 0.99),
    ),
    Band(
        setting="rents_deviation",
        check="year's growth in rents, standard deviation",
        roles=("rental_yield", HOUSES_ROLE),
        figure=lambda rental_yield, houses: np.nanstd(rental_yield.growth(1) + houses.growth(1)),
    ),
    Band(
        setting="dollar",
        check="5th percentile, over today's",
        roles=("AUD",),
        figure=lambda dollar: np.quantile(dollar.level / dollar.start, 0.05),
        percent=False,
    ),
    Band(
        setting="dollar",
        check="95th percentile, over today's",
        roles=("AUD",),
        figure=lambda dollar: np.quantile(dollar.level / dollar.start, 0.95),
        percent=False,
    ),
)

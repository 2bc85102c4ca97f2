"""What a series' history says: its volatility, its persistence, and what it moves with.

Series here are by month, with an index in logs. A series' *period* is the months between its data,
1 or 3. A *span* is the months over which changes are taken: the period, or a year.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array, zero_coupon_yield
from ausesg.generators.economy.variables import BOND_MATURITY, SHORT_YIELD, TERM_SPREAD
from ausesg.pipeline.data.alignment import Data

MONTHS_IN_YEAR = 12
SHARE_DRIVER = "ASX200"  # which every satellite has
SHORT_YIELD_DRIVER = zero_coupon_yield(0.25).name
LONG_YIELD_DRIVER = zero_coupon_yield(10).name
# What else a series may load on. The smooth drivers are compared over a year.
DRIVERS_OF_INDICES = ("bonds", "AUD", "spread_A")
DRIVERS_OF_RATES = (SHORT_YIELD_DRIVER, LONG_YIELD_DRIVER, "spread_A")
SMOOTH_DRIVERS = ("world_shares", "home_index", "CPI", "wages", "GDP", "unemployment_rate")
MOST_CHOSEN_DRIVERS = 3
LEAST_DRIVER_T_STATISTIC = 3.0
OVERLAPPING_YEARS_WORTH = 1.5  # as evidence, in separate years
YEARLY_PERSISTENCE_BOUNDS = 0.2, 0.93


class Comparison(NamedTuple):
    """A driver, and the months over which its changes are compared with the series'."""

    driver: str
    span: int


SHARES_OVER_A_YEAR = Comparison(SHARE_DRIVER, MONTHS_IN_YEAR)


@dataclass(frozen=True)
class Moments:
    """What a satellite is to reproduce, of the changes in an index's log or in a rate."""

    period: int
    deviations: dict[int, float]  # standard deviations, by span
    correlations: dict[Comparison, float]  # the weakest is last
    persistence: float  # the share of its distance from its mean that a month keeps: kappa
    # By driver, loadings that are settings. What they bring counts towards the moments.
    assumed_loadings: dict[str, float] = field(default_factory=dict)


def monthly_levels(data: Data) -> pd.DataFrame:
    """The economy's variables and the added series, by month to the start. Indices are in logs."""
    dataset = data.dataset
    month_ends = data.month_ends.iloc[: 3 * len(data.quarterly)]
    name_of = dataset.cast() | {name: name for name in dataset.added()}
    levels = pd.DataFrame(
        {
            role: np.log(month_ends[name]) if dataset.is_index(name) else month_ends[name]
            for role, name in name_of.items()
        }
    )
    levels[SHORT_YIELD_DRIVER] = levels[SHORT_YIELD]
    levels[LONG_YIELD_DRIVER] = levels[SHORT_YIELD] + levels[TERM_SPREAD]
    # The log of the bond fund, roughly: the yield earned so far, less duration times the yield.
    bond_yield = (levels[SHORT_YIELD_DRIVER] + 2 * levels[LONG_YIELD_DRIVER]) / 3
    earned = bond_yield.interpolate().shift().cumsum() / MONTHS_IN_YEAR
    levels["bonds"] = earned - (BOND_MATURITY - 1 / MONTHS_IN_YEAR) * bond_yield
    return levels


def changes(values: pd.Series, span: int, period: int) -> pd.Series:
    """The changes over `span` months, taken every `period` months. They overlap if it is longer."""
    return values.iloc[period - 1 :: period].diff(span // period)


def months_late(values: pd.Series) -> int:
    """The months from a series' last value to the start."""
    return len(values.loc[values.last_valid_index() :]) - 1


def monthly_persistence(series: pd.Series, period: int) -> float:
    """Kappa, from the autocorrelation over a year, with Kendall's correction of its bias."""
    autocorrelation = series.corr(series.shift(MONTHS_IN_YEAR))
    years = series.count() * period / MONTHS_IN_YEAR
    corrected = autocorrelation + (1 + 3 * autocorrelation) / years
    yearly = np.clip(np.nan_to_num(corrected), *YEARLY_PERSISTENCE_BOUNDS)
    return float(yearly ** (1 / MONTHS_IN_YEAR))


def moments(
    series: pd.Series,
    levels: pd.DataFrame,
    *,
    period: int,
    persistence: float,
    drivers: list[Comparison],
    model_share_moves: Array,
) -> Moments:
    """A series' standard deviations, and its correlations with shares and with `drivers`.

    Yearly figures get two corrections, as a few decades say little of them. Where shares' own
    years were calmer or wilder than their months, by luck, the part that moves with shares is put
    right, by the model's monthly moves (month, path). The figures are then drawn towards what one
    period's imply, by at most half a standard error.
    """
    shares_over_a_period = Comparison(SHARE_DRIVER, period)
    correlations = {}
    for driver, span in (shares_over_a_period, SHARES_OVER_A_YEAR, *drivers):
        correlation = changes(series, span, period).corr(changes(levels[driver], span, period))
        correlations[Comparison(driver, span)] = float(correlation)
    period_changes = changes(series, period, period)
    period_deviation = float(period_changes.std())
    period_correlation = correlations[shares_over_a_period]
    years = period_changes.count() * period / MONTHS_IN_YEAR

    yearly_deviation, yearly_correlation = _without_shares_luck(
        deviation=changes(series, MONTHS_IN_YEAR, period).std(),
        correlation=correlations[SHARES_OVER_A_YEAR],
        past_shares=levels[SHARE_DRIVER].where(series.notna()),
        model_share_moves=model_share_moves,
        period=period,
    )

    implied_deviation = period_deviation * yearly_variance_ratio(persistence, period) ** 0.5
    log_excess = _shrunk(
        np.log(yearly_deviation / implied_deviation),
        standard_error=(1 - period / MONTHS_IN_YEAR) / (3 * years) ** 0.5,
    )
    correlations[SHARES_OVER_A_YEAR] = period_correlation + _shrunk(
        yearly_correlation - period_correlation,
        standard_error=(1 - period_correlation**2) / (OVERLAPPING_YEARS_WORTH * years) ** 0.5,
    )
    return Moments(
        period=period,
        deviations={
            period: period_deviation,
            MONTHS_IN_YEAR: float(implied_deviation * np.exp(log_excess)),
        },
        correlations={key: float(np.nan_to_num(value)) for key, value in correlations.items()},
        persistence=persistence,
    )


def yearly_variance_ratio(persistence: float, period: int) -> float:
    """The variance of a year's change over that of one period's, for a monthly AR(1)."""
    if persistence == 1:
        return MONTHS_IN_YEAR / period
    return (1 - persistence**MONTHS_IN_YEAR) / (1 - persistence**period)


def _without_shares_luck(
    deviation: float,
    correlation: float,
    past_shares: pd.Series,
    model_share_moves: Array,
    period: int,
) -> tuple[float, float]:
    """A series' yearly standard deviation and correlation with shares, corrected for luck.

    They are what they would have been, had shares' years been as volatile against their periods as
    they are in the model.
    """

    def model_deviation(span: int) -> float:
        paths = model_share_moves.shape[1]
        return model_share_moves.reshape(-1, span, paths).sum(axis=1).std()

    past_ratio = (
        changes(past_shares, MONTHS_IN_YEAR, period).std()
        / changes(past_shares, period, period).std()
    )
    # The two parts of a year's change, as multiples of its standard deviation in the past.
    with_shares = (
        correlation * model_deviation(MONTHS_IN_YEAR) / model_deviation(period) / past_ratio
    )
    apart_from_shares = (1 - correlation**2) ** 0.5
    scale = np.hypot(with_shares, apart_from_shares)
    return scale * deviation, with_shares / scale


def _shrunk(estimate: float, standard_error: float) -> float:
    """The estimate drawn towards zero by at most half a standard error, or zero if it is NaN."""
    if abs(estimate) > 0:
        return float(estimate**3 / (estimate**2 + standard_error**2))
    return 0.0


def select_drivers(
    series: pd.Series, levels: pd.DataFrame, period: int, is_index: bool
) -> list[Comparison]:
    """One at a time, the driver that adds most to those before it, while the evidence is strong."""
    spans = dict.fromkeys(DRIVERS_OF_INDICES if is_index else DRIVERS_OF_RATES, period)
    spans |= dict.fromkeys(SMOOTH_DRIVERS, MONTHS_IN_YEAR)
    chosen: list[str] = []
    while len(chosen) < MOST_CHOSEN_DRIVERS:
        t_statistics = {
            driver: _t_statistic(series, levels[[driver, SHARE_DRIVER, *chosen]], span, period)
            for driver, span in spans.items()
            if driver in levels and driver not in chosen
        }
        best = max(t_statistics, key=t_statistics.__getitem__)
        if t_statistics[best] < LEAST_DRIVER_T_STATISTIC:
            break
        chosen.append(best)
    return [Comparison(driver, spans[driver]) for driver in chosen]


def _t_statistic(series: pd.Series, drivers: pd.DataFrame, span: int, period: int) -> float:
    """The size of the first driver's t statistic, in a regression of changes on all the drivers'.

    With r its partial correlation, t^2 = degrees of freedom * r^2 / (1 - r^2).
    """
    table = pd.concat([series, drivers], axis=1, ignore_index=True)
    table = changes(table, span, period).dropna()
    rows_per_observation = 1 if span == period else span / period / OVERLAPPING_YEARS_WORTH
    degrees_of_freedom = len(table) / rows_per_observation - table.shape[1]
    if degrees_of_freedom < 3 or not table.std().all():
        return 0.0
    precision = np.linalg.pinv(table.corr().to_numpy())
    r_squared = min(precision[0, 1] ** 2 / (precision[0, 0] * precision[1, 1]), 0.9999)
    return float(np.sqrt(degrees_of_freedom * r_squared / (1 - r_squared)))

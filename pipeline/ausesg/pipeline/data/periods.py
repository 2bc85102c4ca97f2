"""Average dated values to months and quarters, leaving out periods that are not whole."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

MOST_DAYS_APART = {"daily": 5, "weekly": 20, "monthly": 80, "quarterly": np.inf}
# A month of daily or weekly values is partial if it lacks more weekdays than these.
_MOST_WEEKDAYS_MISSED_AT_START = 2
_MOST_WEEKDAYS_MISSED_AT_END = 1
_WEEKDAYS_EXCUSED_IF_WEEKLY = 3


@dataclass(frozen=True)
class Averaged:
    """A series at each frequency. A quarterly value stands in its quarter's last month."""

    monthly: pd.Series
    quarterly: pd.Series
    month_end: pd.Series
    frequency: str  # of its latest values, or the coarsest of the series that it is built from
    # Unless it is derived: by month, the place in its list of the source that gives the value.
    source_positions: pd.Series | None = None

    def combine(self, other: "Averaged", operation: Callable[..., pd.Series]) -> "Averaged":
        """`operation(self, other)` at each frequency, in the periods where it has a value."""
        return Averaged(
            monthly=operation(self.monthly, other.monthly).dropna(),
            quarterly=operation(self.quarterly, other.quarterly).dropna(),
            month_end=operation(self.month_end, other.month_end).dropna(),
            frequency=max(self.frequency, other.frequency, key=lambda name: MOST_DAYS_APART[name]),
        )

    def map(self, operation: Callable[[pd.Series], pd.Series]) -> "Averaged":
        """`operation(self)` at each frequency."""
        return Averaged(
            monthly=operation(self.monthly),
            quarterly=operation(self.quarterly),
            month_end=operation(self.month_end),
            frequency=self.frequency,
        )


def average(values: pd.Series, how: str, last_is_partial: bool) -> tuple[Averaged, list[str]]:
    """Each whole period's `mean` or `last` value, and the names of the periods left out."""
    dates = values.index
    frequency = frequencies(dates)
    is_quarterly = (frequency == "quarterly").to_numpy()
    quarters = dates.to_period("Q")
    months = dates.to_period("M").where(~is_quarterly, quarters.asfreq("M", "end"))

    partial_months = set(months[months >= pd.Period(date.today(), "M")])
    if _starts_late(dates[0], months[0], frequency.iloc[0]):
        partial_months.add(months[0])
    if last_is_partial or _ends_early(dates[-1], months[-1], frequency.iloc[-1]):
        partial_months.add(months[-1])
    kept = ~months.isin(partial_months)
    by_month = values[kept].groupby(months[kept])

    # A quarter is whole if it has three whole months, or a quarterly value.
    month_counts = pd.Series(months[kept], index=quarters[kept]).groupby(level=0).nunique()
    with_three_months = month_counts.index[month_counts == 3]
    whole_quarters = with_three_months.union(quarters[kept & is_quarterly].unique())

    averaged = Averaged(
        monthly=by_month.agg(how),
        quarterly=values.groupby(quarters).agg(how).loc[whole_quarters],
        month_end=by_month.last(),
        frequency=str(frequency.iloc[-1]),
    )
    left_out = [*sorted(partial_months), *quarters.unique().difference(whole_quarters)]
    return averaged, [str(period) for period in left_out]


def frequencies(dates: pd.DatetimeIndex) -> pd.Series:
    """The name of the frequency at each date, from the distance to its nearer neighbour."""
    distinct = dates.unique()
    gap_days = np.diff(distinct.to_numpy()) / np.timedelta64(1, "D")
    days_to_nearer = np.minimum(np.r_[np.inf, gap_days], np.r_[gap_days, np.inf])
    finest_that_fits = np.searchsorted(list(MOST_DAYS_APART.values()), days_to_nearer)
    names = np.array(list(MOST_DAYS_APART))[finest_that_fits]

    # The last quarterly value lies close to the first monthly one, but is alone in its quarter.
    alone_in_quarter = ~distinct.to_period("Q").duplicated(keep=False)
    after_quarterly = np.r_[False, names[:-1] == "quarterly"]
    names[after_quarterly & alone_in_quarter] = "quarterly"

    # One value with months missing around it is no quarterly series.
    is_quarterly = names == "quarterly"
    beside_quarterly = np.r_[False, is_quarterly[:-1]] | np.r_[is_quarterly[1:], False]
    names[is_quarterly & ~beside_quarterly] = "monthly"
    return pd.Series(names, index=distinct).reindex(dates)


def _starts_late(first_date: pd.Timestamp, month: pd.Period, frequency: str) -> bool:
    weekdays_before = np.busday_count(month.start_time.date(), first_date.date())
    return _misses_too_many(weekdays_before, frequency, _MOST_WEEKDAYS_MISSED_AT_START)


def _ends_early(last_date: pd.Timestamp, month: pd.Period, frequency: str) -> bool:
    next_day = np.datetime64(last_date.date()) + np.timedelta64(1, "D")
    next_month = np.datetime64(month.end_time.date()) + np.timedelta64(1, "D")
    weekdays_after = np.busday_count(next_day, next_month)
    return _misses_too_many(weekdays_after, frequency, _MOST_WEEKDAYS_MISSED_AT_END)


def _misses_too_many(weekdays: np.int_, frequency: str, most: int) -> bool:
    """Whether so many weekdays without a value, at a month's edge, make the month partial."""
    if frequency == "weekly":
        most += _WEEKDAYS_EXCUSED_IF_WEEKLY
    return frequency in ("daily", "weekly") and int(weekdays) > most

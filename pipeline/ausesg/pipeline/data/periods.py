"""Average dated values to months and quarters, leaving out periods that are not whole."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

FREQUENCIES = {"daily": 5, "weekly": 20, "monthly": 80, "quarterly": np.inf}  # days apart, at most


@dataclass(frozen=True)
class Averaged:
    """A series at each frequency. A quarterly value stands in its quarter's last month."""

    monthly: pd.Series
    quarterly: pd.Series
    month_end: pd.Series
    frequency: str  # of its latest values, or the coarsest of the series that it is built from

    def combine(self, other: "Averaged", how: Callable[..., pd.Series]) -> "Averaged":
        return Averaged(
            how(self.monthly, other.monthly).dropna(),
            how(self.quarterly, other.quarterly).dropna(),
            how(self.month_end, other.month_end).dropna(),
            max(self.frequency, other.frequency, key=FREQUENCIES.__getitem__),
        )

    def scaled(self, factor: float) -> "Averaged":
        return self.map(lambda values: values * factor)

    def map(self, how: Callable[[pd.Series], pd.Series]) -> "Averaged":
        return Averaged(how(self.monthly), how(self.quarterly), how(self.month_end), self.frequency)


def frequencies(dates: pd.DatetimeIndex) -> pd.Series:
    """The frequency at each date, from the distance to its nearer neighbour."""
    unique = dates.unique()
    gaps = np.diff(unique.to_numpy()) / np.timedelta64(1, "D")
    nearer = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf])
    names = np.array(list(FREQUENCIES))[np.searchsorted(list(FREQUENCIES.values()), nearer)]
    # The last quarterly value lies close to the first monthly one, but is alone in its quarter.
    alone = ~unique.to_period("Q").duplicated(keep=False)
    names[1:][(names[:-1] == "quarterly") & alone[1:]] = "quarterly"
    # One value with months missing around it is no quarterly series.
    quarterly = np.r_[False, names == "quarterly", False]
    names[quarterly[1:-1] & ~quarterly[:-2] & ~quarterly[2:]] = "monthly"
    return pd.Series(names, index=unique).reindex(dates)


def average(values: pd.Series, how: str, last_is_partial: bool) -> tuple[Averaged, list[str]]:
    """The averages, and the names of the partial periods that were left out."""
    dates = values.index
    frequency = frequencies(dates)
    quarterly = (frequency == "quarterly").to_numpy()
    quarters = dates.to_period("Q")
    months = dates.to_period("M").where(~quarterly, quarters.asfreq("M", "end"))

    partial = set(months[months >= pd.Period(date.today(), "M")])
    if _days_missed(months[0].start_time, dates[0], frequency.iloc[0]) > 2:
        partial.add(months[0])
    if (
        last_is_partial
        or _days_missed(dates[-1], months[-1].end_time, frequency.iloc[-1], ending=True) > 1
    ):
        partial.add(months[-1])
    kept = ~months.isin(partial)
    by_month = values[kept].groupby(months[kept])

    covered = pd.Series(months[kept], index=quarters[kept]).groupby(level=0).nunique()
    whole = covered.index[covered == 3].union(quarters[kept & quarterly].unique())
    by_quarter = values.groupby(quarters).agg(how).loc[whole]
    left_out = sorted(partial) + list(quarters.unique().difference(whole))
    averaged = Averaged(by_month.agg(how), by_quarter, by_month.last(), str(frequency.iloc[-1]))
    return averaged, list(map(str, left_out))


def _days_missed(
    first: pd.Timestamp, last: pd.Timestamp, frequency: str, ending: bool = False
) -> int:
    """Weekdays at a month's edge without a value, beyond those that the frequency skips."""
    if frequency not in ("daily", "weekly"):
        return 0
    shift = np.timedelta64(int(ending), "D")
    begin, end = [np.datetime64(day.date()) + shift for day in (first, last)]
    return int(np.busday_count(begin, end)) - (3 if frequency == "weekly" else 0)

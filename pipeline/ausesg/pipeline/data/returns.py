"""Compound a source's returns into an index. A lost or misread return would move every later
value, so what is only a warning for levels stops the run here."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.description import Source
from ausesg.pipeline.data.findings import list_days

BASE_VALUE = 100.0
_TOTAL_LOSS = -0.99  # and not -1, so that the -99.99 that marks a missing value is caught
# The root mean square of a year's return lies between these. Cash has about 0.03, and shares 0.2.
_LEAST_YEARLY_SIZE = 0.004
_MOST_YEARLY_SIZE = 1.5
_MOST_YEARLY_SIZE_WITHOUT_A_LOSS = 0.3


class _Frequency(NamedTuple):
    name: str
    periods_a_year: int
    most_days_apart: int  # holidays included
    months: int = 0  # in a period, if it is of whole months


_DAILY = _Frequency("daily", 260, most_days_apart=7)
_WEEKLY = _Frequency("weekly", 52, most_days_apart=11)
_MONTHLY = _Frequency("monthly", 12, most_days_apart=45, months=1)
_QUARTERLY = _Frequency("quarterly", 4, most_days_apart=135, months=3)


def require_no_total_loss(returns: pd.Series, source: Source, place: str) -> None:
    """Stop at a return that would leave nothing of the index."""
    losses = returns[returns <= _TOTAL_LOSS]
    if losses.empty:
        return
    remedy = "Correct it or, if it marks a missing value, start after it with `since`."
    if source.returns == "decimal":
        remedy = f"If the file is in per cent, set `returns: percent`. {remedy}"
    raise InputError(
        f"{place}: the return on {list_days(losses.index[:1])} reads as "
        f"{100 * losses.iloc[0]:g}%, which would leave nothing. {remedy}"
    )


def add_columns(first: pd.Series, second: pd.Series, source: Source, place: str) -> pd.Series:
    """The sum of the source's `series` and its `plus`, which must have the same dates."""
    for column, lacking in (
        (source.series, second.index.difference(first.index)),
        (source.plus, first.index.difference(second.index)),
    ):
        if len(lacking):
            raise InputError(
                f"{place}: {column} has no value on {list_days(lacking)}, where the other column "
                "has one. Fill it in, remove those rows, or start after them with `since`."
            )
    total = first + second
    require_no_total_loss(total, source, place)
    return total


def compound(returns: pd.Series, blanks: pd.DatetimeIndex, source: Source, place: str) -> pd.Series:
    """The index of simple returns r, from a base in the period before the first:

        index[t] = index[t-1] (1 + r[t])

    `blanks` are the dates of the rows that hold no value.
    """
    dates = returns.index
    frequency = _frequency_of(dates, place)
    _require_no_gap(dates, frequency, place)
    if frequency is _DAILY:
        _require_no_blank_weekday(dates, blanks, place)
    _require_size_of_returns(returns, frequency, source, place)
    base_date = _period_before(dates[0], frequency)
    growth = np.r_[1, 1 + returns.to_numpy()]
    return pd.Series(BASE_VALUE * growth.cumprod(), dates.insert(0, base_date), name=returns.name)


def _frequency_of(dates: pd.DatetimeIndex, place: str) -> _Frequency:
    usual_days_apart = np.median((dates[1:] - dates[:-1]).days)
    if usual_days_apart < _DAILY.most_days_apart - 1:
        return _DAILY
    for frequency in (_WEEKLY, _MONTHLY, _QUARTERLY):
        if usual_days_apart <= frequency.most_days_apart:
            return frequency
    raise InputError(
        f"{place}: the returns are about {usual_days_apart:.0f} days apart. Use a file of daily, "
        "weekly, monthly or quarterly returns."
    )


def _require_no_gap(dates: pd.DatetimeIndex, frequency: _Frequency, place: str) -> None:
    """Each period must follow the last. Days may lack their holidays."""
    if frequency.months:
        periods_apart = np.diff((12 * dates.year + dates.month - 1) // frequency.months)
        is_gap = periods_apart > 1
        is_too_close = periods_apart < 1
    else:
        days_apart = (dates[1:] - dates[:-1]).days
        is_gap = days_apart > frequency.most_days_apart
        is_too_close = days_apart < (3 if frequency is _WEEKLY else 1)
    if is_gap.any():
        raise InputError(
            f"{place}: the {frequency.name} returns have a gap after "
            f"{list_days(dates[:-1][is_gap])}, so the index is unknown from there. Fill it in, or "
            "start after it with `since`."
        )
    if is_too_close.any():
        raise InputError(
            f"{place}: the returns are {frequency.name}, but a period has a second one on "
            f"{list_days(dates[1:][is_too_close])}. Remove those rows, or give each frequency a "
            "file of its own."
        )


def _require_no_blank_weekday(
    dates: pd.DatetimeIndex, blanks: pd.DatetimeIndex, place: str
) -> None:
    """A day without a row is taken as a holiday. One with an empty row may be a lost return."""
    inside = (blanks > dates[0]) & (blanks < dates[-1])
    lacking = blanks[inside & (blanks.day_of_week < 5)].difference(dates)
    if len(lacking):
        raise InputError(
            f"{place}: the daily returns have no value on {list_days(lacking)}, so the index is "
            "unknown from there. Fill it in, with 0 if the market was shut, or start after it "
            "with `since`."
        )


def _require_size_of_returns(
    returns: pd.Series, frequency: _Frequency, source: Source, place: str
) -> None:
    """Stop if they are levels, or are in the other unit.

    With n periods a year, the size of a year's return is sqrt((n mean)^2 + n variance).
    """
    n = frequency.periods_a_year
    size = np.sqrt((n * returns.mean()) ** 2 + n * returns.var())
    has_loss = returns.min() < 0
    remedies = []
    if size < _LEAST_YEARLY_SIZE:
        fault = "small"
        if source.returns == "percent":
            remedies.append("If the file is in decimals (0.0525), set `returns: decimal`.")
    elif size > (_MOST_YEARLY_SIZE if has_loss else _MOST_YEARLY_SIZE_WITHOUT_A_LOSS):
        fault = "large"
        if not has_loss:
            remedies.append("If the values are levels, remove `returns`.")
        if source.returns == "decimal":
            remedies.append("If the file is in per cent (5.25), set `returns: percent`.")
    else:
        return
    remedies.append("If they are right, compound them yourself and give the index.")
    raise InputError(
        f"{place}: as {frequency.name} returns, the values come to about {100 * size:,.2f}% a "
        f"year, which is too {fault}. The largest is on {list_days([returns.abs().idxmax()])}. "
        f"{' '.join(remedies)}"
    )


def _period_before(day: pd.Timestamp, frequency: _Frequency) -> pd.Timestamp:
    """The date that the file would have given to the period before this one."""
    if frequency is _DAILY:
        return day - pd.offsets.BDay()
    if frequency is _WEEKLY:
        return day - pd.Timedelta(weeks=1)
    if day.is_month_end:
        return day - pd.offsets.MonthEnd(frequency.months)
    return day - pd.DateOffset(months=frequency.months)

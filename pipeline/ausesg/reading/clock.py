"""The day that a time belongs to."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from ausesg.basics.errors import InputError
from ausesg.reading.dates import Parts
from ausesg.reading.sheets import Cell

_SYDNEY = ZoneInfo("Australia/Sydney")
_ZONES = {"aest": "+10", "aedt": "+11"}
_MIDNIGHT, _OPENING, _LAST_MINUTE = time(0), time(10), time(23, 59)


def moment(day: date, parts: Parts) -> datetime:
    hour, minute = map(int, f"{parts['time']}:0".replace(".", ":").split(":")[:2])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    zone = UTC if parts["zone"] else None
    if found := re.search(
        r"([-+])(\d\d?):?(\d\d)?$", _ZONES.get(parts["zone"], parts["zone"] or "")
    ):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        zone = timezone(offset if found[1] == "+" else -offset)
    return datetime.combine(day, _LAST_MINUTE if hour == 24 else time(hour, minute), zone)


def settle_days(
    moments: dict[Cell, datetime], place: Callable[[Cell], str]
) -> tuple[dict[Cell, date], list[str]]:
    """The cells whose day is not the one that is written, and notes.

    Midnight and 23:59 label a day wherever they were written. Any other time is an instant, which
    is taken in Sydney if it has an offset, unless the column shows that this would be wrong.
    """
    local = {
        cell: own.replace(tzinfo=own.tzinfo or UTC).astimezone(_SYDNEY)
        for cell, own in moments.items()
        if _MIDNIGHT < own.time() < _LAST_MINUTE
    }
    moved = {cell: own.date() for cell, own in local.items() if own.date() != moments[cell].date()}
    if not moved:
        return {}, []
    written = {cell: own.date() for cell, own in moments.items()}
    days = set(written.values())
    daily = any(day + timedelta(1) in days for day in days)
    before, after = _weekends(days), _weekends((written | moved).values())
    clocks = {own.time() for own in local.values()}
    starts = clocks in ({_MIDNIGHT}, {_OPENING})  # of Sydney's day, or of its trading

    if not (stated := {cell: day for cell, day in moved.items() if moments[cell].tzinfo}):
        follows_summer_time = starts and len({own.time() for own in moments.values()}) > 1
        if (daily and before and not after) or follows_summer_time:
            return moved, [
                "times were taken as UTC, as they fit Sydney's days and weekends only so"
            ]
        return {}, []
    if daily and after and not before:
        return {}, ["days were kept as written, as some would be weekends in Sydney"]
    monthly = len({(day.year, day.month) for day in days}) == len(days)
    crossing = [cell for cell, day in stated.items() if day.month != written[cell].month]
    if monthly and crossing and not starts:
        if not moments[cell := crossing[0]].utcoffset():
            raise InputError(
                f"{place(cell)}: {cell!r} is in {written[cell]:%B} as written, but in "
                f"{moved[cell]:%B} in Sydney. Write the dates without their times."
            )
        return {}, ["days were kept as written, as some would be in another month in Sydney"]
    return stated, []


def _weekends(days: Iterable[date]) -> bool:
    return any(day.weekday() >= 5 for day in days)

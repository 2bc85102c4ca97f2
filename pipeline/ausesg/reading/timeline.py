"""A column of dates, read as a whole, since its cells settle what each leaves open.

That is whether the day or the month comes first, and to which day a time belongs.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from ausesg.basics.errors import InputError
from ausesg.reading.dates import DateOrder, DateParts, date_parts, written_day
from ausesg.reading.sheets import Cell

_PlaceOfCell = Callable[[Cell], str]  # names a cell's file and row, for a message

_NOTE_BY_KIND_OF_YEAR = {
    "cy": "annual values, each dated 31 December",
    "fy": "annual values for financial years, each dated the 30 June that ends it",
}
_SYDNEY_ZONE = ZoneInfo("Australia/Sydney")
_OFFSET_BY_ZONE_NAME = {"aest": "+10", "aedt": "+11"}
_MIDNIGHT = time(0)
_MARKET_OPENING_TIME = time(10)
_LAST_MINUTE_OF_DAY = time(23, 59)


def parse_dates(
    cells: Sequence[Cell], order: DateOrder | None, place: Callable[[int], str]
) -> tuple[list[date | None], list[str]]:
    """A date for each cell that holds one, and notes. Day and month are never a guess."""
    row_by_cell = {cell: i for i, cell in enumerate(cells)}
    parts_by_cell = {cell: parts for cell in row_by_cell if (parts := date_parts(cell))}
    numeric_dates = {cell: parts for cell, parts in parts_by_cell.items() if "first" in parts}

    def place_of(cell: Cell) -> str:
        return place(row_by_cell[cell])

    if order is None:
        _refuse_year_first(numeric_dates, place_of)
        order = _infer_order(numeric_dates, place_of)

    days: dict[Cell, date | None] = dict.fromkeys(row_by_cell)
    moments: dict[Cell, datetime] = {}  # of the cells that have a time of day
    for cell in row_by_cell:
        if isinstance(cell, datetime):
            days[cell] = cell.date()
            moments[cell] = cell
        elif isinstance(cell, date):
            days[cell] = cell
        elif parts := parts_by_cell.get(cell):
            try:
                day = written_day(parts, order)
                if parts.get("time"):
                    moments[cell] = _written_moment(day, parts)
            except ValueError:
                raise InputError(
                    f"{place_of(cell)}: {cell!r} is not a date in the calendar. "
                    "Correct it, or check `date_order`."
                ) from None
            days[cell] = day
    _refuse_swapped_dates(days, numeric_dates, place_of)

    moved_days, notes = _days_in_sydney(moments, place_of)
    days |= moved_days
    kinds_of_year = {parts["year"] for parts in parts_by_cell.values() if "year" in parts}
    notes += sorted(_NOTE_BY_KIND_OF_YEAR[kind] for kind in kinds_of_year)
    return [days[cell] for cell in cells], notes


# The order of day, month and year in numeric dates, such as 01/03/2020.


def _refuse_year_first(numeric_dates: dict[Cell, DateParts], place_of: _PlaceOfCell) -> None:
    """24-03-25 ends in its year, unless only the other reading puts the rows in order."""
    short_dates = {cell: parts for cell, parts in numeric_dates.items() if len(parts["y"]) == 2}
    try:
        if_year_first = [written_day(parts, "year_first") for parts in short_dates.values()]
        if_day_first = [written_day(parts, "day_first") for parts in short_dates.values()]
    except ValueError:
        return
    if _is_in_order(if_year_first) and not _is_in_order(if_day_first):
        cell = next(iter(short_dates))
        raise InputError(
            f"{place_of(cell)}: {cell!r} may have the year first. Set "
            "`date_order: year_first` or `day_first` on the source (--date-order to read it)."
        )


def _infer_order(numeric_dates: dict[Cell, DateParts], place_of: _PlaceOfCell) -> DateOrder | None:
    """The order that a number above 12 proves, or None if the order makes no difference."""
    day_first, month_first, ambiguous = [], [], []
    for cell, parts in numeric_dates.items():
        first, second = int(parts["first"]), int(parts["second"])
        if first > 12 >= second:
            day_first.append(cell)
        elif second > 12 >= first:
            month_first.append(cell)
        elif first != second and max(first, second) <= 12:
            ambiguous.append(cell)
    if day_first and month_first:
        raise InputError(
            f"{place_of(month_first[0])}: {month_first[0]!r} has the month first, but "
            f"{day_first[0]!r} has the day first. Write all dates one way."
        )
    if day_first:
        return "day_first"
    if month_first:
        return "month_first"
    if ambiguous:
        raise InputError(
            f"{place_of(ambiguous[0])}: {ambiguous[0]!r} could have the day or the month first. "
            "Set `date_order: day_first` or `month_first` on the source (--date-order to read it)."
        )
    return None


def _refuse_swapped_dates(
    days: dict[Cell, date | None], numeric_dates: dict[Cell, DateParts], place_of: _PlaceOfCell
) -> None:
    """In the other locale a spreadsheet swaps day and month if it can, or else keeps the text."""
    stored_dates = [cell for cell in days if isinstance(cell, date)]
    stored_days = {cell.day for cell in stored_dates}
    if len(stored_days) < 2 or max(stored_days) > 12 or not numeric_dates:
        return
    no_text_could_be_swapped = all(
        max(int(parts["first"]), int(parts["second"])) > 12 for parts in numeric_dates.values()
    )
    if no_text_could_be_swapped and not _is_in_order([day for day in days.values() if day]):
        raise InputError(
            f"{place_of(stored_dates[0])}: days 1 to 12 are stored as dates and the rest as text, "
            "so a spreadsheet has swapped their day and month. Use the file as it was downloaded."
        )


def _is_in_order(days: list[date]) -> bool:
    return days in (sorted(days), sorted(days, reverse=True))


# The day that a time belongs to.


def _written_moment(day: date, parts: DateParts) -> datetime:
    """The day and the time as written, with a zone only if one is written. 24:00 is 23:59."""
    hour, minute = map(int, f"{parts['time']}:0".replace(".", ":").split(":")[:2])
    if parts["half"] and hour <= 12:
        hour %= 12
        if parts["half"] == "p":
            hour += 12
    time_of_day = _LAST_MINUTE_OF_DAY if hour == 24 else time(hour, minute)
    return datetime.combine(day, time_of_day, _zone(parts["zone"]) if parts["zone"] else None)


def _zone(text: str) -> timezone:
    """The zone that is written as Z, UTC, AEST or -05:00, say."""
    written_offset = re.search(r"([-+])(\d\d?):?(\d\d)?$", _OFFSET_BY_ZONE_NAME.get(text, text))
    if not written_offset:
        return UTC
    sign, hours, minutes = written_offset.groups()
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return timezone(offset if sign == "+" else -offset)


def _days_in_sydney(
    moments: dict[Cell, datetime], place_of: _PlaceOfCell
) -> tuple[dict[Cell, date], list[str]]:
    """The cells whose day is not the one that is written, and notes.

    Midnight and 23:59 label a day wherever they were written. Any other time is an instant, which
    is taken in Sydney if it has an offset, unless the column shows that this would be wrong.
    """
    in_sydney = {
        cell: moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(_SYDNEY_ZONE)
        for cell, moment in moments.items()
        if _MIDNIGHT < moment.time() < _LAST_MINUTE_OF_DAY
    }
    moved = {
        cell: moment.date()
        for cell, moment in in_sydney.items()
        if moment.date() != moments[cell].date()
    }
    if not moved:
        return {}, []

    written = {cell: moment.date() for cell, moment in moments.items()}
    written_days = set(written.values())
    is_daily = any(day + timedelta(1) in written_days for day in written_days)
    weekends_as_written = _has_weekend(written_days)
    weekends_in_sydney = _has_weekend((written | moved).values())
    sydney_times = {moment.time() for moment in in_sydney.values()}
    all_start_sydneys_day = sydney_times in ({_MIDNIGHT}, {_MARKET_OPENING_TIME})

    moved_by_offset = {cell: day for cell, day in moved.items() if moments[cell].tzinfo}
    if not moved_by_offset:
        written_times = {moment.time() for moment in moments.values()}
        follows_daylight_saving = all_start_sydneys_day and len(written_times) > 1
        avoids_weekends = is_daily and weekends_as_written and not weekends_in_sydney
        if avoids_weekends or follows_daylight_saving:
            note = "times were taken as UTC, as they fit Sydney's days and weekends only so"
            return moved, [note]
        return {}, []

    if is_daily and weekends_in_sydney and not weekends_as_written:
        return {}, ["days were kept as written, as some would be weekends in Sydney"]
    is_monthly = len({(day.year, day.month) for day in written_days}) == len(written_days)
    change_month = [
        cell for cell, day in moved_by_offset.items() if day.month != written[cell].month
    ]
    if is_monthly and change_month and not all_start_sydneys_day:
        cell = change_month[0]
        if not moments[cell].utcoffset():  # it is in UTC itself
            raise InputError(
                f"{place_of(cell)}: {cell!r} is in {written[cell]:%B} as written, but in "
                f"{moved[cell]:%B} in Sydney. Write the dates without their times."
            )
        return {}, ["days were kept as written, as some would be in another month in Sydney"]
    return moved_by_offset, []


def _has_weekend(days: Iterable[date]) -> bool:
    return any(day.weekday() >= 5 for day in days)

"""A column of dates, read as a whole: its cells settle what each leaves open."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any

from ausesg.basics.errors import InputError
from ausesg.reading.clock import moment, settle_days
from ausesg.reading.dates import DateOrder, Parts, build, parts_of
from ausesg.reading.sheets import Cell

_YEARS = {
    "cy": "annual values, each dated 31 December",
    "fy": "annual values for financial years, each dated the 30 June that ends it",
}


def parse_dates(
    cells: Sequence[Cell], order: DateOrder | None, place: Callable[[int], str]
) -> tuple[list[date | None], list[str]]:
    """A date for each cell that holds one, and notes. Day and month are never a guess."""
    rows = {cell: i for i, cell in enumerate(cells)}
    parts = {cell: found for cell in rows if (found := parts_of(cell))}

    def at(cell: Cell) -> str:
        return place(rows[cell])

    if order is None:
        _refuse_year_first(parts, at)
        order = _infer_order(parts, at)
    parsed: dict[Cell, date | None] = dict.fromkeys(rows)
    moments: dict[Cell, datetime] = {}
    for cell in rows:
        if isinstance(cell, datetime):
            parsed[cell], moments[cell] = cell.date(), cell
        elif isinstance(cell, date):
            parsed[cell] = cell
        elif cell in parts:
            try:
                parsed[cell] = day = build(parts[cell], order)
                if parts[cell].get("time"):
                    moments[cell] = moment(day, parts[cell])
            except ValueError:
                raise InputError(
                    f"{at(cell)}: {cell!r} is not a date in the calendar. "
                    "Correct it, or check `date_order`."
                ) from None
    _refuse_swapped(parsed, parts, at)
    days, notes = settle_days(moments, at)
    parsed |= days
    notes += sorted({_YEARS[own["year"]] for own in parts.values() if "year" in own})
    return [parsed[cell] for cell in cells], notes


def _in_order(values: list[Any]) -> bool:
    return values in (sorted(values), sorted(values, reverse=True))


def _refuse_year_first(parts: dict[Cell, Parts], place: Callable[[Cell], str]) -> None:
    """24-03-25 ends in its year, unless only the other reading puts the rows in order."""
    short = {cell: p for cell, p in parts.items() if "first" in p and len(p["y"]) == 2}
    try:
        readings = [
            [build(p, order) for p in short.values()] for order in ("year_first", "day_first")
        ]
    except ValueError:
        return
    if _in_order(readings[0]) and not _in_order(readings[1]):
        raise InputError(
            f"{place(cell := next(iter(short)))}: {cell!r} may have the year first. Set "
            "`date_order: year_first` or `day_first` on the source (--date-order to read it)."
        )


def _refuse_swapped(
    parsed: dict[Cell, date | None], parts: dict[Cell, Parts], place: Callable[[Cell], str]
) -> None:
    """In the other locale a spreadsheet swaps day and month if it can, or else keeps the text."""
    real = [cell for cell in parsed if isinstance(cell, date)]
    texts = [p for p in parts.values() if "first" in p]
    if (
        len({cell.day for cell in real}) > 1
        and all(cell.day <= 12 for cell in real)
        and texts
        and all(max(int(p["first"]), int(p["second"])) > 12 for p in texts)
        and not _in_order(list(filter(None, parsed.values())))
    ):
        raise InputError(
            f"{place(real[0])}: days 1 to 12 are stored as dates and the rest as text, so a "
            "spreadsheet has swapped their day and month. Use the file as it was downloaded."
        )


def _infer_order(parts: dict[Cell, Parts], place: Callable[[Cell], str]) -> DateOrder | None:
    pairs = {c: (int(p["first"]), int(p["second"])) for c, p in parts.items() if "first" in p}
    day_first = [cell for cell, (a, b) in pairs.items() if a > 12 >= b]
    month_first = [cell for cell, (a, b) in pairs.items() if b > 12 >= a]
    if day_first and month_first:
        raise InputError(
            f"{place(month_first[0])}: {month_first[0]!r} has the month first, but "
            f"{day_first[0]!r} has the day first. Write all dates one way."
        )
    if day_first or month_first:
        return "day_first" if day_first else "month_first"
    if unclear := [cell for cell, (a, b) in pairs.items() if a != b and max(a, b) <= 12]:
        raise InputError(
            f"{place(unclear[0])}: {unclear[0]!r} could have the day or the month first. Set "
            "`date_order: day_first` or `month_first` on the source (--date-order to read it)."
        )
    return None

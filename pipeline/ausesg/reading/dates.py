"""The ways that people write dates. A month or a quarter is dated its last day."""

import calendar
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, Literal
from zoneinfo import ZoneInfo

from ausesg.errors import InputError

Cell = str | float | date
DateOrder = Literal["day_first", "month_first", "year_first"]

_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    spelling: number
    for number, name in enumerate(_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_Y, _YY, _D = r"(?P<y>[12]\d{3})", r"(?P<y>[12]\d{3}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_M, _NAME, _GAP = r"(?P<m>\d\d?)", rf"(?P<m>{'|'.join(MONTHS)})\.?", r"[-/., ]+"
_TIME = r"(?:[ t,]+(?P<time>\d\d?:\d\d[\d:.]*)(?: ?[ap]m)? ?(?P<zone>z|[-+]\d\d:?(?:\d\d)?)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/.]{_M}[-/.]{_D}{_TIME}",
        rf"(?P<first>\d\d?)(?P<gap>[-/.])(?P<second>\d\d?)(?P=gap){_YY}{_TIME}",
        rf"{_WEEKDAY}{_D}[-/. ]*{_NAME}[-/., ]*{_YY}{_TIME}",
        rf"{_WEEKDAY}{_NAME}{_GAP}{_D}{_GAP}{_YY}{_TIME}",
        rf"{_Y}{_GAP}{_NAME}(?:{_GAP}{_D})?",
        rf"{_NAME}[-/ ]*{_YY}",
        rf"{_Y}(?:-m?|/|m){_M}",
        rf"{_M}[-/]{_Y}",
        rf"{_Y}[-/: ]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[-/ ]?{_Y}",
    )
]
_COMPACT = re.compile(r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)?")


def _match(cell: Cell) -> dict[str, str] | None:
    if isinstance(cell, str) and 5 < len(cell) < 45:
        text = cell.lower()
        for form in _FORMS:
            if found := form.fullmatch(text):
                return found.groupdict()
    return None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or _match(cell) is not None


def numeric_date(cell: Cell) -> date | None:
    """A spreadsheet's serial number, or yyyymmdd. Only its column can show that it is a date."""
    text = str(cell).removesuffix(".0")
    if re.fullmatch(r"[1-7]\d{4}", text):
        return date(1899, 12, 30) + timedelta(int(text))
    try:
        return _build(found.groupdict(), None) if (found := _COMPACT.fullmatch(text)) else None
    except ValueError:
        return None


def parse_dates(
    cells: Sequence[Cell], order: DateOrder | None, place: Callable[[int], str]
) -> list[date | None]:
    """A date for each cell that holds one. Day and month are never told apart by a guess."""
    rows = {cell: i for i, cell in enumerate(cells)}
    parts = {cell: found for cell in rows if (found := _match(cell))}
    if order is None:
        _refuse_year_first(parts, lambda cell: place(rows[cell]))
        order = _infer_order(parts, lambda cell: place(rows[cell]))
    parsed: dict[Cell, date | None] = {}
    for cell, row in rows.items():
        if isinstance(cell, date):
            parsed[cell] = date(cell.year, cell.month, cell.day)
        elif cell in parts:
            try:
                parsed[cell] = _build(parts[cell], order)
            except ValueError:
                raise InputError(
                    f"{place(row)}: {cell!r} is not a date in the calendar. "
                    "Correct it, or check `date_order`."
                ) from None
        else:
            parsed[cell] = numeric_date(cell)
    _refuse_swapped(parsed, parts, lambda cell: place(rows[cell]))
    return [parsed[cell] for cell in cells]


def _in_order(values: list[Any]) -> bool:
    return values in (sorted(values), sorted(values, reverse=True))


def _refuse_year_first(parts: dict[Cell, dict[str, str]], place: Callable[[Cell], str]) -> None:
    """24-03-25 ends in its year, unless only the other reading puts the rows in order."""
    short = {cell: p for cell, p in parts.items() if "first" in p and len(p["y"]) == 2}
    try:
        readings = [
            [_build(p, order) for p in short.values()] for order in ("year_first", "day_first")
        ]
    except ValueError:
        return
    if _in_order(readings[0]) and not _in_order(readings[1]):
        raise InputError(
            f"{place(cell := next(iter(short)))}: {cell!r} may have the year first. Set "
            "`date_order: year_first` or `day_first` on the source (--date-order to read it)."
        )


def _refuse_swapped(
    parsed: dict[Cell, date | None], parts: dict[Cell, dict[str, str]], place: Callable[[Cell], str]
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


def _infer_order(
    parts: dict[Cell, dict[str, str]], place: Callable[[Cell], str]
) -> DateOrder | None:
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


def _build(parts: dict[str, str], order: DateOrder | None) -> date:
    if order == "year_first" and "first" in parts and len(parts["y"]) == 2:
        parts = parts | {"y": parts["first"], "first": parts["y"]}
    year = int(parts["y"])
    if year < 100:
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        if order == "month_first":
            day, month = month, day
    else:
        month = 3 * int(parts["q"]) if "q" in parts else MONTHS.get(parts["m"]) or int(parts["m"])
        day = int(parts.get("d") or calendar.monthrange(year, month)[1])
    written = date(year, month, day)
    if parts.get("zone"):
        # Midnight labels a day wherever it was written; any other time is an instant.
        clock = time.fromisoformat((parts["time"] + parts["zone"]).upper())
        if (clock.hour, clock.minute) != (0, 0):
            return datetime.combine(written, clock).astimezone(ZoneInfo("Australia/Sydney")).date()
    return written

"""The ways that people write a date. A month, a quarter or a year is dated its last day."""

import calendar
import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Literal

from ausesg.reading.sheets import Cell

DateOrder = Literal["day_first", "month_first", "year_first"]
Parts = dict[str, str]

_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    spelling: number
    for number, name in enumerate(_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_Y, _YY, _D = r"(?P<y>[12]\d{3})", r"(?P<y>[12]\d{3}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_M, _NAME, _GAP = r"(?P<m>\d\d?)", rf"(?P<m>{'|'.join(MONTHS)})\.?", r"[-/., ]+"
_TIME = (
    r"(?:[ t,]+(?P<time>\d\d?:\d\d(?:[:.][\d:.]*)?|\d\d?(?= ?[ap]))(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>z|ae[sd]t|(?:utc|gmt)(?:[-+]\d\d?(?::?\d\d)?)?|[-+]\d\d:?(?:\d\d)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_QUARTER, _Q, _JOIN = r"(?P<quarter>q|qtr\.?|quarter)", r"(?P<q>[1-4])", r"[-/.,:_' ]*"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/.] ?{_M}[-/.] ?{_D}\.?{_TIME}",
        rf"(?P<first>\d\d?)(?P<gap>[-/.])(?P<second>\d\d?)(?P=gap){_YY}{_TIME}",
        rf"{_WEEKDAY}{_D}(?: of)?[-/. ]*{_NAME}[-/.,' ]*{_YY}{_TIME}",
        rf"{_WEEKDAY}{_NAME}{_GAP}{_D}{_GAP}{_YY}{_TIME}",
        rf"{_Y}{_JOIN}{_NAME}(?:{_GAP}(?:{_D}|{_QUARTER}))?",
        rf"{_NAME}(?:{_JOIN}{_QUARTER})?{_JOIN}{_YY}",
        rf"(?P<quarter>jan(?=\W+mar)|apr(?=\W+jun)|jul(?=\W+sep)|oct(?=\W+dec))\W+{_NAME} {_YY}",
        rf"{_QUARTER} end(?:ed|ing) {_NAME} {_YY}",
        rf"{_Y}(?:[- ]?m|[-/]){_M}",
        rf"{_M}[-/]{_Y}",
        rf"{_YY}{_JOIN}{_QUARTER} ?{_Q}",
        rf"{_QUARTER} ?{_Q}{_JOIN}{_YY}",
        rf"{_Q}(?:st|nd|rd|th)? ?{_QUARTER}{_JOIN}{_YY}",
        rf"{_Y}{_JOIN}{_Q} ?{_QUARTER}",
        # Chinese, Japanese and Korean mark the year, the month and the day, or the quarter.
        rf"{_Y} ?[年년] ?{_M} ?[月월](?: ?{_D} ?[日일]{_TIME})?",
        rf"{_Y} ?[年년] ?第?{_Q} ?(?P<quarter>季度?|四半期|분기)",
        rf"(?P<year>fy|cy) ?(?:(?:\d\d){{1,2}}[-/])?{_YY}",
    )
]
_MARKS = str.maketrans("\u2010\u2013\u2014\u2212\u2019", "----'")


def parts_of(cell: Cell) -> Parts | None:
    return _match(cell) if isinstance(cell, str) and 3 < len(cell) < 50 else None


@lru_cache(maxsize=2**16)
def _match(text: str) -> Parts | None:
    if text.replace(".", "", 1).isdigit():
        return None
    text = " ".join(text.lower().translate(_MARKS).split())
    return next((found.groupdict() for form in _FORMS if (found := form.fullmatch(text))), None)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or parts_of(cell) is not None


def build(parts: Parts, order: DateOrder | None) -> date:
    """The day as it is written, whatever the time."""
    if order == "year_first" and "first" in parts and len(parts["y"]) == 2:
        parts = parts | {"y": parts["first"], "first": parts["y"]}
    year = int(parts["y"])
    if year < 100:
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        if order == "month_first":
            day, month = month, day
    elif "year" in parts:
        day, month = (30, 6) if parts["year"] == "fy" else (31, 12)
    else:
        month = 3 * int(parts["q"]) if "q" in parts else MONTHS.get(parts["m"]) or int(parts["m"])
        day = int(parts.get("d") or calendar.monthrange(year, month)[1])
    return date(year, month, day)


def length(cell: Cell) -> int:
    """The most days that the cell's period can have."""
    parts = parts_of(cell)
    if not parts or parts.get("d") or "first" in parts:
        return 1
    return 366 if "year" in parts else 92 if parts.get("quarter") else 31


def covers(period: Cell, other: Cell) -> bool:
    """Whether the other cell names this period, or a day in it."""
    pairs = ((end, day) for end in _possible(period) for day in _possible(other))
    return any(0 <= (end - day).days < length(period) for end, day in pairs)


def _possible(cell: Cell) -> list[date]:
    days = [date(cell.year, cell.month, cell.day)] if isinstance(cell, date) else []
    if parts := parts_of(cell):
        for order in ("day_first", "month_first"):
            with suppress(ValueError):
                days.append(build(parts, order))
    return days

"""Dates that look like numbers, or like other dates. Only their column can show what they are."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from ausesg.reading.dates import is_date
from ausesg.reading.layouts import label
from ausesg.reading.sheets import Cell

_Y = r"((?:1[6-9]|20)\d\d)"
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)([01]\d)(?:([0-3]\d)(?:[T ]?([0-2]\d):?([0-5]\d)[:\d]*(Z?))?)?"
)
_SPAN = re.compile(rf"{_Y} ?[-/\u2013] ?(\d\d|\d{{4}})")
_PERIODS: dict[str, Callable[..., str]] = {
    rf"{_Y}\.?([1-4])": "{}Q{}".format,
    rf"{_Y}\.(0[1-9]|1[012]?)": "{}-{:0<2}".format,  # 1871.1 is October
    rf"(0[1-9]|1[012])\.{_Y}": "{}/{}".format,
    _Y: "CY{}".format,
}


def spell_out(cells: list[Cell], financial: bool = False) -> list[Cell]:
    """A column that is known to hold dates, with each written so that it needs no context."""
    texts: dict[Cell, str] = {
        cell: label(cell) for cell in set(cells) if not isinstance(cell, date)
    }
    spelt = _financial_years(cells, texts) or _periods(cells, texts) or _unix_times(texts)
    if financial:
        spelt = {cell: label(text).replace("CY", "FY") for cell, text in spelt.items()}
    spelt = spelt or {cell: _day(text) or cell for cell, text in texts.items()}
    return [spelt.get(cell, cell) for cell in cells]


def spell_out_periods(row: list[Cell]) -> list[Cell]:
    """A row that may hold periods. Numbers are years only if they count up or down by one."""
    texts = {cell: label(cell) for cell in row}
    years = {cell: text for cell, text in texts.items() if re.fullmatch(_Y, text)}
    steps = {int(b) - int(a) for a, b in pairwise(years.values())}
    counting = len(years) > 2 and steps in ({1}, {-1})
    spelt = _periods(row, years) if counting else _financial_years(row, texts)
    return [spelt.get(cell, cell) for cell in row]


def is_compact(cell: Cell) -> bool:
    return bool(_COMPACT.fullmatch(label(cell)))


def join(
    years: list[Cell], periods: list[Cell], days: list[Cell] | None, quarters: bool
) -> list[Cell]:
    """Columns of years, of months or quarters, and of days, as one. A year holds until the next."""
    joined, year = [], ""
    for i, (cell, period) in enumerate(zip(years, map(label, periods), strict=True)):
        year = label(cell) or year
        mark = "Q" * (quarters and period.isdigit())
        day = f"-{label(days[i])}" if days else ""
        joined.append(f"{year}-{mark}{period}{day}" if period and year.isdigit() else cell)
    return joined


def _financial_years(cells: list[Cell], texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """2010-11 is a financial year, and not November, if every such cell ends in its next year."""
    spans = {cell: found for cell, text in texts.items() if (found := _SPAN.fullmatch(text))}
    ends = {cell: str(int(found[1]) + 1) for cell, found in spans.items()}
    if len(spans) < 2 or not all(ends[cell].endswith(spans[cell][2]) for cell in spans):
        return {}
    if any(is_date(cell) for cell in cells if cell not in spans):
        return {}
    return {cell: f"FY{end}" for cell, end in ends.items()}


def _periods(cells: list[Cell], texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """The reading that fits nearly all numbers, in a column with next to no other dates."""
    numbers = {cell: text for cell, text in texts.items() if _NUMBER.fullmatch(text)}
    for pattern, spell in _PERIODS.items():
        found = {
            cell: own for cell, text in numbers.items() if (own := re.fullmatch(pattern, text))
        }
        if len(found) > max(1, 0.9 * len(numbers)) and sum(map(is_date, cells)) <= 1:
            return {cell: spell(*own.groups()) for cell, own in found.items()}
    return {}


def _unix_times(texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """Seconds since 1970, or thousandths of them, or less, if the latest is from 1973 to 2032."""
    numbers = {cell: float(text) for cell, text in texts.items() if _NUMBER.fullmatch(text)}
    latest = max(numbers.values(), default=0)
    for scale in (1, 1e3, 1e6, 1e9):
        if 1e8 <= latest / scale < 1.99e9 and not all(map(is_compact, numbers)):
            epoch = datetime(1970, 1, 1, tzinfo=UTC)
            return {
                cell: f"{epoch + timedelta(seconds=number / scale):%Y-%m-%dT%H:%M:%SZ}"
                for cell, number in numbers.items()
                if number > -4e9 * scale
            }
    return {}


def _day(text: str) -> Cell | None:
    """A spreadsheet's serial number, or yyyymm, which the day and the time may follow."""
    if re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * 86400))
    if found := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, zone = found.groups()
        with suppress(ValueError):
            datetime(int(year), int(month), int(day or 1))
            return (
                f"{year}-{month}" + f"-{day}" * bool(day) + f"T{hour}:{minute}{zone}" * bool(hour)
            )
    return None

"""Know a file's names, dates and calibration ID again, as Excel, R or pandas has rewritten them.

The description says what to expect, so nothing is guessed: a text that could be two things is
neither.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import get_args

from ausesg.basics.errors import InputError
from ausesg.basics.files import as_text
from ausesg.reading.dates import DateOrder, date_parts, written_day
from ausesg.reading.sheets import clean, fold

_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_R_KEYWORDS = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA"


def bare(cell: str) -> str:
    """Without padding, or the quotation marks that a space before them has left in the cell."""
    return str(clean(cell)).strip('\0" ')


class Names:
    """Some names, and the other ways in which each may be written."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {spelling: name for name in names for spelling in (as_text(name), name)}
        self._alike: dict[str, set[str]] = defaultdict(set)
        for spelling, name in self._exact.items():
            misdecoded = spelling.encode().decode("cp1252", "replace")  # by Excel
            for other in (spelling, _as_in_r(spelling), misdecoded):
                self._alike[fold(bare(other))].add(name)

    def is_exact(self, text: str) -> bool:
        return text in self._exact

    def find(self, text: str) -> str | None:
        for spelling in (text, bare(text)):
            if self.is_exact(spelling):
                return self._exact[spelling]
        alike = self._alike.get(fold(bare(text)), set())
        return next(iter(alike)) if len(alike) == 1 else None


def _as_in_r(name: str) -> str:
    """As `read.csv` makes it into a column's name."""
    if not re.match(r"[^\W\d_]|\.(?!\d)", name):
        name = f"X{name}"
    name = re.sub(r"[^\w.]", ".", name)
    return f"{name}." if name in _R_KEYWORDS.split() else name


class Dates:
    """The dates of a description, and the order of day, month and year that a file has shown."""

    def __init__(self, file: Path, days: Sequence[str]) -> None:
        self._file = file
        self._days = set(map(date.fromisoformat, days))
        self._orders = set(_ORDERS)  # those that fit every date so far
        self._found: dict[str, date | None] = dict(
            zip(days, map(date.fromisoformat, days), strict=True)
        )

    def find(self, texts: Sequence[str]) -> list[date | None]:
        """None for a text that is not one of the dates."""
        new = {text: self._readings(text) for text in texts if text not in self._found}
        for readings in new.values():
            if readings:
                self._orders &= {order for order, _ in readings}
        for text, readings in new.items():
            days = {day for order, day in readings if order in self._orders}
            days = days or {day for _, day in readings}  # the file mixes the orders
            if len(days) > 1:
                first, second, *_ = sorted(days)
                raise InputError(
                    f"{self._file}: has the date {text!r}, which could be {first} or {second}. "
                    "Save the original again with dates such as 2026-12-31, the year in full."
                )
            self._found[text] = next(iter(days), None)
        return [self._found[text] for text in texts]

    def _readings(self, text: str) -> set[tuple[DateOrder, date]]:
        text = re.sub(r"^[Xx](?=[0-9])", "", bare(text)).replace("_", "-")  # as R has headings
        return {
            (order, day)
            for order in _ORDERS
            for day in _possible_days(text, order)
            if day in self._days
        }


def _possible_days(text: str, order: DateOrder) -> Iterator[date]:
    if serial := re.fullmatch(r"([0-9]{5,6})([.,]0+)?", text):
        yield _EXCEL_DAY_ZERO + timedelta(int(serial[1]))
    if re.fullmatch("[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = date_parts(text)
    if parts is None:
        return
    if order == "year_first" and "first" in parts and len(parts["y"]) == 2:
        parts = parts | {"y": parts["first"].zfill(2), "first": parts["y"]}
    centuries = ("19", "20", "21", "22") if len(parts["y"]) == 2 else ("",)
    for century in centuries:
        with suppress(ValueError):  # no such day
            yield written_day(parts | {"y": century + parts["y"]}, order)


def is_same_id(text: str, calibration_id: str) -> bool:
    """An ID of digits, or of digits and an e, is taken for a number and comes back rounded."""
    text = bare(text).lower().replace(",", ".")
    if text == calibration_id.lower():
        return True
    try:
        found, expected = float(text), float(calibration_id)
    except ValueError:
        return False
    digits = sum(map(str.isdigit, text.partition("e")[0].lstrip("0.")))
    digits = min(max(digits, 3), 15)  # a narrow column shows three, and Excel keeps 15
    return math.isclose(found, expected, rel_tol=10.0 ** (1 - digits))

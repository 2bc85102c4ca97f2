"""What a scenario CSV's cells mean, once Excel, R or pandas has rewritten them.

The description says which names, dates and calibration ID to expect, so nothing is guessed: a text
that could be two things is neither.

Numbers must be plain, with a decimal point or a decimal comma. A publisher's table may hold 4.65%
or $1,234. Here those mean that a spreadsheet has saved a number as it was shown, without its other
digits, so they are refused.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import get_args

from pyarrow import csv as arrow_csv

from ausesg.basics.errors import InputError
from ausesg.basics.files import as_text
from ausesg.reading.dates import DateOrder, date_parts, written_day
from ausesg.reading.numbers import SPREADSHEET_ERRORS, is_number
from ausesg.reading.sheets import clean, fold

_R_KEYWORDS = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA"
_EVERY_DATE_ORDER: tuple[DateOrder, ...] = get_args(DateOrder)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_NULL_CELLS = frozenset(arrow_csv.ConvertOptions().null_values)  # a blank, NA, #N/A and the like
_UNFORMATTED_NUMBER = re.compile(
    r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf|infinity|nan)", re.I
)
_GROUPED_IN_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})+")
_DECIMAL_MARK_NAMES = {".": "point", ",": "comma"}
_SAVE_AS_GENERAL = "Give the original's cells the format General, and save it again"


def bare(cell: str) -> str:
    """The cell without padding, or the quotation marks that a space before them has left in it."""
    return str(clean(cell)).strip('\0" ')


class Names:
    """Some names, and the other ways in which each may be written."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {spelling: name for name in names for spelling in (as_text(name), name)}
        self._alike: dict[str, set[str]] = defaultdict(set)
        for spelling, name in self._exact.items():
            misdecoded = spelling.encode().decode("cp1252", "replace")  # by Excel
            for respelling in (spelling, _as_in_r(spelling), misdecoded):
                self._alike[fold(bare(respelling))].add(name)

    def is_exact(self, text: str) -> bool:
        """Whether this is one of the names as ausesg writes it."""
        return text in self._exact

    def find(self, text: str) -> str | None:
        """The name that this text stands for, or None if it fits none or several."""
        for spelling in (text, bare(text)):
            if self.is_exact(spelling):
                return self._exact[spelling]
        candidates = self._alike.get(fold(bare(text)), set())
        return next(iter(candidates)) if len(candidates) == 1 else None


def _as_in_r(name: str) -> str:
    """The column name that R's `read.csv` makes of this."""
    if not re.match(r"[^\W\d_]|\.(?!\d)", name):
        name = f"X{name}"
    name = re.sub(r"[^\w.]", ".", name)
    return f"{name}." if name in _R_KEYWORDS.split() else name


class Dates:
    """The dates of a description, and the order of day, month and year that a file has shown."""

    def __init__(self, file: Path, days: Sequence[str]) -> None:
        self._file = file
        self._described_days = set(map(date.fromisoformat, days))
        self._possible_orders = set(_EVERY_DATE_ORDER)  # those that fit every date so far
        self._day_by_text: dict[str, date | None] = {day: date.fromisoformat(day) for day in days}

    def find(self, texts: Sequence[str]) -> list[date | None]:
        """The date that each text stands for, or None if it is none of the description's."""
        new_texts = (text for text in texts if text not in self._day_by_text)
        readings_by_text = {text: self._readings(text) for text in new_texts}
        for readings in readings_by_text.values():
            if readings:
                self._possible_orders &= {order for order, _ in readings}
        for text, readings in readings_by_text.items():
            self._day_by_text[text] = self._only_day(text, readings)
        return [self._day_by_text[text] for text in texts]

    def _readings(self, text: str) -> set[tuple[DateOrder, date]]:
        """Each order that makes this text one of the description's dates, with that date."""
        text = re.sub(r"^[Xx](?=[0-9])", "", bare(text)).replace("_", "-")  # as R has headings
        return {
            (order, day)
            for order in _EVERY_DATE_ORDER
            for day in _possible_days(text, order)
            if day in self._described_days
        }

    def _only_day(self, text: str, readings: set[tuple[DateOrder, date]]) -> date | None:
        days = {day for order, day in readings if order in self._possible_orders}
        if not days:  # the file mixes the orders
            days = {day for _, day in readings}
        if len(days) > 1:
            first, second, *_ = sorted(days)
            raise InputError(
                f"{self._file}: has the date {text!r}, which could be {first} or {second}. "
                "Save the original again with dates such as 2026-12-31, the year in full."
            )
        return next(iter(days), None)


def _possible_days(text: str, order: DateOrder) -> Iterator[date]:
    """Every day that the text could be in this order. A two-digit year has several."""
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
        saved_number = float(text)
        id_as_number = float(calibration_id)
    except ValueError:
        return False
    mantissa = text.partition("e")[0].lstrip("0.")
    digit_count = len([character for character in mantissa if character.isdigit()])
    digit_count = min(max(digit_count, 3), 15)  # a narrow column shows three, and Excel keeps 15
    return math.isclose(saved_number, id_as_number, rel_tol=10.0 ** (1 - digit_count))


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The first decimal mark that a cell proves: 0,046 does, and 1,234 does not."""
    for cell in map(str.strip, cells):
        if _UNFORMATTED_NUMBER.fullmatch(cell) and not _GROUPED_IN_THOUSANDS.fullmatch(cell):
            for mark in _DECIMAL_MARK_NAMES:
                if mark in cell:
                    return mark
    return "." if separator == "," else None


def read_number(cell: str, mark: str | None) -> float:
    """The cell's number, or NaN if it has none. A ValueError says what is wrong, and the remedy."""
    text = str(clean(cell)).replace("\N{MINUS SIGN}", "-")
    if text in _NULL_CELLS:
        return math.nan
    if not _UNFORMATTED_NUMBER.fullmatch(text):
        raise ValueError(_why_not_plain(text))
    if mark is None and _GROUPED_IN_THOUSANDS.fullmatch(text):
        raise ValueError(
            f"which may hold a decimal mark or a thousands separator. {_SAVE_AS_GENERAL}"
        )
    other_mark = "," if mark == "." else "."
    if mark is not None and other_mark in text:
        raise ValueError(
            f"and other numbers have a decimal {_DECIMAL_MARK_NAMES[mark]}. Write them all one "
            "way, with no thousands separator"
        )
    return float(text.replace(",", "."))


def read_path_number(cell: str, mark: str | None) -> int:
    """The cell's whole number. R writes path 100000 as 1e+05, and pandas may write 1.0."""
    try:
        number = read_number(cell, mark)
    except ValueError:
        number = math.nan
    if number.is_integer() and abs(number) < 2**53:
        return int(number)
    if _GROUPED_IN_THOUSANDS.fullmatch(cell.strip()):
        raise ValueError(f"which has a thousands separator. {_SAVE_AS_GENERAL}")
    raise ValueError(
        "which is not a path's number. Correct it, or delete the row if it holds units, headings "
        "or totals"
    )


def _why_not_plain(text: str) -> str:
    if text in SPREADSHEET_ERRORS:
        return "which is a spreadsheet's error. Put the number back"
    if _GROUPED_IN_THOUSANDS.fullmatch(text):
        return (
            "which has thousands separators. A spreadsheet that expects a decimal comma does that "
            "to a decimal point. Import the original with the point as its decimal mark"
        )
    if is_number(text):
        return (
            "which is a number as a spreadsheet shows it, and may have lost digits. "
            + _SAVE_AS_GENERAL
        )
    return "which is not a number. Correct the cell"

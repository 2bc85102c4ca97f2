"""The numbers in a scenario CSV. They are plain, with a decimal point or a decimal comma.

A publisher's table may hold 4.65% or $1,234. Here those mean that a spreadsheet has saved a number
as it was shown, without its other digits, so they are refused.
"""

import math
import re
from collections.abc import Iterable

from pyarrow import csv as arrow_csv

from ausesg.reading.numbers import SPREADSHEET_ERRORS, is_number
from ausesg.reading.sheets import clean

_MISSING = frozenset(arrow_csv.ConvertOptions().null_values)  # a blank, NA, #N/A and the like
_PLAIN = re.compile(r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf|infinity|nan)", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})+")
_MARK_NAMES = {".": "point", ",": "comma"}
_UNFORMAT = "Give the original's cells the format General, and save it again"


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The first that a cell proves: 0,046 does, and 1,234 does not."""
    for cell in map(str.strip, cells):
        if _PLAIN.fullmatch(cell) and not _THOUSANDS.fullmatch(cell):
            for mark in _MARK_NAMES:
                if mark in cell:
                    return mark
    return "." if separator == "," else None


def read_number(cell: str, mark: str | None) -> float:
    """NaN if it is missing. A ValueError says what is wrong with the cell, and the remedy."""
    text = str(clean(cell)).replace("\N{MINUS SIGN}", "-")
    if text in _MISSING:
        return math.nan
    if not _PLAIN.fullmatch(text):
        raise ValueError(_why_not_plain(text))
    if mark is None and _THOUSANDS.fullmatch(text):
        raise ValueError(f"which may hold a decimal mark or a thousands separator. {_UNFORMAT}")
    if mark is not None and ("," if mark == "." else ".") in text:
        raise ValueError(
            f"and other numbers have a decimal {_MARK_NAMES[mark]}. Write them all one way, with "
            "no thousands separator"
        )
    return float(text.replace(",", "."))


def read_path_number(cell: str, mark: str | None) -> int:
    """R writes path 100000 as 1e+05, and pandas may write 1.0."""
    try:
        number = read_number(cell, mark)
    except ValueError:
        number = math.nan
    if number.is_integer() and abs(number) < 2**53:
        return int(number)
    if _THOUSANDS.fullmatch(cell.strip()):
        raise ValueError(f"which has a thousands separator. {_UNFORMAT}")
    raise ValueError(
        "which is not a path's number. Correct it, or delete the row if it holds units, headings "
        "or totals"
    )


def _why_not_plain(text: str) -> str:
    if text in SPREADSHEET_ERRORS:
        return "which is a spreadsheet's error. Put the number back"
    if _THOUSANDS.fullmatch(text):
        return (
            "which has thousands separators. A spreadsheet that expects a decimal comma does that "
            "to a decimal point. Import the original with the point as its decimal mark"
        )
    if is_number(text):
        return f"which is a number as a spreadsheet shows it, and may have lost digits. {_UNFORMAT}"
    return "which is not a number. Correct the cell"

"""A sheet of cells, which is what any file becomes; how large one may be; and cells as names."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import zip_longest
from math import isfinite
from pathlib import Path
from typing import Any

from ausesg.basics.errors import InputError

Cell = str | float | date  # a blank cell is ""

UNSAVED_FORMULA = "=formula"  # stands for a formula that was saved without its value
HEADING_ROW_LIMIT = 40  # headings are sought in this many rows, not counting blank ones
MAX_DATA_FILE_BYTES = 100_000_000
MAX_DATA_FILE_CELLS = 20_000_000
_REMEDY_FOR_SIZE = "Export only the rows and columns that you need."


class Percent(float):
    """The number that a workbook shows before a per cent sign."""

    def __str__(self) -> str:
        return f"{self:.15g}%"


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file, or one sheet of a workbook. Code indexes its rows by i and its columns by j."""

    path: Path
    name: str | None  # in a workbook
    rows: list[list[Cell]]  # without blank rows or trailing blank cells
    row_numbers: list[int]  # as an editor shows them
    separator: str | None = None  # in a text file
    encoding_is_guessed: bool = False

    @property
    def place(self) -> str:
        """The file and the sheet, as a message names them."""
        return str(self.path) if self.name is None else f"{self.path}, sheet {self.name!r}"

    @cached_property
    def columns(self) -> list[list[Cell]]:
        """The same cells by column, padded with blanks to the same length."""
        return [list(cells) for cells in zip_longest(*self.rows, fillvalue="")]


def make_sheet(
    path: Path,
    name: str | None,
    numbered: Iterable[tuple[int, Sequence[Any]]],
    separator: str | None = None,
) -> Sheet:
    """A sheet of clean cells, from pairs of a row's number and its raw cells."""
    rows = []
    row_numbers = []
    for number, raw_cells in numbered:
        row: list[Cell]
        if separator and "".join(raw_cells).isascii():  # the usual case, fast
            row = list(map(str.strip, raw_cells))
        else:
            row = [
                cell if isinstance(cell, float) and isfinite(cell) else clean(cell)
                for cell in raw_cells
            ]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            row_numbers.append(number)
    check_cell_count(path, len(rows), max(map(len, rows), default=0))
    return Sheet(path, name, rows, row_numbers, separator)


def clean(cell: object) -> Cell:
    """A raw cell as a date, a float, or trimmed text in Unicode's plainest form."""
    if isinstance(cell, str):
        if cell.isascii():
            return cell.strip()
        # A footnote mark must not become a digit of the number before it.
        cell = re.sub("[\u00b9\u00b2\u00b3\u2070-\u2079]", lambda mark: f"^{mark[0]}", cell)
        return unicodedata.normalize("NFKC", cell).replace("\u200b", "").strip()
    if isinstance(cell, date):
        return cell
    if isinstance(cell, int) and not isinstance(cell, bool):
        return float(cell)
    return str(cell)


def check_byte_count(path: Path, byte_count: int, verb: str) -> None:
    """Refuse a file that is too large. The verb is "is", or "unpacks to"."""
    if byte_count > MAX_DATA_FILE_BYTES:
        raise InputError(
            f"{path}: {verb} {byte_count / 1e6:,.0f} MB, over the limit of "
            f"{MAX_DATA_FILE_BYTES / 1e6:.0f} MB. {_REMEDY_FOR_SIZE}"
        )


def check_cell_count(path: Path, rows: int, columns: int) -> None:
    if rows * columns > MAX_DATA_FILE_CELLS:
        raise InputError(
            f"{path}: spans at least {rows:,} rows by {columns:,} columns, over the limit of "
            f"{MAX_DATA_FILE_CELLS:,} cells. {_REMEDY_FOR_SIZE}"
        )


def label(cell: Cell) -> str:
    """A cell as text. A code that a spreadsheet made 2.0 of is 2 again."""
    text = str(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


@lru_cache(maxsize=2**14, typed=True)
def fold(cell: Cell) -> str:
    """A name without its letter case, spaces and underscores, which is how names are compared."""
    return re.sub(r"[\s_]+", "", label(cell).casefold()).rstrip(".:")


def spellings(cell: Cell) -> set[str]:
    """A folded name, and both halves of one written as `code: label`."""
    return {fold(cell), *map(fold, label(cell).split(":", 1))} - {""}


def has_digit(cell: Cell) -> bool:
    return bool(re.search(r"\d", label(cell)))


def row_as_text(row: list[Cell]) -> str:
    """A row's filled cells joined by commas, at which a title or a sentence may have been split."""
    return ", ".join(label(cell) for cell in row if cell != "")

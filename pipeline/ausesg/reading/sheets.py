"""A sheet of cells, which is what any file becomes, and how large one may be."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import zip_longest
from math import isfinite
from pathlib import Path
from typing import Any

from ausesg.basics.errors import InputError

Cell = str | float | date
Mark = str | int  # the text that a cell shows, or the factor by which it shows a percentage
UNSAVED = "=formula"  # stands for a formula that was saved without its value
MAX_BYTES = 100_000_000
MAX_CELLS = 20_000_000
HEAD = 40  # rows in which headings are sought
_TRIM = "Export only the rows and columns that you need."


class Percent(float):
    """The number that a workbook shows before a per cent sign."""

    def __str__(self) -> str:
        return f"{self:.15g}%"


def percent_factors(formats: list[int], codes: dict[int, str]) -> dict[int, int]:
    """By style, for those whose format shows a per cent sign. A quoted one scales nothing."""
    codes = {9: "0%", 10: "0.00%"} | codes
    shown = [re.sub(r"[_*].|\[.*?\]", "", codes.get(number, "")) for number in formats]
    return {
        style: 100 if "%" in re.sub(r'".*?"|\\.', "", code) else 1
        for style, code in enumerate(shown)
        if "%" in code
    }


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    name: str | None  # in a workbook
    rows: list[list[Cell]]  # without blank rows or trailing blank cells
    numbers: list[int]  # of each row, as an editor shows them
    separator: str | None = None
    is_guessed: bool = False  # its encoding

    @property
    def place(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}, sheet {self.name!r}"

    @cached_property
    def columns(self) -> list[list[Cell]]:
        return [list(cells) for cells in zip_longest(*self.rows, fillvalue="")]


def make_sheet(
    path: Path,
    name: str | None,
    numbered: Iterable[tuple[int, Sequence[Any]]],
    separator: str | None = None,
) -> Sheet:
    rows, numbers = [], []
    for number, raw in numbered:
        row: list[Cell]
        if separator and "".join(raw).isascii():  # the usual case, fast
            row = list(map(str.strip, raw))
        else:
            row = [c if isinstance(c, float) and isfinite(c) else clean(c) for c in raw]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
    check_cells(path, len(rows), max(map(len, rows), default=0))
    return Sheet(path, name, rows, numbers, separator)


def clean(cell: object) -> Cell:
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


def check_size(path: Path, size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path}: {verb} {size / 1e6:,.0f} MB, over the limit of {MAX_BYTES / 1e6:.0f} MB. "
            + _TRIM
        )


def check_cells(path: Path, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{path}: spans at least {rows:,} rows by {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. {_TRIM}"
        )

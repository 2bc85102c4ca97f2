"""A file or a DataFrame as grids of cells, each of which knows where it stands."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.reading.formats import read_sheets
from ausesg.reading.numbers import UNSAVED_FORMULA_PROBLEM, is_blank, is_number, parse_numbers
from ausesg.reading.sheets import UNSAVED_FORMULA, Cell, Sheet, label, make_sheet

FOOTNOTE_MARK = r"\s*(?:[*\u2020\u2021]+|(?:\^\d)+|\[\w\]|(?<=.)\([a-h\d]\))"
ONE_IN_EITHER_UNIT = (1, 100)  # an asset's correlation with itself, as a decimal or in per cent
_MARKS_AFTER_A_NUMBER = re.compile(rf"(?i)(?:\s*p\.?a\.?|{FOOTNOTE_MARK})+$")
_YEAR_AS_A_NAME = re.compile(r"20\d\d")


@dataclass(frozen=True, eq=False)
class GridCell:
    content: Cell
    sheet: Sheet
    row_number: int  # as an editor shows it
    column_number: int
    is_name: bool = False  # though it looks like a number, as the fund 2050 does

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.row_number}, column {self.column_number}"

    @cached_property
    def number(self) -> float | None:
        """Its number as written, so that 6.8% is 6.8, or None if it holds no number."""
        if self.is_name:
            return None
        if not isinstance(self.content, str):
            return float(self.content) if isinstance(self.content, float) else None
        written = _MARKS_AFTER_A_NUMBER.sub("", self.content).replace("\u2013", "-")
        if not is_number(written):
            return None
        # No figure here reaches 1,000, so a comma is a decimal mark.
        has_decimal_comma = "," in written and "." not in written
        (number,) = parse_numbers(
            [written],
            decimal="comma" if has_decimal_comma else "point",
            neighbours=[],
            comma_separated=False,
            place=str,
        )
        return number

    @cached_property
    def text(self) -> str:
        """Its words, or nothing if it holds a number or a blank."""
        if self.number is not None or is_blank(self.content):
            return ""
        return " ".join(label(self.content).split())

    @property
    def shown(self) -> str:
        """Its words or its number, as text."""
        return self.text if self.number is None else label(self.content)

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing at all, not even a blank such as n/a."""
        return self.content == ""

    @property
    def has_per_cent_sign(self) -> bool:
        return "%" in str(self.content)

    @property
    def is_whole_number(self) -> bool:
        return self.number == round(self.number or 0) and not self.has_per_cent_sign

    @property
    def could_be_a_year(self) -> bool:
        return self.number in range(1900, 2200)

    def number_or_blank(self) -> float | None:
        """Its number, or None for a blank. Anything else is refused."""
        if self.content == UNSAVED_FORMULA:
            raise InputError(f"{self.place}: the cell {UNSAVED_FORMULA_PROBLEM}")
        if self.text:
            raise InputError(
                f"{self.place}: {self.text!r} is not a number. Write one number, or leave it blank."
            )
        return self.number


Grid = list[list[GridCell]]  # by row, all of one length


def sheets_of(source: Path | pd.DataFrame, encoding: str | None) -> list[Sheet]:
    """The sheets that have anything on them."""
    if isinstance(source, Path):
        sheets = read_sheets(source, encoding=encoding, dated=False)
    else:
        sheets = [_as_sheet(source)]
    return [sheet for sheet in sheets if sheet.rows]


def _as_sheet(frame: pd.DataFrame) -> Sheet:
    """The frame as it would be saved, without the labels that pandas made up."""
    index_levels = []
    if not pd.api.types.is_numeric_dtype(frame.index):
        index_levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    rows = []
    if not isinstance(frame.columns, pd.RangeIndex):
        corner = [labels.name for labels in index_levels]
        for level in range(frame.columns.nlevels):
            rows.append([*corner, *frame.columns.get_level_values(level)])
    for index, values in enumerate(frame.to_numpy(object)):
        rows.append([*(labels[index] for labels in index_levels), *values])
    saved_rows = [["" if _is_missing(value) else value for value in row] for row in rows]
    return make_sheet(Path("assets"), None, enumerate(saved_rows, 1))


def _is_missing(value: object) -> bool:
    return pd.isna(value) is True or str(value).startswith("Unnamed: ")


def as_grid(sheet: Sheet) -> Grid:
    """The sheet's cells. A year that opens a row is a name, there and in any heading."""
    row_openings = (next(content for content in row if content != "") for row in sheet.rows)
    years = {content for content in row_openings if _YEAR_AS_A_NAME.fullmatch(label(content))}
    return [
        [
            GridCell(column[index], sheet, row_number, column_number, column[index] in years)
            for column_number, column in enumerate(sheet.columns, 1)
        ]
        for index, row_number in enumerate(sheet.row_numbers)
    ]


def sheet_of(grid: Grid) -> Sheet:
    return grid[0][0].sheet


def texts(cells: Iterable[GridCell]) -> list[str]:
    return [cell.text for cell in cells if cell.text]


def with_numbers(cells: Iterable[GridCell]) -> list[GridCell]:
    return [cell for cell in cells if cell.number is not None]


def has_numbers(cells: Iterable[GridCell]) -> bool:
    return any(cell.number is not None for cell in cells)


def are_empty(cells: Iterable[GridCell]) -> bool:
    return all(cell.is_empty for cell in cells)


def counts_up_to(cells: Iterable[GridCell]) -> int:
    """The last of their numbers, if those are 1, 2, 3 and so on, or else 0."""
    numbers = [abs(cell.number) for cell in cells if cell.number is not None]  # (1) reads as -1
    return len(numbers) if numbers == list(range(1, len(numbers) + 1)) else 0

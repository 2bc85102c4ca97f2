"""A file or a DataFrame as a grid of cells, each of which knows where it stands."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.reading.formats import read_sheets
from ausesg.reading.layouts import label
from ausesg.reading.numbers import RECALCULATE, is_blank, is_number, parse_numbers
from ausesg.reading.sheets import UNSAVED, Cell, Sheet, make_sheet

FOOTNOTE = r"\s*(?:[*\u2020\u2021]+|(?:\^\d)+|\[\w\]|(?<=.)\([a-h\d]\))"
_AFTER_A_NUMBER = re.compile(rf"(?i)(?:\s*p\.?a\.?|{FOOTNOTE})+$")


@dataclass(frozen=True, eq=False)
class Spot:
    cell: Cell
    sheet: Sheet
    row: int  # as an editor shows it
    column: int

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.row}, column {self.column}"

    @cached_property
    def number(self) -> float | None:
        """As written: 6.8% is 6.8. No figure here reaches 1,000, so a comma is a decimal mark."""
        if not isinstance(cell := self.cell, str):
            return float(cell) if isinstance(cell, float) else None
        cell = _AFTER_A_NUMBER.sub("", cell).replace("\u2013", "-")
        if not is_number(cell):
            return None
        mark = "," in cell and "." not in cell
        return parse_numbers([cell], "comma" if mark else "point", [], False, str)[0]

    @property
    def percent(self) -> bool:
        return "%" in str(self.cell)

    @cached_property
    def text(self) -> str:
        """Its words, if it is neither a number nor a blank."""
        empty = self.number is not None or is_blank(self.cell)
        return "" if empty else " ".join(label(self.cell).split())

    def figure(self) -> float | None:
        """Its number, where only a number or a blank will do."""
        if self.cell == UNSAVED:
            raise InputError(f"{self.place}: the cell {RECALCULATE}")
        if self.text:
            raise InputError(
                f"{self.place}: {self.text!r} is not a number. Write one number, or leave it blank."
            )
        return self.number


Grid = list[list[Spot]]  # by row, all of one length


def read_grids(source: Path | pd.DataFrame) -> list[Grid]:
    sheets = read_sheets(source, dated=False) if isinstance(source, Path) else [_sheet(source)]
    return [
        [
            [Spot(cells[i], sheet, number, j) for j, cells in enumerate(sheet.columns, 1)]
            for i, number in enumerate(sheet.numbers)
        ]
        for sheet in sheets
        # A sheet of simulations or history holds no assumptions, and would be slow to search.
        if sheet.rows and len(sheet.rows) * len(sheet.columns) <= 100_000
    ]


def transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True) if any(s.cell != "" for s in column)]


def labels_first(grid: Grid) -> Grid:
    """With the column that has most words moved to the left."""
    at = max(range(len(grid[0])), key=lambda j: sum(bool(row[j].text) for row in grid))
    return [[row[at], *row[:at], *row[at + 1 :]] for row in grid]


def texts(row: list[Spot]) -> list[str]:
    return [spot.text for spot in row if spot.text]


def has_numbers(row: list[Spot]) -> bool:
    return any(spot.number is not None for spot in row)


def _sheet(frame: pd.DataFrame) -> Sheet:
    """The frame as it would be saved, without the labels that pandas made up."""
    index = [] if pd.api.types.is_numeric_dtype(frame.index) else range(frame.index.nlevels)
    levels = [] if isinstance(frame.columns, pd.RangeIndex) else range(frame.columns.nlevels)
    corner = [frame.index.names[level] for level in index]
    rows = [[*corner, *frame.columns.get_level_values(level)] for level in levels]
    labels = [frame.index.get_level_values(level) for level in index]
    rows += [[*(own[i] for own in labels), *row] for i, row in enumerate(frame.to_numpy(object))]
    cells = [
        ["" if pd.isna(cell) is True or str(cell).startswith("Unnamed: ") else cell for cell in row]
        for row in rows
    ]
    return make_sheet(Path("assets"), None, enumerate(cells, 1))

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
_AFTER_A_NUMBER = re.compile(rf"(?i)(?:\s*p\.?a\.?|{FOOTNOTE_MARK})+$")
_YEAR = re.compile(r"20\d\d")


@dataclass(frozen=True, eq=False)
class Spot:
    cell: Cell
    sheet: Sheet
    row: int  # as an editor shows it
    column: int
    is_name: bool = False  # though it looks like a number, as the fund 2050 does

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.row}, column {self.column}"

    @cached_property
    def number(self) -> float | None:
        """As written: 6.8% is 6.8. No figure here reaches 1,000, so a comma is a decimal mark."""
        if self.is_name:
            return None
        if not isinstance(self.cell, str):
            return float(self.cell) if isinstance(self.cell, float) else None
        written = _AFTER_A_NUMBER.sub("", self.cell).replace("\u2013", "-")
        if not is_number(written):
            return None
        has_comma = "," in written and "." not in written
        return parse_numbers([written], "comma" if has_comma else "point", [], False, str)[0]

    @property
    def percent(self) -> bool:
        return "%" in str(self.cell)

    @cached_property
    def text(self) -> str:
        """Its words, if it is neither a number nor a blank."""
        if self.number is not None or is_blank(self.cell):
            return ""
        return " ".join(label(self.cell).split())

    @property
    def shown(self) -> str:
        """Its words or its number."""
        return self.text if self.number is None else label(self.cell)

    def figure(self) -> float | None:
        """Its number, where only a number or a blank will do."""
        if self.cell == UNSAVED_FORMULA:
            raise InputError(f"{self.place}: the cell {UNSAVED_FORMULA_PROBLEM}")
        if self.text:
            raise InputError(
                f"{self.place}: {self.text!r} is not a number. Write one number, or leave it blank."
            )
        return self.number


Grid = list[list[Spot]]  # by row, all of one length


def sheets_of(source: Path | pd.DataFrame, encoding: str | None) -> list[Sheet]:
    if isinstance(source, Path):
        sheets = read_sheets(source, encoding=encoding, dated=False)
    else:
        sheets = [_as_sheet(source)]
    return [sheet for sheet in sheets if sheet.rows]


def as_grid(sheet: Sheet) -> Grid:
    """A year that opens a row is a name, there and in any heading."""
    openings = (next(cell for cell in row if cell != "") for row in sheet.rows)
    years = {cell for cell in openings if _YEAR.fullmatch(label(cell))}
    return [
        [
            Spot(cells[i], sheet, row_number, column_number, is_name=cells[i] in years)
            for column_number, cells in enumerate(sheet.columns, 1)
        ]
        for i, row_number in enumerate(sheet.numbers)
    ]


def texts(spots: Iterable[Spot]) -> list[str]:
    return [spot.text for spot in spots if spot.text]


def figures_in(spots: Iterable[Spot]) -> list[Spot]:
    return [spot for spot in spots if spot.number is not None]


def has_numbers(spots: Iterable[Spot]) -> bool:
    return any(spot.number is not None for spot in spots)


def counts_from_one(spots: Iterable[Spot]) -> int:
    """How many numbers there are, if they are 1, 2, 3 and so on, or else 0. (1) reads as -1."""
    numbers = [abs(spot.number) for spot in spots if spot.number is not None]
    return len(numbers) if numbers == list(range(1, len(numbers) + 1)) else 0


def _as_sheet(frame: pd.DataFrame) -> Sheet:
    """The frame as it would be saved, without the labels that pandas made up."""
    index_levels = [] if pd.api.types.is_numeric_dtype(frame.index) else range(frame.index.nlevels)
    heading_levels = (
        [] if isinstance(frame.columns, pd.RangeIndex) else range(frame.columns.nlevels)
    )
    corner = [frame.index.names[level] for level in index_levels]
    rows = [[*corner, *frame.columns.get_level_values(level)] for level in heading_levels]
    labels = [frame.index.get_level_values(level) for level in index_levels]
    for i, values in enumerate(frame.to_numpy(object)):
        rows.append([*(level[i] for level in labels), *values])
    cells = [
        ["" if pd.isna(cell) is True or str(cell).startswith("Unnamed: ") else cell for cell in row]
        for row in rows
    ]
    return make_sheet(Path("assets"), None, enumerate(cells, 1))

"""Find a table whose terms run down the page, and read those terms.

A column is given by its position in the sheet, and a row by its index there.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.market.curve_file.request import Request, is_row_of_headings
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import (
    TERM_UNITS_IN_A_YEAR,
    heads_terms,
    labelled_term,
    leaves_unit_open,
    unit_in_heading,
    unit_in_prose,
)
from ausesg.generators.economy.inputs.market.doubts import like_months
from ausesg.generators.economy.inputs.market.schema import FLAT_TERM, TermUnit
from ausesg.reading.formats import read_sheets
from ausesg.reading.numbers import Decimal, is_blank, is_number, is_value, parse_numbers
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Cell, Sheet, fold, label, spellings

_LEAST_NUMBER_TAKEN_AS_A_DATE = 1900  # at the top of a column that might hold terms


@dataclass(frozen=True, eq=False)
class TermTable:
    sheet: Sheet
    term_column: int
    first_row: int  # with a term

    @property
    def columns(self) -> range:
        return range(len(self.sheet.columns))

    @cached_property
    def rows(self) -> list[int]:
        """The rows with a term."""
        cells = self.sheet.columns[self.term_column]
        return [row for row in range(self.first_row, len(cells)) if _is_term(cells[row])]

    @cached_property
    def term_columns(self) -> list[int]:
        """The column of terms, and any others that are headed so, such as months beside years."""
        others = [
            column
            for column in self.columns
            if column != self.term_column and _first_headed_term_row(self.sheet, column) is not None
        ]
        return [self.term_column, *others]

    @cached_property
    def _heading_rows(self) -> list[int]:
        rows_above = range(self.first_row)
        return [row for row in rows_above if is_row_of_headings(self.sheet, row, self.first_row)]

    @cached_property
    def header_row(self) -> int | None:
        """The row that names the columns: that of the terms' heading, or else the wordiest."""

        def merit(row: int) -> tuple[bool, int]:
            words = set(filter(_is_words, self.sheet.rows[row]))
            return heads_terms(self.sheet.columns[self.term_column][row]), len(words)

        return max(self._heading_rows, key=merit, default=None)

    def cells(self, column: int) -> list[Cell]:
        """The column's cells in the rows with a term."""
        return [self.sheet.columns[column][row] for row in self.rows]

    def headings(self, column: int) -> list[Cell]:
        cells = (self.sheet.columns[column][row] for row in self._heading_rows)
        return [cell for cell in cells if cell != ""]

    def name(self, column: int) -> str:
        """The column's heading in the header row, or else its position, such as column_2."""
        heading = "" if self.header_row is None else self.sheet.columns[column][self.header_row]
        return label(heading) or f"column_{column + 1}"

    def columns_named(self, name: str) -> list[int]:
        """The columns with this name or position, or else those with it in any heading."""
        folded = fold(name)
        exact_matches = [
            column
            for column in self.columns
            if folded in (fold(self.name(column)), f"column{column + 1}")
        ]
        return exact_matches or [
            column
            for column in self.columns
            if any(folded in spellings(heading) for heading in self.headings(column))
        ]

    def require_column(self, name: str, option: str, request: Request) -> int:
        """The one column that the user named in an option."""
        matches = self.columns_named(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            positions = listing(f"column_{column + 1}" for column in matches)
            raise InputError(
                f"{self.sheet.place}: {len(matches)} columns are headed {name!r}. In "
                f"{request.key}.{option}, write {positions} instead."
            )
        names = [self.name(column) for column in self.columns if any(self.cells(column))]
        raise InputError(
            f"{self.sheet.place}: {request.key}.{option} names no column: {name!r}. "
            + suggest(name, names)
        )

    def place(self, row: int) -> str:
        return f"{self.sheet.place}, row {self.sheet.row_numbers[row]}"

    def numbers(self, column: int, cells: list[Cell], decimal: Decimal | None) -> list[float]:
        """The numbers in a column's cells, one for each row with a term. A blank is NaN."""
        return parse_numbers(
            cells,
            decimal,
            neighbours=(cell for row in self.rows for cell in self.sheet.rows[row]),
            comma_separated=self.sheet.separator == ",",
            place=lambda index: f"{self.place(self.rows[index])}, column {self.name(column)}",
        )


def find_term_table(request: Request) -> TermTable | None:
    """The file's one table with a column of terms. If `term_column` names one, it must have it."""
    users_heading = request.curve.term_column
    tables = []
    for sheet in undated_sheets(request):
        table = _table_under(users_heading, sheet) if users_heading else _table_in(sheet)
        if table:
            tables.append(table)
    if series := request.curve.series:
        tables = [table for table in tables if table.columns_named(series)] or tables
    if len(tables) > 1:
        raise request.several_sheets_error(table.sheet for table in tables)
    if not tables and users_heading:
        raise InputError(
            f"{request.path}: no column {users_heading!r} holds terms, such as 0.25 or 3M. Correct "
            f"{request.key}.term_column."
        )
    return tables[0] if tables else None


def undated_sheets(request: Request) -> list[Sheet]:
    """The file's sheets, read without looking for dates."""
    options = request.options
    sheets = read_sheets(request.path, options.sheet, options.encoding, dated=False)
    if sheets and sheets[0].separator and len(sheets[0].columns) < 2:  # aligned by spaces
        return read_sheets(request.path, options.sheet, options.encoding)
    return sheets


def _table_under(users_heading: str, sheet: Sheet) -> TermTable | None:
    """The table whose terms are under this heading, or at a position such as column_1."""
    folded = fold(users_heading)
    for column, cells in enumerate(sheet.columns):
        head = list(map(fold, cells[:HEADING_ROW_LIMIT]))
        if folded in head or folded == f"column{column + 1}":
            start = head.index(folded) + 1 if folded in head else 0
            if (first_row := _first_term_row(cells, start)) is not None:
                return TermTable(sheet, column, first_row)
    return None


def _table_in(sheet: Sheet) -> TermTable | None:
    """The table whose terms are headed as such, or else labelled, or else rise in round numbers."""
    for column in range(len(sheet.columns)):
        if (first_row := _first_headed_term_row(sheet, column)) is not None:
            return TermTable(sheet, column, first_row)
    for column, cells in enumerate(sheet.columns):
        if (first_row := _first_term_row(cells)) is not None:
            labelled_terms = set(map(labelled_term, cells[first_row:][:HEADING_ROW_LIMIT])) - {None}
            if len(labelled_terms) > 1:
                return TermTable(sheet, column, first_row)
    return _table_without_heading(sheet)


def _first_headed_term_row(sheet: Sheet, column: int) -> int | None:
    """The row of the column's first term, if a heading above says that it is one."""
    cells = sheet.columns[column]
    for row, heading in enumerate(cells[:HEADING_ROW_LIMIT]):
        if heads_terms(heading) and (first_row := _first_term_row(cells, row + 1)) is not None:
            whole_part = re.match(r"\d+", label(cells[first_row]))
            if not whole_part or int(whole_part[0]) < _LEAST_NUMBER_TAKEN_AS_A_DATE:
                return first_row
    return None


def _table_without_heading(sheet: Sheet) -> TermTable | None:
    """The table whose first column rises in round numbers, as in EIOPA's workbooks."""
    rows_of_numbers = [
        row for row in sheet.rows[:HEADING_ROW_LIMIT] if len(list(filter(is_number, row))) > 1
    ]
    if not rows_of_numbers:
        return None
    column = next(position for position, cell in enumerate(rows_of_numbers[0]) if cell != "")
    first_row = _first_term_row(sheet.columns[column])
    if first_row is None:
        return None
    row_above = sheet.rows[first_row - 1] if first_row else []
    if any(map(_is_words, row_above[column + 1 :])) and row_above[column] != "":
        return None  # it has a heading, which says something else
    table = TermTable(sheet, column, first_row)
    return table if _look_like_terms(table.cells(column)) else None


def _look_like_terms(cells: list[Cell]) -> bool:
    """Whether they rise in whole months, and are neither the rows' numbers nor calendar years."""
    try:
        numbers = [float(label(cell).replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    are_rising = len(numbers) > 1 and all(earlier < later for earlier, later in pairwise(numbers))
    are_whole_months = all(abs(12 * number - round(12 * number)) < 0.05 for number in numbers)
    if not are_rising or not are_whole_months:
        return False
    return numbers != list(range(len(numbers))) and numbers[0] < _LEAST_NUMBER_TAKEN_AS_A_DATE


def _first_term_row(cells: list[Cell], start: int = 0) -> int | None:
    return next(
        (row for row in range(start, len(cells))[:HEADING_ROW_LIMIT] if _is_term(cells[row])), None
    )


def _is_term(cell: Cell) -> bool:
    return (is_value(cell) and "%" not in str(cell)) or labelled_term(cell) is not None


def _is_words(cell: Cell) -> bool:
    return not (is_blank(cell) or is_number(cell))


class TableTerms(NamedTuple):
    terms: list[float]  # in years, for each row with one
    warnings: list[str]
    notes: list[str]


def read_terms(table: TermTable, request: Request) -> TableTerms:
    """Bare numbers are in the user's unit, or their heading's, or the prose's, or else in years."""
    column = table.term_column
    stated_unit = request.curve.term_unit or _unit_above(table, column)
    rows_outside = [*table.sheet.rows[: table.first_row], *table.sheet.rows[table.rows[-1] + 1 :]]
    unit = stated_unit or unit_in_prose(" ".join(map(label, row)) for row in rows_outside)
    terms = _terms_in_years(table, column, unit or "years", request)

    warnings = []
    notes = []
    has_bare_numbers = any(map(is_value, _with_units(table, column)))
    if has_bare_numbers and stated_unit != "years":
        if not unit:
            _refuse_unclear_unit(table, terms, request)
        if not stated_unit and unit and unit != "years":
            warnings.append(request.unit_from_prose_warning(unit))
        else:
            notes.append(f"the terms in {request.path.name} are read in {unit or 'years'}")

    for row, cell, term in zip(table.rows, table.cells(column), terms, strict=True):
        if not 0 <= term <= FLAT_TERM:
            raise InputError(
                f"{table.place(row)}: {label(cell)!r} is not a term of up to {FLAT_TERM:g} years. "
                f"Correct it, or set {request.key}.term_unit."
            )
    if not request.curve.term_column:
        _require_same_terms_elsewhere(table, terms, request)
    return TableTerms(terms, warnings, notes)


def _unit_above(table: TermTable, column: int) -> TermUnit | None:
    """The unit in the nearest heading above the column that has one."""
    cells_above = table.sheet.columns[column][: table.first_row]
    return next(filter(None, map(unit_in_heading, reversed(cells_above))), None)


def _terms_in_years(table: TermTable, column: int, unit: TermUnit, request: Request) -> list[float]:
    """A label such as 3M has its own unit, and a bare number is in `unit`."""
    cells = _with_units(table, column)
    bare_numbers = [cell if is_value(cell) else "" for cell in cells]
    numbers = table.numbers(column, bare_numbers, request.options.decimal)
    return [
        number / TERM_UNITS_IN_A_YEAR[unit] if term is None else term
        for term, number in zip(map(labelled_term, cells), numbers, strict=True)
    ]


def _with_units(table: TermTable, column: int) -> list[Cell]:
    """A column's terms, joined to the next column's cells if those are units: 3 and M."""
    cells = table.cells(column)
    if column + 1 not in table.columns:
        return cells
    units = [label(cell) for cell in table.cells(column + 1)]
    joined: list[Cell] = [
        f"{label(number)} {unit}".strip() for number, unit in zip(cells, units, strict=True)
    ]
    are_units = all(map(str.isalpha, units)) and None not in map(labelled_term, joined)
    return joined if are_units else cells


def _refuse_unclear_unit(table: TermTable, terms: list[float], request: Request) -> None:
    if any(map(leaves_unit_open, table.headings(table.term_column))) or like_months(set(terms)):
        raise InputError(
            f"{table.sheet.place}: the terms under {table.name(table.term_column)}, up to "
            f"{max(terms):g}, may be months or years. Set {request.key}.term_unit."
        )


def _require_same_terms_elsewhere(table: TermTable, terms: list[float], request: Request) -> None:
    """Another column of terms may repeat them in its own unit, give or take a day count."""
    first, *others = table.term_columns
    for column in others:
        repeats = _terms_in_years(table, column, _unit_above(table, column) or "years", request)
        pairs = zip(terms, repeats, strict=True)
        if not all(abs(term - repeat) < 0.02 + 0.02 * term for term, repeat in pairs):
            raise InputError(
                f"{table.sheet.place}: {table.name(first)} (column_{first + 1}) and "
                f"{table.name(column)} (column_{column + 1}) hold different terms. Set "
                f"{request.key}.term_column to one of them."
            )

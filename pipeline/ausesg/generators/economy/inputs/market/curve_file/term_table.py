"""Find a table whose terms run down the page, and read those terms."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.market.curve_file import terms
from ausesg.generators.economy.inputs.market.curve_file.request import Request
from ausesg.generators.economy.inputs.market.curve_file.wording import is_row_of_headings
from ausesg.generators.economy.inputs.market.doubts import like_months
from ausesg.generators.economy.inputs.market.schema import FLAT, TermUnit
from ausesg.reading.formats import read_sheets
from ausesg.reading.numbers import Decimal, is_blank, is_number, is_value, parse_numbers
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Cell, Sheet, fold, label, spellings

FIRST_YEAR = 1900  # from here up, a column's first number is a date and no term


@dataclass(frozen=True, eq=False)
class TermTable:
    sheet: Sheet
    at: int  # the column of terms
    top: int  # the first row with one

    @cached_property
    def rows(self) -> list[int]:
        """Those with a term."""
        cells = self.sheet.columns[self.at]
        return [i for i in range(self.top, len(cells)) if _is_term(cells[i])]

    @cached_property
    def _heading_rows(self) -> list[int]:
        return [i for i in range(self.top) if is_row_of_headings(self.sheet, i, self.top)]

    def cells(self, j: int) -> list[Cell]:
        return [self.sheet.columns[j][i] for i in self.rows]

    def headings(self, j: int) -> list[Cell]:
        return [cell for i in self._heading_rows if (cell := self.sheet.columns[j][i]) != ""]

    @cached_property
    def header(self) -> int | None:
        """The row that names the columns: that of the terms' heading, or else the wordiest."""

        def merit(i: int) -> tuple[bool, int]:
            words = {cell for cell in self.sheet.rows[i] if not (is_blank(cell) or is_number(cell))}
            return terms.heads_terms(self.sheet.columns[self.at][i]), len(words)

        return max(self._heading_rows, key=merit, default=None)

    def name(self, j: int) -> str:
        heading = "" if self.header is None else label(self.sheet.columns[j][self.header])
        return heading or f"column_{j + 1}"

    def named(self, name: str) -> list[int]:
        """The columns with this heading, or the one at a position such as column_2."""
        positions = range(len(self.sheet.columns))
        exactly = [j for j in positions if fold(name) in (fold(self.name(j)), f"column{j + 1}")]
        return exactly or [
            j for j in positions if any(fold(name) in spellings(c) for c in self.headings(j))
        ]

    def place(self, i: int) -> str:
        return f"{self.sheet.place}, row {self.sheet.numbers[i]}"

    def numbers(self, j: int, cells: list[Cell], decimal: Decimal | None) -> list[float]:
        """From column j's cells in the rows with a term. A blank is NaN."""
        return parse_numbers(
            cells,
            decimal,
            (cell for i in self.rows for cell in self.sheet.rows[i]),
            self.sheet.separator == ",",
            lambda k: f"{self.place(self.rows[k])}, column {self.name(j)}",
        )

    @cached_property
    def term_columns(self) -> list[int]:
        """With any others that are headed as terms, such as months beside years."""
        others = [
            j
            for j in range(len(self.sheet.columns))
            if j != self.at and _first_term_under_heading(self.sheet, j) is not None
        ]
        return [self.at, *others]


def undated_sheets(request: Request) -> list[Sheet]:
    options = request.options
    sheets = read_sheets(request.path, options.sheet, options.encoding, dated=False)
    if sheets and sheets[0].separator and len(sheets[0].columns) < 2:  # aligned by spaces
        return read_sheets(request.path, options.sheet, options.encoding)
    return sheets


def find_table(request: Request) -> TermTable | None:
    sheets = undated_sheets(request)
    tables = [table for sheet in sheets if (table := _table(sheet, request.curve.term_column))]
    if series := request.curve.series:
        tables = [table for table in tables if table.named(series)] or tables
    if len(tables) > 1:
        raise InputError(
            f"{request.path}: several sheets hold curves. Set {request.key}.sheet to one of "
            f"{listing(repr(table.sheet.name) for table in tables)}."
        )
    if not tables and request.curve.term_column:
        raise InputError(
            f"{request.path}: no column {request.curve.term_column!r} holds terms, such as 0.25 or "
            f"3M. Correct {request.key}.term_column."
        )
    return tables[0] if tables else None


def _is_term(cell: Cell) -> bool:
    return (is_value(cell) and "%" not in str(cell)) or terms.labelled_term(cell) is not None


def _first_term(cells: list[Cell], start: int = 0) -> int | None:
    return next(
        (i for i in range(start, len(cells))[:HEADING_ROW_LIMIT] if _is_term(cells[i])), None
    )


def _table(sheet: Sheet, chosen: str | None) -> TermTable | None:
    columns = list(enumerate(sheet.columns))
    if chosen:
        for j, cells in columns:
            head = list(map(fold, cells[:HEADING_ROW_LIMIT]))
            if fold(chosen) in (*head, f"column{j + 1}"):
                start = head.index(fold(chosen)) + 1 if fold(chosen) in head else 0
                if (top := _first_term(cells, start)) is not None:
                    return TermTable(sheet, j, top)
        return None
    for j, _ in columns:
        if (top := _first_term_under_heading(sheet, j)) is not None:
            return TermTable(sheet, j, top)
    for j, cells in columns:
        top = _first_term(cells)
        if (
            top is not None
            and len(set(map(terms.labelled_term, cells[top:][:HEADING_ROW_LIMIT])) - {None}) > 1
        ):
            return TermTable(sheet, j, top)
    return _without_heading(sheet)


def _first_term_under_heading(sheet: Sheet, j: int) -> int | None:
    cells = sheet.columns[j]
    for i, heading in enumerate(cells[:HEADING_ROW_LIMIT]):
        if terms.heads_terms(heading) and (top := _first_term(cells, i + 1)) is not None:
            whole = re.match(r"\d+", label(cells[top]))
            if not whole or int(whole[0]) < FIRST_YEAR:
                return top
    return None


def _without_heading(sheet: Sheet) -> TermTable | None:
    """The first column, if it rises in round numbers, as in EIOPA's workbooks."""
    with_numbers = (row for row in sheet.rows[:HEADING_ROW_LIMIT] if sum(map(is_number, row)) > 1)
    if (row := next(with_numbers, None)) is None:
        return None
    at = next(j for j, cell in enumerate(row) if cell != "")
    if (top := _first_term(sheet.columns[at])) is None:
        return None
    table = TermTable(sheet, at, top)
    above = sheet.rows[top - 1] if top else []
    beside_heading = [cell for cell in above[at + 1 :] if not (is_blank(cell) or is_number(cell))]
    if beside_heading and above[at] != "":
        return None  # it has a heading, which says something else
    try:
        numbers = [float(label(cell).replace(",", ".")) for cell in table.cells(at)]
    except ValueError:
        return None
    rising = len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))
    in_whole_months = all(abs(12 * number - round(12 * number)) < 0.05 for number in numbers)
    only_numbered = numbers == list(range(len(numbers)))
    if rising and in_whole_months and not only_numbered and numbers[0] < FIRST_YEAR:
        return table
    return None


def read_terms(table: TermTable, request: Request) -> tuple[list[float], list[str], list[str]]:
    """Each row's term in years, then warnings and notes."""
    file, key = request.path.name, request.key
    warnings, notes = [], []
    stated = request.curve.term_unit or _headed_unit(table, table.at)
    outside = [row for i, row in enumerate(table.sheet.rows) if i < table.top or i > table.rows[-1]]
    unit = stated or terms.unit_in_prose(" ".join(map(label, row)) for row in outside)
    found = _in_years(table, table.at, unit or "years", request)
    if any(map(is_value, _with_units(table, table.at))):
        is_open = any(map(terms.leaves_unit_open, table.headings(table.at)))
        if not unit and (is_open or like_months(set(found))):
            raise InputError(
                f"{table.sheet.place}: the terms under {table.name(table.at)}, up to "
                f"{max(found):g}, may be months or years. Set {key}.term_unit."
            )
        if not stated and unit and unit != "years":
            warnings.append(terms.unit_from_prose_warning(file, key, unit))
        elif stated != "years":
            notes.append(f"the terms in {file} are read in {unit or 'years'}")
    for i, term in zip(table.rows, found, strict=True):
        if not 0 <= term <= FLAT:
            raise InputError(
                f"{table.place(i)}: {label(table.sheet.columns[table.at][i])!r} is not a term of "
                f"up to {FLAT:g} years. Correct it, or set {key}.term_unit."
            )
    if not request.curve.term_column:
        _require_agreement(table, request, found)
    return found, warnings, notes


def _headed_unit(table: TermTable, j: int) -> TermUnit | None:
    above = table.sheet.columns[j][: table.top]
    return next(filter(None, map(terms.unit_of_heading, reversed(above))), None)


def _with_units(table: TermTable, j: int) -> list[Cell]:
    """A column's terms, joined to the next column's cells if those are units: 3 and M."""
    cells = table.cells(j)
    if j + 1 == len(table.sheet.columns):
        return cells
    pairs = zip(cells, table.cells(j + 1), strict=True)
    joined: list[Cell] = [f"{label(number)} {label(unit)}".strip() for number, unit in pairs]
    are_units = all(label(unit).isalpha() for unit in table.cells(j + 1))
    return joined if are_units and None not in map(terms.labelled_term, joined) else cells


def _in_years(table: TermTable, j: int, unit: TermUnit, request: Request) -> list[float]:
    cells = _with_units(table, j)
    bare = [cell if is_value(cell) else "" for cell in cells]
    numbers = table.numbers(j, bare, request.options.decimal)
    labelled = map(terms.labelled_term, cells)
    return [
        number / terms.IN_A_YEAR[unit] if term is None else term
        for term, number in zip(labelled, numbers, strict=True)
    ]


def _require_agreement(table: TermTable, request: Request, found: list[float]) -> None:
    """Another column of terms may repeat them in its own unit, give or take a day count."""
    for j in table.term_columns[1:]:
        others = _in_years(table, j, _headed_unit(table, j) or "years", request)
        pairs = zip(found, others, strict=True)
        if not all(abs(term - other) < 0.02 + 0.02 * term for term, other in pairs):
            raise InputError(
                f"{table.sheet.place}: {table.name(table.at)} (column_{table.at + 1}) and "
                f"{table.name(j)} (column_{j + 1}) hold different terms. Set "
                f"{request.key}.term_column to one of them."
            )

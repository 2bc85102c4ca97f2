"""Find the dated tables in a sheet: with dates down a column, or with periods along a row.

For the first kind, date_columns.py finds the dates, side_by_side.py gives each other column to
its dates, and headings.py names the columns.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from ausesg.basics.errors import InputError
from ausesg.reading.date_columns import DateColumn, find_date_columns, is_date_heading, is_id_label
from ausesg.reading.dates import (
    LONGEST_YEAR_DAYS,
    YEAR_FROM_1600_PATTERN,
    days_in_period,
    is_compact_date,
    is_date,
    spell_out_row,
)
from ausesg.reading.headings import apply_names_beside, name_columns
from ausesg.reading.numbers import UNSAVED_FORMULA_PROBLEM, is_blank, is_number, is_value
from ausesg.reading.sheets import (
    HEADING_ROW_LIMIT,
    UNSAVED_FORMULA,
    Cell,
    Sheet,
    fold,
    has_digit,
    label,
    row_as_text,
)
from ausesg.reading.side_by_side import assign_columns
from ausesg.reading.tables import Column, Table, code_of, key_positions, split_by_key

_WHOLE_YEAR_CELL = re.compile(rf"(?:[CF]Y ?)?{YEAR_FROM_1600_PATTERN}", re.IGNORECASE)


def find_tables(sheet: Sheet, date_column: str | None = None) -> list[Table]:
    """The sheet's tables. `date_column` is the user's choice among several columns of dates."""
    date_columns = find_date_columns(sheet, date_column)
    dates_run_down = any(
        len(dates.dated_rows) > 1 or (dates.dated_rows and is_date_heading(dates.heading))
        for dates in date_columns
    )
    if not dates_run_down and (tables_across := _tables_with_periods_across(sheet)):
        return tables_across
    assigned = assign_columns(sheet, date_columns)
    tables = []
    for dates, positions in assigned:
        table = _table_with_dates_down(sheet, dates, positions, beside_another=len(assigned) > 1)
        if table:
            tables += split_by_key(table, dates.position)
    return tables or _tables_with_periods_across(sheet)


# Dates down a column.


def _table_with_dates_down(
    sheet: Sheet, dates: DateColumn, positions: list[int], beside_another: bool
) -> Table | None:
    """The table of these dates and the columns at these positions, if it has any value."""
    top = _first_data_row(sheet, dates, positions)
    if top is None:
        return None
    filled_positions = [j for j in positions if not all(map(is_blank, sheet.columns[j][top:]))]
    columns = name_columns(sheet, dates, filled_positions, top)
    columns = apply_names_beside(sheet, dates, columns, top, beside_another)
    return Table(sheet, sheet.row_numbers[top:], dates.cells[top:], columns)


def _first_data_row(sheet: Sheet, dates: DateColumn, positions: list[int]) -> int | None:
    """The first dated row with a value, or the first of the rows of data just above that."""
    columns = [sheet.columns[j] for j in positions]

    def count_values(i: int) -> int:
        return sum(is_value(cells[i]) for cells in columns)

    def has_lost_its_date(i: int) -> bool:
        """Whether a row of numbers is data with a broken or missing date, and not a header."""
        value_count = count_values(i)
        if value_count == 0:
            return False
        if any(_repeats_a_ticker(cells[i : i + 3]) for cells in columns):
            return True
        if dates.cells[i] != "":
            return dates.cells[i] == UNSAVED_FORMULA or has_digit(dates.cells[i])
        widths_above = (sum(cells[above] != "" for cells in columns) for above in range(i))
        return any(width >= value_count for width in widths_above)  # another row is the header

    # A column that has the heading but none of the dates is read, to be refused.
    candidate_rows = dates.dated_rows or range(dates.top, len(sheet.rows))
    top = next((i for i in candidate_rows if count_values(i)), None)
    if top is None:
        return None
    dated_rows = set(dates.dated_rows)
    while top > 0 and (top - 1 in dated_rows or has_lost_its_date(top - 1)):
        top -= 1
    return top


def _repeats_a_ticker(cells: list[Cell]) -> bool:
    """Whether rows repeat one word, as a heading and the row below it would not."""
    is_repeated = len(cells) > 1 and len(set(cells)) == 1
    return is_repeated and not is_blank(cells[0]) and not is_value(cells[0])


# Periods along a row.


@dataclass(frozen=True)
class _PeriodHeader:
    """A row of periods, and what its other cells say about the rows below."""

    cells: list[Cell]
    period_positions: list[int]
    names: dict[int, str]  # of the columns that describe a series, by position
    key_positions: list[int]
    alias_positions: list[int]


def _tables_with_periods_across(sheet: Sheet) -> list[Table]:
    """A table for each row, under the nearest row of periods above it."""
    tables = []
    header = None
    for i, (row_number, row) in enumerate(zip(sheet.row_numbers, sheet.rows, strict=True)):
        if header is None and i >= HEADING_ROW_LIMIT:
            break
        could_be_header = (
            header is None or row[0] == header.cells[0] or not any(map(is_number, reversed(row)))
        )
        if could_be_header and (new_header := _as_period_header(row)):
            header = new_header
        elif header and (table := _row_as_table(sheet, row_number, row, header)):
            tables.append(table)
    return tables


def _as_period_header(row: list[Cell]) -> _PeriodHeader | None:
    """The row as a header, if it names several periods."""
    cells = spell_out_row(row)
    period_positions = [j for j, cell in enumerate(cells) if is_date(cell)]
    if len({cells[j] for j in period_positions}) < 2:
        return None
    names = {j: label(cell) for j, cell in enumerate(cells) if cell != "" and not is_date(cell)}
    names = names or {0: label(cells[0])}
    id_positions = [j for j, name in names.items() if is_id_label(name)]
    return _PeriodHeader(
        cells,
        period_positions,
        names,
        key_positions=id_positions or list(names),
        alias_positions=key_positions(names),
    )


def _row_as_table(
    sheet: Sheet, row_number: int, row: list[Cell], header: _PeriodHeader
) -> Table | None:
    """One series, laid out as SDMX would have it, with a row for each period that is filled."""
    row = row + [""] * (len(header.cells) - len(row))
    filled = [j for j in header.period_positions if row[j] != ""]
    if not filled:
        return None
    columns = [Column(name, [], [row[j]] * len(filled)) for j, name in header.names.items()]
    columns.append(Column("OBS_VALUE", [], [row[j] for j in filled]))
    return Table(
        sheet,
        row_numbers=[row_number] * len(filled),
        dates=[header.cells[j] for j in filled],
        columns=columns,
        key=".".join(label(row[j]) for j in header.key_positions),
        alias=".".join(code_of(row[j]) for j in header.alias_positions),
    )


# Tables below one another, as in Kenneth French's months with years underneath.


def first_table(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """The sheet down to the end of its first table, and a note on each table below that.

    The sheet is cut only where years stand below shorter periods. Headings that are only
    repeated, as where two downloads were joined, do not end a table.
    """
    title_rows = [_first_title_row(sheet, i) for i in _starts_of_later_tables(sheet)]
    if not title_rows:
        return sheet, []
    notes = [
        f"rows {sheet.row_numbers[start]} to {sheet.row_numbers[end - 1]} are another table "
        f"({row_as_text(sheet.rows[start])[:60]!r}), and were left out. To read it, save it as a "
        "file of its own"
        for start, end in pairwise([*title_rows, len(sheet.rows)])
    ]
    cut = title_rows[0]
    return replace(sheet, rows=sheet.rows[:cut], row_numbers=sheet.row_numbers[:cut]), notes


def _starts_of_later_tables(sheet: Sheet) -> list[int]:
    """The first row of figures in each table below the first, if any of them holds years."""
    head = sheet.rows[:HEADING_ROW_LIMIT]
    first_figures = next((i for i, row in enumerate(head) if _has_figures(row)), None)
    if not first_figures:  # there are none, or no heading stands above them
        return []
    position = next(j for j, cell in enumerate(sheet.rows[first_figures]) if cell != "")
    periods = sheet.columns[position]
    searched_rows = range(first_figures, len(periods))[:HEADING_ROW_LIMIT]
    top = next((i for i in searched_rows if _is_part_of_a_year(periods[i])), None)
    if top is None:
        return []

    def follows_headings(i: int) -> bool:
        if _is_year(periods[i - 1]) or _is_part_of_a_year(periods[i - 1]):
            return False
        return _has_figures(sheet.rows[i]) and not _has_figures(sheet.rows[i - 1])

    starts = [
        i
        for i in range(top + 1, len(periods))
        if (_is_year(periods[i]) or periods[i] == periods[top]) and follows_headings(i)
    ]
    return starts if any(_is_year(periods[i]) for i in starts) else []


def _first_title_row(sheet: Sheet, row: int) -> int:
    """The first of the titles and headings that stand over this row of figures."""
    while not _has_figures(sheet.rows[row - 1]):
        row -= 1
    return row


def _has_figures(row: list[Cell]) -> bool:
    """Whether a value stands after its first filled cell."""
    filled = [cell for cell in row if cell != ""]
    return any(map(is_value, filled[1:]))


def _is_year(cell: Cell) -> bool:
    return bool(_WHOLE_YEAR_CELL.fullmatch(label(cell)))


def _is_part_of_a_year(cell: Cell) -> bool:
    """Whether it names a day, a month or a quarter."""
    return is_compact_date(cell) or (is_date(cell) and days_in_period(cell) < LONGEST_YEAR_DAYS)


# Sheets without a table.


def is_catalogue(sheet: Sheet) -> bool:
    """Whether it lists series with their spans, as the index of an ABS workbook does."""
    return any(
        {"seriesstart", "seriesend"} <= set(map(fold, row)) and not any(map(is_date_heading, row))
        for row in sheet.rows[:HEADING_ROW_LIMIT]
    )


def why_no_series(sheet: Sheet) -> InputError | None:
    """Why a sheet has no series, with the cell that was tried. A sheet of notes needs no reason."""
    top, position = _where_dates_should_start(sheet)
    for row_number, row in zip(sheet.row_numbers[top:], sheet.rows[top:], strict=True):
        date_cell = row[position] if position < len(row) else ""
        other_cells = row[:position] + row[position + 1 :]
        if date_cell == "" or not any(other_cells):
            continue
        place = f"{sheet.place}, row {row_number}"
        if is_date(date_cell):
            if has_digit(other_cells[-1]):
                return InputError(
                    f"{place}: {label(other_cells[-1])!r} is not a number under a heading. "
                    "Give each series a heading, and write its values as plain numbers."
                )
        elif date_cell == UNSAVED_FORMULA or any(map(is_value, other_cells)):
            return not_a_date(place, date_cell, "no column holds dates")
    return None


def _where_dates_should_start(sheet: Sheet) -> tuple[int, int]:
    """The row and column below a heading such as Date, or else the first filled column's top."""
    for i, row in enumerate(sheet.rows[:HEADING_ROW_LIMIT]):
        for j, cell in enumerate(row):
            if is_date_heading(cell):
                return i + 1, j
    return 0, next((j for j, cells in enumerate(sheet.columns) if any(cells)), 0)


def not_a_date(place: str, cell: Cell, context: str) -> InputError:
    """The error for a cell that should hold a date. `context` says why it should."""
    if cell == UNSAVED_FORMULA:
        return InputError(f"{place}: the date {UNSAVED_FORMULA_PROBLEM}")
    return InputError(
        f"{place}: {label(cell)!r} is not a date, and {context}. Write dates such as 2021-03-31, "
        "Mar 2021 or 2021-Q1, under the heading Date."
    )

"""Find the dated tables in a sheet: dates down a column, or periods along a row."""

import re

from ausesg.basics.errors import InputError
from ausesg.reading.codes import spell_out_periods
from ausesg.reading.date_columns import Dates, find_dates, is_plain
from ausesg.reading.dates import is_date
from ausesg.reading.headings import apply_names_beside, name_columns
from ausesg.reading.keys import dimensions, split_by_key
from ausesg.reading.layouts import ID_LABEL, Column, Table, fold, label
from ausesg.reading.numbers import RECALCULATE, is_blank, is_number, is_value
from ausesg.reading.sheets import HEAD, UNSAVED, Cell, Sheet
from ausesg.reading.side_by_side import share_out


def is_catalogue(sheet: Sheet) -> bool:
    """Whether it lists series with their spans, as the index of an ABS workbook does."""
    return any(
        {"seriesstart", "seriesend"} <= set(map(fold, row)) and not any(map(is_plain, row))
        for row in sheet.rows[:HEAD]
    )


def find_tables(sheet: Sheet, date_column: str | None = None) -> list[Table]:
    found = find_dates(sheet, date_column)
    down = any(own.rows and (own.rows[1:] or is_plain(own.heading)) for own in found)
    if not down and (across := _periods_across(sheet)):
        return across
    shares = share_out(sheet, found)
    tables = [
        own
        for dates, positions in shares
        if (table := _dates_down(sheet, dates, positions, len(shares) > 1))
        for own in split_by_key(table, dates.position)
    ]
    return tables or _periods_across(sheet)


def refusal(sheet: Sheet) -> InputError | None:
    """Why a sheet has no series, with the cell that was tried. A sheet of notes needs no reason."""
    head = ((i, j, c) for i, row in enumerate(sheet.rows[:HEAD]) for j, c in enumerate(row))
    first = next((j for j, cells in enumerate(sheet.columns) if any(cells)), 0)
    top, at = next(((i + 1, j) for i, j, cell in head if is_plain(cell)), (0, first))
    for number, row in zip(sheet.numbers[top:], sheet.rows[top:], strict=True):
        if len(row) <= at or row[at] == "" or not any(others := row[:at] + row[at + 1 :]):
            continue
        if row[at] == UNSAVED or (any(map(is_value, others)) and not is_date(row[at])):
            return not_a_date(f"{sheet.place}, row {number}", row[at], "no column holds dates")
        if is_date(row[at]) and re.search(r"\d", label(others[-1])):
            return InputError(
                f"{sheet.place}, row {number}: {label(others[-1])!r} is not a number under a "
                "heading. Give each series a heading, and write its values as plain numbers."
            )
    return None


def not_a_date(place: str, cell: Cell, context: str) -> InputError:
    if cell == UNSAVED:
        return InputError(f"{place}: the date {RECALCULATE}")
    return InputError(
        f"{place}: {label(cell)!r} is not a date, and {context}. Write dates such as 2021-03-31, "
        "Mar 2021 or 2021-Q1, under the heading Date."
    )


def _dates_down(
    sheet: Sheet, dates: Dates, positions: list[int], beside_another: bool
) -> Table | None:
    columns, dated = sheet.columns, set(dates.rows)

    def values(i: int) -> int:
        return sum(is_value(columns[j][i]) for j in positions)

    def lost(i: int) -> bool:
        """A row of numbers with a broken or lost date is data, unless nothing else heads it."""
        if any(_is_ticker(columns[j][i : i + 3]) for j in positions):
            return values(i) > 0
        if (cell := dates.cells[i]) != "":
            return values(i) > 0 and (cell == UNSAVED or bool(re.search(r"\d", label(cell))))
        above = (sum(columns[j][k] != "" for j in positions) for k in range(i))
        return values(i) > 0 and any(count >= values(i) for count in above)

    # A column that has the heading but none of the dates is read, to be refused.
    top = next((i for i in dates.rows or range(dates.top, len(sheet.rows)) if values(i)), None)
    if top is None:
        return None
    while top and (top - 1 in dated or lost(top - 1)):
        top -= 1
    filled = [j for j in positions if not all(map(is_blank, columns[j][top:]))]
    found = name_columns(sheet, dates, filled, top)
    found = apply_names_beside(sheet, dates, found, top, beside_another)
    return Table(sheet, sheet.numbers[top:], dates.cells[top:], found)


def _is_ticker(cells: list[Cell]) -> bool:
    """Whether rows repeat one word, as a heading and the row below it would not."""
    return (
        len(cells) > 1 and len(set(cells)) == 1 and not (is_blank(cells[0]) or is_value(cells[0]))
    )


def _periods_across(sheet: Sheet) -> list[Table]:
    """A table for each row, under the nearest row of periods above it."""
    tables: list[Table] = []
    header: list[Cell] = []
    for i, (number, row) in enumerate(zip(sheet.numbers, sheet.rows, strict=True)):
        if not header and i >= HEAD:
            break
        fresh = not header or row[0] == header[0] or not any(map(is_number, reversed(row)))
        if fresh and len(set(filter(is_date, spelt := spell_out_periods(row)))) > 1:
            header = spelt
            periods = [j for j, cell in enumerate(header) if is_date(cell)]
            named = {j: label(c) for j, c in enumerate(header) if c != "" and not is_date(c)}
            named = named or {0: label(header[0])}
            keys = [j for j in named if ID_LABEL.fullmatch(fold(named[j]))] or list(named)
            codes = dimensions(named)
        elif header:
            row = row + [""] * (len(header) - len(row))
            if kept := [j for j in periods if row[j] != ""]:
                columns = [Column(name, [], [row[j]] * len(kept)) for j, name in named.items()]
                columns.append(Column("OBS_VALUE", [], [row[j] for j in kept]))
                key = ".".join(label(row[j]) for j in keys)
                alias = ".".join(label(row[j]).split(":")[0] for j in codes)
                dates = [header[j] for j in kept]
                tables.append(Table(sheet, [number] * len(kept), dates, columns, key, alias))
    return tables

"""The route from a publisher's file to a dated series.

Opening a `DataFile` finds what the file offers:

1. The file becomes sheets of cells (formats.py).
2. Each sheet becomes tables, which have a date in every row (layouts.py).
3. Each column of numbers in a table is an entry: a series that can be asked for.

`DataFile.read` then gives one series:

4. Its name and the filters select entries and rows (selection.py).
5. The table's date cells become days (timeline.py).
6. The column's cells become numbers (numbers.py).
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.basics.schema import Record, Text
from ausesg.reading.dates import MONTH_NUMBER_BY_NAME, DateOrder
from ausesg.reading.formats import read_sheets
from ausesg.reading.layouts import find_tables, first_table, is_catalogue, not_a_date, why_no_series
from ausesg.reading.numbers import (
    SPREADSHEET_ERRORS,
    Decimal,
    is_blank,
    is_masked,
    is_number,
    is_value,
    parse_numbers,
    stated_missing_numbers,
)
from ausesg.reading.selection import filter_rows, select_entries
from ausesg.reading.sheets import HEADING_ROW_LIMIT, UNSAVED_FORMULA, Sheet, fold, has_digit, label
from ausesg.reading.tables import Entry, Table, unit_multipliers
from ausesg.reading.timeline import parse_dates

Filters = Mapping[str, str | list[str]]

_ROWS_SAMPLED_FOR_TEXT = 500


class Format(Record):
    """Settles what a file leaves ambiguous."""

    date_order: DateOrder | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    date_column: str | None = None
    sheet: Text | None = None


@dataclass(frozen=True)
class Reading:
    """A dated series."""

    rows: pd.DataFrame  # by date: value, percent (written with the sign), and the file's labels
    notes: list[str]  # whatever was left out or assumed
    blanks: pd.DatetimeIndex  # the dates of the rows that hold no value


class DataFile:
    """The series that a file offers. Cells become numbers only when their series is asked for."""

    def __init__(self, path: Path, form: Format | None = None) -> None:
        self.path = path
        self.form = form or Format()
        self.entries: list[Entry] = []
        self.faults: dict[Sheet, InputError] = {}  # why a sheet with numbers offers no series
        self._timeline_of = cache(_parse_timeline)
        for sheet in read_sheets(path, self.form.sheet, self.form.encoding):
            try:
                self.entries += _entries_in(sheet, self.form.date_column)
            except InputError as fault:
                self.faults[sheet] = fault
        if not self.entries:
            raise next(iter(self.faults.values()), None) or InputError(
                f"{path}: found no column of dates with numbers beside it. Check that this is the "
                "right file, with dates such as 2021-03-31, 31/03/2021 or 2021-Q1."
            )

    def read(self, series: str, where: Filters | None = None, average: bool = False) -> Reading:
        """The series' rows in date order. With `average`, rows of different regions may remain."""
        entries = select_entries(self.entries, series)
        unreadable_sheets = [sheet for sheet in self.faults if _mentions(sheet, series)]
        if unreadable_sheets and not entries:
            raise self.faults[unreadable_sheets[0]]
        if not entries:
            names = dict.fromkeys(entry.name for entry in self.entries)
            raise InputError(
                f"{self.path}: no values for series {series!r}. The publisher may have moved it "
                f"to another table. {suggest(series, names)}"
            )
        for heading, wanted in (where or {}).items():
            entries = filter_rows(entries, heading, [wanted] if isinstance(wanted, str) else wanted)

        readings = [self.parse(entry) for entry in entries]
        rows = readings[0].rows
        notes = readings[0].notes + [
            f"sheet {sheet.name!r} also names {series}, but cannot be read"
            for sheet in unreadable_sheets
        ]
        differ = any(not other.rows["value"].equals(rows["value"]) for other in readings[1:])
        if differ and not (average and _can_be_averaged(entries, readings)):
            raise self._ambiguous_name(series, entries)
        blanks = readings[0].blanks.append([other.blanks for other in readings[1:]])
        if average:
            all_rows = pd.concat(reading.rows for reading in readings)
            return Reading(all_rows.sort_values("value").sort_index(kind="stable"), notes, blanks)
        self._refuse_mixed_rows(series, rows)
        return Reading(rows, notes, blanks)

    def parse(self, entry: Entry) -> Reading:
        """One entry's cells as dated numbers."""
        timeline = self._timeline_of(entry.table, self.form.date_order)
        return _parse_series(entry, timeline, self.form.decimal)

    def _ambiguous_name(self, series: str, entries: list[Entry]) -> InputError:
        names = [entry.name for entry in entries]
        matches = [
            entry.address if names.count(entry.name) > 1 else entry.name for entry in entries
        ]
        if len({entry.table.sheet for entry in entries}) > 1:
            remedy = "Set `sheet` on the source (--sheet to read it)"
        elif entries[0].table.key:
            remedy = "Ask for one of these, or use `where`"
        else:
            remedy = "Ask for one of these"
        return InputError(
            f"{self.path}: {series!r} matches {len(entries)} different series "
            f"({listing(matches, 6)}). {remedy}."
        )

    def _refuse_mixed_rows(self, series: str, rows: pd.DataFrame) -> None:
        """Rows that share a date but differ in a label, such as the region, are not one series."""
        labels = rows[rows.index.duplicated(keep=False)].iloc[:, 2:]  # after value and percent
        differing = [name for name in labels if labels[name].groupby(level=0).nunique().max() > 1]
        if differing:
            raise InputError(
                f"{self.path}: {series!r} has several rows per date, which differ in "
                f"{listing(differing)}. Filter them with `where`, or set `average_rows: true` "
                "(--where and --average-rows to read it)."
            )


def _entries_in(sheet: Sheet, date_column: str | None) -> list[Entry]:
    """The series that a sheet offers. A sheet that has numbers but no series is refused."""
    if is_catalogue(sheet):
        return []
    sheet, notes = first_table(sheet)
    missing_numbers = stated_missing_numbers(sheet)
    entries = []
    for table in find_tables(sheet, date_column):
        table = replace(table, notes=tuple(notes), missing_numbers=missing_numbers)
        columns = table.named("OBS_VALUE")[:1] if table.key else table.columns
        entries += [Entry(table, column) for column in columns if any(map(is_value, column.cells))]
    if not entries and (fault := why_no_series(sheet)):
        raise fault
    return entries


def _mentions(sheet: Sheet, series: str) -> bool:
    return any(fold(series) in map(fold, row) for row in sheet.rows[:HEADING_ROW_LIMIT])


def _can_be_averaged(entries: list[Entry], readings: list[Reading]) -> bool:
    """Whether they are rows of one long table, or one series that runs on from sheet to sheet."""
    on_one_sheet = len({entry.table.sheet for entry in entries}) == 1
    if on_one_sheet and all(entry.table.key for entry in entries):
        return True
    days = [day for reading in readings for day in reading.rows.index.unique()]
    return len(set(days)) == len(days)


@dataclass(frozen=True)
class _Timeline:
    """The dates and the labels that all series of a table share."""

    dated_rows: list[int]  # as indices into the table
    undated_rows: list[int]
    index: pd.DatetimeIndex
    labels: dict[str, list[str]]  # the columns that hold text rather than numbers
    notes: list[str]


def _parse_timeline(table: Table, order: DateOrder | None) -> _Timeline:
    days, notes = parse_dates(table.dates, order, table.place)
    dated_rows = [i for i, day in enumerate(days) if day]
    undated_rows = [i for i, day in enumerate(days) if not day]
    labels: dict[str, list[str]] = {}
    for column in table.columns:
        sample = [column.cells[i] for i in dated_rows[:_ROWS_SAMPLED_FOR_TEXT]]
        if not any(map(is_number, sample)) and not all(map(is_blank, sample)):
            labels.setdefault(column.name, [label(column.cells[i]) for i in dated_rows])
    index = pd.DatetimeIndex([days[i] for i in dated_rows], name="date")
    return _Timeline(dated_rows, undated_rows, index, labels, notes)


def _parse_series(entry: Entry, timeline: _Timeline, decimal: Decimal | None) -> Reading:
    """The entry's values in date order, with a note on each kind of cell that was left out."""
    table, dated_rows = entry.table, timeline.dated_rows
    notes = [*table.notes, *timeline.notes, *_check_undated_rows(entry, timeline)]
    cells = [entry.column.cells[i] for i in dated_rows]

    def row_number(position: int) -> int:
        return table.row_numbers[dated_rows[position]]

    if masks := set(filter(is_masked, set(cells))):
        masked = [row_number(i) for i, cell in enumerate(cells) if cell in masks]
        notes.append(f"values masked by the publisher: {len(masked)}, first in row {masked[0]}")
        cells = ["" if cell in masks else cell for cell in cells]
    values = parse_numbers(
        cells,
        decimal,
        neighbours=(column.cells[i] for column in table.columns for i in dated_rows),
        comma_separated=table.sheet.separator == ",",
        place=lambda i: f"{table.place(dated_rows[i])}, column {entry.column.name}",
    )
    for mark in table.missing_numbers:
        marked = [row_number(i) for i, value in enumerate(values) if value == mark]
        if marked:
            notes.append(
                f"{mark:g} was left out, as the file says that it marks a missing value: "
                f"{len(marked)}, first in row {marked[0]}"
            )
            values = [np.nan if value == mark else value for value in values]

    columns = {
        "value": np.array(values) * unit_multipliers(table, dated_rows),
        "percent": np.array([type(cell) is not float and "%" in str(cell) for cell in cells]),
    }
    labels = {name: texts for name, texts in timeline.labels.items() if name not in columns}
    rows = pd.DataFrame(columns | labels, index=timeline.index).sort_index(kind="stable")
    filled_rows = rows[rows["value"].notna()]
    if filled_rows.empty:
        raise InputError(f"{table.sheet.place}: {entry.name!r} has no values. Check the file.")

    blank_count = len(rows.loc[filled_rows.index[0] : filled_rows.index[-1]]) - len(filled_rows)
    if blank_count:
        notes.append(f"blank values skipped: {blank_count}")
    for error in sorted(SPREADSHEET_ERRORS.intersection(cells)):
        notes.append(f"{error} was left out, first in row {row_number(cells.index(error))}")
    return Reading(filled_rows, notes, blanks=rows.index[rows["value"].isna()])


def _check_undated_rows(entry: Entry, timeline: _Timeline) -> list[str]:
    """Notes on the rows without a date. Only a remark or a repeated heading may lack one."""
    table, column = entry.table, entry.column
    notes = []
    last_heading = column.headings[-1] if column.headings else ""
    if last_heading != column.name and is_number(last_heading):
        notes.append(f"the {last_heading} just above the data has no date, and was left out")
    last_dated_row = timeline.dated_rows[-1] if timeline.dated_rows else len(table.row_numbers)
    for i in timeline.undated_rows:
        cell = column.cells[i]
        date_text = label(table.dates[i])
        is_repeated_heading = label(cell) in column.headings and not has_digit(date_text)
        if is_blank(cell) or is_repeated_heading:
            continue
        is_remark = not is_number(cell) or _starts_like_a_remark(date_text)
        if i > last_dated_row and is_remark and date_text != UNSAVED_FORMULA:
            notes.append(f"row {table.row_numbers[i]}, below the data, was left out as a note")
        else:
            raise not_a_date(table.place(i), date_text, f"{column.name} holds {label(cell)!r}")
    return notes


def _starts_like_a_remark(text: str) -> bool:
    """Whether it starts with a mark such as *, or with a word that is not a month's name."""
    start = re.match(r"\W|[^\W\d]{3,}", text.lower())
    return start is not None and start[0] not in MONTH_NUMBER_BY_NAME

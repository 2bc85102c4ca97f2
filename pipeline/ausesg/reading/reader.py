"""Pick one series out of a file, by its ID or column name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.basics.schema import Record, Text
from ausesg.reading.dates import DateOrder
from ausesg.reading.formats import read_sheets
from ausesg.reading.gaps import stated_gaps
from ausesg.reading.layouts import fold
from ausesg.reading.numbers import Decimal, is_value
from ausesg.reading.selection import keep_rows, select
from ausesg.reading.series import Entry, Reading, parse_series, parse_timeline
from ausesg.reading.sheets import HEAD, Sheet
from ausesg.reading.stacked import first_table
from ausesg.reading.tables import find_tables, is_catalogue, refusal

Filters = Mapping[str, str | list[str]]


class Format(Record):
    """Settles what a file leaves ambiguous."""

    date_order: DateOrder | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    date_column: str | None = None
    sheet: Text | None = None


class DataFile:
    """A parsed file. Its cells become numbers only when their series is asked for."""

    def __init__(self, path: Path, form: Format | None = None) -> None:
        self.path, self.form = path, form or Format()
        self.entries: list[Entry] = []
        self.faults: dict[Sheet, InputError] = {}  # why a sheet with numbers offers no series
        self._timeline = cache(parse_timeline)
        for sheet in read_sheets(path, self.form.sheet, self.form.encoding):
            try:
                self.entries += _entries(sheet, self.form.date_column)
            except InputError as fault:
                self.faults[sheet] = fault
        if not self.entries:
            raise next(iter(self.faults.values()), None) or InputError(
                f"{path}: found no column of dates with numbers beside it. Check that this is the "
                "right file, with dates such as 2021-03-31, 31/03/2021 or 2021-Q1."
            )

    def parse(self, entry: Entry) -> Reading:
        timeline = self._timeline(entry.table, self.form.date_order)
        return parse_series(entry, timeline, self.form.decimal)

    def read(self, series: str, where: Filters | None = None, average: bool = False) -> Reading:
        """The series' rows in date order. With `average`, rows of different regions may remain."""
        entries = select(self.entries, series)
        unread = [sheet for sheet in self.faults if _mentions(sheet, series)]
        if unread and not entries:
            raise self.faults[unread[0]]
        if not entries:
            raise InputError(
                f"{self.path}: no values for series {series!r}. The publisher may have moved it "
                f"to another table. {suggest(series, dict.fromkeys(e.name for e in self.entries))}"
            )
        for key, wanted in (where or {}).items():
            entries = keep_rows(entries, key, [wanted] if isinstance(wanted, str) else wanted)
        readings = [self.parse(entry) for entry in entries]
        first = readings[0].rows
        notes = readings[0].notes + [
            f"sheet {sheet.name!r} also names {series}, but cannot be read" for sheet in unread
        ]
        differ = any(not other.rows["value"].equals(first["value"]) for other in readings[1:])
        if differ and not (average and _are_parts(entries, readings)):
            raise self._rivals(series, entries)
        if average:
            rows = pd.concat(reading.rows for reading in readings)
            return Reading(rows.sort_values("value").sort_index(kind="stable"), notes)
        shared = first[first.index.duplicated(keep=False)].iloc[:, 2:]
        if mixed := [name for name in shared if shared[name].groupby(level=0).nunique().max() > 1]:
            raise InputError(
                f"{self.path}: {series!r} has several rows per date, which differ in "
                f"{listing(mixed)}. Filter them with `where`, or set `average_rows: true` "
                "(--where and --average-rows to read it)."
            )
        return Reading(first, notes)

    def _rivals(self, series: str, entries: list[Entry]) -> InputError:
        names = [entry.name for entry in entries]
        rivals = listing((e.address if names.count(e.name) > 1 else e.name for e in entries), 6)
        if len({entry.table.sheet for entry in entries}) > 1:
            remedy = "Set `sheet` on the source (--sheet to read it)"
        else:
            remedy = "Ask for one of these" + ", or use `where`" * bool(entries[0].table.key)
        return InputError(
            f"{self.path}: {series!r} matches {len(entries)} different series ({rivals}). {remedy}."
        )


def _entries(sheet: Sheet, date_column: str | None) -> list[Entry]:
    if is_catalogue(sheet):
        return []
    sheet, notes = first_table(sheet)
    gaps = stated_gaps(sheet)
    tables = [
        replace(table, notes=tuple(notes), gaps=gaps) for table in find_tables(sheet, date_column)
    ]
    entries = [
        Entry(table, column)
        for table in tables
        for column in (table.named("OBS_VALUE")[:1] if table.key else table.columns)
        if any(map(is_value, column.cells))
    ]
    if not entries and (fault := refusal(sheet)):
        raise fault
    return entries


def _mentions(sheet: Sheet, series: str) -> bool:
    return any(fold(series) in map(fold, row) for row in sheet.rows[:HEAD])


def _are_parts(entries: list[Entry], readings: list[Reading]) -> bool:
    """Whether they are rows of one long table, or one series that runs on from sheet to sheet."""
    days = [day for reading in readings for day in reading.rows.index.unique()]
    one_sheet = len({entry.table.sheet for entry in entries}) == 1
    return (one_sheet and all(entry.table.key for entry in entries)) or len(set(days)) == len(days)

"""Pick one series out of a file, by its ID or column name, and parse it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from ausesg.errors import InputError, listing, suggest
from ausesg.reading.dates import MONTHS, DateOrder, parse_dates
from ausesg.reading.layouts import Column, Table, find_tables, fold, label, spellings
from ausesg.reading.numbers import Decimal, is_blank, is_number, parse_numbers
from ausesg.reading.sheets import read_sheets
from ausesg.schema import Record

Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) in (int, float) else v)]
Filters = Mapping[str, str | list[str]]
_POWERS = {"units": 0, "tens": 1, "hundreds": 2, "thousands": 3, "millions": 6, "billions": 9}


class Format(Record):
    """Settles what a file leaves ambiguous."""

    date_order: DateOrder | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    date_column: str | None = None


@dataclass(frozen=True)
class Entry:
    """One series that a file offers."""

    table: Table
    column: Column

    @property
    def name(self) -> str:
        return self.table.key or self.column.name

    @property
    def title(self) -> str:
        if self.table.key:
            texts = [label(c.cells[0]) for c in self.table.columns if not is_number(c.cells[0])]
            return "; ".join(text for text in texts if re.search("[a-z]{3}", text))
        return next((text for text in self.column.headings if text != self.name), "")


@dataclass(frozen=True)
class Reading:
    rows: pd.DataFrame  # by date: value, percent (written with the sign), and the file's labels
    notes: list[str]  # whatever was left out


class DataFile:
    """A parsed file. Its cells become numbers only when their series is asked for."""

    def __init__(self, path: Path, form: Format | None = None) -> None:
        self.path, self.form = path, form or Format()
        self.entries: list[Entry] = []
        self._faults: list[InputError] = []
        self._dates = cache(self._parse_dates)
        for sheet in read_sheets(path, self.form.encoding):
            try:
                tables = find_tables(sheet, self.form.date_column)
            except InputError as fault:  # matters only if the series is on no other sheet
                self._faults.append(fault)
                continue
            self.entries += [
                Entry(table, column)
                for table in tables
                for column in (table.named("OBS_VALUE")[:1] if table.key else table.columns)
                if any(map(is_number, dict.fromkeys(column.cells)))
            ]
        if not self.entries:
            raise next(iter(self._faults), None) or InputError(
                f"{path}: found no column of dates with numbers beside it. Check that this is the "
                "right file, with dates such as 2021-03-31, 31/03/2021 or 2021-Q1."
            )

    def read(self, series: str, where: Filters | None = None, average: bool = False) -> Reading:
        """The series' rows in date order. With `average`, rows of different regions may remain."""
        entries = self._select(series, where or {})
        readings = [self.parse(entry) for entry in entries]
        if average:
            rows = pd.concat(reading.rows for reading in readings)
            return Reading(rows.sort_values("value").sort_index(kind="stable"), readings[0].notes)
        if any(not r.rows["value"].equals(readings[0].rows["value"]) for r in readings):
            rivals = listing((e.name for e in entries), 6)
            raise InputError(
                f"{self.path}: {series!r} matches {len(readings)} different series ({rivals}). "
                "Choose one by its ID or with `where`, or rename a column."
            )
        rows = readings[0].rows
        shared = rows[rows.index.duplicated(keep=False)].iloc[:, 2:]
        if mixed := [name for name in shared if shared[name].groupby(level=0).nunique().max() > 1]:
            raise InputError(
                f"{self.path}: {series!r} has several rows per date, which differ in "
                f"{listing(mixed)}. Filter them with `where`, or set `average_rows: true` "
                "(--where and --average-rows to read it)."
            )
        return readings[0]

    def _select(self, series: str, where: Filters) -> list[Entry]:
        name = fold(series)
        dotted = name.replace(":", ".")  # the BIS writes one key both ways
        entries = [e for e in self.entries if fold(e.name).replace(":", ".") == dotted] or [
            entry
            for entry in self.entries
            if any(name in spellings(text) for text in (entry.column.name, *entry.column.headings))
        ]
        if not entries:
            raise next(iter(self._faults), None) or InputError(
                f"{self.path}: no values for series {series!r}. The publisher may have moved it "
                f"to another table. {suggest(series, dict.fromkeys(e.name for e in self.entries))}"
            )
        for key, wanted in where.items():
            entries = self._filter(entries, key, [wanted] if isinstance(wanted, str) else wanted)
        return entries

    def _filter(self, entries: list[Entry], key: str, wanted: list[str]) -> list[Entry]:
        kept, present = [], set()
        for entry in entries:
            columns = entry.table.named(key)
            if not columns:
                names = [column.name for column in entry.table.columns]
                raise InputError(f"{self.path}: no column {key!r} to filter. {suggest(key, names)}")
            cells = {cell for column in columns for cell in column.cells}
            present |= cells
            good = {cell for cell in cells if spellings(cell) & set(map(fold, wanted))}
            rows = sorted({i for c in columns for i, cell in enumerate(c.cells) if cell in good})
            if rows:
                table = entry.table.take(rows)
                kept.append(Entry(table, table.columns[entry.table.columns.index(entry.column)]))
        for value in wanted:
            if not any(fold(value) in spellings(cell) for cell in present):
                choices = sorted(label(cell) for cell in present if cell != "")
                raise InputError(
                    f"{self.path}: no row has {key} = {value!r}. {suggest(value, choices)}"
                )
        return kept

    def _parse_dates(self, table: Table) -> tuple[list[date | None], list[Column]]:
        """The table's dates, and the columns that hold labels rather than numbers."""
        dates = parse_dates(table.dates, self.form.date_order, table.place)
        dated = [i for i, day in enumerate(dates) if day]
        labels = [c for c in table.columns if not any(is_number(c.cells[i]) for i in dated[:500])]
        return dates, [c for c in labels if not all(is_blank(c.cells[i]) for i in dated[:500])]

    def parse(self, entry: Entry) -> Reading:
        table, cells = entry.table, entry.column.cells
        dates, labels = self._dates(table)
        dated = [i for i, day in enumerate(dates) if day]
        notes = _undated_rows(entry, dates)
        values = np.array(
            parse_numbers(
                [cells[i] for i in dated],
                self.form.decimal,
                (column.cells[i] for column in table.columns for i in dated),
                table.sheet.separator == ",",
                lambda i: f"{table.place(dated[i])}, column {entry.column.name}",
            )
        )
        if table.key:
            for column in table.named("UNIT_MULT", "Unit multiplier")[:1]:
                values *= [_multiplier(table, column, i) for i in dated]
        rows = pd.DataFrame(
            {"value": values, "percent": ["%" in str(cells[i]) for i in dated]},
            index=pd.DatetimeIndex([dates[i] for i in dated], name="date"),
        )
        for column in labels:
            if column.name not in rows:
                rows[column.name] = [label(column.cells[i]) for i in dated]
        rows = rows.sort_index(kind="stable")
        known = rows.dropna(subset="value")
        if known.empty:
            raise InputError(f"{table.sheet.place}: {entry.name!r} has no values. Check the file.")
        if blanks := len(rows.loc[known.index[0] : known.index[-1]]) - len(known):
            notes.append(f"blank values skipped: {blanks}")
        return Reading(known, notes)


def _undated_rows(entry: Entry, dates: list[date | None]) -> list[str]:
    """Notes and repeated headings may lack a date. Nothing else that holds a value may."""
    table, notes = entry.table, []
    above = entry.column.headings[-1:]
    if above and above[0] != entry.column.name and is_number(above[0]):
        notes.append(f"the {above[0]} just above the data has no date, and was left out")
    last = max((i for i, day in enumerate(dates) if day), default=-1)
    for i, (day, cell) in enumerate(zip(dates, entry.column.cells, strict=True)):
        if day or is_blank(cell) or label(cell) in entry.column.headings:
            continue
        text = label(table.dates[i])
        word = re.match(r"\W|[^\W\d]{3,}", text.lower())
        if i > last and (not is_number(cell) or (word and word[0] not in MONTHS)):
            notes.append(f"row {table.rows[i]}, below the data, was left out as a note")
        else:
            raise InputError(
                f"{table.place(i)}: {text!r} is not a date, but {entry.column.name} holds "
                f"{label(cell)!r}. Write a date such as 2021-03-31, or delete the row."
            )
    return notes


def _multiplier(table: Table, column: Column, row: int) -> float:
    code = fold(label(column.cells[row]).split(":")[0]) or "0"
    if code not in _POWERS and not re.fullmatch(r"-?\d\d?", code):
        raise InputError(
            f"{table.place(row)}: unit multiplier {code!r} is unknown. Write it as a power of ten."
        )
    return 10.0 ** (_POWERS[code] if code in _POWERS else int(code))

"""One series of a file, and how its cells become dated numbers."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.reading.dates import MONTHS, DateOrder, is_date
from ausesg.reading.keys import multipliers
from ausesg.reading.layouts import Column, Table, label
from ausesg.reading.numbers import ERRORS, MASKS, Decimal, is_blank, is_number, parse_numbers
from ausesg.reading.sheets import UNSAVED
from ausesg.reading.tables import not_a_date
from ausesg.reading.timeline import parse_dates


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
        others = [text for text in self.column.headings if text != self.name]
        return min(others, key=lambda text: is_number(text) or is_date(text), default="")

    @property
    def address(self) -> str:
        """What tells it from a series of the same name."""
        sheet, column = self.table.sheet.name, self.table.key or self.column.numbered
        return column if sheet is None else f"{column} of sheet {sheet!r}"


@dataclass(frozen=True)
class Reading:
    rows: pd.DataFrame  # by date: value, percent (written with the sign), and the file's labels
    notes: list[str]  # whatever was left out or assumed


@dataclass(frozen=True)
class Timeline:
    """What the series of a table share."""

    dated: list[int]
    undated: list[int]
    index: pd.DatetimeIndex
    labels: dict[str, list[str]]  # the columns that hold text rather than numbers
    notes: list[str]


def parse_timeline(table: Table, order: DateOrder | None) -> Timeline:
    days, notes = parse_dates(table.dates, order, table.place)
    dated = [i for i, day in enumerate(days) if day]
    labels: dict[str, list[str]] = {}
    for column in table.columns:
        sample = [column.cells[i] for i in dated[:500]]
        if not any(map(is_number, sample)) and not all(map(is_blank, sample)):
            labels.setdefault(column.name, [label(column.cells[i]) for i in dated])
    index = pd.DatetimeIndex([days[i] for i in dated], name="date")
    return Timeline(dated, [i for i, day in enumerate(days) if not day], index, labels, notes)


def parse_series(entry: Entry, timeline: Timeline, decimal: Decimal | None) -> Reading:
    table, dated = entry.table, timeline.dated
    notes = [*table.notes, *timeline.notes, *_undated_rows(entry, timeline)]
    cells = [entry.column.cells[i] for i in dated]
    if masks := {cell for cell in set(cells) if isinstance(cell, str) and cell.lower() in MASKS}:
        masked = [table.rows[i] for i, cell in zip(dated, cells, strict=True) if cell in masks]
        notes.append(f"values masked by the publisher: {len(masked)}, first in row {masked[0]}")
        cells = ["" if cell in masks else cell for cell in cells]
    values = parse_numbers(
        cells,
        decimal,
        (column.cells[i] for column in table.columns for i in dated),
        table.sheet.separator == ",",
        lambda i: f"{table.place(dated[i])}, column {entry.column.name}",
    )
    for mark in table.gaps:
        if marked := [
            table.rows[i] for i, value in zip(dated, values, strict=True) if value == mark
        ]:
            notes.append(
                f"{mark:g} was left out, as the file says that it marks a missing value: "
                f"{len(marked)}, first in row {marked[0]}"
            )
            values = [np.nan if value == mark else value for value in values]
    percent = [type(cell) is not float and "%" in str(cell) for cell in cells]
    own = {"value": np.array(values) * multipliers(table, dated), "percent": np.array(percent)}
    labels = {name: texts for name, texts in timeline.labels.items() if name not in own}
    rows = pd.DataFrame(own | labels, index=timeline.index).sort_index(kind="stable")
    known = rows[rows["value"].notna()]
    if known.empty:
        raise InputError(f"{table.sheet.place}: {entry.name!r} has no values. Check the file.")
    if blanks := len(rows.loc[known.index[0] : known.index[-1]]) - len(known):
        notes.append(f"blank values skipped: {blanks}")
    for error in sorted(ERRORS.intersection(cells)):
        notes.append(f"{error} was left out, first in row {table.rows[dated[cells.index(error)]]}")
    return Reading(known, notes)


def _undated_rows(entry: Entry, timeline: Timeline) -> list[str]:
    """Notes and repeated headings may lack a date. Nothing else that holds a value may."""
    table, notes = entry.table, []
    above = entry.column.headings[-1:]
    if above and above[0] != entry.column.name and is_number(above[0]):
        notes.append(f"the {above[0]} just above the data has no date, and was left out")
    last = timeline.dated[-1] if timeline.dated else len(table.rows)
    for i in timeline.undated:
        cell, text = entry.column.cells[i], label(table.dates[i])
        if is_blank(cell) or (label(cell) in entry.column.headings and not re.search(r"\d", text)):
            continue
        word = re.match(r"\W|[^\W\d]{3,}", text.lower())
        remark = not is_number(cell) or (word and word[0] not in MONTHS)
        if i > last and remark and text != UNSAVED:
            notes.append(f"row {table.rows[i]}, below the data, was left out as a note")
        else:
            raise not_a_date(table.place(i), text, f"{entry.column.name} holds {label(cell)!r}")
    return notes

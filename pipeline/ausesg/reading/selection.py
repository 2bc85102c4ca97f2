"""Which of a file's series a name means, and which rows a filter keeps."""

from collections.abc import Callable
from dataclasses import replace

from ausesg.basics.errors import InputError, suggest
from ausesg.reading.layouts import Column, Table, fold, label, spellings
from ausesg.reading.numbers import is_number
from ausesg.reading.series import Entry


def select(entries: list[Entry], series: str) -> list[Entry]:
    """The entries that the surest way of naming a series finds."""
    name, key = fold(series), _dotted(series)
    ways: list[Callable[[Entry], bool]] = [
        lambda e: _dotted(e.name) == key,
        lambda e: any(name in spellings(text) for text in (e.column.name, *e.column.headings)),
        lambda e: key == _dotted(e.table.alias or e.column.numbered),
        lambda e: bool(e.table.key) and _dotted(e.name).startswith(f"{key}."),
        lambda e: _same_number(e.name, series),
    ]
    for way in ways:
        if found := list(filter(way, entries)):
            return _by_case(found, series)
    tables = dict.fromkeys(entry.table for entry in entries if not entry.table.key)
    worded = [Entry(table, column) for table in tables for column in table.named(series)]
    return worded or [own for table in tables for own in _rows_named(table, entries, series)]


def _dotted(name: str) -> str:
    return fold(name).replace(":", ".")  # the BIS writes one key both ways


def _same_number(heading: str, series: str) -> bool:
    """A maturity of 0.5 may be headed 0.50."""
    try:
        return float(heading) == float(series)
    except ValueError:
        return False


def _by_case(entries: list[Entry], series: str) -> list[Entry]:
    """Among the columns of one sheet, letter case tells lx from Lx."""
    exact = [entry for entry in entries if entry.name == series]
    return exact if exact and len({entry.table.sheet for entry in entries}) == 1 else entries


def _rows_named(table: Table, entries: list[Entry], series: str) -> list[Entry]:
    """A tidy table has one column of values, and names each row's series in another."""
    own = [entry for entry in entries if entry.table is table]
    own = [entry for entry in own if entry.column.headings] or own
    for column in table.columns:
        cells = {cell for cell in set(column.cells) if isinstance(cell, str)}
        if any(fold(series) == fold(cell) and not is_number(cell) for cell in cells):
            values = [entry for entry in own if fold(entry.name) in ("value", "values")] or own
            if len(values) > 1:
                raise InputError(
                    f"{table.sheet.place}: {series!r} names rows, not a column. Ask for a column, "
                    f"such as {values[-1].name}, with `where` (--where {column.name}={series})."
                )
            return keep_rows(values, column.name, [series])
    return []


def keep_rows(entries: list[Entry], key: str, wanted: list[str]) -> list[Entry]:
    path = entries[0].table.sheet.path
    kept, present = [], set()
    for entry in entries:
        columns = entry.table.named(key)
        if not columns:
            names = [column.name for column in entry.table.columns]
            raise InputError(f"{path}: no column {key!r} to filter. {suggest(key, names)}")
        cells = {cell for column in columns for cell in column.cells}
        present |= cells
        good = {cell for cell in cells if spellings(cell) & set(map(fold, wanted))}
        rows = sorted({i for c in columns for i, cell in enumerate(c.cells) if cell in good})
        if rows:
            table = replace(entry.table.take(rows), notes=_unnamed(entry, columns[0]))
            kept.append(Entry(table, table.columns[entry.table.columns.index(entry.column)]))
    for value in wanted:
        if not any(fold(value) in spellings(cell) for cell in present):
            choices = sorted(label(cell) for cell in present if cell != "")
            raise InputError(f"{path}: no row has {key} = {value!r}. {suggest(value, choices)}")
    return kept


def _unnamed(entry: Entry, names: Column) -> tuple[str, ...]:
    """A blank may stand for the name above it, so a filter does not drop its row in silence."""
    pairs = zip(names.cells, entry.column.cells, strict=True)
    count = sum(name == "" and is_number(value) for name, value in pairs)
    note = f"rows left out, as {names.name} is blank in them: {count}"
    return (*entry.table.notes, note) if count else entry.table.notes

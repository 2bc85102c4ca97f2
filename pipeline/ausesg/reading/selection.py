"""Which of a file's series a name or a pattern means, and which rows a filter keeps."""

import re
from dataclasses import replace

from ausesg.basics.errors import InputError, suggest
from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import fold, label, spellings
from ausesg.reading.tables import Column, Entry, Table

PATTERN_UNITS_PER_YEAR = {"quarters": 4, "months": 12, "years": 1, "hundredths": 100}


def select_entries(entries: list[Entry], series: str) -> list[Entry]:
    """The entries that the name means, by the surest way of naming a series that finds any."""
    folded_name = fold(series)
    key = _as_key(series)

    def by_name(entry: Entry) -> bool:
        return _as_key(entry.name) == key

    def by_any_heading(entry: Entry) -> bool:
        headings = (entry.column.name, *entry.column.headings)
        return any(folded_name in spellings(heading) for heading in headings)

    def by_alias_or_position(entry: Entry) -> bool:
        return _as_key(entry.table.alias or entry.column.name_by_position) == key

    def by_start_of_key(entry: Entry) -> bool:
        return bool(entry.table.key) and _as_key(entry.name).startswith(f"{key}.")

    def by_number(entry: Entry) -> bool:
        """A maturity of 0.5 may be headed 0.50."""
        try:
            return float(entry.name) == float(series)
        except ValueError:
            return False

    for way in (by_name, by_any_heading, by_alias_or_position, by_start_of_key, by_number):
        if matches := list(filter(way, entries)):
            return _prefer_exact_case(matches, series)

    tables = dict.fromkeys(entry.table for entry in entries if not entry.table.key)
    # A column without a number is selected too, so that its first bad cell can be named.
    text_columns = [Entry(table, column) for table in tables for column in table.named(series)]
    if text_columns:
        return text_columns
    return [entry for table in tables for entry in _select_in_tidy_table(table, entries, series)]


def _as_key(name: str) -> str:
    return fold(name).replace(":", ".")  # the BIS writes one key both ways


def _prefer_exact_case(entries: list[Entry], series: str) -> list[Entry]:
    """Among the columns of one sheet, letter case tells lx from Lx."""
    exact = [entry for entry in entries if entry.name == series]
    on_one_sheet = len({entry.table.sheet for entry in entries}) == 1
    return exact if exact and on_one_sheet else entries


def _select_in_tidy_table(table: Table, entries: list[Entry], series: str) -> list[Entry]:
    """A tidy table has one column of values, and names each row's series in another."""
    naming_columns = (column for column in table.columns if _holds_name(column, series))
    naming_column = next(naming_columns, None)
    if naming_column is None:
        return []
    in_table = [entry for entry in entries if entry.table is table]
    candidates = [entry for entry in in_table if entry.column.headings] or in_table
    called_value = [entry for entry in candidates if fold(entry.name) in ("value", "values")]
    values = called_value or candidates
    if len(values) > 1:
        raise InputError(
            f"{table.sheet.place}: {series!r} names rows, not a column. Ask for a column, "
            f"such as {values[-1].name}, with `where` (--where {naming_column.name}={series})."
        )
    return filter_rows(values, naming_column.name, [series])


def _holds_name(column: Column, series: str) -> bool:
    """Whether the series' name is among the column's cells, as text."""
    texts = {cell for cell in set(column.cells) if isinstance(cell, str)}
    return any(fold(series) == fold(text) and not is_number(text) for text in texts)


def filter_rows(entries: list[Entry], heading: str, wanted: list[str]) -> list[Entry]:
    """The entries with only the rows that have one of the wanted values under this heading."""
    path = entries[0].table.sheet.path
    folded_wanted = set(map(fold, wanted))
    filtered = []
    all_cells = set()
    for entry in entries:
        columns = entry.table.named(heading)
        if not columns:
            names = [column.name for column in entry.table.columns]
            raise InputError(f"{path}: no column {heading!r} to filter. {suggest(heading, names)}")
        cells = {cell for column in columns for cell in column.cells}
        all_cells |= cells
        matching = {cell for cell in cells if spellings(cell) & folded_wanted}
        rows = {i for column in columns for i, cell in enumerate(column.cells) if cell in matching}
        if rows:
            notes = (*entry.table.notes, *_note_on_blank_names(entry, columns[0]))
            table = replace(entry.table.take(sorted(rows)), notes=notes)
            filtered.append(Entry(table, table.columns[entry.table.columns.index(entry.column)]))
    for value in wanted:
        if not any(fold(value) in spellings(cell) for cell in all_cells):
            choices = sorted(label(cell) for cell in all_cells if cell != "")
            raise InputError(f"{path}: no row has {heading} = {value!r}. {suggest(value, choices)}")
    return filtered


def _note_on_blank_names(entry: Entry, names: Column) -> list[str]:
    """A blank may stand for the name above it, so a filter does not drop its row in silence."""
    pairs = zip(names.cells, entry.column.cells, strict=True)
    count = sum(name == "" and is_number(value) for name, value in pairs)
    return [f"rows left out, as {names.name} is blank in them: {count}"] if count else []


# A curve's series are named by a pattern, such as FZCY{hundredths}D, with the maturity in it.


def name_at_maturity(pattern: str, years: float) -> str:
    """The name of the series with this maturity."""
    for unit, per_year in PATTERN_UNITS_PER_YEAR.items():
        pattern = pattern.replace(f"{{{unit}}}", f"{round(years * per_year, 2):g}")
    return pattern


def maturity_in(pattern: str, name: str) -> float | None:
    """The maturity in years, if this name follows the pattern."""
    for unit, per_year in PATTERN_UNITS_PER_YEAR.items():
        placeholder = f"{{{unit}}}"
        if placeholder in pattern:
            expression = re.escape(pattern).replace(re.escape(placeholder), r"(\d+(?:\.\d+)?)")
            if match := re.fullmatch(expression, name, re.IGNORECASE):
                return float(match[1]) / per_year
    return None

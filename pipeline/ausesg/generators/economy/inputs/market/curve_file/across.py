"""A curve with a dated series for each term, as in the Reserve Bank's tables F17 and F2."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.market.curve_file import kinds, terms
from ausesg.generators.economy.inputs.market.curve_file.request import (
    Quotes,
    Request,
    find_term,
    unit_by_size,
)
from ausesg.generators.economy.inputs.market.curve_file.wording import Wording, wording
from ausesg.generators.economy.inputs.market.schema import TermUnit
from ausesg.generators.economy.inputs.market.spellings import years
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_blank, is_number
from ausesg.reading.reader import DataFile
from ausesg.reading.selection import name_at_maturity, select_entries
from ausesg.reading.sheets import Sheet, fold, label
from ausesg.reading.tables import Entry

F17 = "FZCY{hundredths}D"
HEADINGS = "headings"  # in place of a pattern: each column is headed by its maturity
PUBLISHED = {  # the Reserve Bank's series, all in per cent
    F17: kinds.ZERO,
    "FCMYGBAG{years}D": kinds.PAR,
    "FCMYGBAG{years}": kinds.PAR,
    "FZCF{hundredths}D": kinds.FORWARD,
    "FZCD{hundredths}D": kinds.DISCOUNT,
}


class Columns(NamedTuple):
    pattern: str
    names: dict[float, str]  # by term in years


class _Unit(NamedTuple):
    name: TermUnit
    is_from_prose: bool = False


def named_columns(data: DataFile, request: Request) -> Columns | None:
    """By the user's pattern, the Reserve Bank's IDs, or headings that are terms."""
    if request.curve.series:
        return _by_series(data, request, request.curve.series)
    wanted = kinds.WANTED[request.key]
    for pattern in sorted(PUBLISHED, key=lambda pattern: PUBLISHED[pattern] != wanted):
        if names := _following(data, request, pattern):
            if (kind := PUBLISHED[pattern]) != wanted:
                raise InputError(
                    f"{data.path}: series such as {names[max(names)]} are {kind}s, but "
                    f"{request.key} must hold {wanted}s. {kinds.remedy(kind)}."
                )
            return Columns(pattern, names)
    unit = cache(partial(_term_unit, data, request))

    def term_of(entry: Entry, name: str) -> float | None:
        if not is_number(name):
            return terms.labelled_term(name)
        if terms.heads_terms(entry.name):
            return None  # a setting above a column of terms
        if entry.table.key and all(name != label(c.cells[0]) for c in entry.table.columns):
            return None  # the key joins several cells with points
        if not re.fullmatch(r"\d*[.,]?\d+(?:[eE][-+]?\d+)?", name):
            return None  # a percentage, say
        return float(name.replace(",", ".")) / terms.IN_A_YEAR[unit(entry.table.sheet, name).name]

    names = _by_term(data, request, term_of)
    return Columns(HEADINGS, names) if names else None


def inferred_columns(data: DataFile, request: Request) -> Columns | None:
    """From names that differ only in a term, such as Spot 1Y and Spot 2Y."""
    families = defaultdict(list)
    for entry in data.entries:
        if pattern := terms.pattern_of(entry.name):
            families[pattern].append(entry.name)
    for name in [] if families else _row_names(data):
        if pattern := terms.pattern_of(name):
            families[pattern].append(name)
    examples = {pattern: names[0] for pattern, names in families.items() if len(names) > 1}
    if not examples:
        return None
    possible = kinds.could_be_wanted(request.key, examples)
    if len(possible) != 1:
        raise InputError(
            f"{data.path}: cannot tell which series are {kinds.WANTED[request.key]}s. Set "
            f"{request.key}.series to one of {listing(map(repr, possible or examples), 6)}."
        )
    return Columns(possible[0], _following(data, request, possible[0]))


def _by_series(data: DataFile, request: Request, series: str) -> Columns | None:
    maturities = request.curve.maturities or []
    if not terms.is_pattern(series):
        is_one_series = len(maturities) == 1 and select_entries(data.entries, series)
        return Columns(series, {maturities[0]: series}) if is_one_series else None
    names = {}
    for term in filter(None, maturities):
        if select_entries(data.entries, name_at_maturity(series, term)):
            names[term] = name_at_maturity(series, term)
    if not maturities or set(names) != set(maturities) - {0}:  # a name may be padded: ZC025YR
        for term, name in _following(data, request, series).items():
            if find_term(term, names) is None:
                names[term] = name
    return Columns(series, names) if names else None


def _following(data: DataFile, request: Request, pattern: str) -> dict[float, str]:
    if names := _by_term(data, request, lambda _, name: terms.term_in(pattern, name)):
        return names
    return {term: name for name in _row_names(data) if (term := terms.term_in(pattern, name))}


def _row_names(data: DataFile) -> list[str]:
    """In a tidy table, a column of text names each row's series."""
    tables = dict.fromkeys(entry.table for entry in data.entries if not entry.table.key)
    columns = (column for table in tables for column in table.columns)
    texts = (
        column.cells
        for column in columns
        if isinstance(column.cells[0], str) and re.search(r"[A-Za-z]", column.cells[0])
    )
    return list(dict.fromkeys(label(cell) for cells in texts for cell in cells))


def _by_term(
    data: DataFile, request: Request, term_of: Callable[[Entry, str], float | None]
) -> dict[float, str]:
    found: dict[float, tuple[str, Entry]] = {}
    for entry in data.entries:
        for name in (entry.name, *entry.column.headings):
            if (term := term_of(entry, name)) is None:
                continue
            rival_name, rival = found.setdefault(term, (name, entry))
            if rival_name != name and rival.table.sheet is not entry.table.sheet:
                raise _several_sheets(request, data.entries)
            if rival_name != name:
                raise InputError(
                    f"{data.path}: {rival_name} and {name} are both at {term:g} years. Set "
                    f"{request.key}.series to the pattern of those to use."
                )
            break
    return {term: name for term, (name, _) in found.items() if term}


def _top(data: DataFile, sheet: Sheet) -> int:
    """The index of the sheet's first row of figures."""
    first = min(entry.table.rows[0] for entry in data.entries if entry.table.sheet is sheet)
    return bisect_left(sheet.numbers, first)


def _term_unit(data: DataFile, request: Request, sheet: Sheet, name: str) -> _Unit:
    """Of a heading that is a bare number: as its own row says, or else the rows above."""
    if request.curve.term_unit:
        return _Unit(request.curve.term_unit)
    head = sheet.rows[: _top(data, sheet)]
    its_rows = [row for row in head if name in map(label, row)]
    worded_rows = [row for row in head[::-1] if not any(map(is_number, row))]
    for row in its_rows + worded_rows:
        for cell in row:
            is_period = fold(cell) in ("day", "month", "quarter", "year")
            heads_dates = is_period and not any(map(is_date, row))  # unless those run across
            if not heads_dates and (unit := terms.unit_of_heading(cell)):
                return _Unit(unit)
    unit = terms.unit_in_prose(" ".join(map(label, row)) for row in head)
    return _Unit(unit, is_from_prose=True) if unit else _Unit("years")


def _several_sheets(request: Request, entries: Iterable[Entry]) -> InputError:
    sheets = dict.fromkeys(repr(entry.table.sheet.name) for entry in entries)
    return InputError(
        f"{request.path}: several sheets hold curves. Set {request.key}.sheet to one of "
        f"{listing(sheets)}."
    )


def quotes(data: DataFile, request: Request, columns: Columns) -> Quotes:
    names = {term: columns.names[term] for term in request.choose_terms(columns.names)}
    if not names:
        raise InputError(f"market: {request.key}.maturities has no term above 0. Add some.")
    entries = {name: select_entries(data.entries, name) for name in names.values()}
    series = {term: _read(data, request, name, entries[name]) for term, name in names.items()}
    rows = pd.concat(
        [rows[["value", "percent"]].assign(term=term) for term, rows in series.items()]
    )
    days = rows.index.strftime("%Y-%m-%d")
    day = request.require_day(set(days))
    today = rows[days == day].drop_duplicates(["term", "value"])
    if today["term"].duplicated().any():
        raise InputError(
            f"{data.path}: {day} has rows that differ. Keep one, or filter with `where`."
        )
    labels = [
        text for rows in series.values() for text in rows[rows.index == day].iloc[:, 2:].values.flat
    ]
    used = [entry for found in entries.values() for entry in found]
    sheets = dict.fromkeys(entry.table.sheet for entry in used)
    warnings, notes = _left_out(data, columns, sheets)
    empty = [name for sheet in sheets for name in _without_numbers(data, columns, sheet)]
    if empty and not request.curve.maturities:
        warnings.append(
            f"{data.path.name} has no number under {listing(empty)}, which the curve leaves out"
        )
    bare = [name for name in names.values() if is_number(name)]
    if columns.pattern == HEADINGS and bare:
        unit = _term_unit(data, request, entries[bare[0]][0].table.sheet, bare[0])
        if unit.name != "years" and unit.is_from_prose:
            warnings.append(terms.unit_from_prose_warning(data.path.name, request.key, unit.name))
        elif unit.name != "years":
            notes.append(f"the terms in {data.path.name} are read in {unit.name}")
    return Quotes(
        rows=today.reset_index(drop=True),
        terms=list(names),
        series=columns.pattern,
        day=day,
        unit="percent" if columns.pattern in PUBLISHED else unit_by_size(rows),
        wordings=[_wording(data, sheet, used, labels) for sheet in sheets],
        warnings=warnings,
        notes=notes,
    )


def _read(data: DataFile, request: Request, name: str, entries: list[Entry]) -> pd.DataFrame:
    try:
        return data.read(name, request.options.where).rows
    except InputError:
        if len({entry.table.sheet for entry in entries}) > 1:
            raise _several_sheets(request, entries) from None
        if len(entries) > 1 and not entries[0].table.key:
            raise InputError(
                f"{entries[0].table.sheet.place}: {len(entries)} columns are headed {name!r}. Keep "
                f"one curve, or head each column differently and set {request.key}.series."
            ) from None
        raise


def _wording(data: DataFile, sheet: Sheet, used: list[Entry], labels: list[str]) -> Wording:
    entries = [entry for entry in used if entry.table.sheet is sheet]
    positions = {entry.column.position for entry in entries if not entry.table.key}
    all_figures = _positions(data, sheet)
    found = wording(sheet, _top(data, sheet), positions, all_figures, entries[0].name, labels)
    keys = [f"{entry.name} {entry.title}" for entry in entries if entry.table.key]
    return replace(found, headings=found.headings + keys)


def _positions(data: DataFile, sheet: Sheet) -> set[int]:
    """Of the sheet's columns that hold a series."""
    entries = (entry for entry in data.entries if entry.table.sheet is sheet)
    return {entry.column.position for entry in entries if not entry.table.key}


def _without_numbers(data: DataFile, columns: Columns, sheet: Sheet) -> Iterator[str]:
    """The headings that name a term, over columns which hold no number on any day."""
    positions, names = _positions(data, sheet), set(columns.names.values())
    for row in sheet.rows[: _top(data, sheet)]:
        if positions and names.intersection(map(label, row)):
            for heading in (label(cell) for j, cell in enumerate(row) if j not in positions):
                if columns.pattern != HEADINGS:
                    if terms.term_in(columns.pattern, heading):
                        yield heading
                elif is_number(heading) or terms.labelled_term(heading):
                    yield heading


def _left_out(
    data: DataFile, columns: Columns, sheets: Iterable[Sheet]
) -> tuple[list[str], list[str]]:
    """Warnings and notes on the other figures in the curve's sheets."""
    names = set(map(fold, columns.names.values()))
    entries = [entry for entry in data.entries if entry.table.sheet in sheets]
    series = [(entry.name, *entry.column.headings) for entry in entries]
    if not any(names & set(map(fold, spellings)) for spellings in series):  # a tidy table
        series = [(name,) for name in _row_names(data)]
    others = [
        spellings[0]
        for spellings in series
        if not names & set(map(fold, spellings))
        if 0 not in (years(spellings[0]), terms.term_in(columns.pattern, spellings[0]))
    ]
    like_terms = []
    if columns.pattern == HEADINGS:
        like_terms = [name for name in others if re.search(r"\d", name) or is_blank(name)]
    file = data.path.name
    warnings = []
    if like_terms:
        warnings.append(
            f"the curve leaves out {listing(like_terms, 6)} in {file}, as no term can be read "
            "there. Head each column by its term, such as 3M or 10Y"
        )
    notes = list(dict.fromkeys(f"in {file}, {note}" for e in entries for note in e.table.notes))
    if rest := [name for name in dict.fromkeys(others) if name not in like_terms]:
        notes.append(f"the curve does not use {listing(rest, 6)} in {file}")
    return warnings, notes

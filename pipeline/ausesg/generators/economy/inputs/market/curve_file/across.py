"""A curve with a dated series for each term, as in the Reserve Bank's tables F17 and F2."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.market.curve_file import vocabulary
from ausesg.generators.economy.inputs.market.curve_file.request import (
    Quotes,
    Request,
    Wording,
    find_term,
    unit_by_size,
    wording_around,
)
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import labelled_term, term_in
from ausesg.generators.economy.inputs.market.schema import TermUnit
from ausesg.generators.economy.inputs.market.spellings import years
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_blank, is_number
from ausesg.reading.reader import DataFile
from ausesg.reading.selection import name_at_maturity, select_entries
from ausesg.reading.sheets import Sheet, fold, label
from ausesg.reading.tables import Entry

F17_PATTERN = "FZCY{hundredths}D"
_RATE_KIND_BY_RESERVE_BANK_PATTERN = {  # all are in per cent
    F17_PATTERN: vocabulary.ZERO_COUPON_KIND,
    "FCMYGBAG{years}D": vocabulary.PAR_YIELD_KIND,
    "FCMYGBAG{years}": vocabulary.PAR_YIELD_KIND,
    "FZCF{hundredths}D": vocabulary.FORWARD_RATE_KIND,
    "FZCD{hundredths}D": vocabulary.DISCOUNT_FACTOR_KIND,
}
_HEADED_BY_TERMS = "headings"  # in place of a pattern, where each column is headed by its term


class CurveSeries(NamedTuple):
    pattern: str
    name_by_term: dict[float, str]  # in years


class _HeadingUnit(NamedTuple):
    unit: TermUnit
    is_from_prose: bool = False


def find_named_series(data: DataFile, request: Request) -> CurveSeries | None:
    """The series that follow the user's pattern or the Reserve Bank's, or are headed by terms."""
    if request.curve.series:
        return _users_series(data, request, request.curve.series)
    return _reserve_bank_series(data, request) or _series_headed_by_terms(data, request)


def _users_series(data: DataFile, request: Request, series: str) -> CurveSeries | None:
    maturities = request.curve.maturities or []
    if not vocabulary.is_pattern(series):
        is_one_point = len(maturities) == 1 and select_entries(data.entries, series)
        return CurveSeries(series, {maturities[0]: series}) if is_one_point else None
    name_by_term = {}
    for term in maturities:
        if term and select_entries(data.entries, name_at_maturity(series, term)):
            name_by_term[term] = name_at_maturity(series, term)
    has_every_maturity = maturities and set(name_by_term) == set(maturities) - {0}
    if not has_every_maturity:  # a name may be padded, as ZC025YR is
        for term, name in _names_following(series, data, request).items():
            if find_term(term, name_by_term) is None:
                name_by_term[term] = name
    return CurveSeries(series, name_by_term) if name_by_term else None


def _reserve_bank_series(data: DataFile, request: Request) -> CurveSeries | None:
    """Its series of the wanted kind of rate. A file that has only another kind is refused."""
    for pattern, kind in _RATE_KIND_BY_RESERVE_BANK_PATTERN.items():
        if kind == request.wanted_kind and (names := _names_following(pattern, data, request)):
            return CurveSeries(pattern, names)
    for pattern, kind in _RATE_KIND_BY_RESERVE_BANK_PATTERN.items():
        if kind != request.wanted_kind and (names := _names_following(pattern, data, request)):
            raise InputError(
                f"{data.path}: series such as {names[max(names)]} are {kind}s, but {request.key} "
                f"must hold {request.wanted_kind}s. {vocabulary.remedy_for(kind)}."
            )
    return None


def _series_headed_by_terms(data: DataFile, request: Request) -> CurveSeries | None:
    unit_of_heading = cache(partial(_unit_of_heading, data, request))

    def term_of(entry: Entry, name: str) -> float | None:
        if not is_number(name):
            return labelled_term(name)
        if vocabulary.heads_terms(entry.name):
            return None  # a setting above a column of terms
        first_cells = (label(column.cells[0]) for column in entry.table.columns)
        if entry.table.key and name not in first_cells:
            return None  # the key joins several cells with points
        if not re.fullmatch(r"\d*[.,]?\d+(?:[eE][-+]?\d+)?", name):
            return None  # a percentage, say
        unit = unit_of_heading(entry.table.sheet, name).unit
        return float(name.replace(",", ".")) / vocabulary.TERM_UNITS_IN_A_YEAR[unit]

    name_by_term = _name_by_term(data, request, term_of)
    return CurveSeries(_HEADED_BY_TERMS, name_by_term) if name_by_term else None


def _unit_of_heading(data: DataFile, request: Request, sheet: Sheet, heading: str) -> _HeadingUnit:
    """The unit of a heading that is a bare number: as its row says, or else the other rows."""
    if request.curve.term_unit:
        return _HeadingUnit(request.curve.term_unit)
    head = sheet.rows[: _first_row_of_figures(data, sheet)]
    rows_with_heading = [row for row in head if heading in map(label, row)]
    rows_of_words = [row for row in reversed(head) if not any(map(is_number, row))]
    for row in rows_with_heading + rows_of_words:
        for cell in row:
            is_a_period = fold(cell) in ("day", "month", "quarter", "year")
            heads_dates = is_a_period and not any(map(is_date, row))  # unless those run across
            if not heads_dates and (unit := vocabulary.unit_in_heading(cell)):
                return _HeadingUnit(unit)
    unit = vocabulary.unit_in_prose(" ".join(map(label, row)) for row in head)
    return _HeadingUnit(unit, is_from_prose=True) if unit else _HeadingUnit("years")


def infer_series(data: DataFile, request: Request) -> CurveSeries | None:
    """The series whose names differ only in a term, such as Spot 1Y and Spot 2Y."""
    names_by_pattern = _by_pattern([entry.name for entry in data.entries])
    names_by_pattern = names_by_pattern or _by_pattern(_names_in_rows(data))
    examples = {pattern: names[0] for pattern, names in names_by_pattern.items() if len(names) > 1}
    if not examples:
        return None
    patterns = vocabulary.names_that_could_be(request.wanted_kind, examples)
    if len(patterns) != 1:
        raise InputError(
            f"{data.path}: cannot tell which series are {request.wanted_kind}s. Set "
            f"{request.key}.series to one of {listing(map(repr, patterns or examples), 6)}."
        )
    return CurveSeries(patterns[0], _names_following(patterns[0], data, request))


def _by_pattern(names: list[str]) -> dict[str, list[str]]:
    names_by_pattern = defaultdict(list)
    for name in names:
        if pattern := vocabulary.pattern_of(name):
            names_by_pattern[pattern].append(name)
    return names_by_pattern


def _names_following(pattern: str, data: DataFile, request: Request) -> dict[float, str]:
    """By term, the names of series that follow the pattern, or else such names in the rows."""
    if name_by_term := _name_by_term(data, request, lambda _, name: term_in(pattern, name)):
        return name_by_term
    return {term: name for name in _names_in_rows(data) if (term := term_in(pattern, name))}


def _names_in_rows(data: DataFile) -> list[str]:
    """In a tidy table, a column of text names each row's series."""
    names: list[str] = []
    for table in dict.fromkeys(entry.table for entry in data.entries if not entry.table.key):
        for column in table.columns:
            if isinstance(column.cells[0], str) and re.search(r"[A-Za-z]", column.cells[0]):
                names += map(label, column.cells)
    return list(dict.fromkeys(names))


def _name_by_term(
    data: DataFile, request: Request, term_of: Callable[[Entry, str], float | None]
) -> dict[float, str]:
    """Each series' first name or heading that has a term. Two names for one term are refused."""
    first_by_term: dict[float, tuple[str, Sheet]] = {}
    for entry in data.entries:
        for name in (entry.name, *entry.column.headings):
            if (term := term_of(entry, name)) is None:
                continue
            first_name, first_sheet = first_by_term.setdefault(term, (name, entry.table.sheet))
            if first_name != name and first_sheet is not entry.table.sheet:
                raise request.several_sheets_error(_sheets_of(data.entries))
            if first_name != name:
                raise InputError(
                    f"{data.path}: {first_name} and {name} are both at {term:g} years. Set "
                    f"{request.key}.series to the pattern of those to use."
                )
            break
    return {term: name for term, (name, _) in first_by_term.items() if term != 0}


def read_quotes(data: DataFile, request: Request, series: CurveSeries) -> Quotes:
    """Each series' figure on the market's day, at the wanted terms."""
    terms = request.choose_terms(series.name_by_term)
    if not terms:
        raise InputError(f"market: {request.key}.maturities has no term above 0. Add some.")
    names = [series.name_by_term[term] for term in terms]
    entries_by_name = {name: select_entries(data.entries, name) for name in names}
    # Each history is indexed by date, and has value, percent, and then any labels in its rows.
    histories = [_read_history(name, entries_by_name[name], data, request) for name in names]
    all_days = pd.concat(
        history[["value", "percent"]].assign(term=term)
        for term, history in zip(terms, histories, strict=True)
    )
    days = all_days.index.strftime("%Y-%m-%d")
    day = request.require_day(set(days))
    points = all_days[days == day].drop_duplicates(["term", "value"])
    if points["term"].duplicated().any():
        raise InputError(
            f"{data.path}: {day} has rows that differ. Keep one, or filter with `where`."
        )

    used_entries = [entry for entries in entries_by_name.values() for entry in entries]
    sheets = _sheets_of(used_entries)
    warnings, notes = _report_left_out(data, request, series, sheets)
    bare_numbers = list(filter(is_number, names))
    if series.pattern == _HEADED_BY_TERMS and bare_numbers:
        sheet = entries_by_name[bare_numbers[0]][0].table.sheet
        term_unit, is_from_prose = _unit_of_heading(data, request, sheet, bare_numbers[0])
        if term_unit != "years" and is_from_prose:
            warnings.append(request.unit_from_prose_warning(term_unit))
        elif term_unit != "years":
            notes.append(f"the terms in {data.path.name} are read in {term_unit}")

    labels: list[str] = []
    for history in histories:
        labels.extend(history[history.index == day].iloc[:, 2:].values.flat)
    is_reserve_banks = series.pattern in _RATE_KIND_BY_RESERVE_BANK_PATTERN
    return Quotes(
        rows=points.reset_index(drop=True),
        sought_terms=terms,
        series=series.pattern,
        day=day,
        unit="percent" if is_reserve_banks else unit_by_size(all_days),
        wordings=[_wording(data, sheet, used_entries, labels) for sheet in sheets],
        warnings=warnings,
        notes=notes,
    )


def _read_history(
    name: str, entries: list[Entry], data: DataFile, request: Request
) -> pd.DataFrame:
    """A series' rows. If several columns have its name, the refusal names a curve's options."""
    try:
        return data.read(name, request.options.where).rows
    except InputError:
        if len(_sheets_of(entries)) > 1:
            raise request.several_sheets_error(_sheets_of(entries)) from None
        if len(entries) > 1 and not entries[0].table.key:
            raise InputError(
                f"{entries[0].table.sheet.place}: {len(entries)} columns are headed {name!r}. Keep "
                f"one curve, or head each column differently and set {request.key}.series."
            ) from None
        raise


def _report_left_out(
    data: DataFile, request: Request, series: CurveSeries, sheets: list[Sheet]
) -> tuple[list[str], list[str]]:
    """The warnings, and then the notes, on what else the curve's sheets hold."""
    file_name = data.path.name
    entries = [entry for entry in data.entries if entry.table.sheet in sheets]
    other_names = _other_names(data, series, entries)
    unreadable = []
    if series.pattern == _HEADED_BY_TERMS:
        unreadable = [name for name in other_names if re.search(r"\d", name) or is_blank(name)]
    empty = [name for sheet in sheets for name in _terms_without_numbers(data, series, sheet)]

    warnings = []
    if unreadable:
        warnings.append(
            f"the curve leaves out {listing(unreadable, 6)} in {file_name}, as no term can be read "
            "there. Head each column by its term, such as 3M or 10Y"
        )
    if empty and not request.curve.maturities:
        warnings.append(
            f"{file_name} has no number under {listing(empty)}, which the curve leaves out"
        )
    table_notes = dict.fromkeys(note for entry in entries for note in entry.table.notes)
    notes = [f"in {file_name}, {note}" for note in table_notes]
    if unused := [name for name in dict.fromkeys(other_names) if name not in unreadable]:
        notes.append(f"the curve does not use {listing(unused, 6)} in {file_name}")
    return warnings, notes


def _other_names(data: DataFile, series: CurveSeries, entries: list[Entry]) -> list[str]:
    """The names of the series that are not the curve's, leaving aside any at a term of 0."""
    curve_names = set(map(fold, series.name_by_term.values()))
    names = [
        entry.name
        for entry in entries
        if curve_names.isdisjoint(map(fold, (entry.name, *entry.column.headings)))
    ]
    if len(names) == len(entries):  # a tidy table, which has the curve's names in its rows
        names = [name for name in _names_in_rows(data) if fold(name) not in curve_names]
    return [name for name in names if 0 not in (years(name), term_in(series.pattern, name))]


def _terms_without_numbers(data: DataFile, series: CurveSeries, sheet: Sheet) -> Iterator[str]:
    """The headings that name a term, over columns which hold no number on any day."""
    figure_columns = _columns_in(sheet, data.entries)
    curve_names = set(series.name_by_term.values())
    for row in sheet.rows[: _first_row_of_figures(data, sheet)]:
        headings = [label(cell) for cell in row]
        if not figure_columns or curve_names.isdisjoint(headings):
            continue
        for column, heading in enumerate(headings):
            if column not in figure_columns and _names_a_term(heading, series.pattern):
                yield heading


def _names_a_term(heading: str, pattern: str) -> bool:
    if pattern == _HEADED_BY_TERMS:
        return is_number(heading) or bool(labelled_term(heading))
    return bool(term_in(pattern, heading))


def _wording(data: DataFile, sheet: Sheet, used_entries: list[Entry], labels: list[str]) -> Wording:
    """The words around the curve in one sheet. A long file's keys count as headings."""
    entries = [entry for entry in used_entries if entry.table.sheet is sheet]
    wording = wording_around(
        sheet,
        first_row=_first_row_of_figures(data, sheet),
        curve_columns=_columns_in(sheet, entries),
        figure_columns=_columns_in(sheet, data.entries),
        column_name=entries[0].name,
        labels=labels,
    )
    keys = [f"{entry.name} {entry.title}" for entry in entries if entry.table.key]
    return replace(wording, headings=wording.headings + keys)


def _sheets_of(entries: list[Entry]) -> list[Sheet]:
    return list(dict.fromkeys(entry.table.sheet for entry in entries))


def _columns_in(sheet: Sheet, entries: list[Entry]) -> set[int]:
    """The positions of the series that have a column of this sheet to themselves."""
    in_sheet = (entry for entry in entries if entry.table.sheet is sheet)
    return {entry.column.position for entry in in_sheet if not entry.table.key}


def _first_row_of_figures(data: DataFile, sheet: Sheet) -> int:
    """Its index among the sheet's rows."""
    row_number = min(
        entry.table.row_numbers[0] for entry in data.entries if entry.table.sheet is sheet
    )
    return bisect_left(sheet.row_numbers, row_number)

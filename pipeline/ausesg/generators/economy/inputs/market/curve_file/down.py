"""One day's curve from a table whose terms run down the page."""

import re
from datetime import date

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.market.curve_file import kinds
from ausesg.generators.economy.inputs.market.curve_file.request import Quotes, Request, unit_by_size
from ausesg.generators.economy.inputs.market.curve_file.term_table import TermTable, read_terms
from ausesg.generators.economy.inputs.market.curve_file.wording import plain_words, wording
from ausesg.reading.dates import is_compact_date, is_date, spell_out
from ausesg.reading.layouts import not_a_date
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import fold, label, spellings
from ausesg.reading.timeline import parse_dates

_HEADS_DATES = re.compile(r"\b(date|as (at|of)|time period)\b")
_HEADS_ENDS = re.compile(r"\b(maturity|end|expiry|pay|payment|pillar|redemption)\b")
_HEADS_ROW_NUMBERS = re.compile(r"column \d+|no|n|id|row|index|unnamed 0|")
_EIOPA_SETTINGS = {"couponfreq", "llp", "convergence", "ufr", "alpha", "cra", "va"}


def quotes(table: TermTable, request: Request) -> Quotes:
    _refuse_surplus_cells(table)
    terms, warnings, notes = read_terms(table, request)
    filters = {name: _column(table, name, "where", request) for name in request.options.where}
    dated = _columns_of_dates(table, request)
    taken = {*table.term_columns, *filters.values(), *dated}
    figures = [
        j for j in range(len(table.sheet.columns)) if j not in taken and _has_figures(table, j)
    ]
    at, day = _column_of_rates(table, request, _beside_the_terms(table, request, figures))
    warnings += _rows_without_terms(table, at, request)

    rows = _rates(table, at, request).assign(term=terms)
    is_headed_percent = any(re.search("(?i)%|per ?cent", label(c)) for c in table.headings(at))
    unit = "percent" if is_headed_percent else unit_by_size(rows)
    for name, j in filters.items():
        rows = rows[_matches(table, j, request.options.where[name], rows.index)]
    if days := _valuation_days(table, request, dated, terms):
        day = request.require_day({days[k] for k in rows.index})
        rows = rows[[days[k] == day for k in rows.index]]
    _refuse_total(table, rows)
    chosen = request.choose_terms(set(rows["term"]))
    rows = rows[rows["term"].isin(chosen)].dropna().drop_duplicates(["term", "value"])
    if rows.empty:
        raise InputError(
            f"{table.sheet.place}: {table.name(at)} has no rate at a term above 0. Check the file."
        )
    worded = [j for j in range(len(table.sheet.columns)) if j not in (*figures, *dated)]
    _refuse_repeated_terms(table, request, rows, worded)

    if unused := [table.name(j) for j in figures if j != at]:
        notes.append(f"the curve does not use {listing(unused, 6)} in {request.path.name}")
    labels = [table.sheet.columns[j][table.rows[k]] for j in worded for k in rows.index]
    found = wording(table.sheet, table.top, [at], figures, table.name(at), labels)
    return Quotes(rows, chosen, table.name(at), day, unit, [found], warnings, notes)


def _rates(table: TermTable, at: int, request: Request) -> pd.DataFrame:
    """No rate runs to thousands, so the mark in 4.355 or 4,355 can only be a decimal one."""
    cells = table.cells(at)
    has_comma = any(is_number(cell) and "," in str(cell) for cell in cells)
    decimal = request.options.decimal or ("comma" if has_comma else "point")
    percent = ["%" in str(cell) for cell in cells]
    return pd.DataFrame({"value": table.numbers(at, cells, decimal), "percent": percent})


def _refuse_surplus_cells(table: TermTable) -> None:
    """An unquoted 3,81 is two cells."""
    if table.sheet.separator != "," or table.header is None:
        return
    width = max(map(len, table.sheet.rows[table.header : table.top]))
    for i in table.rows:
        if width > 1 and any(map(is_number, table.sheet.rows[i][width:])):
            raise InputError(
                f"{table.place(i)}: more values than headings. Name the column, or put quotes "
                "around numbers that hold ','."
            )


def _column(table: TermTable, name: str, option: str, request: Request) -> int:
    found = table.named(name)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{table.sheet.place}: {len(found)} columns are headed {name!r}. In "
            f"{request.key}.{option}, write {listing(f'column_{j + 1}' for j in found)} instead."
        )
    names = [table.name(j) for j in range(len(table.sheet.columns)) if any(table.cells(j))]
    raise InputError(
        f"{table.sheet.place}: {request.key}.{option} names no column: {name!r}. "
        + suggest(name, names)
    )


def _has_figures(table: TermTable, j: int) -> bool:
    """Other than the rows' own numbers."""
    cells = table.cells(j)
    counting = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    if (
        _HEADS_ROW_NUMBERS.fullmatch(plain_words(table.name(j)))
        and [*map(label, cells)] in counting
    ):
        return False
    return any(map(is_value, cells))


def _beside_the_terms(table: TermTable, request: Request, figures: list[int]) -> list[int]:
    """Where `term_column` picks one of several tables side by side, the figures of that one."""
    following = [j for j in figures if j > table.at]
    if not request.curve.term_column or len(table.term_columns) == 1 or not following:
        return figures
    next_tables = [j for j in table.term_columns if j > following[0]]
    return [j for j in following if j < min(next_tables, default=len(table.sheet.columns))]


def _column_of_rates(
    table: TermTable, request: Request, figures: list[int]
) -> tuple[int, str | None]:
    """And the day that heads it, if one does."""
    key, series = request.key, request.curve.series
    if series:
        named = [j for j in table.named(series) if j in figures]
        figures = named or [_column(table, series, "series", request)]
    if not figures:
        raise _no_figures(table)
    days = _heading_days(table, request, figures)
    day = request.require_day(set(days.values())) if len(days) == len(figures) else None
    if day:
        figures = [j for j in figures if days[j] == day]
    if series:
        return figures[0] if len(figures) == 1 else _column(table, series, "series", request), day

    names = [table.name(j) for j in figures]
    columns = {
        name if names.count(name) == 1 else f"column_{j + 1}": j
        for name, j in zip(names, figures, strict=True)
    }
    descriptions = {name: " ".join(map(label, table.headings(j))) for name, j in columns.items()}
    possible = kinds.could_be_wanted(key, descriptions)
    if len(possible) > 1:
        raise InputError(
            f"{table.sheet.place}: several columns may hold the {kinds.WANTED[key]}s. Set "
            f"{key}.series to one of {listing(map(repr, possible))}."
        )
    if not possible:
        name, description = next(iter(descriptions.items()))
        kind = kinds.stated_kinds(description)[0]
        raise InputError(
            f"{table.sheet.place}: the column {name!r} holds {kind}s, but {key} must hold "
            f"{kinds.WANTED[key]}s. {kinds.remedy(kind)}; or, if its heading is wrong, name the "
            f"column in {key}.series."
        )
    return columns[possible[0]], day


def _no_figures(table: TermTable) -> InputError:
    for cell in table.sheet.rows[table.top][table.at + 1 :]:
        if re.search(r"\d", label(cell)) and not is_date(cell) and not is_number(cell):
            return InputError(
                f"{table.place(table.top)}: {label(cell)!r} is not a number. Write each rate as a "
                "plain number, such as 4.3 or 4.3%."
            )
    return InputError(
        f"{table.sheet.place}: no column of rates stands beside the terms under "
        f"{table.name(table.at)}. Add one, or check that this is the right file."
    )


def _heading_days(table: TermTable, request: Request, figures: list[int]) -> dict[int, str]:
    """By column, for those that a date heads."""
    header = table.header
    if header is None:
        return {}
    above = {j: table.sheet.columns[j][header : table.top] for j in figures}
    headings = {j: next(filter(is_date, spell_out(cells)), "") for j, cells in above.items()}
    order = request.options.date_order
    days, _ = parse_dates(list(headings.values()), order, lambda _: table.place(header))
    return {j: day.isoformat() for j, day in zip(headings, days, strict=True) if day}


def _columns_of_dates(table: TermTable, request: Request) -> list[int]:
    def holds_dates(j: int) -> bool:
        filled = [cell for cell in table.cells(j) if not is_blank(cell)]
        is_headed = _HEADS_DATES.search(plain_words(table.name(j)))
        dates = sum(is_date(cell) or is_compact_date(cell) for cell in filled)
        return bool(filled) and (bool(is_headed) or 2 * dates > len(filled))

    found = [j for j in range(len(table.sheet.columns)) if j != table.at and holds_dates(j)]
    if chosen := request.options.date_column:
        found.append(_column(table, chosen, "date_column", request))
    return found


def _valuation_days(
    table: TermTable, request: Request, dated: list[int], terms: list[float]
) -> list[str] | None:
    """For each row, if a column has them. The days on which the terms end are not those."""
    if chosen := request.options.date_column:
        columns = {0: _days(table, request, _column(table, chosen, "date_column", request))}
    else:
        possible = [j for j in dated if not _HEADS_ENDS.search(plain_words(table.name(j)))]
        columns = {j: _days(table, request, j) for j in possible}
        columns = {j: days for j, days in columns.items() if not _are_ends(days, terms)}
    if len({tuple(days) for days in columns.values()}) > 1:
        raise InputError(
            f"{table.sheet.place}: several columns hold dates ({listing(map(table.name, columns))})"
            f". Set {request.key}.date_column."
        )
    return next(([day.isoformat() for day in days] for days in columns.values()), None)


def _days(table: TermTable, request: Request, j: int) -> list[date]:
    cells = table.cells(j)
    order = request.options.date_order
    days, _ = parse_dates(spell_out(cells), order, lambda k: table.place(table.rows[k]))
    for i, cell, day in zip(table.rows, cells, days, strict=True):
        if day is None:
            raise not_a_date(table.place(i), cell, f"each row needs one under {table.name(j)}")
    return list(filter(None, days))


def _are_ends(days: list[date], terms: list[float]) -> bool:
    """Whether each lies its term after one start, give or take a fortnight."""
    starts = [day.toordinal() - 365.25 * term for day, term in zip(days, terms, strict=True)]
    return max(terms) - min(terms) > 0.2 and max(starts) - min(starts) < 15


def _matches(table: TermTable, j: int, wanted: str | list[str], kept: pd.Index) -> list[bool]:
    values = [wanted] if isinstance(wanted, str) else wanted
    column = table.cells(j)
    cells = [column[k] for k in kept]
    for value in values:
        if not any(fold(value) in spellings(cell) for cell in cells):
            choices = dict.fromkeys(map(label, cells))
            raise InputError(
                f"{table.sheet.place}: no row has {table.name(j)} = {value!r}. "
                + suggest(value, choices)
            )
    return [bool(spellings(cell) & set(map(fold, values))) for cell in cells]


def _refuse_total(table: TermTable, rows: pd.DataFrame) -> None:
    """A row that adds up those above it would pass for a point of the curve."""
    figures = rows[["term", "value"]].to_numpy()
    if len(rows) > 2 and np.allclose(figures[:-1].sum(axis=0), figures[-1], rtol=1e-3):
        raise InputError(
            f"{table.place(table.rows[rows.index[-1]])}: this is the total of the rows above it, "
            "and no point of the curve. Remove it."
        )


def _refuse_repeated_terms(
    table: TermTable, request: Request, rows: pd.DataFrame, worded: list[int]
) -> None:
    repeated = rows[rows["term"].duplicated(keep=False)]
    if repeated.empty:
        return
    term = repeated["term"].iloc[0]
    first, second = (table.rows[k] for k in repeated.index[repeated["term"] == term][:2])
    remedy = f"Keep one, or filter the rows with {request.key}.where"
    for j in worded:
        cells = table.sheet.columns[j]
        if j not in table.term_columns and cells[first] != cells[second]:
            remedy = f"Set {request.key}.where, such as {{{table.name(j)}: {label(cells[first])}}}"
    raise InputError(
        f"{table.place(first)} and row {table.sheet.numbers[second]}: two rates at {term:g} years. "
        f"{remedy}."
    )


def _rows_without_terms(table: TermTable, at: int, request: Request) -> list[str]:
    """A figure above or below the terms is warned of, and one among them is refused."""
    with_terms, strays = set(table.rows), []
    pairs = zip(table.sheet.columns[table.at], table.sheet.columns[at], strict=True)
    for i, (term, rate) in enumerate(pairs):
        is_setting = i < table.top and fold(term) in _EIOPA_SETTINGS
        if i in with_terms or is_blank(rate) or is_setting:
            continue
        if table.top < i < table.rows[-1] and is_value(rate):
            raise InputError(
                f"{table.place(i)}: {label(term)!r} is not a term, and {table.name(at)} holds "
                f"{label(rate)!r}. Write terms such as 0.25, 3M or 10Y."
            )
        if table.top < i < table.rows[-1] and rate not in table.headings(at):
            raise InputError(
                f"{table.place(i)}: another table starts here, under {label(rate)!r}. Save the "
                "curve as a file or a sheet of its own."
            )
        if is_value(rate) and i > (-1 if table.header is None else table.header):
            strays.append(f"row {table.sheet.numbers[i]} ({label(term)!r})")
    if not strays:
        return []
    return [
        f"the curve leaves out {listing(strays, 6)} of {request.path.name}, where a figure has no "
        "term. Write terms such as 0.25, 3M or 10Y"
    ]

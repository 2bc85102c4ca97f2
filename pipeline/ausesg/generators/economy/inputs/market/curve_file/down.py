"""One day's curve from a table whose terms run down the page.

A column is given by its position in the sheet. Point i comes from the row `table.rows[i]`.
"""

import re
from datetime import date

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.market.curve_file import vocabulary
from ausesg.generators.economy.inputs.market.curve_file.request import (
    Quotes,
    Request,
    unit_by_size,
    wording_around,
)
from ausesg.generators.economy.inputs.market.curve_file.term_table import TermTable, read_terms
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import plain_words
from ausesg.reading.dates import is_compact_date, is_date, spell_out
from ausesg.reading.layouts import not_a_date
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import fold, label, spellings
from ausesg.reading.timeline import parse_dates

_HEADING_OF_CURVE_DATES = re.compile(r"\b(date|as (at|of)|time period)\b")
_HEADING_OF_END_DATES = re.compile(r"\b(maturity|end|expiry|pay|payment|pillar|redemption)\b")
_HEADING_OF_ROW_NUMBERS = re.compile(r"column \d+|no|n|id|row|index|unnamed 0|")
_EIOPA_SETTINGS = {"couponfreq", "llp", "convergence", "ufr", "alpha", "cra", "va"}


def read_quotes(table: TermTable, request: Request) -> Quotes:
    """The table's rates at the wanted terms, on the market's day if the table has dates."""
    _refuse_surplus_cells(table)
    terms, warnings, notes = read_terms(table, request)

    # Choose the column of rates.
    where = request.options.where
    filter_columns = {name: table.require_column(name, "where", request) for name in where}
    date_columns = _date_columns(table, request)
    taken = {*table.term_columns, *filter_columns.values(), *date_columns}
    figure_columns = [
        column for column in table.columns if column not in taken and _has_figures(table, column)
    ]
    rate_column, day = _choose_rate_column(table, figure_columns, request)
    name = table.name(rate_column)
    warnings += _question_rates_without_terms(table, rate_column, request)
    if unused := [table.name(column) for column in figure_columns if column != rate_column]:
        notes.append(f"the curve does not use {listing(unused, 6)} in {request.path.name}")

    # Read it, and keep the rows that are wanted.
    points = _read_rates(table, rate_column, request).assign(term=terms)
    headings = map(label, table.headings(rate_column))
    is_headed_per_cent = any(re.search("(?i)%|per ?cent", heading) for heading in headings)
    unit = "percent" if is_headed_per_cent else unit_by_size(points)
    for heading, column in filter_columns.items():
        points = _points_where(points, table, column, where[heading])
    if days := _valuation_days(table, date_columns, terms, request):
        day = request.require_day({days[index] for index in points.index})
        points = points[[days[index] == day for index in points.index]]
    _refuse_total(table, points)
    sought_terms = request.choose_terms(set(points["term"]))
    points = points[points["term"].isin(sought_terms)].dropna().drop_duplicates(["term", "value"])
    if points.empty:
        raise InputError(
            f"{table.sheet.place}: {name} has no rate at a term above 0. Check the file."
        )
    label_columns = sorted(set(table.columns) - {*figure_columns, *date_columns})
    _refuse_repeated_terms(table, points, label_columns, request)

    rows = [table.rows[index] for index in points.index]
    labels = [table.sheet.columns[column][row] for column in label_columns for row in rows]
    wording = wording_around(
        table.sheet, table.first_row, [rate_column], figure_columns, name, labels
    )
    return Quotes(points, sought_terms, name, day, unit, [wording], warnings, notes)


def _refuse_surplus_cells(table: TermTable) -> None:
    """Among commas, an unquoted 3,81 is two cells."""
    if table.sheet.separator != "," or table.header_row is None:
        return
    heading_count = max(map(len, table.sheet.rows[table.header_row : table.first_row]))
    for row in table.rows:
        if heading_count > 1 and any(map(is_number, table.sheet.rows[row][heading_count:])):
            raise InputError(
                f"{table.place(row)}: more values than headings. Name the column, or put quotes "
                "around numbers that hold ','."
            )


def _date_columns(table: TermTable, request: Request) -> list[int]:
    """The columns that are headed as dates or mostly hold them, and the user's `date_column`."""
    columns = []
    for column in table.columns:
        filled = [cell for cell in table.cells(column) if not is_blank(cell)]
        if column == table.term_column or not filled:
            continue
        is_headed = _HEADING_OF_CURVE_DATES.search(plain_words(table.name(column)))
        dates = [cell for cell in filled if is_date(cell) or is_compact_date(cell)]
        if is_headed or 2 * len(dates) > len(filled):
            columns.append(column)
    if users_heading := request.options.date_column:
        columns.append(table.require_column(users_heading, "date_column", request))
    return columns


def _has_figures(table: TermTable, column: int) -> bool:
    """Whether the column holds any figures, and does not merely number the rows."""
    cells = table.cells(column)
    if _HEADING_OF_ROW_NUMBERS.fullmatch(plain_words(table.name(column))):
        for first in (0, 1):
            if list(map(label, cells)) == list(map(str, range(first, first + len(cells)))):
                return False
    return any(map(is_value, cells))


def _choose_rate_column(
    table: TermTable, figure_columns: list[int], request: Request
) -> tuple[int, str | None]:
    """The column of rates, and the day that heads it, if one does."""
    series = request.curve.series
    candidates = _beside_the_terms(table, figure_columns, request)
    if series:
        named = [column for column in table.columns_named(series) if column in candidates]
        candidates = named or [table.require_column(series, "series", request)]
    if not candidates:
        raise _no_figures_error(table)
    day = None
    day_by_column = _days_in_headings(table, candidates, request)
    if len(day_by_column) == len(candidates):
        day = request.require_day(set(day_by_column.values()))
        candidates = [column for column in candidates if day_by_column[column] == day]
    if not series:
        return _column_of_wanted_kind(table, candidates, request), day
    if len(candidates) == 1:
        return candidates[0], day
    return table.require_column(series, "series", request), day


def _beside_the_terms(table: TermTable, figure_columns: list[int], request: Request) -> list[int]:
    """Where `term_column` picks one of several tables side by side, the figures of that one."""
    following = [column for column in figure_columns if column > table.term_column]
    if not request.curve.term_column or len(table.term_columns) == 1 or not following:
        return figure_columns
    next_tables = [column for column in table.term_columns if column > following[0]]
    end = min(next_tables, default=len(table.columns))
    return [column for column in following if column < end]


def _no_figures_error(table: TermTable) -> InputError:
    for cell in table.sheet.rows[table.first_row][table.term_column + 1 :]:
        if re.search(r"\d", label(cell)) and not is_date(cell) and not is_number(cell):
            return InputError(
                f"{table.place(table.first_row)}: {label(cell)!r} is not a number. Write each rate "
                "as a plain number, such as 4.3 or 4.3%."
            )
    return InputError(
        f"{table.sheet.place}: no column of rates stands beside the terms under "
        f"{table.name(table.term_column)}. Add one, or check that this is the right file."
    )


def _days_in_headings(table: TermTable, columns: list[int], request: Request) -> dict[int, str]:
    """The day of each column that a date heads."""
    header_row = table.header_row
    if header_row is None:
        return {}
    heads = [table.sheet.columns[column][header_row : table.first_row] for column in columns]
    dates = [next(filter(is_date, spell_out(head)), "") for head in heads]
    days, _ = parse_dates(dates, request.options.date_order, lambda _: table.place(header_row))
    return {column: day.isoformat() for column, day in zip(columns, days, strict=True) if day}


def _column_of_wanted_kind(table: TermTable, columns: list[int], request: Request) -> int:
    """The one column whose headings do not name another kind of rate."""
    key, wanted_kind = request.key, request.wanted_kind
    names = [table.name(column) for column in columns]
    column_by_name = {
        name if names.count(name) == 1 else f"column_{column + 1}": column
        for name, column in zip(names, columns, strict=True)
    }
    descriptions = {
        name: " ".join(map(label, table.headings(column)))
        for name, column in column_by_name.items()
    }
    possible = vocabulary.names_that_could_be(wanted_kind, descriptions)
    if len(possible) > 1:
        raise InputError(
            f"{table.sheet.place}: several columns may hold the {wanted_kind}s. Set "
            f"{key}.series to one of {listing(map(repr, possible))}."
        )
    if not possible:
        name, description = next(iter(descriptions.items()))
        kind = vocabulary.stated_kinds(description)[0]
        raise InputError(
            f"{table.sheet.place}: the column {name!r} holds {kind}s, but {key} must hold "
            f"{wanted_kind}s. {vocabulary.remedy_for(kind)}; or, if its heading is wrong, name the "
            f"column in {key}.series."
        )
    return column_by_name[possible[0]]


def _question_rates_without_terms(table: TermTable, column: int, request: Request) -> list[str]:
    """A figure above or below the terms is warned of, and one among them is refused."""
    rows_with_terms = set(table.rows)
    left_out = []
    pairs = zip(table.sheet.columns[table.term_column], table.sheet.columns[column], strict=True)
    for row, (term, rate) in enumerate(pairs):
        is_a_setting = row < table.first_row and fold(term) in _EIOPA_SETTINGS
        if row in rows_with_terms or is_blank(rate) or is_a_setting:
            continue
        is_among_terms = table.first_row < row < table.rows[-1]
        if is_among_terms and is_value(rate):
            raise InputError(
                f"{table.place(row)}: {label(term)!r} is not a term, and {table.name(column)} "
                f"holds {label(rate)!r}. Write terms such as 0.25, 3M or 10Y."
            )
        if is_among_terms and rate not in table.headings(column):
            raise InputError(
                f"{table.place(row)}: another table starts here, under {label(rate)!r}. Save the "
                "curve as a file or a sheet of its own."
            )
        if is_value(rate) and (table.header_row is None or row > table.header_row):
            left_out.append(f"row {table.sheet.row_numbers[row]} ({label(term)!r})")
    if not left_out:
        return []
    return [
        f"the curve leaves out {listing(left_out, 6)} of {request.path.name}, where a figure has "
        "no term. Write terms such as 0.25, 3M or 10Y"
    ]


def _read_rates(table: TermTable, column: int, request: Request) -> pd.DataFrame:
    """No rate runs to thousands, so the mark in 4.355 or 4,355 can only be a decimal one."""
    cells = table.cells(column)
    has_comma = any(is_number(cell) and "," in str(cell) for cell in cells)
    decimal = request.options.decimal or ("comma" if has_comma else "point")
    has_sign = ["%" in str(cell) for cell in cells]
    return pd.DataFrame({"value": table.numbers(column, cells, decimal), "percent": has_sign})


def _points_where(
    points: pd.DataFrame, table: TermTable, column: int, one_or_more: str | list[str]
) -> pd.DataFrame:
    """The points with any of the wanted values in this column. Each value must be there."""
    wanted_values = [one_or_more] if isinstance(one_or_more, str) else one_or_more
    all_cells = table.cells(column)
    cells = [all_cells[index] for index in points.index]
    for wanted in wanted_values:
        if not any(fold(wanted) in spellings(cell) for cell in cells):
            raise InputError(
                f"{table.sheet.place}: no row has {table.name(column)} = {wanted!r}. "
                + suggest(wanted, dict.fromkeys(map(label, cells)))
            )
    folded = set(map(fold, wanted_values))
    return points[[bool(spellings(cell) & folded) for cell in cells]]


def _valuation_days(
    table: TermTable, date_columns: list[int], terms: list[float], request: Request
) -> list[str]:
    """Each row's day, if a column has them. The days on which the terms end are not those."""
    days_by_column = {}
    if users_heading := request.options.date_column:
        column = table.require_column(users_heading, "date_column", request)
        days_by_column[column] = _read_days(table, column, request)
    else:
        for column in date_columns:
            if not _HEADING_OF_END_DATES.search(plain_words(table.name(column))):
                days = _read_days(table, column, request)
                if not _are_ends_of_terms(days, terms):
                    days_by_column[column] = days
    if len({tuple(days) for days in days_by_column.values()}) > 1:
        raise InputError(
            f"{table.sheet.place}: several columns hold dates "
            f"({listing(map(table.name, days_by_column))}). Set {request.key}.date_column."
        )
    return [day.isoformat() for day in next(iter(days_by_column.values()), [])]


def _read_days(table: TermTable, column: int, request: Request) -> list[date]:
    cells = table.cells(column)
    days, _ = parse_dates(
        spell_out(cells), request.options.date_order, lambda index: table.place(table.rows[index])
    )
    for row, cell, day in zip(table.rows, cells, days, strict=True):
        if day is None:
            remedy = f"each row needs one under {table.name(column)}"
            raise not_a_date(table.place(row), cell, remedy)
    return list(filter(None, days))


def _are_ends_of_terms(days: list[date], terms: list[float]) -> bool:
    """Whether each day lies its term after one start, give or take a fortnight."""
    starts = [day.toordinal() - 365.25 * term for day, term in zip(days, terms, strict=True)]
    return max(terms) - min(terms) > 0.2 and max(starts) - min(starts) < 15


def _refuse_total(table: TermTable, points: pd.DataFrame) -> None:
    """A row that adds up those above it would pass for a point of the curve."""
    figures = points[["term", "value"]].to_numpy()
    if len(points) > 2 and np.allclose(figures[:-1].sum(axis=0), figures[-1], rtol=1e-3):
        raise InputError(
            f"{table.place(table.rows[points.index[-1]])}: this is the total of the rows above it, "
            "and no point of the curve. Remove it."
        )


def _refuse_repeated_terms(
    table: TermTable, points: pd.DataFrame, label_columns: list[int], request: Request
) -> None:
    repeated = points[points["term"].duplicated(keep=False)]
    if repeated.empty:
        return
    term = repeated["term"].iloc[0]
    first, second = (table.rows[index] for index in repeated.index[repeated["term"] == term][:2])
    remedy = f"Keep one, or filter the rows with {request.key}.where"
    for column in label_columns:
        cells = table.sheet.columns[column]
        if column not in table.term_columns and cells[first] != cells[second]:
            example = f"{table.name(column)}: {label(cells[first])}"
            remedy = f"Set {request.key}.where, such as {{{example}}}"
    raise InputError(
        f"{table.place(first)} and row {table.sheet.row_numbers[second]}: two rates at {term:g} "
        f"years. {remedy}."
    )

"""Read one day's curve from a file.

The steps, and the files that take them:

    tell which way the terms run                this file
    read a dated series for each term           across
    or a column of rates beside one of terms    term_table, down
    question what the file's words say          doubts
    turn the figures into decimals              this file

Either layout takes a Request and gives Quotes, and knows the file's words from the vocabulary.
"""

import hashlib
from itertools import pairwise
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import parse
from ausesg.generators.economy.inputs.market.curve_file import across, down
from ausesg.generators.economy.inputs.market.curve_file.doubts import doubts_about
from ausesg.generators.economy.inputs.market.curve_file.request import Options, Quotes, Request
from ausesg.generators.economy.inputs.market.curve_file.term_table import (
    find_term_table,
    undated_sheets,
)
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import heads_terms, is_pattern
from ausesg.generators.economy.inputs.market.schema import (
    FLAT_TERM,
    CurveFile,
    CurveSource,
    Market,
    Points,
    RateUnit,
)
from ausesg.reading.date_columns import is_date_heading
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_value
from ausesg.reading.reader import DataFile
from ausesg.reading.sheets import HEADING_ROW_LIMIT


class FileCurve(NamedTuple):
    points: Points  # as decimals
    source: CurveSource
    warnings: list[str]
    notes: list[str]


def read_curve(curve: CurveFile, market: Market) -> FileCurve:
    """The file's points for the market's date, their source, and what was doubted or noted."""
    key = market.curve_key
    options = parse(Options, curve.model_extra, lambda _: f"market: {key}")
    request = Request(key, curve, options, market.date, market.compounding)
    quotes = _read_quotes(request)
    _refuse_long_terms(quotes, request)

    unit = curve.unit or quotes.unit
    points = _as_decimals(quotes, unit)
    warnings = [*quotes.warnings, *doubts_about(quotes, request)]
    part_of_file = f"the row for {quotes.day}" if quotes.day else quotes.series
    try:  # the points must pass as if the user had typed them
        parse(
            Market, {key: points}, lambda _: f"{request.path}, {part_of_file} with the unit {unit}"
        )
    except InputError as error:  # what was doubted may be its cause
        lines = [str(error), *(f"Also, {warning}." for warning in warnings)]
        raise InputError("\n".join(lines)) from None

    source = CurveSource(
        file=request.path.name,
        sha256=hashlib.sha256(request.path.read_bytes()).hexdigest(),
        date=quotes.day,
        series=quotes.series,
        unit=unit,
    )
    return FileCurve(points, source, warnings, quotes.notes)


def _read_quotes(request: Request) -> Quotes:
    """The day's figures, in whichever layout names its terms more plainly."""
    series = request.curve.series
    if request.path.is_file() and not request.path.stat().st_size:
        raise InputError(f"{request.path}: the file is empty. Save or download it again.")
    if request.curve.term_column and (table := find_term_table(request)):
        return down.read_quotes(table, request)

    try:
        data = DataFile(request.path, request.options)
    except InputError as why_undated:  # without dated series, the terms can only run down
        table = None if is_pattern(series) else find_term_table(request)
        if not table:
            raise _no_curve_error(request, why_undated) from None
        return down.read_quotes(table, request)

    named = across.find_named_series(data, request)
    # One series under a number may as well be the rates of a table with terms down the page.
    is_surely_across = is_pattern(series) or (named and len(named.name_by_term) > 1)
    if not is_surely_across and (table := find_term_table(request)):
        has_series_only_across = named and series and not table.columns_named(series)
        if not has_series_only_across:
            return down.read_quotes(table, request)
    if not named and not series:
        named = across.infer_series(data, request)
    if not named:
        raise _no_series_error(data, request)
    return across.read_quotes(data, request, named)


def _refuse_long_terms(quotes: Quotes, request: Request) -> None:
    key = request.key
    longest = max(quotes.sought_terms)
    if longest > FLAT_TERM:
        raise InputError(
            f"{request.path}: {longest:g} is not a term of up to {FLAT_TERM:g} years. Set "
            f"{key}.term_unit if the terms are months or days, or else {key}.series or "
            f"{key}.maturities."
        )


def _as_decimals(quotes: Quotes, unit: RateUnit) -> Points:
    rows = quotes.rows.sort_values("term")
    is_per_cent = rows["percent"] | (unit == "percent")
    rates = rows["value"].mask(is_per_cent, rows["value"] / 100)
    return dict(zip(rows["term"], rates.round(14), strict=True))


def _no_curve_error(request: Request, why_undated: InputError) -> InputError:
    """The error for a file that has neither dated series nor a column of terms."""
    rows = (row for sheet in undated_sheets(request) for row in sheet.rows)
    if not any(is_value(cell) or is_date(cell) for row in rows for cell in row):
        return InputError(f"{request.path}: holds no figures. Check that this is the right file.")
    if is_pattern(request.curve.series):
        return why_undated
    return InputError(
        f"{request.path}: found no curve. If its terms run down the page, head them Term, or name "
        f"their column in {request.key}.term_column. If they run across, each row needs a date: "
        + str(why_undated).removeprefix(str(request.path)).lstrip(":, ")
    )


def _no_series_error(data: DataFile, request: Request) -> InputError:
    """The error for a file that has dated series, none of which names a term."""
    key, series = request.key, request.curve.series
    placeholders = "{quarters}, {months}, {years}, {hundredths} or {term}"
    if series and not is_pattern(series):
        return InputError(
            f"market: {key}.series {series!r} must hold {placeholders} in place of the maturity, "
            f"as in {across.F17_PATTERN}."
        )
    sheet = data.entries[0].table.sheet
    for cells in sheet.columns:
        for heading, cell_below in pairwise(cells[:HEADING_ROW_LIMIT]):
            if heads_terms(heading) and not is_date_heading(heading) and is_date(cell_below):
                return InputError(
                    f"{sheet.place}: the column {heading!r} holds dates. Give each point's term "
                    "instead, such as 0.25 or 3M."
                )
    if all(entry.name == entry.column.name_by_position for entry in data.entries):
        return InputError(
            f"{sheet.place}: found no row of headings. Head the dates Date, and each column of "
            f"rates by its term, such as 3M. If one column holds the terms, set {key}.term_column."
        )
    sought = series or f"{across.F17_PATTERN}, 10 or 10Y"
    names = listing(dict.fromkeys(entry.name for entry in data.entries), 6)
    return InputError(
        f"{data.path}: no series is named like {sought}. It has {names}. Set {key}.series to their "
        f"pattern, with {placeholders} for the maturity. If the terms run down the page, give no "
        f"pattern, and name their column in {key}.term_column."
    )

"""One day's curve from a file: find its layout, and turn its figures into decimals."""

import hashlib
from itertools import pairwise
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import parse
from ausesg.generators.economy.inputs.market.curve_file import across, down
from ausesg.generators.economy.inputs.market.curve_file.doubts import doubts
from ausesg.generators.economy.inputs.market.curve_file.request import Options, Quotes, Request
from ausesg.generators.economy.inputs.market.curve_file.term_table import find_table, undated_sheets
from ausesg.generators.economy.inputs.market.curve_file.terms import heads_terms, is_pattern
from ausesg.generators.economy.inputs.market.schema import (
    FLAT,
    CurveFile,
    CurveSource,
    Market,
    Points,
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
    key = market.curve_key
    options = parse(Options, curve.model_extra, lambda _: f"market: {key}")
    request = Request(key, curve, options, market.date, market.compounding)
    quotes, path = _quotes(request), request.path
    if (longest := max(quotes.terms)) > FLAT:
        raise InputError(
            f"{path}: {longest:g} is not a term of up to {FLAT:g} years. Set {key}.term_unit if "
            f"the terms are months or days, or else {key}.series or {key}.maturities."
        )

    rows, unit = quotes.rows.sort_values("term"), curve.unit or quotes.unit
    values = rows["value"].mask(rows["percent"] | (unit == "percent"), rows["value"] / 100)
    points = dict(zip(rows["term"], values.round(14), strict=True))
    warnings = [*quotes.warnings, *doubts(quotes, request)]
    part = f"the row for {quotes.day}" if quotes.day else quotes.series
    try:
        parse(Market, {key: points}, lambda _: f"{path}, {part} with the unit {unit}")
    except InputError as error:  # what was doubted may be its cause
        raise InputError("\n".join([str(error), *(f"Also, {w}." for w in warnings)])) from None

    source = CurveSource(
        file=path.name,
        sha256=hashlib.sha256(path.read_bytes()).hexdigest(),
        date=quotes.day,
        series=quotes.series,
        unit=unit,
    )
    return FileCurve(points, source, warnings, quotes.notes)


def _quotes(request: Request) -> Quotes:
    """What names its terms outright comes first: series, then a column of terms."""
    curve = request.curve
    if request.path.is_file() and not request.path.stat().st_size:
        raise InputError(f"{request.path}: the file is empty. Save or download it again.")
    if curve.term_column and (table := find_table(request)):
        return down.quotes(table, request)
    try:
        data = DataFile(request.path, request.options)
    except InputError as undated:
        if not is_pattern(curve.series) and (table := find_table(request)):
            return down.quotes(table, request)
        raise _no_curve(request, undated) from None
    columns = across.named_columns(data, request)
    # One series under a number may as well be the rates of a table with terms down the page.
    is_settled = is_pattern(curve.series) or (columns and len(columns.names) > 1)
    if not is_settled and (table := find_table(request)):
        is_only_across = columns and curve.series and not table.named(curve.series)
        if not is_only_across:
            return down.quotes(table, request)
    if not columns and not curve.series:
        columns = across.inferred_columns(data, request)
    if not columns:
        raise _no_series(data, request)
    return across.quotes(data, request, columns)


def _no_curve(request: Request, undated: InputError) -> InputError:
    cells = (cell for sheet in undated_sheets(request) for row in sheet.rows for cell in row)
    if not any(is_value(cell) or is_date(cell) for cell in cells):
        return InputError(f"{request.path}: holds no figures. Check that this is the right file.")
    if is_pattern(request.curve.series):
        return undated
    return InputError(
        f"{request.path}: found no curve. If its terms run down the page, head them Term, or name "
        f"their column in {request.key}.term_column. If they run across, each row needs a date: "
        + str(undated).removeprefix(str(request.path)).lstrip(":, ")
    )


def _no_series(data: DataFile, request: Request) -> InputError:
    key, series = request.key, request.curve.series
    placeholders = "{quarters}, {months}, {years}, {hundredths} or {term}"
    if series and not is_pattern(series):
        return InputError(
            f"market: {key}.series {series!r} must hold {placeholders} in place of the maturity, "
            f"as in {across.F17}."
        )
    sheet = data.entries[0].table.sheet
    for cells in sheet.columns:
        for heading, cell in pairwise(cells[:HEADING_ROW_LIMIT]):
            if heads_terms(heading) and not is_date_heading(heading) and is_date(cell):
                return InputError(
                    f"{sheet.place}: the column {heading!r} holds dates. Give each point's term "
                    "instead, such as 0.25 or 3M."
                )
    if all(entry.name == entry.column.numbered for entry in data.entries):
        return InputError(
            f"{sheet.place}: found no row of headings. Head the dates Date, and each column of "
            f"rates by its term, such as 3M. If one column holds the terms, set {key}.term_column."
        )
    names = listing(dict.fromkeys(entry.name for entry in data.entries), 6)
    return InputError(
        f"{data.path}: no series is named like {series or across.F17 + ', 10 or 10Y'}. It has "
        f"{names}. Set {key}.series to their pattern, with {placeholders} for the maturity. If the "
        f"terms run down the page, give no pattern, and name their column in {key}.term_column."
    )

"""One day's curve from a file: find its layout, and turn its figures into decimals."""

import hashlib
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import parse
from ausesg.generators.economy.inputs.market.curve_file import across, down
from ausesg.generators.economy.inputs.market.curve_file.doubts import doubts
from ausesg.generators.economy.inputs.market.curve_file.request import Options, Quotes, Request
from ausesg.generators.economy.inputs.market.curve_file.term_table import find_table
from ausesg.generators.economy.inputs.market.curve_file.terms import is_pattern
from ausesg.generators.economy.inputs.market.schema import (
    FLAT,
    CurveFile,
    CurveSource,
    Market,
    Points,
)
from ausesg.reading.reader import DataFile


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
    if curve.term_column and (table := find_table(request)):
        return down.quotes(table, request)
    try:
        data = DataFile(request.path, request.options)
    except InputError as undated:
        if not is_pattern(curve.series) and (table := find_table(request)):
            return down.quotes(table, request)
        raise _no_curve(request, undated) from None
    if is_pattern(curve.series):
        columns = across.named_columns(data, request)
    else:
        columns = _across_or_none(data, request)
    if not columns and not is_pattern(curve.series) and (table := find_table(request)):
        return down.quotes(table, request)
    if not columns and not curve.series:
        columns = across.inferred_columns(data, request)
    if not columns:
        raise _no_series(data, request)
    return across.quotes(data, request, columns)


def _across_or_none(data: DataFile, request: Request) -> across.Columns | None:
    """One column with a number above it may as well be that of a table with terms down the page."""
    columns = across.named_columns(data, request)
    if columns and len(columns.names) == 1 and (table := find_table(request)):
        series = request.curve.series
        if not series or table.named(series):
            return None
    return columns


def _no_curve(request: Request, undated: InputError) -> InputError:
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
    names = listing(dict.fromkeys(entry.name for entry in data.entries), 6)
    return InputError(
        f"{data.path}: no series is named like {series or across.F17 + ', 10 or 10Y'}. It has "
        f"{names}. Set {key}.series to their pattern, with {placeholders} for the maturity. If the "
        f"terms run down the page, give no pattern, and name their column in {key}.term_column."
    )

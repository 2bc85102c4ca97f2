"""One day's curve, from a file such as the Reserve Bank's table F17."""

import hashlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
from pydantic import Field

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import parse
from ausesg.generators.economy.inputs.market.schema import CurveFile, CurveSource, Market, Points
from ausesg.generators.economy.inputs.market.spellings import years
from ausesg.reading.maturities import fill, maturity_in
from ausesg.reading.reader import DataFile, Format, Text

F17 = "FZCY{hundredths}D"
HEADINGS = "headings"  # in place of a pattern: each column is headed by its maturity
NOT_YIELDS = "forward rate|discount factor|par yield"
LARGEST_DECIMAL = 0.25  # a file that has ever been above this is in per cent


class Options(Format):
    where: dict[str, Text | list[Text]] = Field(default_factory=dict)


def read_curve(curve: CurveFile, day: str | None) -> tuple[Points, CurveSource, list[str]]:
    """The yields as decimals, where they came from, and warnings."""
    path = Path(curve.file)
    options = parse(Options, curve.model_extra, lambda _: "market: curve")
    data = DataFile(path, options)
    pattern, names = _columns(data, curve)
    series = {term: data.read(name, options.where).rows for term, name in sorted(names.items())}
    rows = pd.concat(series, names=["term", "date"]).reset_index()
    today = _on(day, rows, path)

    unsigned = rows["value"][~rows["percent"]].abs()
    in_decimals = pattern != F17 and unsigned.max() <= LARGEST_DECIMAL
    unit = curve.unit or ("decimal" if in_decimals else "percent")
    values = today["value"].mask(today["percent"] | (unit == "percent"), today["value"] / 100)
    found = dict(zip(today["term"], values.round(14), strict=True))
    place = f"{path}, the row for {day} with the unit {unit}"
    parse(Market, {"curve": found}, lambda _: place)

    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    source = CurveSource(file=path.name, sha256=sha256, date=str(day), series=pattern, unit=unit)
    return found, source, list(_doubts(data, names, found))


def _doubts(data: DataFile, names: dict[float, str], found: Points) -> Iterator[str]:
    if blank := listing(f"{term:g}" for term in sorted(names) if term not in found):
        yield f"the day's curve in {data.path.name} is blank at {blank} years, which are left out"
    for entry in data.entries:
        about = f"{entry.title} {entry.table.sheet.name or ''}"
        if entry.name in names.values() and (kind := re.search(NOT_YIELDS, about, re.IGNORECASE)):
            yield (
                f"{data.path.name} describes {entry.name} as a {kind[0].lower()}, but the curve "
                "must hold zero-coupon yields. Check curve.series and curve.sheet"
            )
            return


def _columns(data: DataFile, curve: CurveFile) -> tuple[str, dict[float, str]]:
    """The pattern that the yields' names follow, and those names by maturity."""
    if curve.series and fill(curve.series, 1) == curve.series and len(curve.maturities or ()) != 1:
        raise InputError(
            f"market: curve.series {curve.series!r} must hold {{quarters}}, {{months}}, {{years}} "
            f"or {{hundredths}} in place of the maturity, as in {F17}."
        )
    if curve.series and curve.maturities:
        return curve.series, {term: fill(curve.series, term) for term in curve.maturities if term}
    for pattern in [curve.series] if curve.series else [F17, HEADINGS]:
        if found := _named(data, pattern):
            if lacking := [f"{t:g}" for t in curve.maturities or () if t and t not in found]:
                raise InputError(
                    f"{data.path}: no yields at {listing(lacking)} years. Correct curve.maturities."
                )
            return pattern, {t: name for t, name in found.items() if t in (curve.maturities or [t])}
    raise InputError(
        f"{data.path}: no series is named like {curve.series or F17 + ', 10 or 10Y'}. It has "
        f"{listing(dict.fromkeys(entry.name for entry in data.entries), 6)}. Set curve.series to "
        "their pattern, with {quarters}, {months}, {years} or {hundredths} for the maturity."
    )


def _named(data: DataFile, pattern: str) -> dict[float, str]:
    term_of: Callable[[str], object] = (
        years if pattern == HEADINGS else lambda name: maturity_in(pattern, name)
    )
    found: dict[float, str] = {}
    for entry in data.entries:
        for name in (entry.name, *entry.column.headings):
            if isinstance(term := term_of(name), float):
                if found.setdefault(term, name) != name:
                    raise InputError(
                        f"{data.path}: {found[term]} and {name} are both at {term:g} years. Set "
                        "curve.series to the pattern of those to use."
                    )
                break
    return {term: name for term, name in found.items() if term}


def _on(day: str | None, rows: pd.DataFrame, path: Path) -> pd.DataFrame:
    days = rows["date"].dt.strftime("%Y-%m-%d")
    if day is None:
        raise InputError(
            f"market: a curve from a file needs date, to choose its row. {path} runs from "
            f"{days.min()} to {days.max()}."
        )
    today = rows[days == day].drop_duplicates(["term", "value"])
    if today.empty:
        nearest = [*sorted(set(days[days < day]))[-1:], *sorted(set(days[days > day]))[:1]]
        raise InputError(
            f"{path}: no curve for {day}. Set the market's date to the nearest day that has one, "
            f"{' or '.join(nearest)}, or get a file that holds this day."
        )
    if today["term"].duplicated().any():
        raise InputError(f"{path}: {day} has rows that differ. Keep one, or filter with `where`.")
    return today

"""What a report is made of."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """`data` goes to the CSV file and the workbook in full. The page shows `shown`, if given."""

    name: str
    title: str
    units: str
    sentence: str  # computed from the results
    data: pd.DataFrame
    shown: pd.DataFrame | None = None
    folded: bool = False  # on the page, behind a click


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    units: str
    sentence: str
    png: bytes


Item = Table | Figure


def count(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}" + ("" if number == 1 else "s")


def words(names: Iterable[object], empty: str = "none") -> str:
    """`a, b and c`."""
    texts = [str(name) for name in names]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or empty


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: float, digits: int = 4) -> str:
    if pd.isna(value):
        return ""
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}" if value % 1 == 0 or abs(value) >= 1e6 else f"{value:,.2f}"
    return f"{value:.{digits}g}"


def with_errors(values: pd.Series, errors: pd.Series) -> pd.Series:
    """`estimate (standard error)`."""
    bracket = errors.map(lambda error: "" if pd.isna(error) else f" ({number(error, 2)})")
    return values.map(lambda value: number(value, 3)) + bracket


def spread_out(
    table: pd.DataFrame, rows: str | list[str], columns: str, cells: pd.Series
) -> pd.DataFrame:
    """Pivot `cells`, keeping rows and columns in the order in which they first appear."""
    wide = table.assign(cell=cells).pivot_table("cell", rows, columns, "first", sort=False)
    return wide.rename_axis(columns=None).reset_index()

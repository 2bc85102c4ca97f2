"""What a report is made of: its tables and figures, and the words and numbers in them."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ausesg.generators.core.model import Model

UNDERSTATED = "* marks a slow parameter, whose true uncertainty is well above this error"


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


def count(quantity: float, noun: str) -> str:
    """Write "1 path", or "2,000 paths"."""
    plural = "" if quantity == 1 else "s"
    return f"{quantity:,.0f} {noun}{plural}"


def words(names: Iterable[object], empty: str = "none") -> str:
    """Write "a, b and c"."""
    texts = [str(name) for name in names]
    if not texts:
        return empty
    *leading, last = texts
    halves = [", ".join(leading), last]
    return " and ".join(half for half in halves if half) or empty


def capital(text: str) -> str:
    """Put the first letter in upper case, and leave the others as they are."""
    return text[:1].upper() + text[1:]


def number(value: float, digits: int = 4) -> str:
    """Write a number to so many significant digits, or in full if it has that many whole ones."""
    if pd.isna(value):
        return ""
    if abs(value) < 10 ** (digits - 1):
        return f"{value:.{digits}g}"
    if value % 1 == 0 or abs(value) >= 1e6:
        return f"{value:,.0f}"
    return f"{value:,.2f}"


def with_errors(values: pd.Series, errors: pd.Series) -> pd.Series:
    """Write each as "estimate (standard error)", or with no error as the estimate alone."""
    brackets = errors.map(lambda error: "" if pd.isna(error) else f" ({number(error, 2)})")
    return values.map(lambda value: number(value, 3)) + brackets


def pivot_cells(
    table: pd.DataFrame, rows: str | list[str], columns: str, cells: pd.Series
) -> pd.DataFrame:
    """Pivot `cells`, keeping rows and columns in the order in which they first appear."""
    wide = table.assign(cell=cells).pivot_table(
        values="cell", index=rows, columns=columns, aggfunc="first", sort=False
    )
    return wide.rename_axis(columns=None).reset_index()


def parameter_table(model: Model) -> pd.DataFrame:
    rows = [
        (name, estimate.value, estimate.standard_error, estimate.error_understated)
        for name, estimate in model.parameters.items()
    ]
    columns = ["parameter", "estimate", "standard_error", "error_understated"]
    return pd.DataFrame(rows, columns=columns).astype({"standard_error": float})


def parameter_cells(table: pd.DataFrame) -> pd.Series:
    """Write each parameter as "estimate (standard error)", starred as UNDERSTATED explains."""
    cells = with_errors(table["estimate"], table["standard_error"])
    return cells.mask(table["error_understated"], cells.str.replace(")", "*)"))

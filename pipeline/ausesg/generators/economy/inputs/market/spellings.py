"""Terms, curves and swaption quotes in the shapes in which people have them."""

import re
from collections.abc import Mapping
from operator import length_hint
from typing import Any

import numpy as np
import pandas as pd

from ausesg.generators.economy.inputs.given import as_number, plain
from ausesg.generators.economy.variables import maturity

MOST_POINTS = 60_000  # on a curve: a point for every day of 150 years
MOST_QUOTES = 1_000
UNITS_A_YEAR = {
    "d|days?": 365,
    "w|wks?|weeks?": 365 / 7,
    "m|mo|mths?|months?": 12,
    "y|yrs?|years?": 1,
}
QUOTE_FIELDS = ("expiry", "tenor", "volatility")


def years(label: Any) -> Any:
    """A label such as 3M, 10Y, 1Y6M or 2 weeks, in years. Anything else stays as it is."""
    if not isinstance(label, str):
        return label
    text = label.strip().lower()
    if text in ("on", "o/n", "overnight"):
        return 1 / 365
    leading_years = r"(?:(\d+)\s*y(?:ears?|rs?)?\s*(?=\d))?"  # as in 1Y6M
    if match := re.fullmatch(leading_years + r"(\d+(?:\.\d+)?)[\s-]*([a-z]*)", text):
        whole_years, count, unit = match.groups()
        for spellings, units_a_year in UNITS_A_YEAR.items():
            if re.fullmatch(spellings, unit or "y"):
                return float(whole_years or 0) + float(count) / units_a_year
    return maturity(text) or label


def is_number(value: Any) -> bool:
    return isinstance(as_number(value), int | float | np.number)


def points(given: Any) -> Any:
    """Values by term, from a dict, a Series, pairs, or a table's row, column or two columns."""
    _limit(given, MOST_POINTS, "points")
    if isinstance(given, pd.DataFrame):
        given = _one_curve(given)
    if isinstance(given, pd.Series) and isinstance(given.index, pd.RangeIndex) and 0 in given.index:
        raise ValueError("its rows are only numbered. Index it by the term in years")
    if isinstance(given, pd.Series) and given.hasnans:
        term = given.index[given.isna()][0]
        raise ValueError(f"the value at {term} is blank or NaN. Fill it in, or leave that term out")
    given = plain(given)
    if not isinstance(given, list):
        return given
    rows = [list(row.values()) if isinstance(row, dict) else row for row in given]
    if not all(isinstance(row, list) and len(row) == 2 and np.isscalar(row[0]) for row in rows):
        raise ValueError(
            "each value needs its term in years. Give pairs, or a dict such as "
            "{1: 0.043, 10: 0.049}"
        )
    terms = [term for term, _ in rows]
    return points(pd.Series([value for _, value in rows], terms, object))


def _one_curve(table: pd.DataFrame) -> pd.Series:
    if table.shape[1] == 1:
        return table.iloc[:, 0]
    if len(table) == 1 and all(is_number(years(label)) for label in table.columns):
        return table.iloc[0]
    if table.shape[1] == 2 and isinstance(table.index, pd.RangeIndex):
        return pd.Series(table.iloc[:, 1].to_numpy(), table.iloc[:, 0].tolist())
    raise ValueError(
        f"a table of {len(table)} rows and {table.shape[1]} columns is not one curve. Pick its row "
        "or its column, indexed by the term in years"
    )


def quotes(given: Any) -> Any:
    """A record for each swaption, from records, triples, or a grid with a row for each expiry."""
    _limit(given, MOST_QUOTES, "quotes")
    if isinstance(given, Mapping) and "expiry" in given:  # one quote, or a column for each field
        given = pd.DataFrame(given, index=[0] if np.isscalar(given["expiry"]) else None)
    if isinstance(given, pd.DataFrame):
        given = _from_table(given.rename(columns=_lower))
    given = plain(given)
    if isinstance(given, dict):
        given = [quote for expiry, row in given.items() for quote in _from_row(expiry, row)]
        _limit(given, MOST_QUOTES, "quotes")
    if not isinstance(given, list):
        return given
    if any(isinstance(row, list) and len(row) != len(QUOTE_FIELDS) for row in given):
        raise ValueError(
            "a grid needs its labels. Give a DataFrame with a row for each expiry and a column "
            "for each tenor, or a list of (expiry, tenor, volatility)"
        )
    return [
        dict(zip(QUOTE_FIELDS, row, strict=True)) if isinstance(row, list) else row for row in given
    ]


def _from_table(table: pd.DataFrame) -> Any:
    if {"expiry", "tenor"} <= set(table.columns):
        return table
    if isinstance(table.index, pd.MultiIndex):
        return table.reset_index().rename(columns=_lower)
    for side in ("expiry", "tenor"):
        if side in table.columns:
            table = table.set_index(side)
    if _lower(table.index.name) == "tenor" or _lower(table.columns.name) == "expiry":
        table = table.T
    if isinstance(table.index, pd.RangeIndex) and 0 in table.index:
        raise ValueError("its rows are only numbered. Index them by expiry")
    return [(expiry, *cell) for expiry, row in table.iterrows() for cell in row.dropna().items()]


def _from_row(expiry: Any, row: Any) -> list[list[Any]]:
    if isinstance(expiry, tuple):
        return [[*plain(expiry), row]]
    if not isinstance(row, dict):
        raise ValueError(f"{expiry} should hold volatilities by tenor, such as {{5: 0.0095}}")
    return [[expiry, tenor, value] for tenor, value in row.items() if value is not None]


def _lower(name: Any) -> Any:
    return name.strip().lower() if isinstance(name, str) else name


def _limit(given: Any, most: int, what: str) -> None:
    count = 0 if isinstance(given, str) else length_hint(given)
    if count > most:
        raise ValueError(f"{count:,} {what} are over the limit of {most:,}. Give fewer")

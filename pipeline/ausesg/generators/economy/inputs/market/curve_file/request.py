"""What a market asks of a curve's file, and what either layout answers: figures and their words."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pydantic import Field

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import Text
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import RATE_KIND_BY_MARKET_KEY
from ausesg.generators.economy.inputs.market.schema import CurveFile, RateUnit, TermUnit
from ausesg.reading.numbers import is_number
from ausesg.reading.reader import Format
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Cell, Sheet, label

_LARGEST_YIELD_IN_DECIMALS = 0.25  # a file that has ever been above this is in per cent
_SAME_TERM_WITHIN_YEARS = 1e-4  # a month may be written 0.0833


class Options(Format):
    where: dict[str, Text | list[Text]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    key: str  # the market's: curve or par_yields
    curve: CurveFile
    options: Options
    day: str | None
    compounding: str | None

    @property
    def path(self) -> Path:
        return Path(self.curve.file)

    @property
    def wanted_kind(self) -> str:
        """The kind of rate that the file must hold."""
        return RATE_KIND_BY_MARKET_KEY[self.key]

    def choose_terms(self, file_terms: Collection[float]) -> list[float]:
        """The file's terms that `maturities` names, or all of them."""
        chosen = set()
        lacking = []
        for wanted in self.curve.maturities or file_terms:
            if wanted == 0:  # it affects no price
                continue
            term = find_term(wanted, file_terms)
            if term is None:
                lacking.append(f"{wanted:g}")
            else:
                chosen.add(term)
        if lacking:
            raise InputError(
                f"{self.path}: no yields at {listing(lacking)} years: the term is missing, or has "
                f"no number. Correct the file or {self.key}.maturities."
            )
        return sorted(chosen)

    def require_day(self, file_days: Collection[str]) -> str:
        """The market's date, which must be one of the file's."""
        if self.day is None:
            raise InputError(
                f"market: a curve from a file needs date, to choose its row. {self.path} runs from "
                f"{min(file_days)} to {max(file_days)}."
            )
        if self.day not in file_days:
            before = sorted(day for day in file_days if day < self.day)
            after = sorted(day for day in file_days if day > self.day)
            raise InputError(
                f"{self.path}: no curve for {self.day}. Set the market's date to the nearest day "
                f"that has one, {' or '.join(before[-1:] + after[:1])}, or get a file that holds "
                "this day."
            )
        return self.day

    def several_sheets_error(self, sheets: Iterable[Sheet]) -> InputError:
        names = dict.fromkeys(repr(sheet.name) for sheet in sheets)
        return InputError(
            f"{self.path}: several sheets hold curves. Set {self.key}.sheet to one of "
            f"{listing(names)}."
        )

    def unit_from_prose_warning(self, unit: TermUnit) -> str:
        return (
            f"the terms in {self.path.name} are read in {unit}, because of words outside their "
            f"heading. Set {self.key}.term_unit to confirm or change that"
        )


def find_term(wanted: float, terms: Collection[float]) -> float | None:
    """The term that is the wanted one, to rounding."""
    if wanted in terms:
        return wanted
    return next((term for term in terms if abs(term - wanted) < _SAME_TERM_WITHIN_YEARS), None)


@dataclass(frozen=True)
class Wording:
    """The words around a curve in its sheet, by how closely they belong to it."""

    column_name: str  # of one of the curve's columns
    headings: list[str]  # of the curve's columns
    labels: list[str]  # in the curve's rows
    titles: list[str]  # the sheet's name, and what stands above the table
    footnotes: list[str]
    lines: list[str]  # each row above and below the table, whole


@dataclass(frozen=True)
class Quotes:
    """One day's figures, as the file has them."""

    rows: pd.DataFrame  # term in years, value, and percent: whether it is written with the sign
    sought_terms: list[float]  # some of which may be blank on the day
    series: str  # the pattern of their columns' names, or their one column's name
    day: str | None  # if the file's rows or columns are dated
    unit: RateUnit  # unless the user says otherwise
    wordings: list[Wording]  # of each sheet that they come from
    warnings: list[str]
    notes: list[str]


def unit_by_size(rows: pd.DataFrame) -> RateUnit:
    """The unit of the values that have no per cent sign, as the largest of them shows it."""
    sizes = rows["value"][~rows["percent"]].abs()
    return "decimal" if sizes.max() <= _LARGEST_YIELD_IN_DECIMALS else "percent"


def wording_around(
    sheet: Sheet,
    first_row: int,
    curve_columns: Collection[int],
    figure_columns: Collection[int],
    column_name: str,
    labels: Iterable[Cell],
) -> Wording:
    """The words around the curve's columns, in a table whose figures start at `first_row`.

    What heads the other `figure_columns` says nothing about the curve, and is left out.
    """
    rows_above = sheet.rows[:first_row]
    headings: list[str] = []
    titles = [sheet.name or ""]
    for index, row in enumerate(rows_above):
        over_curve = [row[column] for column in curve_columns if column < len(row)]
        over_curve = [cell for cell in over_curve if cell != ""]
        if over_curve and is_row_of_headings(sheet, index, first_row):
            headings += map(label, over_curve)
            if 0 not in figure_columns:
                titles.append(label(row[0]))  # the table's corner
        else:
            titles.append(_as_line(row))
    last_rows = sheet.rows[first_row:][-HEADING_ROW_LIMIT:]
    footnotes = [_as_line(row) for row in last_rows if not any(map(is_number, row))]
    return Wording(
        column_name=column_name,
        headings=headings,
        labels=list(dict.fromkeys(map(label, labels))),
        titles=titles,
        footnotes=footnotes,
        lines=[*map(_as_line, rows_above), *footnotes],
    )


def is_row_of_headings(sheet: Sheet, index: int, first_row: int) -> bool:
    """A cell that is alone in its row is a title, unless it is just above the figures."""
    return index == first_row - 1 or len(set(sheet.rows[index]) - {""}) > 1


def _as_line(row: list[Cell]) -> str:
    return ", ".join(label(cell) for cell in row if cell != "")

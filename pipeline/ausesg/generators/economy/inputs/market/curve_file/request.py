"""What a market asks of a curve's file, and what either layout answers."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pydantic import Field

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import Text
from ausesg.generators.economy.inputs.market.curve_file.wording import Wording
from ausesg.generators.economy.inputs.market.schema import CurveFile, RateUnit
from ausesg.reading.reader import Format

LARGEST_DECIMAL = 0.25  # a file that has ever been above this is in per cent
SAME_TERM = 1e-4  # years: a month may be written 0.0833


class Options(Format):
    where: dict[str, Text | list[Text]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    key: str  # curve or par_yields
    curve: CurveFile
    options: Options
    day: str | None
    compounding: str | None

    @property
    def path(self) -> Path:
        return Path(self.curve.file)

    def choose_terms(self, offered: Collection[float]) -> list[float]:
        """Those that `maturities` names, or all. A term of 0 affects no price."""
        chosen, lacking = [], []
        for wanted in filter(None, self.curve.maturities or offered):
            if (term := find_term(wanted, offered)) is None:
                lacking.append(f"{wanted:g}")
            else:
                chosen.append(term)
        if lacking:
            raise InputError(
                f"{self.path}: no yields at {listing(lacking)} years: the term is missing, or has "
                f"no number. Correct the file or {self.key}.maturities."
            )
        return sorted(set(chosen))

    def require_day(self, days: Collection[str]) -> str:
        """The market's date, which must be one of the file's."""
        if self.day is None:
            raise InputError(
                f"market: a curve from a file needs date, to choose its row. {self.path} runs from "
                f"{min(days)} to {max(days)}."
            )
        if self.day not in days:
            before = sorted(day for day in days if day < self.day)
            after = sorted(day for day in days if day > self.day)
            raise InputError(
                f"{self.path}: no curve for {self.day}. Set the market's date to the nearest day "
                f"that has one, {' or '.join(before[-1:] + after[:1])}, or get a file that holds "
                "this day."
            )
        return self.day


@dataclass(frozen=True)
class Quotes:
    """One day's figures, as the file has them."""

    rows: pd.DataFrame  # term in years, value, and percent: whether it is written with the sign
    terms: list[float]  # all that were sought, some of which may be blank on the day
    series: str  # the pattern of their columns' names, or their one column's
    day: str | None  # if the file's rows or columns are dated
    unit: RateUnit  # unless the user says otherwise
    wordings: list[Wording]  # of each sheet that they come from
    warnings: list[str]
    notes: list[str]


def find_term(wanted: float, offered: Collection[float]) -> float | None:
    if wanted in offered:
        return wanted
    return next((term for term in offered if abs(term - wanted) < SAME_TERM), None)


def unit_by_size(rows: pd.DataFrame) -> RateUnit:
    unsigned = rows["value"][~rows["percent"]].abs()
    return "decimal" if unsigned.max() <= LARGEST_DECIMAL else "percent"

"""One check of a model's scenarios, and the purposes that it bears on."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import inf, isnan, nan
from typing import NamedTuple

import pandas as pd


class Purpose(StrEnum):
    FORECASTING = "Forecasting the economy"
    PROJECTING = "Projecting for decades"
    CURVES = "Real-world yield curves"
    PRICING = "Pricing guarantees"
    SHARES = "Australian share tails"


@dataclass(frozen=True)
class Check:
    topic: str
    check: str
    series: str
    horizon: str
    purposes: Collection[Purpose]
    figure: float  # NaN if it cannot be assessed
    limits: Sequence[float]  # warn above the first, fail above the second
    simulated: float = nan  # these two where the figure is a distance between them
    historic: float = nan  # or whatever else the paths should match
    fail_below: float = nan
    percent: bool = False  # how to show those two, or without them the figure and its limits

    @property
    def status(self) -> str:
        warn, fail = self.limits
        if isnan(self.figure):
            return "not assessed"
        if self.figure > fail or self.figure < self.fail_below:
            return "fail"
        return "warn" if self.figure > warn else "pass"

    def row(self) -> dict[str, object]:
        plain = ("topic", "check", "series", "horizon", "simulated", "historic", "figure")
        return {name: getattr(self, name) for name in (*plain, "fail_below")} | {
            "warn_above": self.limits[0],
            "fail_above": self.limits[1],
            "status": self.status,
            "percent": self.percent,
            "purposes": "; ".join(purpose for purpose in Purpose if purpose in self.purposes),
        }


def within_band(
    topic: str,
    check: str,
    series: str,
    horizon: str,
    purposes: Collection[Purpose],
    figure: float,
    band: Sequence[float],
    percent: bool = True,
) -> Check:
    """Outside the band is a failure. So is a figure that the paths leave undefined, such as a
    pinned rate's correlation."""
    figure, (low, high) = inf if isnan(figure) else float(figure), band
    return Check(
        topic,
        check,
        series,
        horizon,
        purposes,
        figure,
        [high, high],
        fail_below=low,
        percent=percent,
    )


class Exhibit(NamedTuple):
    """A table behind some checks. Those of one name are joined, with a column for the model."""

    name: str
    table: pd.DataFrame


Evidence = Check | Exhibit


def tabulate_checks(checks: Iterable[Check]) -> pd.DataFrame:
    return pd.DataFrame(check.row() for check in checks)


def in_years(count: int) -> str:
    return "1 year" if count == 1 else f"{count} years"

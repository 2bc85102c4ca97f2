"""One check of a model's scenarios, the purposes that it bears on, and all of a run's checks."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import isnan, nan
from typing import NamedTuple

import pandas as pd

from ausesg.pipeline.store import Result


class Purpose(StrEnum):
    FORECASTING = "Forecasting the economy"
    PROJECTING = "Projecting for decades"
    CURVES = "Real-world yield curves"
    PRICING = "Pricing guarantees"
    SHARES = "Australian share tails"


@dataclass(frozen=True)
class Check:
    """A figure, and the limits that judge it.

    Where the figure is a distance between two values, `simulated` and `historic` hold them.
    """

    topic: str
    check: str
    series: str
    horizon: str
    purposes: Collection[Purpose]
    figure: float  # NaN if it cannot be assessed
    limits: Sequence[float]  # warn above the first, fail above the second
    simulated: float = nan
    historic: float = nan  # or whatever else the paths should match
    fail_below: float = nan
    percent: bool = False  # how to show the two values, or without them the figure and its limits

    @property
    def status(self) -> str:
        warn_above, fail_above = self.limits
        if isnan(self.figure):
            return "not assessed"
        if self.figure > fail_above or self.figure < self.fail_below:
            return "fail"
        return "warn" if self.figure > warn_above else "pass"

    def row(self) -> dict[str, object]:
        warn_above, fail_above = self.limits
        return {
            "topic": self.topic,
            "check": self.check,
            "series": self.series,
            "horizon": self.horizon,
            "simulated": self.simulated,
            "historic": self.historic,
            "figure": self.figure,
            "fail_below": self.fail_below,
            "warn_above": warn_above,
            "fail_above": fail_above,
            "status": self.status,
            "percent": self.percent,
            "purposes": "; ".join(purpose for purpose in Purpose if purpose in self.purposes),
        }


class Exhibit(NamedTuple):
    """A table behind some checks. Those of one name are joined, with a column for the model."""

    name: str
    table: pd.DataFrame


Evidence = Check | Exhibit


@dataclass(frozen=True)
class Validated(Result):
    """What validation hands to the report."""

    folder = "validation"
    checks: pd.DataFrame  # a row for each check of each model
    exhibits: dict[str, pd.DataFrame]
    offers: dict[str, list[str]]  # by model, the purposes that it has the variables for

    def tally(self, model: str) -> dict[str, int]:
        """Count the model's checks that passed, warned and failed."""
        statuses = self.checks.loc[self.checks["model"] == model, "status"]
        return {
            "passed": int((statuses == "pass").sum()),
            "warned": int((statuses == "warn").sum()),
            "failed": int((statuses == "fail").sum()),
        }

    def bearing_on(self, purpose: Purpose, model: str) -> pd.DataFrame:
        """Give the model's checks that bear on the purpose, and could be assessed."""
        assessed = self.checks[(self.checks["model"] == model) & self.checks["figure"].notna()]
        return assessed[assessed["purposes"].str.contains(purpose, regex=False)]


def tabulate_checks(checks: Iterable[Check]) -> pd.DataFrame:
    return pd.DataFrame(check.row() for check in checks)


def in_years(count: int) -> str:
    return "1 year" if count == 1 else f"{count} years"

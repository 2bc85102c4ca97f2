"""What validation hands to the report."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result
from ausesg.pipeline.validation.check import Purpose

TALLIES = {"passed": "pass", "warned": "warn", "failed": "fail"}


@dataclass(frozen=True)
class Validated(Result):
    folder = "validation"
    checks: pd.DataFrame
    exhibits: dict[str, pd.DataFrame]
    offers: dict[str, list[str]]  # by model, the purposes that it has the variables for

    def tally(self, model: str) -> dict[str, int]:
        statuses = self.checks.loc[self.checks["model"] == model, "status"]
        return {name: int((statuses == status).sum()) for name, status in TALLIES.items()}

    def bearing_on(self, purpose: Purpose, model: str) -> pd.DataFrame:
        """The checks that could be assessed."""
        own = self.checks[(self.checks["model"] == model) & self.checks["figure"].notna()]
        return own[own["purposes"].str.contains(purpose, regex=False)]

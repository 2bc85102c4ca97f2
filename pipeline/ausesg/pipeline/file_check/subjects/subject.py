"""What every subject is, and what each can ask of its file."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import TOTAL_RETURNS
from ausesg.generators.scenario_files.reading import ScenarioFile

Batch = Mapping[str, Array]  # by variable, (path, date)
LACKS_ASSET = "the file lacks the asset, or has only your restatement of it."


class Subject:
    """Something to test in a file. `untested` says what it could not, and why."""

    def __init__(self, file: ScenarioFile) -> None:
        self.file, self.about = file, file.about
        self.antithetic: bool = file.about["antithetic"]
        self.matched: bool = file.about["matched"]
        self.step = 12 * file.about["years"] // len(file.dates)  # in months
        self.months = self.step * np.arange(1, len(file.dates) + 1)
        self.market: dict[str, Any] = file.about["inputs"].get("market", {})
        self.assets: dict[str, Any] = file.about["inputs"].get("assets", {})
        self.holders = [  # the mixes and followers
            name for name, asset in self.assets.items() if "mix" in asset or "follows" in asset
        ]
        self.stressed = bool(file.about["inputs"].get("conditions"))
        self.untested: list[str] = []

    def label(self, name: str) -> str:
        return self.file.variables[name].label if name in self.file.variables else name

    def stands_for(self, asset: str) -> str | None:
        """The variable that has a market asset's risk: its total return, or its price. One that the
        user has restated no longer does."""
        alike = [*(fund for fund, price in TOTAL_RETURNS.items() if price == asset), asset]
        return next((n for n in alike if n in self.file.variables and n not in self.assets), None)

    def column(self, month: float) -> int | None:
        """Of the date so many months after the start, if the file has it."""
        found = np.flatnonzero(abs(self.months - month) < 0.01)
        return int(found[0]) if len(found) else None

    def yearly(self, paths: Batch, name: str, years: int) -> Array:
        """An index's log returns (path, year)."""
        steps = 12 // self.step
        ends = paths[name][:, steps - 1 : steps * years : steps]
        return np.diff(np.log(ends / self.file.start[name]), prepend=0)

    def add(self, paths: Batch) -> None:
        raise NotImplementedError

    def comparisons(self) -> Iterator[pd.DataFrame]:
        raise NotImplementedError

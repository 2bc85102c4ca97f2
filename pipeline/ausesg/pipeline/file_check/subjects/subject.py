"""What every subject is, and what each can ask of its file."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ausesg.basics.remarks import Code
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import TOTAL_RETURNS
from ausesg.generators.scenario_files.reading import ScenarioFile

Batch = Mapping[str, Array]  # the values (path, date) of each variable
FILE_LACKS_ASSET = "the file lacks the asset, or has only your restatement of it."


def paths_in(batch: Batch) -> int:
    return len(next(iter(batch.values())))


class Subject:
    """Something to test in a file.

    It is given each batch of paths by `add`, and is then asked once for its `comparisons`. After
    that, `untested` says what it could not test, and why.
    """

    def __init__(self, file: ScenarioFile) -> None:
        self.file = file
        self.description = file.description
        self.untested: list[str] = []

        self.is_risk_neutral = self.description.measure == "risk_neutral"
        self.months_a_step = 12 * self.description.years // len(file.dates)
        self.months = self.months_a_step * np.arange(1, len(file.dates) + 1)  # to each date

        self.user_assets = self.description.assets
        self.mixes_and_followers = [
            name for name, asset in self.user_assets.items() if "mix" in asset or "follows" in asset
        ]

    def add(self, paths: Batch) -> None:
        raise NotImplementedError

    def comparisons(self) -> Iterator[pd.DataFrame]:
        raise NotImplementedError

    def label(self, name: str) -> str:
        return self.file.variables[name].label if name in self.file.variables else name

    def was_warned(self, *codes: Code, asset: str | None = None) -> bool:
        """Whether the file was written with such a warning, and of this asset if one is named."""
        return any(
            warning.code in codes and (asset is None or warning.subject == asset)
            for warning in self.description.warnings
        )

    def variable_of(self, asset: str) -> str | None:
        """The variable that has a market asset's risk: its total return, or else its price.

        One that the user has restated no longer has that risk.
        """
        funds = [fund for fund, price in TOTAL_RETURNS.items() if price == asset]
        for name in [*funds, asset]:
            if name in self.file.variables and name not in self.user_assets:
                return name
        return None

    def column_at(self, month: float) -> int | None:
        """The column of the date so many months after the start, if the file has that date."""
        columns = np.flatnonzero(abs(self.months - month) < 0.01)
        return int(columns[0]) if len(columns) else None

    def yearly_log_returns(self, paths: Batch, name: str, years: int) -> Array:
        """An index's log returns (path, year) over its first `years`."""
        steps_a_year = 12 // self.months_a_step
        year_ends = paths[name][:, steps_a_year - 1 : steps_a_year * years : steps_a_year]
        return np.diff(np.log(year_ends / self.file.start[name]), prepend=0)

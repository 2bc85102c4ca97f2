"""What the paths look like: their fans, and the table of returns. Neither is a test."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from ausesg.generators.core.prices import yield_term
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.returns import Returns, total_returns
from ausesg.generators.scenarios.scenario_set import QUANTILES
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

MOST_YEARS_IN_RETURNS_TABLE = 10
MOST_DATES_IN_A_FAN = 120
YIELD_TERMS_WITH_FANS = (0.25, 2, 10, 30)  # in years, if the file has more than four yields


class Summaries(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        stride = ceil(len(file.dates) / MOST_DATES_IN_A_FAN)
        back_from_last = np.arange(len(file.dates))[::-stride]
        self._fan_columns = back_from_last[::-1]
        self._quantiles = {
            name: np.zeros((len(QUANTILES), len(self._fan_columns)))
            for name in self._variables_with_fans()
        }
        self.returns = None if self.is_risk_neutral else self._table_of_returns()

    def _variables_with_fans(self) -> list[str]:
        yields = [name for name in self.file.variables if yield_term(name)]
        if len(yields) <= len(YIELD_TERMS_WITH_FANS):
            return list(self.file.variables)
        shown = [name for name in yields if yield_term(name) in YIELD_TERMS_WITH_FANS]
        hidden = set(yields) - set(shown or yields[-1:])
        return [name for name in self.file.variables if name not in hidden]

    def _table_of_returns(self) -> Returns | None:
        file, description = self.file, self.description
        funds = total_returns(
            description.model, file.variables.values(), file.start, description.inputs
        )
        if funds:
            years = min(description.years, MOST_YEARS_IN_RETURNS_TABLE)
            return Returns(funds, description.frequency, years)
        if description.model == "economy":
            self.untested.append("The table of returns: the file holds no total return.")
        return None

    def add(self, paths: Batch) -> None:
        """The file's quantiles are taken as the mean of its batches', so that no path is kept."""
        for name, file_quantiles in self._quantiles.items():
            values = paths[name][:, self._fan_columns]
            batch_quantiles = np.quantile(values, QUANTILES, axis=0, method="median_unbiased")
            file_quantiles += batch_quantiles * len(values) / self.file.count
        if self.returns:
            self.returns.add([paths[name] for name in self.returns.names])

    def comparisons(self) -> Iterator[pd.DataFrame]:
        return iter(())

    def fans(self) -> dict[str, pd.DataFrame]:
        """Each variable's fan, with a row per date from the start, and a column per quantile."""
        start_date = pd.Timestamp(self.description.start_date)
        dates = self.file.dates[self._fan_columns].insert(0, start_date)
        columns = [f"{100 * level:g}%" for level in QUANTILES]
        fans = {}
        for name, quantiles in self._quantiles.items():
            from_start = np.insert(quantiles.T, 0, self.file.start[name], axis=0)
            fans[name] = pd.DataFrame(from_start, dates, columns)
        return fans

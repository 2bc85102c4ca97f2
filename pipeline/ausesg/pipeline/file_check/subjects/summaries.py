"""What the paths look like: their fans, and the table of returns. Neither is a test."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.core.prices import yield_term
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.returns import Returns, total_returns
from ausesg.generators.scenarios.scenario_set import QUANTILES
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

RETURN_YEARS = 10
MOST_DATES = 120  # that a fan needs
SHOWN_YIELDS = (0.25, 2, 10, 30)  # if the file has more than so many


class Summaries(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        yields = [name for name in file.variables if yield_term(name)]
        shown = [name for name in yields if yield_term(name) in SHOWN_YIELDS]
        hidden = set(yields) - set(shown or yields[-1:]) if len(yields) > len(SHOWN_YIELDS) else ()
        self.columns = np.arange(len(file.dates))[:: -(1 + (len(file.dates) - 1) // MOST_DATES)][
            ::-1
        ]
        shape = len(QUANTILES), len(self.columns)
        self._quantiles = {name: np.zeros(shape) for name in file.variables if name not in hidden}
        self.returns = None
        if self.about["measure"] == "real_world":
            model, inputs = self.about["model"], self.about["inputs"]
            if funds := total_returns(model, file.variables.values(), file.start, inputs):
                years = min(self.about["years"], RETURN_YEARS)
                self.returns = Returns(funds, self.about["frequency"], years)
            elif model == "economy":
                self.untested.append("The table of returns: the file holds no total return.")

    def add(self, paths: Batch) -> None:
        """The file's quantiles are taken as the mean of its batches', so that none is held."""
        for name, total in self._quantiles.items():
            own = paths[name][:, self.columns]
            total += (
                np.quantile(own, QUANTILES, 0, method="median_unbiased")
                * len(own)
                / self.file.count
            )
        if self.returns:
            self.returns.add([paths[name] for name in self.returns.names])

    def comparisons(self) -> Iterator[pd.DataFrame]:
        return iter(())

    def fans(self) -> dict[str, pd.DataFrame]:
        """By variable, a row per date from the start, and a column per quantile."""
        dates = self.file.dates[self.columns].insert(0, pd.Timestamp(self.about["start_date"]))
        columns = [f"{100 * q:g}%" for q in QUANTILES]
        return {
            name: pd.DataFrame(np.insert(own.T, 0, self.file.start[name], axis=0), dates, columns)
            for name, own in self._quantiles.items()
        }

"""A subject whose tests are rules that hold on every path of a sound file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, not_tested, verdict
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject


class Rules(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.faults: dict[str, str] = {}  # by rule that was applied, its first breach or nothing
        self.skipped: list[str] = []
        self.seen = 0  # paths before this batch
        # A quarterly model may hold a user's index that is modelled as a level, and has no sign.
        self.signed = self.about["model"] in ("var", "cascade", "anchored")
        indices = {name for name, variable in file.variables.items() if variable.unit == "index"}
        self.positive = set() if self.signed else indices

    @property
    def broken(self) -> bool:
        return any(self.faults.values())

    def apply(self, paths: Batch) -> None:
        raise NotImplementedError

    def add(self, paths: Batch) -> None:
        self.apply(paths)
        self.seen += len(next(iter(paths.values())))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for rule, fault in self.faults.items():
            yield verdict(Topic.VALUES, rule, fault)
        for rule in self.skipped:
            yield not_tested(Topic.VALUES, rule)

    def skip(self, rule: str, reason: str) -> None:
        self.skipped.append(rule)
        self.untested.append(f"{rule}: {reason}.")

    def record(self, rule: str, fault: str = "") -> None:
        if not self.faults.get(rule):
            self.faults[rule] = fault

    def require(self, rule: str, what: str, values: Array, holds: NDArray[np.bool_]) -> None:
        """`values` and `holds` are (path, date)."""
        if holds.all():
            self.record(rule)
            return
        path, date = np.unravel_index(holds.argmin(), holds.shape)
        value = values[path, date]
        self.record(
            rule,
            f"{what} is {'missing' if np.isnan(value) else format(value, '.8g')} on path "
            f"{self.path_number(int(path))} at {self.file.dates[date]:%Y-%m-%d}",
        )

    def path_number(self, row: int) -> int:
        """Of a row of this batch, as the file numbers it."""
        return int(self.file.numbers[self.seen + row]) + 1

"""Has a path been copied over another? Each is compared with its own thousand, and the first."""

from collections import defaultdict

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.subjects.rules import Rules
from ausesg.pipeline.file_check.subjects.subject import Batch

COPIES = "No two paths are the same"
TELLING = 4  # different values. Two paths could share fewer by rounding, or at a floor
RISKLESS = 1e-4  # a volatility under which an asset's paths may be the same to nine digits


class Copies(Rules):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        riskless = self._maybe_riskless()
        self.random = [name for name in file.variables if name not in riskless]
        self.first_batch: defaultdict[str, dict[int, int]] = defaultdict(dict)
        if file.count == 1:
            self.skip(COPIES, "that needs two paths or more")
        elif not self.random:
            self.skip(COPIES, "the file's variables may be riskless")
        elif len(self.random) * len(file.dates) < TELLING:
            self.skip(COPIES, f"that needs {TELLING} values on each path or more")

    def _maybe_riskless(self) -> set[str]:
        """Assets without volatility, and then any mix or follower, as it may hold only those."""
        if self.about.get("own_parameters"):  # a user's fund may have a volatility that is fixed
            return set(self.file.variables) - self.positive
        riskless = {
            name for name, asset in self.assets.items() if asset.get("volatility", 1) < RISKLESS
        }
        return riskless.union(self.holders) if riskless else set()

    def apply(self, paths: Batch) -> None:
        if self.skipped:
            return
        if len(self.file.dates) < TELLING:
            self._compare("every variable", np.hstack([paths[name] for name in self.random]))
            return
        for name in self.random:
            self._compare(name, paths[name])

    def _compare(self, what: str, rows: Array) -> None:
        self.record(COPIES)
        numbers = dict(self.first_batch[what])  # of paths, by the hash of their values
        for i, row in enumerate(rows):
            number = self.path_number(i)
            earlier = numbers.setdefault(hash(row.tobytes()), number)
            if earlier != number and len(set(row)) >= TELLING:
                self.record(COPIES, f"{what} is the same on paths {earlier} and {number}")
                return
        if not self.seen:
            self.first_batch[what] = numbers

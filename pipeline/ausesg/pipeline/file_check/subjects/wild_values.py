"""Is any value beyond what the model could have made?

A value is never measured against a spread that it has itself widened: among n values, none can lie
more than sqrt(n - 1) of their standard deviations from their mean.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from ausesg.generators.core.prices import REAL_YIELD, yield_term
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import EXACT, FEWEST
from ausesg.pipeline.file_check.subjects.rules import Rules
from ausesg.pipeline.file_check.subjects.subject import Batch

LEAP = "No value leaps from the one before it"
STRAY = "No value lies far from the others of its date"
FURTHEST = 12.0  # standard deviations
# What a step may be besides, for crashes and stresses: in the log of an index or of a user's asset,
# and in a rate.
SUDDEN = {"index": np.log(10), "asset": np.log(100), "decimal": 0.5}
DEFLATOR = "deflator"  # whose volatility moves with the state, and has no bound
USUAL = 0.9  # the share of steps that measure their spread, so that the rest may be wild
STRAY_CHANCE = 1e-12  # for each normal value. With few paths it widens the limit


class WildValues(Rules):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        if file.count * len(file.dates) < FEWEST:
            self.skip(LEAP, f"that needs {FEWEST} values of each variable or more")
        elif DEFLATOR in file.variables:
            self.skip(f"{LEAP}, in the {DEFLATOR}", "its sound steps can be of any size")
        self.normal: list[str] = []  # the variables whose values or logs are nearly normal
        if self.about["measure"] == "risk_neutral":
            self.normal = [
                name
                for name in file.variables
                if name in self.positive or name == REAL_YIELD or yield_term(name)
            ]
        if self.normal and file.count < FEWEST:
            self.skip(STRAY, f"that needs {FEWEST} paths or more")

    def apply(self, paths: Batch) -> None:
        for name, values in paths.items():
            if LEAP not in self.skipped and name != DEFLATOR:
                # A user's asset may be geared, and can then lose everything in a month.
                may_fall = name in self.assets
                self._within(LEAP, name, values, self._leaps(name, values), may_fall)
            if STRAY not in self.skipped and name in self.normal:
                may_fall = name in self.assets or name.startswith("corporate_bonds_")
                self._within(STRAY, name, values, self._strays(name, values), may_fall)

    def _within(self, rule: str, name: str, values: Array, moves: Array, may_fall: bool) -> None:
        """`moves` are in units of their limit. One that `may_fall` has only an upper limit."""
        self.require(rule, name, values, (moves if may_fall else abs(moves)) <= 1)

    def _leaps(self, name: str, values: Array) -> Array:
        """Each step from one date to the next, against those of all paths and dates."""
        unit = self.file.variables[name].unit
        if self.about["model"].startswith("equity"):
            unit = "index"  # its only decimals are volatilities, which also move in proportion
        levels = np.insert(values, 0, self.file.start[name], axis=1)
        if name in self.positive:
            levels = np.log(levels)
        elif unit == "index":  # like a log where it is large, but it can pass through zero
            levels = np.arcsinh(levels / max(np.median(abs(levels)), EXACT))
        steps = np.diff(levels)
        steps -= np.median(steps)
        deviation = np.quantile(abs(steps), USUAL, method="lower") / ndtri((1 + USUAL) / 2)
        sudden = SUDDEN["asset" if name in self.assets else unit]
        return steps / (FURTHEST * deviation + sudden)

    def _strays(self, name: str, values: Array) -> Array:
        """Each value against the mean and standard deviation of the n - 1 others of its date. For
        normal values, that ratio is Student's t times sqrt(n / (n - 1))."""
        levels = np.log(values) if name in self.positive else values
        n = len(levels)
        gaps = levels - levels.mean(axis=0)
        from_others = gaps * n / (n - 1)
        others_squares = (gaps**2).sum(axis=0) - gaps * from_others
        others_deviation = np.sqrt(np.maximum(others_squares, 0) / (n - 2))
        independent = n // 2 if self.antithetic else n
        by_chance = -stdtrit(independent - 2, STRAY_CHANCE) * np.sqrt(n / (n - 1))
        return from_others / (max(FURTHEST, by_chance) * others_deviation + EXACT)

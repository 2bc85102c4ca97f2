"""Wild values and copied paths. With either, a file's standard errors mean nothing."""

from collections import defaultdict

import numpy as np
from scipy.special import ndtri, stdtrit

from ausesg.generators.core.prices import REAL_YIELD, yield_term
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import FEWEST_PATHS_FOR_A_MEAN, ROUNDING_ALLOWANCE
from ausesg.pipeline.file_check.subjects.possible_values import Rules
from ausesg.pipeline.file_check.subjects.subject import Batch

LEAP_RULE = "No value leaps from the one before it"
STRAY_RULE = "No value lies far from the others of its date"
COPY_RULE = "No two paths are the same"

WILD_DEVIATIONS = 12.0  # standard deviations, beyond which a step or a value is wild
# What a step may be besides, for crashes and stresses: in the log of an index or of a user's asset,
# and in a rate.
CRASH_STEP = {"index": np.log(10), "asset": np.log(100), "decimal": 0.5}
CALM_SHARE_OF_STEPS = 0.9  # which measure the steps' spread, so that the others may be wild
FEWEST_STEPS_FOR_A_SPREAD = 20
STRAY_CHANCE = 1e-12  # for each normal value. With few paths it widens the limit

# Two paths could share fewer different values than this by rounding, or at a floor.
FEWEST_VALUES_FOR_A_COPY = 4
NEARLY_RISKLESS_VOLATILITY = 1e-4  # under which an asset's paths may be the same to nine digits


class WildValues(Rules):
    """Is any value beyond what the model could have made?

    A value is never measured against a spread that it has itself widened: among n values, none can
    lie more than sqrt(n - 1) of their standard deviations from their mean.
    """

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        if file.count * len(file.dates) < FEWEST_STEPS_FOR_A_SPREAD:
            self.skip(
                LEAP_RULE, f"that needs {FEWEST_STEPS_FOR_A_SPREAD} values of each variable or more"
            )
        elif "deflator" in file.variables:  # its volatility moves with the state, and has no bound
            self.skip(f"{LEAP_RULE}, in the deflator", "its sound steps can be of any size")
        self.nearly_normal: list[str] = []  # the variables whose values or logs are so
        if self.is_risk_neutral:
            self.nearly_normal = [
                name
                for name in file.variables
                if name in self.positive_indices or name == REAL_YIELD or yield_term(name)
            ]
        if self.nearly_normal and file.count < FEWEST_PATHS_FOR_A_MEAN:
            self.skip(STRAY_RULE, f"that needs {FEWEST_PATHS_FOR_A_MEAN} paths or more")

    def apply(self, paths: Batch) -> None:
        for name, values in paths.items():
            # A user's asset may be geared, and can then lose everything in a month.
            may_fall = name in self.user_assets
            if LEAP_RULE not in self.skipped and name != "deflator":
                steps = self._steps_over_limit(name, values)
                sizes = steps if may_fall else abs(steps)
                self.require(LEAP_RULE, name, values, sizes <= 1)
            if STRAY_RULE not in self.skipped and name in self.nearly_normal:
                gaps = self._gaps_over_limit(name, values)
                sizes = gaps if may_fall or name.startswith("corporate_bonds_") else abs(gaps)
                self.require(STRAY_RULE, name, values, sizes <= 1)

    def _steps_over_limit(self, name: str, values: Array) -> Array:
        """Each step from one date to the next, over a limit set by those of all paths and dates."""
        unit = self.file.variables[name].unit
        if self.description.model.startswith("equity"):
            unit = "index"  # its only decimals are volatilities, which also move in proportion
        levels = np.insert(values, 0, self.file.start[name], axis=1)
        if name in self.positive_indices:
            levels = np.log(levels)
        elif unit == "index":  # arcsinh is like a log where it is large, but can pass through zero
            levels = np.arcsinh(levels / max(np.median(abs(levels)), ROUNDING_ALLOWANCE))
        steps = np.diff(levels)
        steps -= np.median(steps)
        largest_calm_step = np.quantile(abs(steps), CALM_SHARE_OF_STEPS, method="lower")
        deviation = largest_calm_step / ndtri((1 + CALM_SHARE_OF_STEPS) / 2)
        crash = CRASH_STEP["asset" if name in self.user_assets else unit]
        return steps / (WILD_DEVIATIONS * deviation + crash)

    def _gaps_over_limit(self, name: str, values: Array) -> Array:
        """Each value's gap from the mean of the n - 1 others of its date, over its limit.

        For normal values, the gap over the others' standard deviation is Student's t times
        sqrt(n / (n - 1)).
        """
        levels = np.log(values) if name in self.positive_indices else values
        n = len(levels)
        from_all = levels - levels.mean(axis=0)
        from_others = from_all * n / (n - 1)
        others_squares = (from_all**2).sum(axis=0) - from_all * from_others
        others_deviation = np.sqrt(np.maximum(others_squares, 0) / (n - 2))
        independent_paths = n // 2 if self.description.antithetic else n
        by_chance = -stdtrit(independent_paths - 2, STRAY_CHANCE) * np.sqrt(n / (n - 1))
        limit = max(WILD_DEVIATIONS, by_chance) * others_deviation + ROUNDING_ALLOWANCE
        return from_others / limit


class CopiedPaths(Rules):
    """Has a path been copied over another? Each is compared with its own batch, and the first."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        riskless = self._maybe_riskless()
        self.risky = [name for name in file.variables if name not in riskless]
        # By variable, the number of each path in the first batch, under the hash of its values.
        self.first_batch: defaultdict[str, dict[int, int]] = defaultdict(dict)
        if file.count == 1:
            self.skip(COPY_RULE, "that needs two paths or more")
        elif not self.risky:
            self.skip(COPY_RULE, "the file's variables may be riskless")
        elif len(self.risky) * len(file.dates) < FEWEST_VALUES_FOR_A_COPY:
            self.skip(
                COPY_RULE, f"that needs {FEWEST_VALUES_FOR_A_COPY} values on each path or more"
            )

    def _maybe_riskless(self) -> set[str]:
        """Assets without volatility, and then any mix or follower, as it may hold only those."""
        if self.description.own_parameters:  # a user's fund may have a volatility that is fixed
            return set(self.file.variables) - self.positive_indices
        riskless = {
            name
            for name, asset in self.user_assets.items()
            if asset.get("volatility", 1) < NEARLY_RISKLESS_VOLATILITY
        }
        return riskless.union(self.mixes_and_followers) if riskless else set()

    def apply(self, paths: Batch) -> None:
        if self.skipped:
            return
        if len(self.file.dates) < FEWEST_VALUES_FOR_A_COPY:
            self._look_for_copy("every variable", np.hstack([paths[name] for name in self.risky]))
            return
        for name in self.risky:
            self._look_for_copy(name, paths[name])

    def _look_for_copy(self, what: str, rows: Array) -> None:
        self.record(COPY_RULE)
        path_by_hash = dict(self.first_batch[what])
        for i, row in enumerate(rows):
            path = self.path_number(i)
            first_alike = path_by_hash.setdefault(hash(row.tobytes()), path)
            if first_alike != path and len(set(row)) >= FEWEST_VALUES_FOR_A_COPY:
                self.record(COPY_RULE, f"{what} is the same on paths {first_alike} and {path}")
                return
        if self.paths_before == 0:
            self.first_batch[what] = path_by_hash

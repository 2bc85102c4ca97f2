"""Do real-world paths meet the views and the conditions?"""

from collections.abc import Iterator
from math import log1p
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.core.variables import Array, zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.conditions.outcomes import as_outcomes
from ausesg.generators.economy.pilot import DECADE
from ausesg.generators.economy.real_world.exact import EXACT_TOLERANCE
from ausesg.generators.economy.real_world.outcomes import Outcome
from ausesg.generators.economy.variables import (
    SET_BY_MODEL,
    SHORT_YIELD,
    TERM_SPREAD,
    VARIABLES,
    maturity,
)
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare, years_in_words
from ausesg.pipeline.file_check.sampling_errors import (
    ADDED_PILOT_ERROR,
    CORE_PILOT_ERROR,
    solving_allowance,
)
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject
from ausesg.pipeline.statistics.path_means import Mean

# Two views name no variable of a file. Each is on a weighted sum of its yields.
YIELD_WEIGHTS_BY_VIEW = {
    SHORT_YIELD: {zero_coupon_yield(curve.SHORT_TERM).name: 1},
    TERM_SPREAD: {
        zero_coupon_yield(curve.LONG_TERM).name: 1,
        zero_coupon_yield(curve.SHORT_TERM).name: -1,
    },
}
# A view on cash is met by the 3-month yield, which cash earns to within this.
CASH_VIEW_ALLOWANCE = 0.0005


class Views(Subject):
    """From year 10 to the horizon, a rate's mean level or an index's mean log growth."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.means: dict[str, Mean] = {}  # of the views that the file can show
        for name in self.description.views:
            lacking = [part for part in _weights_of(name) if part not in file.variables]
            if self.description.years < DECADE:
                self.untested.append(f"The view on {name}: it holds only from year {DECADE}.")
            elif name in self.user_assets and name not in SET_BY_MODEL:
                self.untested.append(f"The view on {name}: your assets restate it.")
            elif lacking:
                self.untested.append(f"The view on {name}: the file lacks {lacking[0]}.")
            else:
                self.means[name] = Mean(self.description.antithetic)
        if self.description.conditions and self.means:
            self.untested.append(
                "The views: conditions act on top of them, and can move a mean for decades. They "
                "are shown beside the paths. To test them, check a file without conditions."
            )

    def _is_on_index(self, name: str) -> bool:
        return name not in YIELD_WEIGHTS_BY_VIEW and self.file.variables[name].unit == "index"

    def add(self, paths: Batch) -> None:
        first_column = 12 * (DECADE - 1) // self.months_a_step  # in the view's first year
        years = self.description.years - DECADE + 1
        for name, mean in self.means.items():
            if self._is_on_index(name):
                growth = paths[name][:, -1] / paths[name][:, first_column - 1]
                mean.add(np.log(growth) / years)
            else:
                levels = [
                    weight * paths[part][:, first_column:].mean(axis=1)
                    for part, weight in _weights_of(name).items()
                ]
                mean.add(np.sum(levels, axis=0))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        """An index's growth is compared as a log, and then shown as it was stated."""
        for name, mean in self.means.items():
            view = self.description.views[name]
            row = compare(
                Topic.VIEWS,
                self.label(name),
                years_in_words(DECADE, self.description.years),
                observed=mean.value,
                expected=log1p(view) if self._is_on_index(name) else view,
                error=mean.error,
                allowance=np.nan if self.description.conditions else _view_allowance(name, mean),
            )
            if self._is_on_index(name):
                row = row.assign(observed=np.expm1(mean.value), expected=view)
            yield row


def _weights_of(view: str) -> dict[str, int]:
    """The variables that a view is on, each with its weight."""
    return YIELD_WEIGHTS_BY_VIEW.get(view, {view: 1})


def _view_allowance(name: str, mean: Mean) -> Array:
    is_in_core = name in VARIABLES or name in YIELD_WEIGHTS_BY_VIEW or maturity(name)
    allowance = solving_allowance(mean, CORE_PILOT_ERROR if is_in_core else ADDED_PILOT_ERROR)
    return allowance + CASH_VIEW_ALLOWANCE if name == "cash" else allowance


class ConditionOnPaths(NamedTuple):
    outcome: Outcome
    is_on_index: bool
    start_column: int | None  # of its period; None for time zero, and unused for a rate
    end_column: int
    mean: Mean


class Conditions(Subject):
    """A rate at the end of a year or quarter, or an index's simple growth over it.

    Its mean over paths is tested or, if the conditions are exact, the path furthest from it.
    Conditions are applied last, so they hold for a user's assets of every kind too.
    """

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.conditions: list[ConditionOnPaths] = []
        self.furthest: dict[Outcome, float] = {}  # of the paths' values so far
        between_dates = []
        for outcome in as_outcomes(self.description.conditions, self.description.start_date):
            if outcome.variable not in file.variables:
                self.untested.append(
                    f"The condition {outcome.label}: the file lacks {outcome.variable}."
                )
                continue
            is_on_index = file.variables[outcome.variable].unit == "index"
            start_column = self.column_at(outcome.first_month)
            end_column = self.column_at(outcome.last_month)
            lacks_start = start_column is None and outcome.first_month > 0
            if end_column is None or (is_on_index and lacks_start):
                between_dates.append(outcome.label)
                continue
            mean = Mean(self.description.antithetic)
            self.conditions.append(
                ConditionOnPaths(outcome, is_on_index, start_column, end_column, mean)
            )
        if between_dates:
            self._note_between_dates(between_dates)

    def _note_between_dates(self, labels: list[str]) -> None:
        if len(labels) > 1:
            conditions, periods = "conditions", "those periods"
        else:
            conditions, periods = "condition", "that period"
        self.untested.append(
            f"The {conditions} {listing(labels, 3)}: the file's dates do not mark {periods}. "
            "Write it by month."
        )

    def add(self, paths: Batch) -> None:
        for condition in self.conditions:
            outcome = condition.outcome
            values = self._values(condition, paths[outcome.variable])
            condition.mean.add(values)
            so_far = np.append(values, self.furthest.get(outcome, outcome.value))
            self.furthest[outcome] = so_far[np.argmax(abs(so_far - outcome.value))]

    def _values(self, condition: ConditionOnPaths, paths: Array) -> Array:
        at_end = paths[:, condition.end_column]
        if not condition.is_on_index:
            return at_end
        if condition.start_column is None:
            return at_end / self.file.start[condition.outcome.variable] - 1
        return at_end / paths[:, condition.start_column] - 1

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for condition in self.conditions:
            name, _, period = condition.outcome.label.rpartition(".")
            is_year_of_projection = len(period) < 4  # and not of the calendar, as 2027 or 2027Q2
            mean = condition.mean
            if self.description.exact:
                observed, error, allowance = self.furthest[condition.outcome], 0.0, EXACT_TOLERANCE
            else:
                observed, error = float(mean.value), float(mean.error)
                allowance = float(solving_allowance(mean, CORE_PILOT_ERROR))
            yield compare(
                Topic.CONDITIONS,
                self.label(name),
                f"year {period}" if is_year_of_projection else period,
                observed=observed,
                expected=condition.outcome.value,
                error=error,
                allowance=allowance,
            )

"""The outcomes that conditions are on, and how they are measured on chosen normals."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Plan, Process
from ausesg.generators.core.variables import Array


class Outcome(NamedTuple):
    """What one condition is on: a rate at its last month, or an index's simple growth from its
    first month to its last. Months count from the start."""

    label: str
    variable: str
    first_month: int
    last_month: int
    value: float  # that the condition gives it


class Gauge:
    """A model's process, cut down to the variables, dates and horizon that some outcomes need."""

    def __init__(self, process_for: Callable[[Plan], Process], outcomes: Sequence[Outcome]) -> None:
        self.outcomes = outcomes
        self.names = list(dict.fromkeys(outcome.variable for outcome in outcomes))
        years = ceil(max(outcome.last_month for outcome in outcomes) / 12)
        self.plan = Plan(years, _coarsest_frequency(outcomes), self.names)
        self.process = process_for(self.plan)
        self.streams = self.process.streams  # the core's, then the satellites'
        self.steps = self.process.steps
        self.indices = {each.name for each in self.process.variables if each.unit == "index"}
        self.conditions = np.array([outcome.value for outcome in outcomes])

    def values(self, z: Array) -> Array:
        """The outcomes y (outcome, path), from normals (stream, step, path)."""
        paths = np.empty((len(self.names), z.shape[2], self.plan.dates))
        self.process.evolve(z, paths)
        months_a_date = 12 // STEPS_A_YEAR[self.plan.frequency]

        def level(name: str, month: int) -> Array | float:
            if month == 0:
                return self.process.start[name]
            return paths[self.names.index(name), :, month // months_a_date - 1]

        values = []
        for outcome in self.outcomes:
            value = level(outcome.variable, outcome.last_month)
            if outcome.variable in self.indices:
                value = value / level(outcome.variable, outcome.first_month) - 1
            values.append(value)
        return np.array(values)


def _coarsest_frequency(outcomes: Sequence[Outcome]) -> str:
    """That which has a date at both ends of every outcome's period."""
    ends = [month for outcome in outcomes for month in (outcome.first_month, outcome.last_month)]
    if all(month % 12 == 0 for month in ends):
        return "year"
    return "quarter" if all(month % 3 == 0 for month in ends) else "month"

"""Do real-world paths meet the views and the conditions?"""

from collections.abc import Iterator
from math import log1p

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.assets.loadings import SET_BY_MODEL
from ausesg.generators.economy.inputs.conditions.outcomes import outcomes
from ausesg.generators.economy.inputs.views import YEARS
from ausesg.generators.economy.variables import SHORT, SPREAD, VARIABLES, maturity
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare, years_to
from ausesg.pipeline.file_check.means import ADDED_PILOT, CORE_PILOT, Mean
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

_SHORT, _LONG = (zero_coupon_yield(term).name for term in (curve.SHORT, curve.LONG))
WEIGHTS = {SHORT: {_SHORT: 1}, SPREAD: {_LONG: 1, _SHORT: -1}}  # views that name no variable
CASH = 0.0005  # a view on cash is met by the 3-month yield, which cash earns to within this


class Views(Subject):
    """From year 10 to the horizon, a rate's mean level or an index's mean log growth."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.views = self.about["inputs"].get("views", {})
        self.means: dict[str, Mean] = {}
        for name in self.views:
            if self.about["years"] < YEARS:
                self.untested.append(f"The view on {name}: it holds only from year {YEARS}.")
            elif name in self.assets and name not in SET_BY_MODEL:
                self.untested.append(f"The view on {name}: your assets restate it.")
            elif lacking := [own for own in WEIGHTS.get(name, [name]) if own not in file.variables]:
                self.untested.append(f"The view on {name}: the file lacks {lacking[0]}.")
            else:
                self.means[name] = Mean(self.antithetic)
        if self.stressed and self.means:
            self.untested.append(
                "The views: conditions act on top of them, and can move a mean for decades. They "
                "are shown beside the paths. To test them, check a file without conditions."
            )

    def _grows(self, name: str) -> bool:
        return name not in WEIGHTS and self.file.variables[name].unit == "index"

    def add(self, paths: Batch) -> None:
        first, years = 12 * (YEARS - 1) // self.step, self.about["years"] - YEARS + 1
        for name, mean in self.means.items():
            if self._grows(name):
                mean.add(np.log(paths[name][:, -1] / paths[name][:, first - 1]) / years)
            else:
                parts = WEIGHTS.get(name, {name: 1}).items()
                mean.add(np.sum([w * paths[own][:, first:].mean(axis=1) for own, w in parts], 0))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        place = years_to(YEARS, self.about["years"])
        for name, mean in self.means.items():
            view, grows = self.views[name], self._grows(name)
            core = name in VARIABLES or name in WEIGHTS or maturity(name)
            solved = mean.allowance(CORE_PILOT if core else ADDED_PILOT) + CASH * (name == "cash")
            allowance = np.nan if self.stressed else solved
            row = compare(
                Topic.VIEWS,
                self.label(name),
                place,
                mean.value,
                log1p(view) if grows else view,
                mean.error,
                allowance,
            )
            yield row.assign(found=np.expm1(mean.value), expected=view) if grows else row


class Conditions(Subject):
    """A rate at the end of a year or quarter, or an index's simple growth over it. Conditions are
    applied last, so they hold for a user's assets of every kind too."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.held, unmarked = [], []
        for own in outcomes(self.about["inputs"].get("conditions", {}), self.about["start_date"]):
            if own.variable not in file.variables:
                self.untested.append(f"The condition {own.label}: the file lacks {own.variable}.")
                continue
            grows = file.variables[own.variable].unit == "index"
            first, last = self.column(own.first), self.column(own.last)
            if last is None or (grows and first is None and own.first > 0):
                unmarked.append(own.label)
            else:
                self.held.append((own, grows, first, last, Mean(self.antithetic)))
        if unmarked:
            plural, periods = ("s", "those periods") if unmarked[1:] else ("", "that period")
            self.untested.append(
                f"The condition{plural} {listing(unmarked, 3)}: the file's dates do not mark "
                f"{periods}. Write it by month."
            )

    def add(self, paths: Batch) -> None:
        for outcome, grows, first, last, mean in self.held:
            own = paths[outcome.variable]
            before = self.file.start[outcome.variable] if first is None else own[:, first]
            mean.add(own[:, last] / before - 1 if grows else own[:, last])

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for outcome, _, _, _, mean in self.held:
            name, _, when = outcome.label.rpartition(".")
            place = f"year {when}" if len(when) < 4 else when
            yield compare(
                Topic.CONDITIONS,
                self.label(name),
                place,
                mean.value,
                outcome.value,
                mean.error,
                mean.allowance(CORE_PILOT),
            )

"""Can the values be what the description says they are?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.variables import RATES, WITH_INCOME
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import EXACT, FEWEST, Topic, compare
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

WHOLE = "Every path has every date, once"
NUMBERS = "Every value is a number, and every index is positive"
START = "Each variable sets off from its starting value"
CASH = "Cash times the discount factor is 1"
INCOME = "A total return is its price with the income"
STRAY = "No value lies far from all the others"
RATE = "No rate of the economy is absurd"
ABSURD = 0.5  # a rate of this size, of either sign
FURTHEST = 12.0  # standard deviations from a date's mean, where the model's values are normal
FIRST_MOVE = 6.0  # standard deviations of the first step's mean. Conditions allow five times that
DRIFT = {"index": 0.25, "decimal": 0.05}  # a year, which a first step may have besides


def verdict(rule: str, fault: str = "") -> pd.DataFrame:
    return compare(Topic.VALUES, rule, "", float(bool(fault)), 0.0, detail=fault)


class Values(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.faults: dict[str, str] = {}  # by rule, the first breach, or nothing
        self.seen = 0
        # A quarterly model may hold a user's index that is modelled as a level, and has no sign.
        signed = self.about["model"] in ("var", "cascade", "anchored")
        self.positive = {
            n for n, own in file.variables.items() if own.unit == "index" and not signed
        }

    @property
    def usable(self) -> bool:
        return not self.faults.get(NUMBERS)

    def add(self, paths: Batch) -> None:
        for name, own in paths.items():
            least = 0 if name in self.positive else -np.inf
            self._require(NUMBERS, name, own, (own > least) & (own < np.inf))
        if self.usable:
            for name, own in paths.items():
                self._spread(name, own)
            if self.about["model"] == "economy":
                self._identities(paths)
        self.seen += len(next(iter(paths.values())))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        return (verdict(rule, fault) for rule, fault in self.faults.items())

    def _spread(self, name: str, values: Array) -> None:
        if len(values) < FEWEST:
            return
        unit, start = self.file.variables[name].unit, self.file.start[name]
        scale = np.log if name in self.positive else np.asarray
        first = scale(values[:, 0])
        usual = FIRST_MOVE * (5 if self.stressed else 1) * first.std()
        far = abs(first.mean() - scale(start)) > usual + DRIFT[unit] * self.step / 12
        if not self.faults.setdefault(START, "") and far:
            self.faults[START] = (
                f"{name} starts at {start:.6g}, and its first date has a mean of "
                f"{values[:, 0].mean():.6g}. Its column may hold another variable, or other units"
            )
        if self.about["measure"] == "risk_neutral":
            own = scale(values)
            near = abs(own - own.mean(axis=0)) <= FURTHEST * own.std(axis=0) + EXACT
            self._require(STRAY, name, values, near)

    def _identities(self, paths: Batch) -> None:
        if self.about["measure"] == "real_world":  # whose tails are too fat for STRAY
            for name in (name for name in paths if name in RATES or name.startswith("maturity_")):
                self._require(RATE, name, paths[name], abs(paths[name]) < ABSURD)
        if {"cash", DISCOUNT.name} <= set(paths):
            product = paths["cash"] * paths[DISCOUNT.name]
            self._require(CASH, f"cash times {DISCOUNT.name}", product, abs(product - 1) < EXACT)
        for fund, (price, _) in WITH_INCOME.items():
            if not {fund, price} <= set(paths) - set(self.assets):
                continue
            income = paths[fund] / paths[price] * self.file.start[price]
            if self.about["measure"] == "risk_neutral":  # it is the same on every path
                holds = abs(income / np.median(income, axis=0) - 1) < EXACT
            else:  # it is never negative
                holds = np.diff(np.log(income), prepend=0) > -EXACT
            self._require(INCOME, f"{fund} over the growth of {price}", income, holds)

    def _require(self, rule: str, what: str, values: Array, holds: NDArray[np.bool_]) -> None:
        if not self.faults.setdefault(rule, "") and not holds.all():
            path, date = np.unravel_index(holds.argmin(), holds.shape)
            value = values[path, date]
            self.faults[rule] = (
                f"{what} is {'missing' if np.isnan(value) else format(value, '.8g')} on path "
                f"{self.file.numbers[self.seen + path] + 1} at {self.file.dates[date]:%Y-%m-%d}"
            )

"""Can the values be what the description says they are? These rules hold on every sound path."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.variables import RATES, WITH_INCOME, maturity
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import (
    FEWEST_PATHS_FOR_A_MEAN,
    ROUNDING_ALLOWANCE,
    Topic,
    not_tested,
    pass_or_fail,
)
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject, paths_in

NUMBER_RULE = "Every value is a number"
POSITIVE_INDEX_RULE = "Every index is positive"
START_RULE = "Each variable sets off from its starting value"
CASH_RULE = "Cash times the discount factor is 1"
INCOME_RULE = "The total return {} is {} with its income"
ABSURD_RATE_RULE = "No rate of the economy is absurd"

# The mean of the first step may be so many of its standard deviations, plus a drift.
FIRST_STEP_DEVIATIONS = 6.0
FIRST_STEP_DEVIATIONS_WITH_CONDITIONS = 5 * FIRST_STEP_DEVIATIONS
# An exact condition leaves no deviation, and may itself move a variable this far.
FIRST_STEP_WITH_EXACT_CONDITIONS = {"index": 2.5, "decimal": 0.3}
FIRST_STEP_YEARLY_DRIFT = {"index": 0.25, "decimal": 0.05}
FIRST_STEP_YEARLY_ASSET_DRIFT = 1.0  # a user's asset may earn 40% without risk, and be geared

ABSURD_RATE_SIZE = 0.5  # of either sign
NINTH_DECIMAL = 1e-9  # the rounding that a small index may have


class Rules(Subject):
    """A subject whose tests have no figure: each is a rule, which is kept or broken."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.breaches: dict[str, str] = {}  # by rule that was applied, its first breach or ""
        self.skipped: list[str] = []
        self.paths_before = 0  # how many came before this batch
        self.positive_indices = {
            name for name, variable in file.variables.items() if variable.unit == "index"
        }
        # A quarterly model may hold a user's index that is modelled as a level, and has no sign.
        if self.description.model in ("var", "cascade", "anchored"):
            self.positive_indices = set()

    @property
    def broken(self) -> bool:
        return any(self.breaches.values())

    def apply(self, paths: Batch) -> None:
        """Apply each rule to a batch, by `require` or `record`."""
        raise NotImplementedError

    def add(self, paths: Batch) -> None:
        self.apply(paths)
        self.paths_before += paths_in(paths)

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for rule, breach in self.breaches.items():
            yield pass_or_fail(Topic.VALUES, rule, breach)
        for rule in self.skipped:
            yield not_tested(Topic.VALUES, rule)

    def skip(self, rule: str, reason: str) -> None:
        self.skipped.append(rule)
        self.untested.append(f"{rule}: {reason}.")

    def record(self, rule: str, breach: str = "") -> None:
        """Note that the rule was applied, and keep its first breach."""
        if not self.breaches.get(rule):
            self.breaches[rule] = breach

    def require(self, rule: str, what: str, values: Array, holds: NDArray[np.bool_]) -> None:
        """Record the first of the values (path, date) for which the rule does not hold."""
        if holds.all():
            self.record(rule)
            return
        row, column = np.unravel_index(holds.argmin(), holds.shape)
        value = values[row, column]
        shown = "missing" if np.isnan(value) else format(value, ".8g")
        path = self.path_number(int(row))
        self.record(rule, f"{what} is {shown} on path {path} at {self.file.dates[column]:%Y-%m-%d}")

    def path_number(self, row: int) -> int:
        """The number that the file gives to a row of this batch."""
        return int(self.file.numbers[self.paths_before + row]) + 1


class UsableNumbers(Rules):
    """Every value is a number, and every index is positive. All other tests need that."""

    def apply(self, paths: Batch) -> None:
        for name, values in paths.items():
            self.require(NUMBER_RULE, name, values, np.isfinite(values))
            if name in self.positive_indices:
                self.require(POSITIVE_INDEX_RULE, name, values, (values > 0) | np.isnan(values))


class StartingValues(Rules):
    """A variable's first date is near its starting value. This finds changed units."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        if file.count < FEWEST_PATHS_FOR_A_MEAN:
            self.skip(START_RULE, f"that needs {FEWEST_PATHS_FOR_A_MEAN} paths or more")

    def apply(self, paths: Batch) -> None:
        if self.skipped:
            return
        for name, values in paths.items():
            self.record(START_RULE, self._breach(name, first_values=values[:, 0]))

    def _breach(self, name: str, first_values: Array) -> str:
        start = self.file.start[name]
        if name in self.positive_indices:
            first_steps = np.log(first_values) - np.log(start)
        else:
            first_steps = first_values - start
        if abs(first_steps.mean()) <= self._largest_mean_step(name, first_steps.std()):
            return ""
        return (
            f"{name} starts at {start:.6g}, and its first date has a mean of "
            f"{first_values.mean():.6g}. Its column may hold another variable, or other units"
        )

    def _largest_mean_step(self, name: str, deviation: float) -> float:
        if self.description.conditions:
            by_chance = FIRST_STEP_DEVIATIONS_WITH_CONDITIONS * deviation
        else:
            by_chance = FIRST_STEP_DEVIATIONS * deviation
        if self.description.exact:
            by_chance += FIRST_STEP_WITH_EXACT_CONDITIONS[self.file.variables[name].unit]
        if name in self.user_assets:
            yearly_drift = FIRST_STEP_YEARLY_ASSET_DRIFT
        else:
            yearly_drift = FIRST_STEP_YEARLY_DRIFT[self.file.variables[name].unit]
        return by_chance + yearly_drift * self.months_a_step / 12


class Identities(Rules):
    """What the economy model's variables are to one another, and the range of its rates."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.bounded_rates: list[str] = []
        self.tests_cash = False
        if self.is_risk_neutral:  # its rates are normal, and have no bound
            self.tests_cash = self._can_apply(CASH_RULE, needs=["cash", DISCOUNT.name])
        else:
            self.bounded_rates = [
                name for name in file.variables if name in RATES or maturity(name)
            ]

        self.price_of_fund: dict[str, str] = {}  # for each total return that is tested
        for fund, (price, _) in WITH_INCOME.items():
            if fund in self.user_assets or price in self.user_assets:
                continue  # a restated fund is no longer its price with income
            rule = INCOME_RULE.format(fund, price)
            if not self._can_apply(rule, needs=[fund, price]):
                continue
            if self.is_risk_neutral and file.count == 1:
                self.skip(rule, "that needs two paths or more")
            else:
                self.price_of_fund[fund] = price

    def _can_apply(self, rule: str, needs: list[str]) -> bool:
        """Whether the file has all these variables. With only some, the rule counts as skipped."""
        lacking = [name for name in needs if name not in self.file.variables]
        if 0 < len(lacking) < len(needs):
            self.skip(rule, f"the file lacks {lacking[0]}")
        return not lacking

    def apply(self, paths: Batch) -> None:
        for name in self.bounded_rates:
            self.require(ABSURD_RATE_RULE, name, paths[name], abs(paths[name]) < ABSURD_RATE_SIZE)
        if self.tests_cash:
            self._require_cash_to_undo_discount(paths)
        for fund, price in self.price_of_fund.items():
            self._require_income(paths, fund, price)

    def _require_cash_to_undo_discount(self, paths: Batch) -> None:
        cash = paths["cash"]
        discount = paths[DISCOUNT.name]
        product = cash * discount
        allowance = ROUNDING_ALLOWANCE + NINTH_DECIMAL * (cash + discount)
        holds = abs(product - 1) < allowance
        self.require(CASH_RULE, f"cash times {DISCOUNT.name}", product, holds)

    def _require_income(self, paths: Batch, fund: str, price: str) -> None:
        """The fund over the growth of its price is what its income alone has made of 1."""
        from_income = paths[fund] / paths[price] * self.file.start[price]
        allowance = ROUNDING_ALLOWANCE + NINTH_DECIMAL * (1 / paths[fund] + 1 / paths[price])
        if self.is_risk_neutral:  # the income is the same on every path
            holds = abs(from_income / np.median(from_income, axis=0) - 1) < allowance
        else:  # the income is never negative
            holds = np.diff(np.log(from_income), prepend=0) > -allowance
        what = f"{fund} over the growth of {price}"
        self.require(INCOME_RULE.format(fund, price), what, from_income, holds)

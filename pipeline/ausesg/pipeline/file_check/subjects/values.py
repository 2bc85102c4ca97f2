"""Can the values be what the description says they are?"""

import numpy as np

from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.variables import RATES, WITH_INCOME, maturity
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import EXACT, FEWEST
from ausesg.pipeline.file_check.subjects.rules import Rules
from ausesg.pipeline.file_check.subjects.subject import Batch

NUMBERS = "Every value is a number"
POSITIVE = "Every index is positive"
START = "Each variable sets off from its starting value"
CASH = "Cash times the discount factor is 1"
INCOME = "The total return {} is {} with its income"
RATE = "No rate of the economy is absurd"
ABSURD = 0.5  # a rate of this size, of either sign
FIRST_MOVE = 6.0  # standard deviations of the first step's mean. Conditions allow five times that
DRIFT = {"index": 0.25, "decimal": 0.05}  # a year, which a first step may have besides
ASSET_DRIFT = 1.0  # the same for a user's asset, which may earn 40% without risk, and be geared
NINTH_DECIMAL = 1e-9  # the rounding that a small index may have


class Numbers(Rules):
    """Without these, nothing else can be worked out."""

    def apply(self, paths: Batch) -> None:
        for name, values in paths.items():
            self.require(NUMBERS, name, values, np.isfinite(values))
            if name in self.positive:
                self.require(POSITIVE, name, values, (values > 0) | np.isnan(values))


class Starts(Rules):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        if file.count < FEWEST:
            self.skip(START, f"that needs {FEWEST} paths or more")

    def apply(self, paths: Batch) -> None:
        if self.skipped:
            return
        for name, values in paths.items():
            self.record(START, self._fault(name, values[:, 0]))

    def _fault(self, name: str, first_values: Array) -> str:
        start = self.file.start[name]
        scale = np.log if name in self.positive else np.asarray
        moves = scale(first_values) - scale(start)
        usual = FIRST_MOVE * (5 if self.stressed else 1) * moves.std()
        drift = ASSET_DRIFT if name in self.assets else DRIFT[self.file.variables[name].unit]
        if abs(moves.mean()) <= usual + drift * self.step / 12:
            return ""
        return (
            f"{name} starts at {start:.6g}, and its first date has a mean of "
            f"{first_values.mean():.6g}. Its column may hold another variable, or other units"
        )


class Identities(Rules):
    """What the economy model's variables are to one another, and the range of its rates."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        neutral = self.about["measure"] == "risk_neutral"
        rates = [name for name in file.variables if name in RATES or maturity(name)]
        self.bounded = [] if neutral else rates  # risk-neutral rates are normal, and have no bound
        self.has_cash = neutral and self._has(CASH, "cash", DISCOUNT.name)
        self.funds: dict[str, str] = {}  # each total return that is tested, and its price
        for fund, (price, _) in WITH_INCOME.items():
            rule = INCOME.format(fund, price)
            if {fund, price} & set(self.assets) or not self._has(rule, fund, price):
                continue  # a restated fund is no longer its price with income
            if neutral and file.count == 1:
                self.skip(rule, "that needs two paths or more")
            else:
                self.funds[fund] = price

    def _has(self, rule: str, *names: str) -> bool:
        """A rule does not apply to a file with none of its variables."""
        lacking = [name for name in names if name not in self.file.variables]
        if 0 < len(lacking) < len(names):
            self.skip(rule, f"the file lacks {lacking[0]}")
        return not lacking

    def apply(self, paths: Batch) -> None:
        for name in self.bounded:
            self.require(RATE, name, paths[name], abs(paths[name]) < ABSURD)
        if self.has_cash:
            cash, discount = paths["cash"], paths[DISCOUNT.name]
            holds = abs(cash * discount - 1) < EXACT + NINTH_DECIMAL * (cash + discount)
            self.require(CASH, f"cash times {DISCOUNT.name}", cash * discount, holds)
        for fund, price in self.funds.items():
            income = paths[fund] / paths[price] * self.file.start[price]
            allowed = EXACT + NINTH_DECIMAL * (1 / paths[fund] + 1 / paths[price])
            if self.about["measure"] == "risk_neutral":  # it is the same on every path
                holds = abs(income / np.median(income, axis=0) - 1) < allowed
            else:  # it is never negative
                holds = np.diff(np.log(income), prepend=0) > -allowed
            what = f"{fund} over the growth of {price}"
            self.require(INCOME.format(fund, price), what, income, holds)

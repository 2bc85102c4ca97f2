"""What a family's backtest.py is handed, and what it hands back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Backtest, Settings

Target = Literal["series", "yields"]
# Forecasts that are no model of the calibration, and are scored only for comparison.
WALK, AR1, PRIORS = "random_walk", "ar1", "economy_priors"


@dataclass(frozen=True)
class Origin:
    """The end of a quarter, with all that was known then, and what is to be forecast."""

    past: Data
    series: list[str]  # by the dataset's names
    yields: list[str]  # maturity_<n>qtrs; none where the curve is too short or has a hole
    settings: Backtest

    @property
    def quarter(self) -> pd.Period:
        return self.past.panel.levels.index[-1]

    def simulate(self, model: Model, names: list[str], frequency: str = "quarter") -> Array:
        """Paths (variable, path, date) past the last horizon, on this origin's random numbers."""
        plan = Plan(-(-max(self.settings.horizons) // 4), frequency, names)
        seed = 100_000 * self.settings.seed + 12 * self.quarter.year + self.quarter.month
        return simulate(Request(model, plan, self.settings.paths, seed), 1)[2]


@dataclass(frozen=True)
class Forecast:
    """Paths (name, path, quarter ahead) of the origin's `series` or `yields`.

    Series are in the dataset's units, averaged over the quarter as it averages them. Yields are
    means over the quarter's last month.
    """

    origin: Origin
    model: str  # its key in the calibration
    target: Target
    paths: Array
    explosive: bool = False  # the refit was unstable


# Given some consecutive origins, it yields for each a forecast of its series and of its yields.
Forecaster = Callable[[Sequence[Origin], Settings], Iterator[Forecast]]

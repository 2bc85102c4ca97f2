"""The table that an investment committee reads first: returns, volatilities and correlations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.generators.core.model import STEPS_A_YEAR
from ausesg.generators.core.variables import DISCOUNT, Array, Variable
from ausesg.generators.economy.variables import INDICES
from ausesg.generators.scenarios.request import whole_number

LEAST_REAL_VOLATILITY = 1e-12  # one below this is rounding, and has no correlations


def total_returns(
    model: str,
    variables: Iterable[Variable],
    start: Mapping[str, float],
    inputs: Mapping[str, Any] | None = None,
) -> list[str]:
    """The indices that start at 1, but for prices that a dataset or a market happens to start
    there. `model` is a key of a calibration: only the economy and the equity models have any.
    `inputs` tell which of a user's assets follow a price, and so are prices."""
    if model != "economy" and not model.startswith("equity."):
        return []
    assets = (inputs or {}).get("assets") or {}

    def is_price(name: str) -> bool:
        for _ in assets:  # no chain of followers is longer
            followed = assets.get(name, {}).get("follows")
            if not followed:
                break
            name = followed
        is_a_states_houses = name.startswith("home_index_") and name not in assets
        return name in (DISCOUNT.name, *INDICES) or is_a_states_houses

    indices = [variable.name for variable in variables if variable.unit == "index"]
    from_one = [name for name in indices if abs(start[name] - 1) < 1e-12]
    if model == "economy":
        return [name for name in from_one if not is_price(name)]
    return from_one


class Returns:
    """The yearly log returns r of the first `years`, pooled over paths and years, as blocks come.

    The compound return is exp(mean r) - 1. The volatilities and correlations are those of r.
    """

    def __init__(self, names: Sequence[str], frequency: str, years: int) -> None:
        if not names:
            raise InputError(
                "these scenarios hold no total return, such as shares or cash. The economy and "
                "equity models have them: keep some among the `variables`."
            )
        self.names = list(names)
        self.years = whole_number("years", years)
        self._steps = STEPS_A_YEAR[frequency]
        self._count = 0
        self._mean = np.zeros(len(names))
        self._squares = np.zeros((len(names), len(names)))  # the sum of (r - mean)(r - mean)'

    def add(self, values: Array | Sequence[Array]) -> None:
        """Take in paths (variable, path, date) that start at 1."""
        horizon = values[0].shape[1] // self._steps
        if horizon < self.years:
            raise InputError(
                f"returns over {self.years} years need as long a projection, and these scenarios "
                f"end at year {horizon}. Give years={horizon}, or project further."
            )
        year_ends = slice(self._steps - 1, self._steps * self.years, self._steps)
        with np.errstate(divide="ignore", invalid="ignore"):  # an altered file may hold anything
            logs = np.log([paths[:, year_ends] for paths in values])
            r = np.diff(logs, prepend=0).reshape(len(logs), -1)
            count = r.shape[1]
            mean = r.mean(axis=1)
            r -= mean[:, None]
            # Two groups' sums of squares add, with a term for the gap between their means.
            gap = mean - self._mean
            share = count / (self._count + count)
            self._squares += r @ r.T + self._count * share * np.outer(gap, gap)
            self._mean += share * gap
        self._count += count

    def table(self) -> pd.DataFrame:
        """A row per asset: `return`, `volatility`, then its correlation with each."""
        with np.errstate(divide="ignore", invalid="ignore"):
            covariance = self._squares / (self._count - 1)
        volatility = np.sqrt(covariance.diagonal())
        scale = np.where(volatility > LEAST_REAL_VOLATILITY, volatility, np.nan)
        correlation = np.clip(covariance / np.outer(scale, scale), -1, 1)
        np.fill_diagonal(correlation, scale / scale)  # 1, or NaN without a volatility
        figures = ["return", "volatility"]
        others = [f"correlation with {name}" if name in figures else name for name in self.names]
        return pd.DataFrame(
            np.column_stack([np.expm1(self._mean), volatility, correlation]),
            pd.Index(self.names, name="asset"),
            [*figures, *others],
        )

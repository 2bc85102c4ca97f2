"""The aligned data that the models are fitted to."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from ausesg.basics.errors import require_choice
from ausesg.generators.core.variables import Modelled, forward


@dataclass(frozen=True)
class Panel:
    """Quarterly levels. The first row precedes the window: it is the base of the first growth."""

    levels: pd.DataFrame
    variables: list[Modelled]

    @property
    def window(self) -> pd.DataFrame:
        return self.levels.iloc[1:]

    @property
    def core(self) -> list[Modelled]:
        return [variable for variable in self.variables if not variable.follows]

    @property
    def last_day(self) -> str:
        return f"{self.levels.index[-1].end_time:%Y-%m-%d}"

    def transformed(self, differenced: Collection[str] = ()) -> pd.DataFrame:
        """The VAR's series. Differencing costs the first row."""
        for name in differenced:
            require_choice("params.yaml: var.differenced", name, (v.name for v in self.core))
        columns = {
            v.name: forward(self.levels[v.name].to_numpy(), v.transform, v.name in differenced)
            for v in self.core
        }
        return pd.DataFrame(columns, index=self.levels.index).iloc[2 if differenced else 1 :]

    def margins(self) -> pd.DataFrame:
        """Each follower's mean distance from the series that it follows, and their correlation."""
        data = self.window
        return pd.DataFrame(
            [
                (
                    v.name,
                    v.follows,
                    (data[v.name] - data[v.follows]).mean(),
                    data[v.name].corr(data[v.follows]),
                )
                for v in self.variables
                if v.follows
            ],
            columns=["series", "follows", "margin", "correlation"],
        )

    def first(self, quarters: int) -> "Panel":
        return replace(self, levels=self.levels.iloc[: quarters + 1])

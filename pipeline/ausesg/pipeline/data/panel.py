"""The quarterly series that the VAR, the cascade and the anchored model are fitted to."""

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
        """The levels inside the window."""
        return self.levels.iloc[1:]

    @property
    def core(self) -> list[Modelled]:
        """The variables that the VAR models, which are those that follow no other."""
        return [variable for variable in self.variables if not variable.follows]

    @property
    def last_day(self) -> str:
        return f"{self.levels.index[-1].end_time:%Y-%m-%d}"

    def transformed(self, differenced: Collection[str] = ()) -> pd.DataFrame:
        """The VAR's series, over the window. Differencing any of them costs its first row."""
        core_names = [variable.name for variable in self.core]
        for name in differenced:
            require_choice("params.yaml: var.differenced", name, core_names)
        columns = {}
        for variable in self.core:
            levels = self.levels[variable.name].to_numpy()
            is_differenced = variable.name in differenced
            columns[variable.name] = forward(levels, variable.transform, is_differenced)
        first_row = 2 if differenced else 1
        return pd.DataFrame(columns, index=self.levels.index).iloc[first_row:]

    def margins(self) -> pd.DataFrame:
        """Each follower's mean distance from the series that it follows, and their correlation."""
        rows = []
        for variable in self.variables:
            if variable.follows:
                follower = self.window[variable.name]
                followed = self.window[variable.follows]
                margin = (follower - followed).mean()
                rows.append((variable.name, variable.follows, margin, follower.corr(followed)))
        return pd.DataFrame(rows, columns=["series", "follows", "margin", "correlation"])

    def first(self, quarters: int) -> "Panel":
        """The panel whose window is the first `quarters` of this one's."""
        return replace(self, levels=self.levels.iloc[: quarters + 1])

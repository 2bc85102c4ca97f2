"""The model's side of the fit: its variables' monthly levels on pilot paths."""

from collections.abc import Iterable, Mapping

import numpy as np

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, pilot
from ausesg.generators.economy.satellites import RECESSION, Satellite
from ausesg.pipeline.families.economy.satellites.history import BILLS, LONG, YEAR


class Drivers:
    """By variable, its start and its moves (month, path). Indices are in logs."""

    def __init__(self, model: EconomyModel) -> None:
        self.start: dict[str, float] = {}
        self.moves: dict[str, Array] = {}
        names = [BILLS, LONG, *model.offered("real_world")]
        if RECESSION in model.real_world.readouts:  # which a satellite can show
            shown = Satellite(
                name=RECESSION, label="", unit="decimal", link="level", follows={RECESSION: 1.0}
            )
            model, names = model.with_satellites("real_world", [shown]), [*names, RECESSION]
        self.add(model, names)

    def in_recession(self, name: str) -> float:
        """A variable's growth a year, for each unit of the recession state."""
        if RECESSION not in self.moves:
            return 0.0
        state = self.moves[RECESSION].cumsum(axis=0)[:-1].ravel()
        covariance = np.cov(state, self.moves[name][1:].ravel())
        return float(YEAR * covariance[0, 1] / covariance[0, 0]) if covariance[0, 0] > 1e-9 else 0.0

    def add(self, model: EconomyModel, names: Iterable[str]) -> None:
        if lacking := [name for name in names if name not in self.moves]:
            indices = [n for n, own in model.offered("real_world").items() if own.unit == "index"]
            for name, values in pilot(model, Plan(DECADE, "month", lacking), 1).items():
                level = np.log(values) if name in indices else values
                self.start[name], self.moves[name] = float(level[0, 0]), np.diff(level, axis=0)


def reverting(own: Satellite, mean: float, today: float, starts: Mapping[str, float]) -> Satellite:
    """It starts at `today`, and its distance from what it follows goes to `mean`. Its parts must
    start where they settle."""
    followed = sum(weight * starts[name] for name, weight in own.follows.items())
    intercept = mean - sum(part.start for part in own.parts)
    return own.model_copy(update={"intercept": intercept}).started(today - followed - mean)

"""What satellites may move with: the model's variables, on its own paths and in one recession."""

from collections.abc import Iterable

import numpy as np

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, pilot
from ausesg.generators.economy.satellites import Satellite
from ausesg.generators.economy.variables import STATE_DRIVERS
from ausesg.pipeline.families.economy.satellites.history import (
    LONG_YIELD_DRIVER,
    SHORT_YIELD_DRIVER,
)


class Drivers:
    """Each driver's level L today, and its monthly moves dL over a decade. Indices are in logs."""

    def __init__(self, model: EconomyModel) -> None:
        self.start: dict[str, float] = {}
        self.moves: dict[str, Array] = {}  # (month, path), on the pilot paths
        self.moves_in_recession: dict[str, Array] = {}  # (month), that a recession adds
        # These are no variables, but a satellite that follows one shows it.
        states = [
            Satellite(name=name, label="", unit="decimal", link="level", follows={name: 1.0})
            for name, readout in STATE_DRIVERS.items()
            if readout in model.real_world.readouts
        ]
        model = model.with_satellites("real_world", states)
        self.add(model, [SHORT_YIELD_DRIVER, LONG_YIELD_DRIVER, *model.offered("real_world")])

    def add(self, model: EconomyModel, names: Iterable[str]) -> None:
        """Simulate those of these variables that are not yet drivers."""
        lacking = [name for name in names if name not in self.moves]
        if not lacking:
            return
        offered = model.offered("real_world")
        plan = Plan(DECADE, "month", lacking)
        calm_and_recession = _calm_and_recession(model, plan)
        for name, levels in pilot(model, plan, 1).items():
            two_paths = calm_and_recession[name]
            if name in offered and offered[name].unit == "index":
                levels, two_paths = np.log(levels), np.log(two_paths)
            self.start[name] = float(levels[0, 0])
            self.moves[name] = np.diff(levels, axis=0)
            calm, recession = two_paths
            self.moves_in_recession[name] = np.diff(recession - calm, prepend=0)


def _calm_and_recession(model: EconomyModel, plan: Plan) -> dict[str, Array]:
    """Each variable (path, month) on two paths without shocks. The second starts a recession."""
    world, process = model.real_world, model.process(plan)
    normals = np.zeros((len(process.streams), process.steps, 2))
    world.event_normals(normals)[0, 1] = world.jumps.certain_normals[-1]
    values = np.empty((len(process.variables), 2, plan.dates))
    process.evolve(normals, values)
    return {variable.name: paths for variable, paths in zip(process.variables, values, strict=True)}

"""What a user's conditions do to the real-world normals. inputs/conditions/ solves for it."""

from dataclasses import replace

import numpy as np

from ausesg.basics.schema import Record
from ausesg.generators.core.matrices import Matrix, Vector
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.events import starts
from ausesg.generators.economy.real_world.state import OPENING_STEPS


class Stress(Record):
    """Its arrays run by step, as far as the last condition."""

    shifts: dict[str, Vector]  # added to each stream's normals
    thresholds: Matrix | None  # (event, step), in place of the model's
    event_stream: int  # the number of the stream that brings those events
    certain_normals: Vector  # of that stream: for each event, one that brings it in the model

    def applied_to(self, process: Process) -> Process:
        def evolve(normals: Array, out: Array) -> None:
            process.evolve(self.stressed(process.streams, normals), out)

        return replace(process, evolve=evolve)

    def stressed(self, streams: list[str], normals: Array) -> Array:
        """A changed copy of the normals (stream, step, path)."""
        normals = normals.copy()
        for name, of_stream in zip(streams, normals, strict=True):
            if name in self.shifts:
                shift = self.shifts[name][: len(of_stream)]
                of_stream[: len(shift)] += shift[:, None]
        if self.thresholds is not None:
            self._decide_events(normals[self.event_stream], self.thresholds)
        return normals

    def _decide_events(self, normals: Array, thresholds: Array) -> None:
        """Replace these normals (step, path) with values that bring the model's events exactly
        where `thresholds` would. In the opening steps they draw the start, and so stay."""
        monthly = normals[OPENING_STEPS : thresholds.shape[1]]
        has_started = starts(monthly, thresholds[:, OPENING_STEPS : len(normals)])
        monthly[:] = np.tensordot(self.certain_normals, has_started, 1)

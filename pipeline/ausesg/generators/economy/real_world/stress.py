"""What a user's conditions do to the real-world normals. inputs/conditions/ solves for it."""

from dataclasses import replace

from ausesg.basics.schema import Record
from ausesg.generators.core.matrices import Matrix, Vector
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import OPENING_STEPS

CERTAIN_EVENT = 100.0  # a normal beyond the surge's threshold, or if negative the recession's


class Stress(Record):
    """Its arrays run by step, as far as the last condition."""

    shifts: dict[str, Vector]  # added to each stream's normals
    thresholds: Matrix | None  # (surge and recession, step), in place of the model's
    event_stream: int  # the number of the stream that brings those events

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

    @staticmethod
    def _decide_events(normals: Array, thresholds: Array) -> None:
        """Replace these normals (step, path) with values that bring the model's events exactly
        where `thresholds` would. In the opening steps they draw the start, and so stay."""
        monthly = normals[OPENING_STEPS : thresholds.shape[1]]
        surge_above, recession_below = thresholds[:, OPENING_STEPS : len(normals), None]
        surges = monthly > surge_above
        recessions = monthly < recession_below
        monthly[:] = 0
        monthly[surges] += CERTAIN_EVENT
        monthly[recessions] -= CERTAIN_EVENT

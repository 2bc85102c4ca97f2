"""The real-world state with a user's views and conditions. It is never stored."""

from dataclasses import replace

from pydantic import Field

from ausesg.generators.core.matrices import Matrix, Vector
from ausesg.generators.core.model import Process, streams
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import OPENING, RealWorld

CERTAIN = 100.0  # a normal beyond either threshold


class Steered(RealWorld):
    offsets: Matrix | None = None  # from views: (readout, 1 + month), to the horizon
    # From conditions, by step as far as the last one:
    shifts: dict[str, Vector] = Field(default_factory=dict)  # of each stream's normals
    thresholds: Matrix | None = None  # (surge and recession, step), in place of the usual ones

    @property
    def events(self) -> str:
        """The stream that brings the surges and recessions."""
        return streams("economy", self.normals)[-1]

    def offset(self, readouts: dict[str, Array], first: int) -> dict[str, Array]:
        if self.offsets is None:
            return readouts
        moves = zip(self.readouts, self.offsets[:, first:], strict=True)
        return {name: readouts[name] + own[: len(readouts[name]), None] for name, own in moves}

    def steered(self, process: Process) -> Process:
        def evolve(shocks: Array, out: Array) -> None:
            process.evolve(self.steer(process.streams, shocks.copy()), out)

        return replace(process, evolve=evolve) if self.shifts else process

    def steer(self, names: list[str], z: Array) -> Array:
        """The normals (stream, step, path), changed in place."""
        for name, own in zip(names, z, strict=True):
            if name in self.shifts:
                own[: len(self.shifts[name])] += self.shifts[name][: len(own), None]
        if self.thresholds is not None:
            # In the opening steps that stream draws the start, like any other.
            own = z[names.index(self.events), OPENING : self.thresholds.shape[1]]
            high, low = self.thresholds[:, OPENING : OPENING + len(own), None]
            own[:] = CERTAIN * (own > high) - CERTAIN * (own < low)
        return z

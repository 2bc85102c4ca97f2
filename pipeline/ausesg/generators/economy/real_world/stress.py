"""What a user's conditions do to the real-world normals. inputs/conditions/ solves for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil

import numpy as np

from ausesg.generators.core.model import Plan, Process
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.events import RECESSIONS, SURGE
from ausesg.generators.economy.real_world.exact import Exact
from ausesg.generators.economy.real_world.outcomes import Gauge
from ausesg.generators.economy.real_world.state import OPENING_STEPS, RealWorld

# A stress has a stream of its own, so that the others stay those of the paths without it. Its two
# opening steps place the events that are added, and its months say which are dropped.
STRESS_STREAM = "economy.stress"
NO_EVENT = 0.0  # a normal that brings none


@dataclass(frozen=True)
class Stress:
    """Its arrays run as far as the year of the last condition."""

    streams: list[str]  # on which the conditions bear, with the core's first
    shifts: Array  # (stream, step), added to the normals
    event_odds: Array | None = None  # (event, month): each one's chance, over its usual one
    exact: Exact | None = None

    def applied_to(
        self, process: Process, world: RealWorld, unstressed: Callable[[Plan], Process]
    ) -> Process:
        """The process on stressed normals. `unstressed` gives the model's process for any plan."""
        streams = list(dict.fromkeys([*process.streams, *self.streams, STRESS_STREAM]))
        rows = [streams.index(name) for name in (*self.streams, STRESS_STREAM)]
        steps = self.shifts.shape[1]
        stressed = partial(self.stressed, world=world)
        if self.exact:
            gauge = Gauge(unstressed, self.exact.outcomes)

        def evolve(normals: Array, out: Array) -> None:
            """The normals are changed and then put back, as a copy of them all would be slow."""
            drawn = normals[rows, :steps]
            z = self.exact.moved(drawn, stressed, gauge) if self.exact else stressed(drawn)
            normals[rows[:-1], :steps] = z
            process.evolve(normals[: len(process.streams), : process.steps], out)
            normals[rows, :steps] = drawn

        return replace(process, streams=streams, steps=max(process.steps, steps), evolve=evolve)

    def central_normals(self, world: RealWorld) -> Array:
        """Those (stream, step) of the path that is calm but for the stress."""
        zeros = np.zeros((len(self.streams) + 1, self.shifts.shape[1], 1))
        return self.stressed(zeros, world)[..., 0]

    def stressed(self, normals: Array, world: RealWorld) -> Array:
        """The normals (stream, step, path) of `streams`, from those and then STRESS_STREAM's."""
        z = normals[:-1] + self.shifts[..., None]
        if self.event_odds is not None:
            _change_events(world.event_normals(z), self.event_odds, normals[-1], world)
        return z


def _change_events(event_normals: Array, odds: Array, spare: Array, world: RealWorld) -> None:
    """In place, give each event its odds. `spare` (step, path) are STRESS_STREAM's normals.

    A path keeps its own events, but for a share of those that have become less likely. Events that
    have become likelier are added by systematic sampling: with their added chances laid end to end,
    one starts at u, u + 1, and so on, for a uniform u. So if those chances sum to 1, every path
    gains exactly one recession. Drawn month by month, a third would gain none, and others several.
    """
    from scipy.special import ndtr  # slow to load

    jumps = world.jumps
    events, months, paths = jumps.started(event_normals)
    is_dropped = ndtr(spare[OPENING_STEPS + months, paths]) > odds[events, months]
    event_normals[months[is_dropped], paths[is_dropped]] = NO_EVENT

    added_chances = jumps.added_chances(odds)
    for kinds, u in zip((SURGE, RECESSIONS), ndtr(spare[:OPENING_STEPS]), strict=True):
        certain_normals = jumps.certain_normals[kinds]
        ends = added_chances[kinds].T.cumsum()  # by month, and within a month by depth
        for earlier in range(ceil(ends[-1])):
            paths = np.flatnonzero(u + earlier < ends[-1])
            places = np.searchsorted(ends, u[paths] + earlier, side="right")
            months, depths = np.divmod(places, len(certain_normals))
            event_normals[months, paths] = certain_normals[depths]

"""The outcomes that conditions name, on fixed paths of the model's own."""

import zlib
from collections.abc import Sequence

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.outcomes import Outcome
from ausesg.generators.economy.inputs.conditions.tilt import Tilt
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import OPENING
from ausesg.generators.economy.real_world.steering import CERTAIN

PATHS = 10_000  # for conditions within five years; fewer for later ones, down to two fifths
SEED = 0  # not the user's, so that a path depends on neither the others nor their number
BLOCK = 1000
NUDGE = 1e-3


class Pilot:
    def __init__(self, model: EconomyModel, outcomes: Sequence[Outcome]) -> None:
        frequency, self.stride = next(
            (name, 12 // steps)
            for name, steps in STEPS_A_YEAR.items()
            if not any(month % (12 // steps) for own in outcomes for month in (own.first, own.last))
        )
        self.names = list(dict.fromkeys(own.variable for own in outcomes))
        self.plan = Plan(-(-max(own.last for own in outcomes) // 12), frequency, self.names)
        self.world, self.outcomes, self.process = (
            model.real_world,
            outcomes,
            model.process(self.plan),
        )
        self.shape = len(self.process.streams), self.process.steps

    def values(self, z: Array) -> Array:
        """(outcome, path), from normals (stream, step, path)."""
        paths = np.empty((len(self.names), z.shape[2], self.plan.dates))
        self.process.evolve(z, paths)
        found = []
        for own in self.outcomes:
            i = self.names.index(own.variable)
            end = paths[i, :, own.last // self.stride - 1]
            if self.process.variables[i].unit == "index":
                start = self.process.start[own.variable]
                end = end / (paths[i, :, own.first // self.stride - 1] if own.first else start) - 1
            found.append(end)
        return np.array(found)

    def draw(self) -> list[Array]:
        """Blocks of normals, in antithetic pairs. An added series draws its own by its name, and so
        leaves the economy's alone."""
        count, steps = self.world.normals, self.shape[1]
        blocks = int(np.clip(64 / steps, 0.4, 1) * PATHS) // BLOCK

        def normals(seed: int, rows: int) -> Array:
            rng = np.random.Generator(np.random.SFC64(seed))
            return rng.standard_normal((blocks, rows, steps, BLOCK // 2))

        added = (normals(zlib.crc32(name.encode()), 1) for name in self.process.streams[count:])
        return [np.dstack([z, -z]) for z in np.hstack([normals(SEED, count), *added])]

    def tilt(self, cause: str | None) -> Tilt:
        """Slopes and effects are taken on the calm path, on which every normal is zero."""
        world, (count, steps) = self.world, self.shape
        calm, units = self.values(np.zeros((*self.shape, 1))), np.eye(count)

        def responses(directions: Array) -> Array:
            """(outcome, direction, step): to normals (direction, stream) in one step."""
            found = []
            for some in np.array_split(
                directions, min(-(-len(directions) * steps // BLOCK), len(directions))
            ):
                z = np.einsum("ds,tu->stdu", some, np.eye(steps)).reshape(count, steps, -1)
                found.append((self.values(z) - calm).reshape(len(calm), -1, steps))
            return np.hstack(found)

        effects = np.zeros((len(calm), 2, steps))
        if cause:
            assert world.policy is not None
            own = np.linalg.solve(world.cholesky, world.policy)
            own = own / np.linalg.norm(own) @ units[: len(own)]
            slopes = responses(NUDGE * own[None]) / NUDGE * own[:, None]
            slopes[..., :OPENING] = 0  # those steps draw the start, and are no shocks
            return Tilt(slopes, effects, world.jumps.chances, world.normals - 1)
        if world.jumps.steerable:
            effects = responses(np.outer([CERTAIN, -CERTAIN], units[world.normals - 1]))
            effects[..., :OPENING] = 0
        return Tilt(
            responses(NUDGE * units) / NUDGE, effects, world.jumps.chances, world.normals - 1
        )

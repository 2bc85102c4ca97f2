"""Try the model on chosen normals: pilot paths, free paths, and impulses on the calm path."""

import zlib
from itertools import chain
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ausesg.basics.processes import in_threads
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.outcomes import Gauge
from ausesg.generators.economy.real_world.state import OPENING_STEPS, RealWorld
from ausesg.generators.economy.real_world.stress import STRESS_STREAM

PATHS_A_BATCH = 500
FREE_PATHS_A_ROUND = 10_000
MOST_PILOT_PATHS = 10_000
# A horizon of more steps than these, about five years, gets fewer paths, in proportion.
MOST_STEPS_FOR_ALL_PATHS = 64
LEAST_SHARE_OF_PATHS = 0.4
PILOT_SEED = 0  # not the user's, so that a path depends on neither the others nor their number
SLOPE_NUDGE = 1e-3  # of a normal


class FreePaths(NamedTuple):
    """Paths without conditions: their outcomes, and an entry for each event that started."""

    outcomes: Array  # (outcome, path)
    events: NDArray[np.intp]
    months: NDArray[np.intp]
    paths: NDArray[np.intp]


def pilot_normals(gauge: Gauge, world: RealWorld) -> list[Array]:
    """Batches (stream, step, path) for a Stress, each followed by its mirror image. A satellite
    draws its own by its name, and so leaves the core's alone."""
    share_of_most = np.clip(MOST_STEPS_FOR_ALL_PATHS / gauge.steps, LEAST_SHARE_OF_PATHS, 1)
    pair_count = int(share_of_most * MOST_PILOT_PATHS) // (2 * PATHS_A_BATCH)

    def draw(seed: int, streams: int) -> Array:
        rng = np.random.Generator(np.random.SFC64(seed))
        return rng.standard_normal((pair_count, streams, gauge.steps, PATHS_A_BATCH))

    of_core = draw(PILOT_SEED, world.normals)
    others = [*gauge.streams[world.normals :], STRESS_STREAM]
    of_others = [draw(zlib.crc32(name.encode()), 1) for name in others]

    def pair(parts: tuple[Array, ...]) -> list[Array]:
        batch = np.vstack(parts)
        return [batch, -batch]

    return list(chain(*in_threads(pair, zip(of_core, *of_others, strict=True))))


def free_paths(gauge: Gauge, world: RealWorld, earlier: FreePaths | None = None) -> FreePaths:
    """The earlier ones, and FREE_PATHS_A_ROUND more, in antithetic pairs."""
    first_path = earlier.outcomes.shape[1] if earlier else 0

    def run(z: Array, first: int) -> FreePaths:
        events, months, paths = world.jumps.started(world.event_normals(z))
        return FreePaths(gauge.values(z), events, months, first + paths)

    def pair(first: int) -> list[FreePaths]:
        rng = np.random.Generator(np.random.SFC64([PILOT_SEED, 1 + first // (2 * PATHS_A_BATCH)]))
        z = rng.standard_normal((len(gauge.streams), gauge.steps, PATHS_A_BATCH))
        return [run(z, first), run(np.negative(z, out=z), first + PATHS_A_BATCH)]

    firsts = range(first_path, first_path + FREE_PATHS_A_ROUND, 2 * PATHS_A_BATCH)
    batches = chain([earlier] if earlier else [], *in_threads(pair, firsts))
    return FreePaths(*map(np.hstack, zip(*batches, strict=True)))


def slopes(gauge: Gauge, at: Array) -> Array:
    """J (outcome, stream, step), on the path with the normals `at` (stream, step).

    The opening steps have slopes too, so a path's start and long-run means are shifted.
    """
    return _responses(gauge, SLOPE_NUDGE * np.eye(len(gauge.streams)), at) / SLOPE_NUDGE


def policy_slopes(gauge: Gauge, world: RealWorld) -> Array:
    """J on the calm path, if the normals may move only as a surprise in monetary policy does."""
    assert world.policy is not None
    policy_normals = np.linalg.solve(world.cholesky, world.policy)
    direction = np.zeros(len(gauge.streams))
    direction[: len(policy_normals)] = policy_normals / np.linalg.norm(policy_normals)
    along_direction = _responses(gauge, SLOPE_NUDGE * direction[None], _calm(gauge)) / SLOPE_NUDGE
    along_direction[..., :OPENING_STEPS] = 0  # those steps draw the start, and are no shocks
    return along_direction * direction[:, None]


def with_each_event(gauge: Gauge, world: RealWorld) -> Array:
    """(outcome, event, month): the outcomes of the calm path, if that one event starts then."""
    event_stream = np.eye(len(gauge.streams))[world.normals - 1]
    calm = _calm(gauge)
    effects = _responses(gauge, np.outer(world.jumps.certain_normals, event_stream), calm)
    return gauge.values(calm[..., None])[..., None] + effects[..., OPENING_STEPS:]


def _calm(gauge: Gauge) -> Array:
    """The normals (stream, step) of the calm path, which are all zero."""
    return np.zeros((len(gauge.streams), gauge.steps))


def _responses(gauge: Gauge, impulses: Array, at: Array) -> Array:
    """(outcome, impulse, step): the change from the path with the normals `at`, when that one step
    gains those of that impulse (impulse, stream)."""
    before = gauge.values(at[..., None])

    def of_batch(batch: Array) -> Array:
        nudges = np.einsum("is,tu->stiu", batch, np.eye(gauge.steps))  # impulse i, in step u
        changes = gauge.values(at[..., None] + nudges.reshape(*at.shape, -1)) - before
        return changes.reshape(len(before), len(batch), gauge.steps)

    # Each impulse takes a path for each step, so run about a batch of those at a time.
    batch_count = min(ceil(len(impulses) * gauge.steps / PATHS_A_BATCH), len(impulses))
    return np.hstack(in_threads(of_batch, np.array_split(impulses, batch_count)))

"""Try the model on chosen normals: the outcomes that conditions name, and their slopes."""

import zlib
from collections.abc import Sequence
from math import ceil

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.outcomes import Outcome
from ausesg.generators.economy.inputs.conditions.tilt import Tilt
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import PILOT_BLOCK
from ausesg.generators.economy.real_world.state import OPENING_STEPS

MOST_PILOT_PATHS = 10_000
# A horizon of more steps than these, about five years, gets fewer paths, in proportion.
MOST_STEPS_FOR_ALL_PATHS = 64
LEAST_SHARE_OF_PATHS = 0.4
PILOT_SEED = 0  # not the user's, so that a path depends on neither the others nor their number
SLOPE_NUDGE = 1e-3  # of a normal


class OutcomeModel:
    """The economy model, cut down to the variables, dates and horizon that some outcomes need."""

    def __init__(self, model: EconomyModel, outcomes: Sequence[Outcome]) -> None:
        self.world = model.real_world
        self.outcomes = outcomes
        self.names = list(dict.fromkeys(outcome.variable for outcome in outcomes))
        years = ceil(max(outcome.last_month for outcome in outcomes) / 12)
        self.plan = Plan(years, _coarsest_frequency(outcomes), self.names)
        self.process = model.process(self.plan)
        self.stream_count = len(self.process.streams)  # the core's, then the satellites'
        self.steps = self.process.steps

    def values(self, z: Array) -> Array:
        """The outcomes y (outcome, path), from normals (stream, step, path)."""
        paths = np.empty((len(self.names), z.shape[2], self.plan.dates))
        self.process.evolve(z, paths)
        months_a_date = 12 // STEPS_A_YEAR[self.plan.frequency]

        def level(name: str, month: int) -> Array | float:
            if month == 0:
                return self.process.start[name]
            return paths[self.names.index(name), :, month // months_a_date - 1]

        indices = {variable.name for variable in self.process.variables if variable.unit == "index"}
        values = []
        for outcome in self.outcomes:
            value = level(outcome.variable, outcome.last_month)
            if outcome.variable in indices:
                value = value / level(outcome.variable, outcome.first_month) - 1
            values.append(value)
        return np.array(values)

    def pilot_normals(self) -> list[Array]:
        """Blocks (stream, step, path), in antithetic pairs. A satellite draws its own by its name,
        and so leaves the core's alone."""
        share_of_most = np.clip(MOST_STEPS_FOR_ALL_PATHS / self.steps, LEAST_SHARE_OF_PATHS, 1)
        block_count = int(share_of_most * MOST_PILOT_PATHS) // PILOT_BLOCK

        def draw(seed: int, streams: int) -> Array:
            rng = np.random.Generator(np.random.SFC64(seed))
            return rng.standard_normal((block_count, streams, self.steps, PILOT_BLOCK // 2))

        core_count = self.world.normals
        of_core = draw(PILOT_SEED, core_count)
        of_satellites = [
            draw(zlib.crc32(name.encode()), 1) for name in self.process.streams[core_count:]
        ]
        return [np.dstack([half, -half]) for half in np.hstack([of_core, *of_satellites])]

    def tilt(self, cause: str | None) -> Tilt:
        """The slopes J and the effects a, on the calm path, on which every normal is zero."""
        jumps = self.world.jumps
        event_stream = self.world.normals - 1
        each_stream = np.eye(self.stream_count)
        effects = np.zeros((len(self.outcomes), len(jumps.chances), self.steps))
        if cause:
            return Tilt(self._policy_slopes(), effects, jumps.chances, event_stream)
        if jumps.steerable:
            each_event = np.outer(jumps.certain_normals, each_stream[event_stream])
            effects = self._responses(each_event)
            effects[..., :OPENING_STEPS] = 0  # no event starts in them
        # The opening steps have slopes too, so a path's start and long-run means are shifted.
        slopes = self._responses(SLOPE_NUDGE * each_stream) / SLOPE_NUDGE
        return Tilt(slopes, effects, jumps.chances, event_stream)

    def _policy_slopes(self) -> Array:
        """J, if the normals may move only in the direction of a surprise in monetary policy."""
        assert self.world.policy is not None
        policy_normals = np.linalg.solve(self.world.cholesky, self.world.policy)
        direction = np.zeros(self.stream_count)
        direction[: len(policy_normals)] = policy_normals / np.linalg.norm(policy_normals)
        along_direction = self._responses(SLOPE_NUDGE * direction[None]) / SLOPE_NUDGE
        slopes = along_direction * direction[:, None]
        slopes[..., :OPENING_STEPS] = 0  # those steps draw the start, and are no shocks
        return slopes

    def _responses(self, impulses: Array) -> Array:
        """(outcome, impulse, step): the change from the calm path, when that one step has the
        normals of that impulse (impulse, stream)."""
        calm = self.values(np.zeros((self.stream_count, self.steps, 1)))
        # Each impulse takes a path for each step, so run about a block of those at a time.
        batch_count = min(ceil(len(impulses) * self.steps / PILOT_BLOCK), len(impulses))
        responses = []
        for batch in np.array_split(impulses, batch_count):
            z = np.einsum("is,tu->stiu", batch, np.eye(self.steps))  # impulse i, in step u
            changes = self.values(z.reshape(self.stream_count, self.steps, -1)) - calm
            responses.append(changes.reshape(len(self.outcomes), len(batch), self.steps))
        return np.hstack(responses)


def _coarsest_frequency(outcomes: Sequence[Outcome]) -> str:
    """That which has a date at both ends of every outcome's period."""
    ends = [month for outcome in outcomes for month in (outcome.first_month, outcome.last_month)]
    if all(month % 12 == 0 for month in ends):
        return "year"
    return "quarter" if all(month % 3 == 0 for month in ends) else "month"

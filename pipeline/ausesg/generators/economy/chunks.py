"""Both measures step two years at a time. These chunks of months become a process's output."""

from collections.abc import Callable, Iterator

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Plan, Process
from ausesg.generators.core.variables import Array, Variable, accumulate

CHUNK = 24  # months stepped at a time, so that the work stays in the processor's cache
# Shocks to a run of chunks. Each gives a variable's values (month, path), from the month before.
Chunks = Callable[[Array], Iterator[Callable[[str], Array]]]


def running_sum(carried: dict[str, Array], name: str, moves: Array) -> Array:
    """(1 + month, path), from a chunk's moves. `carried` keeps the total for the next chunk."""
    sums = np.empty((len(moves) + 1, moves.shape[1]))
    sums[0], sums[1:] = carried.get(name, 0.0), moves
    carried[name] = accumulate(sums, 0.0)[-1].copy()
    return sums


def monthly_process(
    start_date: str,
    plan: Plan,
    chosen: list[Variable],
    streams: list[str],
    opening: int,
    chunks: Chunks,
) -> Process:
    """`opening` steps of shocks come before the first month's."""
    stride = 12 // STEPS_A_YEAR[plan.frequency]

    def evolve(shocks: Array, out: Array) -> None:
        for first, values in zip(
            range(0, plan.dates, CHUNK // stride), chunks(shocks), strict=True
        ):
            for variable, target in zip(chosen, out, strict=True):
                target[:, first : first + CHUNK // stride] = values(variable.name)[stride::stride].T

    calm = next(chunks(np.zeros((len(streams), opening + 1, 1))))
    start = {variable.name: float(calm(variable.name)[0, 0]) for variable in chosen}
    return Process(chosen, start, start_date, streams, opening + 12 * plan.years, evolve)

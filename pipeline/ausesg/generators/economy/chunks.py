"""Both measures step two years at a time. These chunks of months become a process's output."""

from collections.abc import Callable, Iterator

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Plan, Process
from ausesg.generators.core.variables import Array, Variable, accumulate

MONTHS_A_CHUNK = 24  # few enough for the work to stay in the processor's cache
# From a variable's name to its values (1 + month, path). The first row is the month before.
Chunk = Callable[[str], Array]
# From standard normals (stream, step, path) to one chunk after another.
Chunks = Callable[[Array], Iterator[Chunk]]


def running_sum(carried: dict[str, Array], name: str, moves: Array) -> Array:
    """(1 + month, path), from a chunk's moves. `carried` keeps the total for the next chunk."""
    sums = np.empty((len(moves) + 1, moves.shape[1]))
    sums[0] = carried.get(name, 0.0)
    sums[1:] = moves
    accumulate(sums, 0.0)
    carried[name] = sums[-1].copy()
    return sums


def monthly_process(
    start_date: str,
    plan: Plan,
    variables: list[Variable],
    streams: list[str],
    opening_steps: int,
    chunks: Chunks,
) -> Process:
    """The opening steps of normals come before the first month's."""
    months_a_date = 12 // STEPS_A_YEAR[plan.frequency]
    dates_a_chunk = MONTHS_A_CHUNK // months_a_date

    def evolve(normals: Array, out: Array) -> None:
        first_dates = range(0, plan.dates, dates_a_chunk)
        for first, chunk in zip(first_dates, chunks(normals), strict=True):
            for variable, paths in zip(variables, out, strict=True):
                at_dates = chunk(variable.name)[months_a_date::months_a_date]
                paths[:, first : first + dates_a_chunk] = at_dates.T

    calm_chunk = next(chunks(np.zeros((len(streams), opening_steps + 1, 1))))
    start = {variable.name: float(calm_chunk(variable.name)[0, 0]) for variable in variables}
    return Process(variables, start, start_date, streams, opening_steps + 12 * plan.years, evolve)

"""Paths on fixed random numbers, for the means and covariances that satellites are set from.

The numbers are not the user's, so that a path depends on neither the others nor their number.
"""

import zlib
from collections.abc import Iterable
from functools import cache
from math import ceil
from statistics import NormalDist

import numpy as np

from ausesg.basics.processes import in_threads
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array

PILOT_BLOCK = 1000  # paths
QUANTILE_GRIDS = 32
DECADE = 10  # assets' stated figures hold over the first, and views from then on
FIRST_DECADE_BLOCKS = 5  # the later decades get one


def pilot(model: Model, plan: Plan, blocks: int) -> dict[str, Array]:
    """Each variable (1 + date, path).

    The normals are a Latin hypercube: at each step, a stream's are evenly spaced quantiles in a
    random order. Every month then has its share of recessions, and means have little error.
    """
    process = model.process(plan)
    grid_of_step = 13 * np.arange(process.steps) % QUANTILE_GRIDS  # each in turn, scattered
    quantiles = _quantile_grids()[grid_of_step]

    def run(block: int) -> Array:
        normals = np.empty((len(process.streams), *quantiles.shape))
        for name, of_stream in zip(process.streams, normals, strict=True):
            rng = np.random.Generator(np.random.SFC64([zlib.crc32(name.encode()), block]))
            rng.permuted(quantiles, axis=1, out=of_stream)
        values = np.empty((len(process.variables), PILOT_BLOCK, plan.dates))
        process.evolve(normals, values)
        return values

    values = np.concatenate(in_threads(run, range(blocks)), axis=1)
    return {
        variable.name: np.insert(paths.T, 0, process.start[variable.name], axis=0)
        for variable, paths in zip(process.variables, values, strict=True)
    }


def whole_decades(years: int) -> int:
    return DECADE * ceil(years / DECADE)


def yearly_returns(
    model: Model, measure: str, names: Iterable[str], years: int
) -> tuple[dict[str, Array], dict[str, Array]]:
    """By index, its log returns (year, path) over the first ten years, and their means by year to
    the horizon. After the first decade, a year's mean is its decade's."""
    names = list(dict.fromkeys(names))
    first_decade = pilot(model, Plan(DECADE, "year", names, measure), FIRST_DECADE_BLOCKS)
    returns = {name: np.diff(np.log(paths), axis=0) for name, paths in first_decade.items()}
    means = {name: returns[name].mean(axis=1) for name in returns}
    if years > DECADE and measure == "real_world":
        to_horizon = pilot(model, Plan(whole_decades(years), "year", names), blocks=1)
        for name, paths in to_horizon.items():
            mean_logs = np.log(paths[DECADE::DECADE]).mean(axis=1)
            by_decade = np.diff(mean_logs) / DECADE
            means[name] = np.append(means[name], by_decade.repeat(DECADE))
    return returns, means


@cache
def _quantile_grids() -> Array:
    """(grid, path). The grids interleave, so that together they reach far into the tails."""
    count = QUANTILE_GRIDS * PILOT_BLOCK
    quantile = NormalDist().inv_cdf
    quantiles = np.array([quantile((i + 0.5) / count) for i in range(count)])
    return quantiles.reshape(PILOT_BLOCK, QUANTILE_GRIDS).T

"""Paths on fixed random numbers, for the means and covariances that satellites are set from.

The numbers are not the user's, so that a path depends on neither the others nor their number.
"""

import zlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from statistics import NormalDist

import numpy as np

from ausesg.basics.processes import cores
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array

PATHS = 1000  # in a block
GRIDS = 32
YEARS = 10  # stated figures hold over this many, and views from then on
BLOCKS = 5  # of paths over those years; the later ones get one


def pilot(model: Model, plan: Plan, blocks: int) -> dict[str, Array]:
    """Each variable (1 + date, path).

    The normals are a Latin hypercube: at each step, a stream's are evenly spaced quantiles in a
    random order. Every month then has its share of recessions, and means have little error.
    """
    process = model.process(plan)
    grid = _quantiles()[13 * np.arange(process.steps) % GRIDS]

    def run(block: int) -> Array:
        z = np.empty((len(process.streams), *grid.shape))
        for name, out in zip(process.streams, z, strict=True):
            rng = np.random.Generator(np.random.SFC64([zlib.crc32(name.encode()), block]))
            rng.permuted(grid, axis=1, out=out)
        paths = np.empty((len(process.variables), PATHS, plan.dates))
        process.evolve(z, paths)
        return paths

    with ThreadPoolExecutor(cores()) as executor:
        paths = np.concatenate(list(executor.map(run, range(blocks))), axis=1)
    return {
        variable.name: np.insert(own.T, 0, process.start[variable.name], axis=0)
        for variable, own in zip(process.variables, paths, strict=True)
    }


def whole_decades(years: int) -> int:
    return YEARS * -(-years // YEARS)


def yearly_returns(
    model: Model, measure: str, names: Iterable[str], years: int
) -> tuple[dict[str, Array], dict[str, Array]]:
    """By index, its log returns (year, path) over the first ten years, and their means by year to
    the horizon. After the first decade, a year's mean is its decade's."""
    wanted = list(dict.fromkeys(names))
    first = pilot(model, Plan(YEARS, "year", wanted, measure), BLOCKS)
    returns = {name: np.diff(np.log(values), axis=0) for name, values in first.items()}
    means = {name: own.mean(axis=1) for name, own in returns.items()}
    if years > YEARS and measure == "real_world":
        for name, values in pilot(model, Plan(whole_decades(years), "year", wanted), 1).items():
            decades = np.diff(np.log(values[YEARS::YEARS]).mean(axis=1)) / YEARS
            means[name] = np.append(means[name], decades.repeat(YEARS))
    return returns, means


@cache
def _quantiles() -> Array:
    """(grid, path). The grids interleave, so that together they reach far into the tails."""
    count, quantile = GRIDS * PATHS, NormalDist().inv_cdf
    return np.array([quantile((i + 0.5) / count) for i in range(count)]).reshape(PATHS, GRIDS).T

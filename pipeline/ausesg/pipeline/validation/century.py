"""A century of paths, reduced block by block to the few years that the checks look at."""

from dataclasses import dataclass

import numpy as np

from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.validation.series import Series, variables

YEARS = (0, 1, 10, 20, 27, 29, 30, 50, 90, 97, 99, 100)
POOLED = 40  # every year is kept as far as this one
FAR = (30, 100)
DECADE = 10


@dataclass(frozen=True)
class Track:
    """One series. Each method gives a value per path, and takes one of YEARS."""

    series: Series
    ends: Array  # (year, path)
    sums: Array  # of the quarters since the year before in YEARS
    lows: Array  # and their lowest
    yearly: Array  # (year, path), at the ends of years 1 to POOLED

    def at(self, year: int) -> Array:
        return self.ends[YEARS.index(year)]

    def growth(self, year: int, span: int = DECADE) -> Array:
        """In logs, a year, over the span that ends then."""
        return np.log(self.at(year) / self.at(year - span)) / span

    def mean(self, year: int) -> Array:
        """Over the decade that ends then."""
        first, last = YEARS.index(year - DECADE), YEARS.index(year)
        return self.sums[first + 1 : last + 1].sum(axis=0) / (4 * DECADE)

    def lowest(self, year: int) -> Array:
        return self.lows[1 : YEARS.index(year) + 1].min(axis=0)


def follow(model: Model, lineup: list[Series], paths: int, seed: int) -> list[Track]:
    names, quarters = variables(lineup), 4 * np.array(YEARS)
    request = Request(model, Plan(YEARS[-1], "quarter", names), paths, seed, antithetic=True)
    start = request.process().start

    def reduce(block: Array) -> Array:
        named = dict(zip(names, block, strict=True))
        kept = np.empty((block.shape[1], len(lineup), 3 * len(YEARS) + POOLED))
        for series, own in zip(lineup, kept.swapaxes(0, 1), strict=True):
            values, (ends, sums, lows, yearly) = series.paths(named), _parts(own)
            ends[:, 0] = sums[:, 0] = lows[:, 0] = sum(start[name] for name in series.parts)
            ends[:, 1:] = values[:, quarters[1:] - 1]
            sums[:, 1:] = np.add.reduceat(values, quarters[:-1], axis=1)
            lows[:, 1:] = np.minimum.reduceat(values, quarters[:-1], axis=1)
            yearly[:] = values[:, 3 : 4 * POOLED : 4]
        return kept

    kept = map_paths(request, reduce).swapaxes(0, 1)
    return [
        Track(series, *(part.T for part in _parts(own)))
        for series, own in zip(lineup, kept, strict=True)
    ]


def _parts(kept: Array) -> list[Array]:
    return np.split(kept, len(YEARS) * np.arange(1, 4), axis=1)

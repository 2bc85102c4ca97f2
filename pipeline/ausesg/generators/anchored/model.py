"""The anchored model: a Bayesian VAR around long-run means, with fat tails and soft bounds.

The VAR moves the latent values x, which are unbounded. `observe` turns them into the transformed
values: a rate's level, or an index's log growth.
"""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.matrices import Matrices, Matrix, Vector, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.variables import Array, Transform, Variable, inverse, write_at_frequency

ANCHORED_DRAWS = 250  # twice this divides a block of paths, so each block uses every draw alike


class AnchoredSeries(Variable):
    """Its transformed value is g(x); g(x + x_base) - base for a spread; base + g(x) for a margin,
    where g(x) = floor + softness ln(1 + exp((x - floor) / softness)), or x without a floor."""

    transform: Transform
    start: float
    floor: float | None = None
    link: Literal["none", "spread", "margin"] = "none"
    base: int | None = None  # the position of the series that it is linked to


class Regimes(Record):
    """A quarter is of the first kind whose threshold exceeds |z|, or of the last kind. Its shock
    is scale * cholesky z' + jump: ordinary quarters differ in scale, and crises add a jump."""

    thresholds: Vector
    scales: Vector
    jumps: Matrix


def observe(all_series: list[AnchoredSeries], softness: float, x: Array, i: int) -> Array:
    """Give the transformed values of series i, from the latent values x (series, ...) of all."""
    series = all_series[i]
    if series.base is None:
        return bounded(x[i], series.floor, softness)
    base = observe(all_series, softness, x, series.base)
    if series.link == "spread":
        return bounded(x[i] + x[series.base], series.floor, softness) - base
    return base + bounded(x[i], series.floor, softness)


def level_positions(all_series: list[AnchoredSeries]) -> list[int]:
    """Give the positions of the series that enter as levels, and not as growth."""
    return [i for i, series in enumerate(all_series) if series.transform == "level"]


class AnchoredModel(Model):
    """With d = x - mean: d[t] = coefficients (d[t-1], d[t-1] - d[t-2] of the levels) + shock.

    Paths 2j + 1 and 2j + 2 use posterior draw j, counting from 0 and starting again at the end.
    """

    kind: Literal["anchored"] = "anchored"
    start_date: str
    series: list[AnchoredSeries]
    softness: float
    history: Matrix  # the last two x, latest first
    means: Matrix  # (draw, series)
    coefficients: Matrices  # (draw, series, regressor): the manual's A, then its G
    cholesky: Matrices  # (draw, series, series)
    regimes: Regimes
    offsets: Matrix  # added to x by quarter, to meet the views; the last row repeats

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        draws = len(self.means)
        count = len(self.series)
        require_shapes(
            self,
            history=(2, count),
            means=(draws, count),
            cholesky=(draws, count, count),
            coefficients=(draws, count, count + len(level_positions(self.series))),
            offsets=(len(self.offsets), count),
        )
        regime_count = len(self.regimes.scales)
        require_shapes(self.regimes, thresholds=(regime_count - 1,), jumps=(regime_count, count))
        diagonals = self.cholesky.diagonal(axis1=1, axis2=2)
        if np.triu(self.cholesky, 1).any() or (diagonals <= 0).any():
            raise ValueError("cholesky is not the lower factor of a positive definite covariance")
        return self

    def stated_views(self, settings: Mapping[str, Any]) -> Mapping[str, float]:
        return settings["anchored"]["views"]

    def process(self, plan: Plan) -> Process:
        chosen = plan.choose([*self.series])
        position = {series.name: i for i, series in enumerate(self.series)}

        def evolve(shocks: Array, out: Array) -> None:
            x = self.latent(shocks)
            for variable, target in zip(chosen, out, strict=True):
                i = position[variable.name]
                series = self.series[i]
                transformed = observe(self.series, self.softness, x, i)
                levels = inverse(transformed, series.transform, series.start)
                write_at_frequency(levels, series.start, plan.frequency, target)

        return Process(
            variables=chosen,
            start={series.name: series.start for series in self.series},
            start_date=self.start_date,
            streams=streams("anchored", len(self.series) + 1),
            steps=4 * plan.years,
            evolve=evolve,
            averaged=plan.frequency == "year",
        )

    def latent(self, shocks: Array) -> Array:
        """Give x (series, quarter, path) from standard normals (series + 1, quarter, path)."""
        draws, count = self.means.shape
        _, quarters, paths = shocks.shape
        padding = -paths % (2 * draws)  # so that every draw has as many paths
        if padding:
            shocks = np.pad(shocks, ((0, 0), (0, 0), (0, padding)))

        deviations = self._innovations(shocks)
        self._add_the_past(deviations)

        x = np.empty((count, quarters, paths + padding))
        in_pairs = deviations.reshape(quarters, draws, -1, 2, count)
        np.add(in_pairs, self.means[:, None, None], out=_by_draw(x, draws))
        offset_rows = np.minimum(np.arange(quarters), len(self.offsets) - 1)
        x += self.offsets[offset_rows].T[..., None]
        return x[..., :paths]

    def _innovations(self, shocks: Array) -> Array:
        """Give scale * cholesky z + jump, as (quarter, draw, path of that draw, series).

        The last stream of `shocks` picks each quarter's regime, and the others are z.
        """
        draws, count = self.means.shape
        quarters = shocks.shape[1]
        regime = np.searchsorted(self.regimes.thresholds, abs(shocks[count]), side="right")
        scaled = _by_draw(shocks[:count] * self.regimes.scales[regime], draws)
        innovations = scaled.reshape(quarters, draws, -1, count) @ self.cholesky.transpose(0, 2, 1)
        innovations += self.regimes.jumps[_by_draw(regime, draws).reshape(quarters, draws, -1)]
        return innovations

    def _add_the_past(self, d: Array) -> None:
        """Turn innovations (quarter, draw, path, series) into deviations from the means, in place.

        d[t] = (A + G) d[t-1] - G d[t-2] + innovation, in one product for all paths of a draw.
        """
        _, draws, paths, count = d.shape
        A = self.coefficients[:, :, :count]
        G = np.zeros((draws, count, count))
        G[:, :, level_positions(self.series)] = self.coefficients[:, :, count:]
        weights = np.concatenate([A + G, -G], axis=2).transpose(0, 2, 1).copy()
        last_two = np.empty((draws, paths, 2 * count))  # d[t-1] beside d[t-2]
        last_two[:] = (self.history - self.means[:, None]).reshape(draws, 1, -1)
        for this_quarter in d:
            this_quarter += last_two @ weights
            last_two = np.concatenate([this_quarter, last_two[..., :count]], axis=2)


def _by_draw(values: NDArray[Any], draws: int) -> NDArray[Any]:
    """View values (..., quarter, path) as (quarter, draw, pair, path in the pair, ...)."""
    split = values.reshape(*values.shape[:-1], -1, draws, 2)  # (..., quarter, pair, draw, 2)
    return np.moveaxis(split, (-4, -2, -3, -1), (0, 1, 2, 3))

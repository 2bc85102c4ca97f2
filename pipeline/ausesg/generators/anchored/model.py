"""The anchored model: a Bayesian VAR around long-run means, with fat tails and soft bounds."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core import variables
from ausesg.generators.core.bounds import bounded
from ausesg.generators.core.matrices import Matrices, Matrix, Vector, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.variables import Array, Transform, Variable, inverse

DRAWS = 250  # twice this divides a block of paths, so each block uses every draw alike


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


def observe(series: list[AnchoredSeries], softness: float, x: Array, i: int) -> Array:
    """The transformed value of series i, from all latent values x (series, ...)."""
    own = series[i]
    if own.base is None:
        return bounded(x[i], own.floor, softness)
    base = observe(series, softness, x, own.base)
    if own.link == "spread":
        return bounded(x[i] + x[own.base], own.floor, softness) - base
    return base + bounded(x[i], own.floor, softness)


class AnchoredModel(Model):
    """With d = x - mean: d[t] = coefficients (d[t-1], d[t-1] - d[t-2] of the levels) + shock.

    Paths 2j + 1 and 2j + 2 use posterior draw j, counting from 0 and starting again at the end.
    """

    kind: Literal["anchored"] = "anchored"
    start_date: str
    series: list[AnchoredSeries]
    softness: float
    history: Matrix  # the last two x, latest first
    means: Matrix  # by draw, as are the next two
    coefficients: Matrices
    cholesky: Matrices
    regimes: Regimes
    offsets: Matrix  # added to x by quarter, to meet the views; the last row repeats

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        draws, n, kinds = len(self.means), len(self.series), len(self.regimes.scales)
        require_shapes(self, history=(2, n), means=(draws, n), cholesky=(draws, n, n))
        require_shapes(self, coefficients=(draws, n, n + len(self.levels)))
        require_shapes(self, offsets=(len(self.offsets), n))
        require_shapes(self.regimes, thresholds=(kinds - 1,), jumps=(kinds, n))
        if np.triu(self.cholesky, 1).any() or (self.cholesky.diagonal(0, 1, 2) <= 0).any():
            raise ValueError("cholesky is not the lower factor of a positive definite covariance")
        return self

    @property
    def levels(self) -> list[int]:
        return [i for i, series in enumerate(self.series) if series.transform == "level"]

    def stated_views(self, settings: Mapping[str, Any]) -> Mapping[str, float]:
        return settings["anchored"]["views"]

    def latent(self, shocks: Array) -> Array:
        """x (series, quarter, path) from shocks (series + 1, quarter, path)."""
        (draws, n), (_, steps, paths), levels = self.means.shape, shocks.shape, self.levels
        if spare := -paths % (2 * draws):
            shocks = np.pad(shocks, ((0, 0), (0, 0), (0, spare)))
        kind = np.searchsorted(self.regimes.thresholds, abs(shocks[n]), side="right")

        def by_draw(values: NDArray[Any]) -> NDArray[Any]:
            """(..., quarter, path) as (quarter, draw, round, pair, ...)."""
            split = values.reshape(*values.shape[:-1], -1, draws, 2)
            return np.moveaxis(split, (-4, -2, -3, -1), (0, 1, 2, 3))

        # One product a quarter, for all paths of a draw: (d[t-1], d[t-2]) times `weights`.
        momentum = np.zeros((draws, n, n))
        momentum[:, :, levels] = self.coefficients[:, :, n:]
        first, second = self.coefficients[:, :, :n] + momentum, -momentum
        weights = np.concatenate([first, second], axis=2).transpose(0, 2, 1).copy()
        z = by_draw(shocks[:n] * self.regimes.scales[kind]).reshape(steps, draws, -1, n)
        d = z @ self.cholesky.transpose(0, 2, 1)
        d += self.regimes.jumps[by_draw(kind).reshape(d.shape[:-1])]
        past = np.empty((draws, d.shape[2], 2 * n))
        past[:] = (self.history - self.means[:, None]).reshape(draws, 1, -1)
        for now in d:
            now += past @ weights
            past = np.concatenate([now, past[..., :n]], axis=2)
        x = np.empty((n, steps, paths + spare))
        np.add(d.reshape(steps, draws, -1, 2, n), self.means[:, None, None], out=by_draw(x))
        x += self.offsets[np.minimum(np.arange(steps), len(self.offsets) - 1)].T[..., None]
        return x[..., :paths]

    def process(self, plan: Plan) -> Process:
        chosen = plan.choose([*self.series])
        position = {series.name: i for i, series in enumerate(self.series)}

        def evolve(shocks: Array, out: Array) -> None:
            x = self.latent(shocks)
            for variable, target in zip(chosen, out, strict=True):
                own = self.series[i := position[variable.name]]
                values = inverse(
                    observe(self.series, self.softness, x, i), own.transform, own.start
                )
                variables.write_at_frequency(values, own.start, plan.frequency, target)

        start = {series.name: series.start for series in self.series}
        names = streams("anchored", len(self.series) + 1)
        return Process(
            chosen, start, self.start_date, names, 4 * plan.years, evolve, plan.frequency == "year"
        )

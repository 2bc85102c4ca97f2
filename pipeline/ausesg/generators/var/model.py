"""The vector autoregression. The cascade is one with restricted coefficients.

The vector x holds the series on their transformed scale: indices as log growth, and the differenced
series as changes.
"""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.generators.core.diffusion import autoregress
from ausesg.generators.core.matrices import Matrices, Matrix, Vector, require_factor, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.variables import (
    Array,
    Transform,
    Variable,
    accumulate,
    forward,
    inverse,
    write_at_frequency,
)


class VarSeries(Variable):
    transform: Transform
    differenced: bool
    start: float  # the last observed level
    start_transformed: float  # the last value after the transform, before any differencing


# A series outside the VAR, which is the series that it follows plus a constant margin.
class Follower(Variable):
    follows: str
    margin: float
    start: float


class VarModel(Model):
    """x[t] = intercept + sum of coefficients[i] x[t - 1 - i] + cholesky z[t]."""

    kind: Literal["var"] = "var"
    start_date: str
    series: list[VarSeries]
    followers: list[Follower]
    history: Matrix  # the last x, latest first
    intercept: Vector
    coefficients: Matrices
    covariance: Matrix
    cholesky: Matrix

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        lags = len(self.coefficients)
        count = len(self.series)
        require_shapes(
            self,
            history=(lags, count),
            intercept=(count,),
            coefficients=(lags, count, count),
            covariance=(count, count),
            cholesky=(count, count),
        )
        require_factor(self.covariance, self.cholesky)
        return self

    def process(self, plan: Plan) -> Process:
        offered: list[VarSeries | Follower] = [*self.series, *self.followers]
        start = {variable.name: variable.start for variable in offered}
        chosen = plan.choose([*offered])

        def evolve(shocks: Array, out: Array) -> None:
            levels = self._levels(self._run(shocks))
            for variable, target in zip(chosen, out, strict=True):
                name = variable.name
                write_at_frequency(levels[name], start[name], plan.frequency, target)

        return Process(
            variables=chosen,
            start=start,
            start_date=self.start_date,
            streams=streams("var", len(self.series)),
            steps=4 * plan.years,
            evolve=evolve,
            averaged=plan.frequency == "year",
        )

    def forecast(self, quarters: int) -> Array:
        """Give the expected x (quarter, series)."""
        no_shocks = np.zeros((len(self.series), quarters, 1))
        return self._run(no_shocks)[..., 0].T

    def _run(self, shocks: Array) -> Array:
        """Give x (series, quarter, path) from shocks of that shape."""
        return autoregress(self.intercept, self.coefficients, self.cholesky, self.history, shocks)

    def _levels(self, x: Array) -> dict[str, Array]:
        """Give the levels (quarter, path) of every series and follower. This overwrites x."""
        levels = {}
        sums_start_from = np.zeros(len(self.series))
        for i, series in enumerate(self.series):
            if series.differenced:
                sums_start_from[i] = series.start_transformed
            elif series.transform == "log_growth":
                sums_start_from[i] = np.log(series.start)
            else:
                levels[series.name] = x[i].copy()

        # Nearly every series is a running sum, and one pass over them all is quickest on threads.
        accumulate(x.swapaxes(0, 1), sums_start_from[:, None])
        for series, sums in zip(self.series, x, strict=True):
            if series.differenced:
                levels[series.name] = inverse(sums, series.transform, series.start)
            elif series.transform == "log_growth":
                levels[series.name] = np.exp(sums, out=sums)

        return levels | {
            follower.name: levels[follower.follows] + follower.margin for follower in self.followers
        }


def on_transformed_scale(model: VarModel, levels: dict[str, Array]) -> dict[str, Array]:
    """Give each series' x (quarter, path) back from its simulated levels."""
    x = {}
    for series in model.series:
        from_start = np.insert(levels[series.name], 0, series.start, axis=0)
        values = forward(from_start, series.transform)[1:]
        if series.differenced:
            values = np.diff(values, axis=0, prepend=series.start_transformed)
        x[series.name] = values
    return x


def roots(coefficients: Array) -> Array:
    """Give the moduli of the companion matrix's eigenvalues, largest first.

    The VAR is stable if all are below 1.
    """
    lags, count, _ = coefficients.shape
    companion = np.eye(lags * count, k=-count)
    companion[:count] = np.hstack(list(coefficients))
    return np.sort(abs(np.linalg.eigvals(companion)))[::-1]

"""The vector autoregression. The cascade is one with restricted coefficients."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.generators.core import variables
from ausesg.generators.core.diffusion import autoregress
from ausesg.generators.core.matrices import Matrices, Matrix, Vector, require_factor, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.variables import Array, Transform, Variable, accumulate, inverse


class VarSeries(Variable):
    transform: Transform
    differenced: bool
    start: float  # the last observed level
    start_transformed: float  # the last value after the transform, before any differencing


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
        p, n = len(self.coefficients), len(self.series)
        require_shapes(self, history=(p, n), intercept=(n,), coefficients=(p, n, n))
        require_shapes(self, covariance=(n, n), cholesky=(n, n))
        require_factor(self.covariance, self.cholesky)
        return self

    def forecast(self, quarters: int) -> Array:
        """The expected x (quarter, series)."""
        calm = np.zeros((len(self.series), quarters, 1))
        return self._run(calm)[..., 0].T

    def _run(self, shocks: Array) -> Array:
        return autoregress(self.intercept, self.coefficients, self.cholesky, self.history, shocks)

    def process(self, plan: Plan) -> Process:
        start = {v.name: v.start for v in self.series} | {v.name: v.start for v in self.followers}
        chosen = plan.choose([*self.series, *self.followers])
        # Nearly every series is a running sum, and one pass over them all is quickest on threads.
        plain, firsts = {}, np.zeros(len(self.series))
        for i, series in enumerate(self.series):
            if series.differenced:
                firsts[i] = series.start_transformed
            elif series.transform == "log_growth":
                firsts[i] = np.log(series.start)
            else:
                plain[series.name] = i

        def evolve(shocks: Array, out: Array) -> None:
            x = self._run(shocks)
            levels = {name: x[i].copy() for name, i in plain.items()}
            accumulate(x.swapaxes(0, 1), firsts[:, None])
            for series, sums in zip(self.series, x, strict=True):
                if series.differenced:
                    levels[series.name] = inverse(sums, series.transform, series.start)
                elif series.transform == "log_growth":
                    levels[series.name] = np.exp(sums, out=sums)
            levels |= {f.name: levels[f.follows] + f.margin for f in self.followers}
            for variable, target in zip(chosen, out, strict=True):
                variables.write_at_frequency(
                    levels[variable.name], start[variable.name], plan.frequency, target
                )

        names = streams("var", len(self.series))
        return Process(
            chosen, start, self.start_date, names, 4 * plan.years, evolve, plan.frequency == "year"
        )


def roots(coefficients: Array) -> Array:
    """Moduli of the companion matrix's eigenvalues, largest first. Stable means all below 1."""
    p, n, _ = coefficients.shape
    companion = np.eye(p * n, k=-n)
    companion[:n] = np.hstack(list(coefficients))
    return np.sort(abs(np.linalg.eigvals(companion)))[::-1]

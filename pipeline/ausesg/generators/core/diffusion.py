"""Exact steps of the linear diffusion dX = (theta - K X) dt + Sigma dW."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.matrices import (
    Matrix,
    Vector,
    lower_factor,
    require_factor,
    require_shapes,
)
from ausesg.generators.core.variables import Array


def decayed(speed: Array | float, years: Array | float) -> Array:
    """The integral of exp(-k u) from 0 to t, which is (1 - exp(-k t)) / k.

    It is the exposure of a bond with t years to run to a factor that reverts at the speed k.
    """
    return -np.expm1(-speed * years) / speed


def discretise(K: Array, theta: Array, Sigma: Array, dt: float) -> tuple[Array, Array, Array]:
    """(c, F, Q) of X' = c + F X + N(0, Q), from Van Loan's block exponential. K may be singular.

    With G = Sigma Sigma', exp(h [[-K, G, theta], [0, K', 0], [0, 0, 0]]) has F, Q F'^-1 and c in
    its first rows. The block holds exp(+K h), which swamps F for a fast factor, so h is kept small
    enough for a short Taylor series and the step is doubled up to dt. The loops let the
    estimator compile this function.
    """
    n = len(theta)
    size = 2 * n + 1
    doublings = max(0, math.frexp(8 * dt * np.abs(K).max())[1])
    h = dt / 2.0**doublings
    block = np.zeros((size, size))
    term = np.zeros((n, size))  # the first rows of a term of the Taylor series
    total = np.zeros((n, size))
    for i in range(n):
        block[i, -1] = theta[i]
        term[i, i] = 1.0
        total[i, i] = 1.0
        for j in range(n):
            block[i, j] = -K[i, j]
            block[n + i, n + j] = K[j, i]
            for k in range(n):
                block[i, n + j] += Sigma[i, k] * Sigma[j, k]
    for order in range(1, 14):
        term = term @ block
        for i in range(n):
            for j in range(size):
                term[i, j] *= h / order
                total[i, j] += term[i, j]
    c = total[:, -1].copy()
    F = total[:, :n].copy()
    Q = total[:, n:-1].copy() @ F.T
    for _ in range(doublings):
        c = c + F @ c
        Q = Q + F @ Q @ F.T
        F = F @ F
    return c, F, Q


class Step(Record):
    """X' = intercept + transition X + cholesky z."""

    intercept: Vector
    transition: Matrix
    covariance: Matrix
    cholesky: Matrix

    @classmethod
    def exact(cls, K: Array, theta: Array, Sigma: Array, dt: float) -> Self:
        c, F, Q = discretise(K, theta, Sigma, dt)
        Q = (Q + Q.T) / 2
        return cls(intercept=c, transition=F, covariance=Q, cholesky=lower_factor(Q))

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        square = self.intercept.shape * 2
        require_shapes(self, transition=square, covariance=square, cholesky=square)
        require_factor(self.covariance, self.cholesky)
        return self

    def run(self, start: Array, shocks: Array) -> Array:
        """States (factor, step, path) from shocks of that shape."""
        return autoregress(
            self.intercept, self.transition[None], self.cholesky, start[None], shocks
        )


def autoregress(c: Array, A: Array, L: Array, history: Array, shocks: Array) -> Array:
    """x[t] = c + sum of A[i] x[t - 1 - i] + L z[t], as (series, step, path); `history` is latest
    first."""
    lags, n, _ = A.shape
    _, steps, paths = shocks.shape
    # Each step has the rows (z, 1, x). All that x[t] needs then lies just above it, so that a step
    # is one product.
    height = 2 * n + 1
    rows = np.empty((lags + steps, height, paths))
    rows[:lags, :n] = 0
    rows[lags:, :n] = shocks.swapaxes(0, 1)
    rows[:, n] = 1
    rows[:lags, -n:] = history[::-1, :, None]
    older_lags = (np.pad(matrix, ((0, 0), (0, n + 1))) for matrix in A[:0:-1])
    weights = np.hstack([*older_lags, A[0], L, c[:, None]])
    stacked = rows.reshape(-1, paths)
    for t in range(steps):
        first = t * height + n + 1
        np.matmul(weights, stacked[first : first + lags * height], out=rows[t + lags, -n:])
    return rows[lags:, -n:].swapaxes(0, 1)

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
    block, term, total = np.zeros((size, size)), np.zeros((n, size)), np.zeros((n, size))
    for i in range(n):
        block[i, -1], term[i, i], total[i, i] = theta[i], 1.0, 1.0
        for j in range(n):
            block[i, j], block[n + i, n + j] = -K[i, j], K[j, i]
            for k in range(n):
                block[i, n + j] += Sigma[i, k] * Sigma[j, k]
    for order in range(1, 14):
        term = term @ block
        for i in range(n):
            for j in range(size):
                term[i, j] *= h / order
                total[i, j] += term[i, j]
    c, F = total[:, -1].copy(), total[:, :n].copy()
    Q = total[:, n:-1].copy() @ F.T
    for _ in range(doublings):
        c, F, Q = c + F @ c, F @ F, Q + F @ Q @ F.T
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
    (p, n, _), (_, steps, paths) = A.shape, shocks.shape
    # Each step has the rows (z, 1, x). All that x[t] needs then lies just above it, so that a step
    # is one product.
    height = 2 * n + 1
    rows = np.empty((p + steps, height, paths))
    rows[:p, :n], rows[p:, :n], rows[:, n] = 0, shocks.swapaxes(0, 1), 1
    rows[:p, -n:] = history[::-1, :, None]
    older = (np.pad(matrix, ((0, 0), (0, n + 1))) for matrix in A[:0:-1])
    weights, flat = np.hstack([*older, A[0], L, c[:, None]]), rows.reshape(-1, paths)
    for t in range(steps):
        np.matmul(
            weights, flat[t * height + n + 1 : (t + p) * height + n + 1], out=rows[t + p, -n:]
        )
    return rows[p:, -n:].swapaxes(0, 1)

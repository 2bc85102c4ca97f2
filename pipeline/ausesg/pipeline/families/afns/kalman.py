"""The Kalman filter of the AFNS models, compiled: a fit calls it tens of thousands of times.

    X[t] = c + F X[t-1] + N(0, Q)
    yields[t] = B X[t, :3] - a + N(0, diag(sd^2));   prices[t] = X[t, 3:], without error

A date's yields are collapsed to at most three observations with unit errors (Jungbacker and
Koopman), which are then taken one at a time (Durbin and Koopman). NaN is a missing value.
"""

import math
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array

_LOG_2PI = math.log(2 * math.pi)


def compiled(function: Any) -> Any:
    """Sums may be reordered, so that they vectorise; NaN keeps its meaning."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # no folder can hold the cache, so each run compiles anew
        return njit(function, **options)


def new_patterns(yields: Array, prices: Array) -> NDArray[np.bool_]:
    """For each date, whether other yields are missing than on the date before, and whether other
    values of any kind are."""
    changed = np.diff(np.isnan(np.hstack([yields, prices])), axis=0)
    new = [changed[:, : yields.shape[1]].any(axis=1), changed.any(axis=1)]
    return np.insert(np.column_stack(new), 0, True, axis=0)


@compiled
def _collapse(B: Array, sd: Array, observed: Array, weights: Array, U: Array, Z: Array) -> float:
    """Factor the weighted loadings as U' Z by Gram-Schmidt; return the density's constant."""
    m, constant, count = len(sd), 0.0, 0
    for i in range(m):
        weights[i] = 0.0
        if not math.isnan(observed[i]):
            weights[i] = 1 / sd[i]
            constant += _LOG_2PI + 2 * math.log(sd[i])
            count += 1
    for j in range(3):
        for i in range(m):
            U[j, i] = B[i, j] * weights[i]
        for k in range(j + 1):
            dot = 0.0
            for i in range(m):
                dot += U[k, i] * U[j, i]
            Z[k, j] = dot if k < j else math.sqrt(dot) * (j < count)
            for i in range(m):
                if k < j:
                    U[j, i] -= dot * U[k, i]
                else:
                    U[j, i] = U[j, i] / Z[j, j] if j < count else 0.0
    return constant


@compiled
def _condition(P: Array, Z: Array, used: Array, gains: Array, precisions: Array) -> float:
    """Update P on each used row of Z, keeping the gains; return the sum of log variances."""
    n, total = len(P), 0.0
    for k in range(n):
        precisions[k], variance = 0.0, 1.0 if k < 3 else 0.0
        if math.isnan(used[k]):
            continue
        for i in range(n):
            gains[k, i] = 0.0
            for j in range(n):
                gains[k, i] += P[i, j] * Z[k, j]
            variance += Z[k, i] * gains[k, i]
        precisions[k] = 1 / variance
        total += math.log(variance) + (_LOG_2PI if k >= 3 else 0.0)
        for i in range(n):
            for j in range(n):
                P[i, j] -= gains[k, i] * gains[k, j] * precisions[k]
    return total


@compiled
def _predict(F: Array, Q: Array, P: Array, last: Array, scratch: Array) -> bool:
    """P = F P F' + Q. Return whether it equals `last`, the previous prediction, and keep it."""
    n, same = len(P), True
    for i in range(n):
        for j in range(n):
            scratch[i, j] = 0.0
            for k in range(n):
                scratch[i, j] += F[i, k] * P[k, j]
    for i in range(n):
        for j in range(i + 1):
            value = Q[i, j]
            for k in range(n):
                value += scratch[i, k] * F[j, k]
            same &= (value - last[i, j]) ** 2 <= 1e-26 * Q[i, i] * Q[j, j]
            P[i, j] = P[j, i] = last[i, j] = value
    return same


@compiled
def _stationary(c: Array, F: Array, Q: Array, x: Array, P: Array) -> bool:
    """Double the yield factors' step until its start is forgotten; x and P get the limit."""
    now, then = np.zeros((3, 7)), np.zeros((3, 7))  # F, Q and c side by side
    for i in range(3):
        now[i, 6] = c[i]
        for j in range(3):
            now[i, j], now[i, 3 + j] = F[i, j], Q[i, j]
    for _ in range(30):
        now, then, size = then, now, 0.0
        for i in range(3):
            x[i] = then[i, 6]
            for j in range(3):
                x[i] += then[i, j] * then[j, 6]
                now[i, j], P[i, j] = 0.0, then[i, 3 + j]
                for k in range(3):
                    now[i, j] += then[i, k] * then[k, j]
                    for m in range(3):
                        P[i, j] += then[i, k] * then[k, 3 + m] * then[j, m]
                now[i, 3 + j] = P[i, j]
                size += abs(now[i, j])
            now[i, 6] = x[i]
        if size < 1e-15:
            return True
    return False


@compiled
def kalman_filter(
    factors: tuple[int, ...],  # range(n): a tuple's length is fixed at compilation, so loops unroll
    yields: Array,  # (T, m)
    prices: Array,  # (T, n - 3); the first row is conditioned on
    new_pattern: NDArray[np.bool_],  # (T, 2)
    B: Array,  # (m, 3)
    a: Array,  # (m,)
    sd: Array,  # (m,)
    c: Array,  # (n,)
    F: Array,  # (n, n)
    Q: Array,  # (n, n)
) -> tuple[Array, Array]:
    """Each date's log-likelihood (T,), and the filtered states (T, n).

    The yield factors start from their stationary distribution. Without one, the likelihood is nil.
    """
    (T, m), n = yields.shape, len(factors)
    loglike, states = np.zeros(T), np.zeros((T, n))
    x, z, precisions, weights = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(m)
    P, last, scratch = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n))
    Z, gains, U = np.zeros((n, n)), np.zeros((n, n)), np.zeros((3, m))
    for i in range(n):
        Z[i, i] = 1.0
        x[i] = 0.0 if i < 3 else prices[0, i - 3]
    if not _stationary(c, F, Q, x, P):
        loglike[0] = -math.inf
        return loglike, states
    constant, log_variances, steady = 0.0, 0.0, False
    for t in range(T):
        if new_pattern[t, 0]:
            constant = _collapse(B, sd, yields[t], weights, U, Z)
        squares = z0 = z1 = z2 = 0.0
        for i in range(m):
            e = (yields[t, i] + a[i]) * weights[i]
            e = 0.0 if math.isnan(e) else e
            squares += e * e
            z0, z1, z2 = z0 + U[0, i] * e, z1 + U[1, i] * e, z2 + U[2, i] * e
        squares -= z0 * z0 + z1 * z1 + z2 * z2
        z[0], z[1], z[2] = z0, z1, z2
        for i in range(3, n):
            z[i] = prices[t, i - 3] if t else math.nan

        # The covariance converges within a few dates, and stays until the pattern changes.
        if new_pattern[t, 1] or not steady:
            steady = t > 0 and _predict(F, Q, P, last, scratch) and not new_pattern[t, 1]
            log_variances = _condition(P, Z, z, gains, precisions)
        for k in range(n):
            if precisions[k] != 0:
                v = z[k]
                for i in range(n):
                    v -= Z[k, i] * x[i]
                squares += v * v * precisions[k]
                for i in range(n):
                    x[i] += gains[k, i] * (v * precisions[k])
        loglike[t] = -(constant + log_variances + squares) / 2
        for i in range(n):
            states[t, i] = x[i]
        for i in range(n):
            value = c[i]
            for j in range(n):
                value += F[i, j] * states[t, j]
            x[i] = value
    return loglike, states

"""The Kalman filter of the AFNS models, compiled: a fit calls it tens of thousands of times.

    X[t] = c + F X[t-1] + N(0, Q)
    yields[t] = B X[t, :3] - a + N(0, diag(error_sd^2))
    log_prices[t] = X[t, 3:], without error

There are T months, m maturities and n factors, and NaN is a missing value. The filter's estimate of
X has the mean x and the covariance P.

A month's yields are collapsed to at most three observations with unit errors (Jungbacker and
Koopman). With the log prices they make n observations z = Z X + error, which are then taken one at
a time (Durbin and Koopman). Matrix products are written as loops over arrays that are made once,
as that is far quicker at these sizes.
"""

import math
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ausesg.generators.afns.model import YIELD_FACTORS
from ausesg.generators.core.variables import Array

_LOG_2PI = math.log(2 * math.pi)


def compiled(function: Any) -> Any:
    """Compile with numba. Sums may be reordered, so that they vectorise; NaN keeps its meaning."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # no folder can hold the cache, so each run compiles anew
        return njit(function, **options)


def gaps_change(values: Array) -> NDArray[np.bool_]:
    """Say of each month whether it is the first, or lacks other columns than the month before."""
    return np.append(True, np.diff(np.isnan(values), axis=0).any(axis=1))


@compiled
def kalman_filter(
    factors: tuple[int, ...],  # range(n): a tuple's length is fixed at compilation, so loops unroll
    yields: Array,  # (T, m)
    log_prices: Array,  # (T, n - 3); the first row is conditioned on
    yield_gaps_change: NDArray[np.bool_],  # (T,): `gaps_change` of the yields
    any_gaps_change: NDArray[np.bool_],  # (T,): and of the yields with the prices
    B: Array,  # (m, 3)
    a: Array,  # (m,)
    error_sd: Array,  # (m,)
    c: Array,  # (n,)
    F: Array,  # (n, n)
    Q: Array,  # (n, n)
) -> tuple[Array, Array]:
    """Give each month's log-likelihood (T,), and the filtered states (T, n).

    The yield factors start from their stationary distribution. Without one, the likelihood is nil.
    """
    T, m = yields.shape
    n = len(factors)
    loglikes = np.zeros(T)
    states = np.zeros((T, n))
    x = np.zeros(n)
    P = np.zeros((n, n))
    z = np.zeros(n)
    Z = np.zeros((n, n))
    weights = np.zeros(m)
    U = np.zeros((YIELD_FACTORS, m))
    PZ = np.zeros((n, n))
    precisions = np.zeros(n)
    last_prediction = np.zeros((n, n))
    FP = np.zeros((n, n))

    for i in range(YIELD_FACTORS, n):
        Z[i, i] = 1.0
        x[i] = log_prices[0, i - YIELD_FACTORS]
    if not _start_from_stationary(c, F, Q, x, P):
        loglikes[0] = -math.inf
        return loglikes, states

    # A month's log-likelihood is -(yield_constant + log_variances + squares) / 2.
    yield_constant = 0.0
    log_variances = 0.0
    P_is_steady = False
    for t in range(T):
        # Collapse the weighted yields to z[:3]. What that leaves of their squares is pure error.
        if yield_gaps_change[t]:
            yield_constant = _collapse_loadings(B, error_sd, yields[t], weights, U, Z)
        squares = z0 = z1 = z2 = 0.0
        for i in range(m):
            weighted = (yields[t, i] + a[i]) * weights[i]
            weighted = 0.0 if math.isnan(weighted) else weighted
            squares += weighted * weighted
            z0 += U[0, i] * weighted
            z1 += U[1, i] * weighted
            z2 += U[2, i] * weighted
        squares -= z0 * z0 + z1 * z1 + z2 * z2
        z[0], z[1], z[2] = z0, z1, z2
        for i in range(YIELD_FACTORS, n):
            z[i] = log_prices[t, i - YIELD_FACTORS] if t > 0 else math.nan

        # P converges within a few months, and then needs no work until the gaps change.
        if any_gaps_change[t] or not P_is_steady:
            P_is_steady = (
                t > 0
                and _predict_covariance(F, Q, P, last_prediction, FP)
                and not any_gaps_change[t]
            )
            log_variances = _update_covariance(P, Z, z, PZ, precisions)

        # Update x on each observation's surprise.
        for k in range(n):
            if precisions[k] != 0:
                surprise = z[k]
                for i in range(n):
                    surprise -= Z[k, i] * x[i]
                squares += surprise * surprise * precisions[k]
                for i in range(n):
                    x[i] += PZ[k, i] * (surprise * precisions[k])
        loglikes[t] = -(yield_constant + log_variances + squares) / 2
        for i in range(n):
            states[t, i] = x[i]

        # Predict next month's x = c + F x.
        for i in range(n):
            predicted = c[i]
            for j in range(n):
                predicted += F[i, j] * states[t, j]
            x[i] = predicted
    return loglikes, states


@compiled
def _start_from_stationary(c: Array, F: Array, Q: Array, x: Array, P: Array) -> bool:
    """Put the yield factors' stationary moments in x and P, and say whether they have any.

    Their step is doubled until it forgets its start: (c, F, Q) <- (c + F c, F F, Q + F Q F').
    """
    Q_COLUMN, C_COLUMN = 3, 6  # a step is kept as F, Q and c side by side
    doubled = np.zeros((3, 7))
    step = np.zeros((3, 7))
    for i in range(3):
        doubled[i, C_COLUMN] = c[i]
        for j in range(3):
            doubled[i, j] = F[i, j]
            doubled[i, Q_COLUMN + j] = Q[i, j]
    for _ in range(30):
        step, doubled = doubled, step
        size_of_F = 0.0
        for i in range(3):
            x[i] = step[i, C_COLUMN]
            for j in range(3):
                x[i] += step[i, j] * step[j, C_COLUMN]
                doubled[i, j] = 0.0
                P[i, j] = step[i, Q_COLUMN + j]
                for k in range(3):
                    doubled[i, j] += step[i, k] * step[k, j]
                    for h in range(3):
                        P[i, j] += step[i, k] * step[k, Q_COLUMN + h] * step[j, h]
                doubled[i, Q_COLUMN + j] = P[i, j]
                size_of_F += abs(doubled[i, j])
            doubled[i, C_COLUMN] = x[i]
        if size_of_F < 1e-15:
            return True
    return False


@compiled
def _collapse_loadings(
    B: Array, error_sd: Array, yields: Array, weights: Array, U: Array, Z: Array
) -> float:
    """Fill `weights`, U and Z[:3, :3] for months with the same gaps as these yields (m,).

    A weight is 1 / error_sd, or 0 in a gap. Gram-Schmidt gives diag(weights) B = U' Z, where the
    rows of U are orthonormal. It gives the sum of ln(2 pi error_sd^2) over the observed yields.
    """
    m = len(error_sd)
    constant = 0.0
    observed_count = 0
    for i in range(m):
        weights[i] = 0.0
        if not math.isnan(yields[i]):
            weights[i] = 1 / error_sd[i]
            constant += _LOG_2PI + 2 * math.log(error_sd[i])
            observed_count += 1
    for j in range(YIELD_FACTORS):
        for i in range(m):
            U[j, i] = B[i, j] * weights[i]
        for k in range(j + 1):
            dot = 0.0
            for i in range(m):
                dot += U[k, i] * U[j, i]
            if k < j:  # take off the part that lies along an earlier row
                Z[k, j] = dot
                for i in range(m):
                    U[j, i] -= dot * U[k, i]
            elif j < observed_count:  # scale what is left to a length of 1
                Z[j, j] = math.sqrt(dot)
                for i in range(m):
                    U[j, i] = U[j, i] / Z[j, j]
            else:  # there are too few yields to give this row
                Z[j, j] = 0.0
                for i in range(m):
                    U[j, i] = 0.0
    return constant


@compiled
def _predict_covariance(F: Array, Q: Array, P: Array, last_prediction: Array, FP: Array) -> bool:
    """Set P and `last_prediction` to F P F' + Q, and say whether that left the latter unchanged."""
    n = len(P)
    unchanged = True
    for i in range(n):
        for j in range(n):
            FP[i, j] = 0.0
            for k in range(n):
                FP[i, j] += F[i, k] * P[k, j]
    for i in range(n):
        for j in range(i + 1):
            predicted = Q[i, j]
            for k in range(n):
                predicted += FP[i, k] * F[j, k]
            unchanged &= (predicted - last_prediction[i, j]) ** 2 <= 1e-26 * Q[i, i] * Q[j, j]
            P[i, j] = P[j, i] = last_prediction[i, j] = predicted
    return unchanged


@compiled
def _update_covariance(P: Array, Z: Array, z: Array, PZ: Array, precisions: Array) -> float:
    """Update P on each observation z[k] in turn, and give the sum of their log variances.

        PZ[k] = P Z[k],   variance = Z[k] . PZ[k] + the error's,   P <- P - PZ[k] PZ[k]' / variance

    It fills PZ, and `precisions` with 1 / variance, or with 0 where z[k] is missing. A price's log
    variance comes with its ln(2 pi), as the yields' constant has theirs.
    """
    n = len(P)
    log_variances = 0.0
    for k in range(n):
        precisions[k] = 0.0
        if math.isnan(z[k]):
            continue
        is_price = k >= YIELD_FACTORS
        variance = 0.0 if is_price else 1.0
        for i in range(n):
            PZ[k, i] = 0.0
            for j in range(n):
                PZ[k, i] += P[i, j] * Z[k, j]
            variance += Z[k, i] * PZ[k, i]
        precisions[k] = 1 / variance
        log_variances += math.log(variance) + (_LOG_2PI if is_price else 0.0)
        for i in range(n):
            for j in range(n):
                P[i, j] -= PZ[k, i] * PZ[k, j] * precisions[k]
    return log_variances

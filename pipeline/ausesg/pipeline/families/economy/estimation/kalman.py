"""The Kalman filter and disturbance smoother of a monthly model that is seen by the quarter.

With s the n states at the end of the last quarter, and e this quarter's three months of k shocks,

    y      = A s + M e        month-end values, or the quarter's mean; NaN is missing
    next s = B s + G e

The *system* is the matrix [[A, M], [B, G]]. The recursions are de Jong's (1991), which allow e in
both equations.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.lapack import inverse_cholesky

# A quarter's mean, by the trapezoid rule on its start and its three month-ends.
QUARTER_MEAN_WEIGHTS = np.array([1, 2, 2, 1]) / 6
OBSERVATION_JITTER = 1e-12  # added to the variance of each y, which has no error of its own


@dataclass(frozen=True)
class PastJumps:
    """On top of the ordinary shocks, each month has a normal amount of each row of `sizes`."""

    sizes: Array  # (jump, shock)
    mean: Array  # (month, jump), of the amount
    variance: Array  # (month, jump), of the amount


@dataclass(frozen=True)
class Smoothed:
    """What all the data say of the last state, of each month's shocks, and of the coefficients."""

    state: Array  # at the end of the last quarter
    state_covariance: Array
    log_likelihood: float  # without its constant
    # The log-likelihood's slope in the shocks' covariance is the sum over months of (u u' - D) / 2.
    u: Array  # (month, shock)
    D: Array  # (month, shock, shock): the variance of u
    # For a Gauss-Newton step: the log-likelihood's slope in the coefficients, and its curvature.
    score: Array
    information: Array


class _Quarter(NamedTuple):
    """What the filter leaves of one quarter. Whitened errors are independent standard normals."""

    error: Array  # v: y less its forecast, whitened
    slopes: Array  # (error, coefficient): those of the whitened forecast
    # The weights on (the error in s, e) of v, and of the error in the next s.
    error_weights: Array
    next_state_weights: Array


class _Filtered(NamedTuple):
    state: Array
    state_covariance: Array
    log_likelihood: float
    quarters: list[_Quarter]


def quarterly_system(transition: Array, impact: Array, readouts: Array) -> Array:
    """[[A, M], [B, G]]. The rows of y are every readout at each month-end, and then their means."""
    n, k = impact.shape
    # The states at the quarter's start and at each month-end, as weights on (s, e).
    states = [np.eye(n, n + 3 * k)]
    for month in range(3):
        at_month_end = transition @ states[-1]
        at_month_end[:, _columns_of(month, n, k)] = impact
        states.append(at_month_end)
    mean = np.tensordot(QUARTER_MEAN_WEIGHTS, states, 1)
    observed = [readouts @ state for state in (*states[1:], mean)]
    return np.vstack([*observed, states[-1]])


def smooth(
    y: Array,
    system: Array,
    *,
    Sigma: Array,
    jumps: PastJumps,
    first_state: tuple[Array, Array],
    slopes: Array | None = None,
) -> Smoothed:
    """Filter y (quarter, observation) forwards, and then smooth the shocks backwards.

    Sigma is the covariance of a month's ordinary shocks, and `first_state` the mean and covariance
    of s before the first quarter. `slopes` (coefficient, row of the system, state) are the
    derivatives of [A; B]; without them the score and the information are empty.

    It raises LinAlgError at parameters under which the data have no likelihood.
    """
    n = len(first_state[0])
    if slopes is None:
        slopes = np.empty((0, len(system), n))
    filtered = _filter(y, system, slopes, Sigma, jumps, first_state)
    if not np.isfinite(filtered.log_likelihood):  # some builds of LAPACK let NaN through
        raise np.linalg.LinAlgError("the likelihood is not finite")
    u, D = _smooth_shocks(filtered.quarters, n, k=len(Sigma))
    errors = np.concatenate([quarter.error for quarter in filtered.quarters])
    jacobian = np.vstack([quarter.slopes for quarter in filtered.quarters])
    return Smoothed(
        state=filtered.state,
        state_covariance=filtered.state_covariance,
        log_likelihood=filtered.log_likelihood,
        u=u,
        D=D,
        score=jacobian.T @ errors,
        information=jacobian.T @ jacobian,
    )


class _Rows(NamedTuple):
    """The system's rows for the values of y that a quarter has, and then for the next s."""

    system: Array  # [[A, M], [B, G]]
    on_state: Array  # [A; B]
    on_jumps: Array  # the weights on the three months' amounts of each jump
    shock_covariance: Array  # what the ordinary shocks add to the rows' covariance
    slopes: Array  # (row, coefficient, state)


def _filter(
    y: Array,
    system: Array,
    slopes: Array,
    Sigma: Array,
    jumps: PastJumps,
    first_state: tuple[Array, Array],
) -> _Filtered:
    """Each quarter, the filter forms the joint normal of y and the next s, and then sees y.

    With Var y = C C' and W = C^-1, the whitened error is v = W (y - E y). Its gain is
    K = Cov(next s, y) W', so the next s has the mean E(next s) + K v, and the covariance
    Var(next s) - K K'.
    """
    s, P = first_state
    n = len(s)
    on_shocks = system[:, n:]
    shock_covariance = on_shocks @ np.kron(np.eye(3), Sigma) @ on_shocks.T
    on_jumps = on_shocks @ np.kron(np.eye(3), jumps.sizes.T)
    jump_means = jumps.mean.reshape(len(y), -1)
    jump_variances = jumps.variance.reshape(len(y), -1)

    @cache  # most quarters share a few patterns of missing values
    def rows_for(pattern: bytes) -> _Rows:
        kept = np.append(np.frombuffer(pattern, bool), np.ones(n, bool))
        return _Rows(
            system=system[kept],
            on_state=system[kept, :n].copy(),
            on_jumps=on_jumps[kept],
            shock_covariance=shock_covariance[kept][:, kept],
            slopes=slopes[:, kept].swapaxes(0, 1).copy(),
        )

    s_slopes = np.zeros((n, len(slopes)))  # (state, coefficient)
    log_likelihood = 0.0
    quarters = []
    for values, jump_mean, jump_variance in zip(y, jump_means, jump_variances, strict=True):
        is_observed = np.isfinite(values)
        rows = rows_for(is_observed.tobytes())
        j = len(rows.system) - n  # the first j rows are of y, and the others of the next s

        mean = rows.on_state @ s + rows.on_jumps @ jump_mean
        covariance = rows.on_state @ P @ rows.on_state.T + rows.shock_covariance
        if jump_variance.any():
            covariance += rows.on_jumps * jump_variance @ rows.on_jumps.T
        # The coefficients move that mean through s, and through the system itself.
        through_system = (rows.slopes.reshape(-1, n) @ s).reshape(j + n, -1)
        mean_slopes = rows.on_state @ s_slopes + through_system

        W = inverse_cholesky(covariance[:j, :j] + OBSERVATION_JITTER * np.eye(j))
        v = W @ (values[is_observed] - mean[:j])
        K = covariance[j:, :j] @ W.T
        s = mean[j:] + K @ v
        P = covariance[j:, j:] - K @ K.T
        P = (P + P.T) / 2
        log_likelihood += np.log(W.diagonal()).sum() - v @ v / 2

        forecast_slopes = W @ mean_slopes[:j]
        s_slopes = mean_slopes[j:] - K @ forecast_slopes
        error_weights = W @ rows.system[:j]
        next_state_weights = rows.system[j:] - K @ error_weights
        quarters.append(_Quarter(v, forecast_slopes, error_weights, next_state_weights))
    return _Filtered(s, P, log_likelihood, quarters)


def _smooth_shocks(quarters: list[_Quarter], n: int, k: int) -> tuple[Array, Array]:
    """u (month, shock) and D (month, shock, shock), from the last quarter back to the first.

    r is the later quarters' log-likelihood's slope in the state, and N is its variance. With Z a
    quarter's `error_weights` and L its `next_state_weights`,

        (earlier r, u) = Z' v + L' r        with the variance  Z' Z + L' N L

    Of that variance, only the state's block and each month's own block are needed.
    """
    r = np.zeros(n)
    N = np.zeros((n, n))
    u = np.empty((len(quarters), 3 * k))
    D = np.empty((len(quarters), 3, k, k))
    for t in reversed(range(len(quarters))):
        v, _, Z, L = quarters[t]
        slope = Z.T @ v + L.T @ r
        r = slope[:n]
        u[t] = slope[n:]
        left = np.vstack([Z, L])
        right = np.vstack([Z, N @ L])  # so that the variance is left' right
        N = left[:, :n].T @ right[:, :n]
        for month in range(3):
            columns = _columns_of(month, n, k)
            np.matmul(left[:, columns].T, right[:, columns], out=D[t, month])
    return u.reshape(-1, k), D.reshape(-1, k, k)


def _columns_of(month: int, n: int, k: int) -> slice:
    """The system's columns for the shocks of a quarter's month 0, 1 or 2."""
    return slice(n + month * k, n + (month + 1) * k)

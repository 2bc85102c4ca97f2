"""The Kalman filter and disturbance smoother of a monthly model that is seen by the quarter.

With s the state at the end of the last quarter and e this quarter's three months of shocks,

    y = A s + M e        month-end values, or the quarter's mean; NaN is missing
    s' = B s + G e

The recursions are de Jong's (1991), which allow e in both equations.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.lapack import inverse_cholesky

# A quarter's mean, by the trapezoid rule on its start and its three month-ends.
MEAN = np.array([1, 2, 2, 1]) / 6


def quarter(F: Array, impact: Array, readouts: Array) -> Array:
    """[[A, M], [B, G]]. The rows of y are each readout at each month-end, then its mean."""
    n, k = impact.shape
    months = [np.eye(n, n + 3 * k)]
    for month in range(3):
        months.append(F @ months[-1])
        months[-1][:, n + month * k : n + (month + 1) * k] = impact
    seen = [*months[1:], np.tensordot(MEAN, months, 1)]
    return np.vstack([*(readouts @ state for state in seen), months[-1]])


@dataclass(frozen=True)
class Jumps:
    """On top of the ordinary shocks, each month has a normal amount of each row of `sizes`."""

    sizes: Array  # (event, shock)
    mean: Array  # (month, event)
    variance: Array


@dataclass(frozen=True)
class Smoothed:
    state: Array  # at the end of the last quarter, given all the data
    covariance: Array
    loglike: float
    # By month. The log-likelihood's slope in the shocks' covariance is the sum of (u u' - D) / 2.
    u: Array  # (month, shock)
    D: Array  # (month, shock, shock)
    # For the coefficients: Gauss-Newton's slope and curvature.
    score: Array
    information: Array


def smooth(
    y: Array, system: Array, slopes: Array, Sigma: Array, jumps: Jumps, s: Array, P: Array
) -> Smoothed:
    """`slopes` (coefficient, ...) are the derivatives of [A; B]; s and P are the first prior.

    It raises LinAlgError at parameters under which the data have no likelihood.
    """
    n, k = len(s), len(Sigma)
    noise = system[:, n:] @ np.kron(np.eye(3), Sigma) @ system[:, n:].T
    jumped = system[:, n:] @ np.kron(np.eye(3), jumps.sizes.T)
    amounts = zip(jumps.mean.reshape(len(y), -1), jumps.variance.reshape(len(y), -1), strict=True)

    @cache
    def part(known: bytes) -> tuple[Array, ...]:
        """The rows for one pattern of known values. Most quarters share a few patterns."""
        rows = np.append(np.frombuffer(known, bool), np.ones(n, bool))
        Z = system[rows]
        return (
            Z,
            Z[:, :n].copy(),
            jumped[rows],
            noise[rows][:, rows],
            slopes[:, rows].swapaxes(0, 1).copy(),
        )

    ds = np.zeros((n, len(slopes)))  # the filtered state's slope in each coefficient
    loglike, steps, errors, regressors = 0.0, [], [], []
    for values, (amount, variance) in zip(y, amounts, strict=True):
        known = np.isfinite(values)
        Z, A, J, noisy, changes = part(known.tobytes())
        j = len(Z) - n
        joint = A @ P @ A.T + noisy  # of y and s'
        if variance.any():
            joint += J * variance @ J.T
        mean, slope = A @ s + J @ amount, A @ ds + (changes.reshape(-1, n) @ s).reshape(len(Z), -1)
        # With Var y = C C', whiten by W = C^-1; then the gain on the whitened error is K.
        W = inverse_cholesky(joint[:j, :j] + 1e-12 * np.eye(j))
        v, K, dv = W @ (values[known] - mean[:j]), joint[j:, :j] @ W.T, W @ slope[:j]
        s, P, ds = mean[j:] + K @ v, joint[j:, j:] - K @ K.T, slope[j:] - K @ dv
        P = (P + P.T) / 2
        loglike += np.log(W.diagonal()).sum() - v @ v / 2
        white = W @ Z[:j]
        steps.append((v, white, Z[j:] - K @ white))
        errors.append(v)
        regressors.append(dv)
    if not np.isfinite(loglike):  # some builds of LAPACK let NaN through
        raise np.linalg.LinAlgError("the likelihood is not finite")

    r, N = np.zeros(n), np.zeros((n, n))
    u, D = np.empty((len(y), 3 * k)), np.empty((len(y), 3, k, k))
    for t, (v, white, carried) in reversed(list(enumerate(steps))):
        first, weighted = white.T @ v + carried.T @ r, np.vstack([white, N @ carried])
        r, u[t], both = first[:n], first[n:], np.vstack([white, carried])
        # Of both' weighted, only the state's block and each month's own are needed.
        N = both[:, :n].T @ weighted[:, :n]
        for month, own in enumerate(D[t]):
            at = slice(n + month * k, n + (month + 1) * k)
            np.matmul(both[:, at].T, weighted[:, at], out=own)
    X, v = np.vstack(regressors), np.concatenate(errors)
    return Smoothed(s, P, loglike, u.reshape(-1, k), D.reshape(-1, k, k), X.T @ v, X.T @ X)

"""The Kalman filter and disturbance smoother of a monthly model that is seen by the quarter.

With s the state at the end of the last quarter and e this quarter's three months of shocks,

    y = A s + M e        month-end values, or the quarter's mean; NaN is missing
    s' = B s + G e

The recursions are de Jong's (1991), which allow e in both equations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ausesg.generators.core.variables import Array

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
    """`slopes` (coefficient, ...) are the derivatives of [A; B]; s and P are the first prior."""
    n, m, k = len(s), y.shape[1], len(Sigma)
    noise = system[:, n:] @ np.kron(np.eye(3), Sigma) @ system[:, n:].T
    jumped = system[:, n:] @ np.kron(np.eye(3), jumps.sizes.T)
    amounts = zip(jumps.mean.reshape(len(y), -1), jumps.variance.reshape(len(y), -1), strict=True)
    ds = np.zeros((n, len(slopes)))  # the filtered state's slope in each coefficient
    loglike, steps, errors, regressors = 0.0, [], [], []
    for values, (amount, variance) in zip(y, amounts, strict=True):
        seen = np.flatnonzero(np.isfinite(values))
        rows, j = np.append(seen, np.arange(m, m + n)), len(seen)
        Z, J = system[rows], jumped[rows]
        joint = Z[:, :n] @ P @ Z[:, :n].T + noise[rows][:, rows]  # of y and s'
        if variance.any():
            joint += J * variance @ J.T
        mean, slope = Z[:, :n] @ s + J @ amount, Z[:, :n] @ ds + (slopes @ s).T[rows]
        # With Var y = C C', whiten by W = C^-1; then the gain on the whitened error is K.
        W = dtrtri(dpotrf(joint[:j, :j] + 1e-12 * np.eye(j), lower=True)[0], lower=True)[0]
        v, K, dv = W @ (values[seen] - mean[:j]), joint[j:, :j] @ W.T, W @ slope[:j]
        s, P, ds = mean[j:] + K @ v, joint[j:, j:] - K @ K.T, slope[j:] - K @ dv
        P = (P + P.T) / 2
        loglike += np.log(W.diagonal()).sum() - v @ v / 2
        white = W @ Z[:j]
        steps.append((v, white, Z[j:] - K @ white))
        errors.append(v)
        regressors.append(dv)

    r, N = np.zeros(n), np.zeros((n, n))
    u, D = np.empty((len(y), 3 * k)), np.empty((len(y), 3, k, k))
    for t, (v, white, carried) in reversed(list(enumerate(steps))):
        first, second = white.T @ v + carried.T @ r, white.T @ white + carried.T @ N @ carried
        r, N, u[t] = first[:n], second[:n, :n], first[n:]
        D[t] = np.einsum("mimj->mij", second[n:, n:].reshape(3, k, 3, k))
    X, v = np.vstack(regressors), np.concatenate(errors)
    return Smoothed(s, P, loglike, u.reshape(-1, k), D.reshape(-1, k, k), X.T @ v, X.T @ X)

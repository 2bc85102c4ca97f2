"""Give a set of shocks the sample moments that they have in theory."""

import numpy as np

from ausesg.generators.core.variables import Array

ROOM = 0.8  # the share of the independent paths that the whitened dimensions may take


def whiten(shocks: Array, streams: list[str], antithetic: bool) -> None:
    """In place, for monthly standard normals (stream, month, path).

    Over the paths, each month's shocks get a mean of 0, and the years' totals get a covariance
    matrix of exactly 1. A path's own shocks stay all but normal: in any direction their kurtosis is
    3 n / (n + 2), for n independent paths.

    The streams that share the first one's prefix are whitened together. Any other is whitened
    against those alone, so adding one changes no others. n paths hold fewer than n uncorrelated
    dimensions, so with few paths the years are whitened in separate spans.
    """
    paths = shocks.shape[2]
    if not antithetic:  # pairs already have that mean
        shocks -= shocks.mean(axis=2, keepdims=True)
        shocks *= np.sqrt(paths / (paths - 1))
    shared = sum(name.rpartition(".")[0] == streams[0].rpartition(".")[0] for name in streams)
    span = span_of_years(paths, antithetic, shared)
    for first in range(0, shocks.shape[1], 12 * span):
        months = shocks[:, first : first + 12 * span].reshape(len(shocks), -1, 12, paths)
        totals = months.sum(axis=2) / np.sqrt(12)  # (stream, year, path)
        white = np.empty_like(totals)
        basis = _orthonormal(totals[:shared].swapaxes(0, 1).reshape(-1, paths))  # year by year
        white[:shared] = basis.reshape(-1, shared, paths).swapaxes(0, 1)
        for own, out in zip(totals[shared:], white[shared:], strict=True):
            out[:] = _orthonormal(own - own @ basis.T @ basis / paths)
        months += (white - totals)[:, :, None] / np.sqrt(12)


def span_of_years(paths: int, antithetic: bool, shared: int) -> int:
    """How many years of `shared` streams, and of one more, can be whitened together."""
    return max(int(ROOM * paths / (1 + antithetic) / (shared + 1)), 1)


def _orthonormal(rows: Array) -> Array:
    """Gram-Schmidt, L^-1 X with L L' = X X' / n. A row depends only on those before it."""
    factor = np.linalg.cholesky(rows @ rows.T / rows.shape[1])
    return np.asarray(np.linalg.solve(factor, rows), float)

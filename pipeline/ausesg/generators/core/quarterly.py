"""Report a quarterly model's paths by year, quarter or month."""

import numpy as np

from ausesg.generators.core.variables import Array


def report(levels: Array, start: float, frequency: str, out: Array) -> None:
    """Write levels (quarter, path) to `out` (path, date)."""
    if frequency == "quarter":
        out[:] = levels.T
    elif frequency == "year":
        out[:] = levels.reshape(-1, 4, levels.shape[1]).mean(axis=1).T
    else:
        change = np.diff(levels, axis=0, prepend=start)
        for month in range(3):
            out[:, month::3] = (levels - change * ((2 - month) / 3)).T

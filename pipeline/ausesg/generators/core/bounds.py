"""Bounds on rates.

The soft floor is g(x) = floor + softness ln(1 + exp((x - floor) / softness)).
"""

from typing import Any

import numpy as np

from ausesg.generators.core.variables import Array


def bounded(x: Array, floor: float | None, softness: float) -> Array:
    """g(x), in a form that cannot overflow."""
    if floor is None:
        return x
    u = (x - floor) / softness
    return floor + softness * (np.maximum(u, 0) + np.log1p(np.exp(-abs(u))))


def unbounded(y: Array, floor: float | None, softness: float) -> Array:
    """The inverse of g."""
    if floor is None:
        return y
    return y + softness * np.log(-np.expm1((floor - y) / softness))


def log_odds(rate: Any, ceiling: Any) -> Array:
    """An unbounded scale for a rate between zero and a ceiling. Well below it, this is the log."""
    return np.log(rate / (1 - rate / ceiling))


def from_log_odds(x: Any, ceiling: float) -> Array:
    return 1 / (np.exp(-x) + 1 / ceiling)

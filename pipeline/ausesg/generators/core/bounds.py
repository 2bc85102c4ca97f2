"""The soft floor under a rate: g(x) = floor + softness ln(1 + exp((x - floor) / softness))."""

from typing import Any

import numpy as np

from ausesg.generators.core.variables import Array


def bounded(x: Array, floor: float | None, softness: float) -> Array:
    if floor is None:
        return x
    u = (x - floor) / softness
    return floor + softness * (np.maximum(u, 0) + np.log1p(np.exp(-abs(u))))


def unbounded(y: Array, floor: float | None, softness: float) -> Array:
    return y if floor is None else y + softness * np.log(-np.expm1((floor - y) / softness))


def log_odds(rate: Any, ceiling: Any) -> Array:
    """x, for a rate that a ceiling bounds: rate = 1 / (exp(-x) + 1 / ceiling)."""
    return np.log(rate / (1 - rate / ceiling))

"""The shape of the curve: Nelson-Siegel to ten years, then on towards an ultimate forward rate."""

from collections.abc import Callable, Mapping

import numpy as np

from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array

Yields = Callable[[Array], Array]  # today's, by maturity in years
DECAY = 0.6  # Nelson-Siegel's lambda, which puts the hump at three years
SHORT, MIDDLE, LONG = 0.25, 2.0, 10.0  # years
CONVERGENCE = 0.06  # a year: a forward rate closes 95% of its gap in fifty years


def _carried(beyond: Array) -> Array:
    """The integral of exp(-CONVERGENCE u) from 0 to `beyond`."""
    return -np.expm1(-CONVERGENCE * beyond) / CONVERGENCE


def shape(tau: Array) -> Array:
    """(maturity, 4): each yield's weights on short, bend, long and the ultimate forward rate.

    The bend is the 2-year yield's distance above the curve without curvature that joins the other
    two. Past ten years the forward rate is u + (f(10) - u) exp(-CONVERGENCE (tau - 10)).
    """
    short, middle, long = loadings(DECAY, np.array([SHORT, MIDDLE, LONG]))
    along = (middle[1] - long[1]) / (short[1] - long[1])
    to_factors = np.linalg.inv([short, middle - along * short - (1 - along) * long, long])
    near, beyond = np.minimum(tau, LONG), np.maximum(tau - LONG, 0)
    forward = np.array([1, *np.exp(-DECAY * LONG) * np.array([1, DECAY * LONG])])
    integral = near[:, None] * loadings(DECAY, near) + np.outer(_carried(beyond), forward)
    return np.column_stack([integral @ to_factors, beyond - _carried(beyond)]) / tau[:, None]


def bend(tau: Array, yields: Array, short: Array, long: Array) -> Array:
    """By least squares, from yields (..., maturity) between the short and the long rate."""
    on_short, on_bend, on_long, _ = shape(tau).T
    rest = yields - np.multiply.outer(short, on_short) - np.multiply.outer(long, on_long)
    return rest @ on_bend / (on_bend @ on_bend)


def extend(curve: Mapping[float, float], ultimate: float | None, tau: Array) -> Array:
    """Zero-coupon yields at `tau`, exactly through the points of `curve`.

    Forward rates are flat between the points. Beyond the last, they start from the final year's and
    go to `ultimate`, or without one stay.
    """
    known = np.array([0.0, *sorted(curve)])
    integral = known * np.array([0.0, *(curve[t] for t in sorted(curve))])
    span, beyond = min(1.0, known[-1]), np.maximum(tau - known[-1], 0)
    forward = (integral[-1] - np.interp(known[-1] - span, known, integral)) / span
    ultimate = forward if ultimate is None else ultimate
    far = ultimate * beyond + (forward - ultimate) * _carried(beyond)
    return (np.interp(tau, known, integral) + far) / tau

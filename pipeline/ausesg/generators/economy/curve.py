"""The shape of the curve: Nelson-Siegel to ten years, then on towards an ultimate forward rate."""

from collections.abc import Callable, Mapping

import numpy as np

from ausesg.generators.core.diffusion import decayed
from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array

Yields = Callable[[Array], Array]  # today's, by maturity in years
DECAY = 0.6  # Nelson-Siegel's lambda, which puts the hump at three years
SHORT_TERM, MIDDLE_TERM, LONG_TERM = 0.25, 2.0, 10.0  # years
CONVERGENCE = 0.06  # a year: a forward rate closes 95% of its gap in fifty years


def shape(terms: Array) -> Array:
    """(maturity, 4): each yield's weights on the short rate, the curvature, the long rate and the
    ultimate forward rate u.

    The curvature is the 2-year yield's distance above the curve without curvature that joins the
    other two. Past ten years the forward rate is u + (f(10) - u) exp(-CONVERGENCE (term - 10)).
    """
    short, middle, long = loadings(DECAY, np.array([SHORT_TERM, MIDDLE_TERM, LONG_TERM]))
    share_of_short = (middle[1] - long[1]) / (short[1] - long[1])
    curvature = middle - share_of_short * short - (1 - share_of_short) * long
    to_nelson_siegel = np.linalg.inv([short, curvature, long])

    # A term times its yield is the integral of the forward rate: to ten years, and then beyond.
    within = np.minimum(terms, LONG_TERM)
    beyond = np.maximum(terms - LONG_TERM, 0)
    slope_at_ten = np.exp(-DECAY * LONG_TERM)
    forward_at_ten = np.array([1, slope_at_ten, slope_at_ten * (DECAY * LONG_TERM)])
    years_at_forward = decayed(CONVERGENCE, beyond)
    years_at_ultimate = beyond - years_at_forward
    integral = within[:, None] * loadings(DECAY, within)
    integral += np.outer(years_at_forward, forward_at_ten)
    return np.column_stack([integral @ to_nelson_siegel, years_at_ultimate]) / terms[:, None]


def fit_curvature(terms: Array, yields: Array, short: Array, long: Array) -> Array:
    """By least squares, from yields (..., maturity) between the short and the long rate."""
    on_short, on_curvature, on_long, _ = shape(terms).T
    unexplained = yields - np.multiply.outer(short, on_short) - np.multiply.outer(long, on_long)
    return unexplained @ on_curvature / (on_curvature @ on_curvature)


def extend(points: Mapping[float, float], ultimate: float | None, terms: Array) -> Array:
    """Zero-coupon yields at `terms`, exactly through these yields by maturity.

    Forward rates are flat between the points. Beyond the last, they start from the final year's and
    go to `ultimate`, or without one stay.
    """
    knots = np.array([0.0, *sorted(points)])
    integrals = knots * np.array([0.0, *(points[term] for term in sorted(points))])
    final_span = min(1.0, knots[-1])
    before_final_span = np.interp(knots[-1] - final_span, knots, integrals)
    final_forward = (integrals[-1] - before_final_span) / final_span
    if ultimate is None:
        ultimate = final_forward
    beyond = np.maximum(terms - knots[-1], 0)
    integral_beyond = ultimate * beyond + (final_forward - ultimate) * decayed(CONVERGENCE, beyond)
    return (np.interp(terms, knots, integrals) + integral_beyond) / terms

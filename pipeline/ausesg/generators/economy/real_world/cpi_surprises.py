"""The CPI's surprises, a driver that stated assets load on for their correlation with the CPI.

With F the transition, the state s expects a readout x to be x F^h s after h months. A month's
surprise is what its shocks add to the expected ln CPI, less the part that comes with news of
unemployment:

    u(t) = v . (s(t) - F s(t - 1))        v = CPI F^6 - beta unemployment F^12

where beta is the regression of the one surprise on the other. So a recession brings little of u.
Inflation persists, but u does not, so its sum is no riskier in the long run than over a year.
A view moves the readouts and not the state, and so is no surprise.
"""

from collections.abc import Mapping

from numpy.linalg import matrix_power

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import RealWorld

CPI_SURPRISES = "CPI\tsurprises"  # their sum so far. No asset's name can hold a tab
CPI_MONTHS_AHEAD = 6  # at which a year's surprises are most closely correlated with its inflation
ACTIVITY_MONTHS_AHEAD = 12  # by when most of a recession has shown
_OUTLOOK, _EXPECTED_OUTLOOK = "CPI outlook", "next month's CPI outlook"  # v s, and v F s


def with_cpi_outlook(world: RealWorld) -> RealWorld:
    """With the two readouts that `cpi_surprises` needs. Without unemployment, GDP stands in."""
    F, readouts, jumps = world.transition, world.readouts, world.jumps
    cpi = readouts["CPI"] @ matrix_power(F, CPI_MONTHS_AHEAD)
    activity = readouts.get("unemployment", readouts["GDP"]) @ matrix_power(
        F, ACTIVITY_MONTHS_AHEAD
    )

    of_shocks = world.cholesky @ world.cholesky.T + (jumps.sizes.T * jumps.chances) @ jumps.sizes
    covariance = world.impact @ of_shocks @ world.impact.T  # of the state's monthly surprise
    beta = (cpi @ covariance @ activity) / (activity @ covariance @ activity)
    v = cpi - beta * activity
    return world.model_copy(update={"readouts": readouts | {_OUTLOOK: v, _EXPECTED_OUTLOOK: v @ F}})


def cpi_surprises(readouts: Mapping[str, Array]) -> Array:
    """u (month, path), from a chunk's readouts (1 + month, path)."""
    return readouts[_OUTLOOK][1:] - readouts[_EXPECTED_OUTLOOK][:-1]

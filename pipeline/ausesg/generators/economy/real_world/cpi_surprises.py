"""The CPI's surprises, a driver that stated assets load on for their correlation with the CPI.

With w the CPI's readout and F the transition, w F^h s is the ln CPI that the state s expects h
months on. A month's surprise is what its shocks add to that:

    u(t) = w F^h s(t) - w F^(h + 1) s(t - 1)

Inflation persists, but its surprises do not, so their sum is no riskier in the long run than over
a year. A view moves the readouts and not the state, and so is no surprise.
"""

from collections.abc import Mapping

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import RealWorld

CPI_SURPRISES = "CPI\tsurprises"  # their sum so far. No asset's name can hold a tab
MONTHS_AHEAD = 6  # h, at which a year's surprises are most closely correlated with its inflation
_EXPECTED, _EXPECTED_A_MONTH_LATER = "expected CPI", "expected CPI, a month later"


def with_expected_cpi(world: RealWorld) -> RealWorld:
    """With the two readouts that `cpi_surprises` needs."""
    expected = world.readouts["CPI"] @ np.linalg.matrix_power(world.transition, MONTHS_AHEAD)
    added = {_EXPECTED: expected, _EXPECTED_A_MONTH_LATER: expected @ world.transition}
    return world.model_copy(update={"readouts": world.readouts | added})


def cpi_surprises(readouts: Mapping[str, Array]) -> Array:
    """u (month, path), from a chunk's readouts (1 + month, path)."""
    return readouts[_EXPECTED][1:] - readouts[_EXPECTED_A_MONTH_LATER][:-1]

"""Meet an asset's stated correlation with the CPI, and leave its long-run risk much as it was.

Inflation persists, so a loading on the CPI that suits one year is far too large for forty. The
asset is solved as if the correlation were not stated, but with a blend in place of two terms:

    z       becomes     (1 - w^2)^0.5 z + w u
    r_cash  becomes     (1 - k) r_cash + k r_CPI

where u is the CPI's surprises, scaled to the size of z. The search is for w, with k = 0. If w is at
its limit and the correlation is still too low, k rises, though c k never passes 1. If it is still
too high, c falls a little, as cash moves with inflation. Beyond that the correlation gives way.
"""

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.assets.equation import NO_VARIANCE, Equation
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES
from ausesg.generators.economy.satellites import Satellite
from ausesg.generators.economy.variables import CASH

CPI = "CPI"
# These limits are judgement. A restated asset's z is the model's return, with its crashes.
MOST_W, MOST_W_IF_RESTATED = 0.95, 0.7
LEAST_SHARE_OF_C = 0.8


class Blend(NamedTuple):
    on_shock: float = 1.0
    on_surprises: float = 0.0
    k: float = 0.0


def showing_surprises(model: EconomyModel) -> EconomyModel:
    """With an index whose log returns are the CPI's surprises, for the pilot to measure."""
    index = Satellite(name=CPI_SURPRISES, label="", unit="index", follows={CPI_SURPRISES: 1.0})
    return model.with_satellites("real_world", [*model.satellites.get("real_world", ()), index])


def link_to_cpi(
    solve: Callable[..., Equation],
    correlation: float,
    returns: Mapping[str, Array],
    shock: Array,
    is_restated: bool,
) -> tuple[Equation, Blend]:
    """`solve` is `solve_asset`, with all but the asset's cash and shock given."""
    cash, cpi, surprises = returns[CASH], returns[CPI], returns[CPI_SURPRISES]
    to_size_of_z = float(np.linalg.norm(shock) / np.linalg.norm(surprises))

    def blended(w: float, k: float = 0.0, most_c: float = inf) -> tuple[Equation, Blend]:
        blend = Blend((1 - w**2) ** 0.5, w * to_size_of_z, k)
        equation = solve(
            cash=(1 - k) * cash + k * cpi,
            shock=blend.on_shock * shock + blend.on_surprises * surprises,
            most_c=1 / k if k else most_c,
        )
        return equation, blend

    def excess(w: float, k: float = 0.0, most_c: float = inf) -> float:
        """The asset's covariance with the CPI, less the stated one."""
        r = blended(w, k, most_c)[0].r
        return float(r @ cpi - correlation * np.linalg.norm(r) * np.linalg.norm(cpi))

    most_w = MOST_W_IF_RESTATED if is_restated else MOST_W
    w = _nearest_to_zero(excess, -most_w, most_w)
    if excess(w) < -NO_VARIANCE:
        return blended(w, k=_nearest_to_zero(lambda k: excess(w, k=k), 0, 1))
    if excess(w) > NO_VARIANCE:
        c = abs(blended(w)[0].c)
        most_c = _nearest_to_zero(lambda c: excess(w, most_c=c), c, LEAST_SHARE_OF_C * c)
        return blended(w, most_c=most_c)
    return blended(w)


def _nearest_to_zero(function: Callable[[float], float], one_end: float, other_end: float) -> float:
    """Its root between these, or else the end at which it is smaller."""
    from scipy.optimize import brentq  # slow to load

    at_one, at_other = function(one_end), function(other_end)
    if at_one * at_other < 0:
        return float(brentq(function, one_end, other_end, xtol=1e-14))
    return one_end if abs(at_one) <= abs(at_other) + NO_VARIANCE else other_end

"""Warn of stated assets that their correlations with wages or GDP make risky in the long run.

Such a correlation is met by a loading on the variable itself. It moves little in a year, so the
loading is large, and it keeps moving the same way, so the risk builds up.
"""

from collections.abc import Iterator
from math import hypot

import numpy as np

from ausesg.basics.errors import listing
from ausesg.basics.remarks import Code, Remark
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.inputs.assets.loadings import Solution
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import pilot
from ausesg.generators.economy.variables import CASH

SLOW_TO_MOVE = ("wages", "GDP")
GEARED_LOADING = 1.0  # beyond this, in either direction
LONG_RUN = 40  # years
RISK_TO_WARN = 1.3  # as a multiple of the risk of cash plus independent years of that volatility


def geared_assets(model: EconomyModel, solution: Solution) -> Iterator[Remark]:
    """`model` has the assets. A risk is the sd of log growth, over the root of the years."""
    gearing = {name: _gearing(loadings) for name, loadings in solution.loadings.items()}
    geared = [name for name in gearing if gearing[name]]
    if not geared:
        return
    without_views = model.model_copy(update={"view_offsets": {}})  # they may not reach so far
    paths = pilot(without_views, Plan(LONG_RUN, "year", [CASH, *geared]), blocks=1)
    risks = {name: np.log(values[-1]).std() / LONG_RUN**0.5 for name, values in paths.items()}
    for name in geared:
        volatility = solution.returns.volatility(name)
        if risks[name] > RISK_TO_WARN * hypot(volatility, risks[CASH]):
            text = (
                f"{name} has a volatility of {volatility:.1%}, but a risk of {risks[name]:.0%} a "
                f"year over {LONG_RUN} years. Its correlations need a loading of {gearing[name]}, "
                "whose moves persist. Leave that correlation out, or bring it nearer to zero"
            )
            yield Remark(text, Code.ASSET_GEARED, name)


def _gearing(loadings: dict[str, float]) -> str:
    """In words, or nothing if there is none."""
    return listing(
        f"{loading:.1f} on {driver}"
        for driver, loading in loadings.items()
        if driver in SLOW_TO_MOVE and abs(loading) > GEARED_LOADING
    )

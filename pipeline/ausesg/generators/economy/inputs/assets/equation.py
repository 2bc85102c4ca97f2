"""The equation of one stated asset: its loadings b, c and sigma, from its drivers' returns.

Each yearly return is a vector, such that the dot product of two is their covariance. A volatility
is then a length, and a regression is a projection. The limits below are judgement, and keep the
loadings finite for an asset that is almost cash.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array

MOST_THROUGH_CASH = 0.9  # of the volatility that an asset's drivers leave unexplained
LEAST_RATE_FROM_CASH = 0.2  # the floor under the divisor in c's equation
NO_VARIANCE = 1e-12  # one below this is rounding


class Equation(NamedTuple):
    b: Array
    c: float
    sigma: float
    r: Array  # the vector that they give
    is_met: bool


def solve_asset(
    volatility: float,
    *,
    correlations: Array,
    drivers: Array,
    is_nominal: Array,
    cash: Array,
    shock: Array,
    is_restated: bool,
    most_c: float = inf,
) -> Equation:
    """r = b . drivers + c cash + sigma shock, where the drivers are vectors (driver, axis)."""
    # Regress the asset, cash and the shock on the drivers. The first gives the correlations.
    stated_covariances = volatility * correlations * np.linalg.norm(drivers, axis=1)
    covariances = np.column_stack([stated_covariances, drivers @ cash, drivers @ shock])
    drivers_covariance = drivers @ drivers.T
    asset_b, cash_b, shock_b = (np.linalg.pinv(drivers_covariance, 1e-10) @ covariances).T
    unexplained_variance = volatility**2 - asset_b @ covariances[:, 0]
    correlations_hold = np.allclose(drivers_covariance @ asset_b, stated_covariances, atol=1e-9)
    is_met = bool(unexplained_variance > -NO_VARIANCE and correlations_hold)
    unexplained_variance = max(unexplained_variance, 0)

    # What the drivers leave of cash and of the shock can be added without moving a correlation.
    cash_left = cash - cash_b @ drivers
    shock_left = shock - shock_b @ drivers
    wanted_c = 1.0 if is_restated else _loading_on_cash(is_nominal, asset_b, cash_b)
    largest_c = 0.0
    if cash_left @ cash_left > NO_VARIANCE:
        largest_c = MOST_THROUGH_CASH * (unexplained_variance / (cash_left @ cash_left)) ** 0.5
    largest_c = min(largest_c, most_c)
    c = float(np.clip(wanted_c, -largest_c, largest_c))

    # sigma makes up the volatility: |c cash_left + sigma shock_left|^2 = the unexplained variance.
    sigma = 0.0
    if shock_left @ shock_left > NO_VARIANCE:
        quadratic = [
            shock_left @ shock_left,
            2 * c * cash_left @ shock_left,
            c**2 * cash_left @ cash_left - unexplained_variance,
        ]
        sigma = float(np.roots(quadratic).real.max(initial=0))

    b = asset_b - c * cash_b - sigma * shock_b
    return Equation(b, c, sigma, b @ drivers + c * cash + sigma * shock, is_met)


def _loading_on_cash(is_nominal: Array, asset_b: Array, cash_b: Array) -> float:
    """The c at which a lasting point on the cash rate adds a point to the asset's return.

    Such a point adds one to each nominal driver too, so it needs c + sum of b = 1 over those. As
    b = asset_b - c cash_b, apart from the shock's part,

        c = (1 - sum of asset_b) / (1 - sum of cash_b)

    The divisor has a floor, as it is near zero when the drivers are all but cash.
    """
    lacking = float(1 - is_nominal @ asset_b)
    from_each_unit = float(1 - is_nominal @ cash_b)
    return lacking / max(from_each_unit, LEAST_RATE_FROM_CASH)

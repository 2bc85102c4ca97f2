"""Continuously compounded zero-coupon yields, from a curve as it is quoted."""

from math import log1p

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.market.schema import FLAT, CurveFile, Market, Points

TIMES_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4}
BRACKET = -0.25, 0.5  # within which a bootstrapped yield is sought


def zero_yields(market: Market) -> Points:
    """A yield y that compounds n times a year is n ln(1 + y / n). Without a curve, it is empty."""
    assert not isinstance(market.curve, CurveFile) and not isinstance(market.par_yields, CurveFile)
    if market.par_yields:
        return bootstrap(market.par_yields, TIMES_A_YEAR[market.compounding or "semiannual"])
    quoted = {FLAT: market.curve} if isinstance(market.curve, float) else market.curve or {}
    if n := TIMES_A_YEAR.get(market.compounding or "continuous"):
        return {term: n * log1p(rate / n) for term, rate in quoted.items()}
    return quoted


def bootstrap(par_yields: Points, coupons: int) -> Points:
    """The yields at which each bond is worth 1, with flat forward rates between the maturities.

    Coupons fall at equal steps back from the maturity, and a short first period pays its share.
    """
    from scipy.optimize import brentq  # slow to load

    known, integral = [0.0], [0.0]  # maturities, and each times its yield

    def premium(zero: float, dates: Array, flows: Array) -> float:
        logs = np.interp(dates, [*known, dates[0]], [*integral, dates[0] * zero])
        return float(flows @ np.exp(-logs) - 1)

    for term, rate in sorted(par_yields.items()):
        dates = np.arange(term, 0, -1 / coupons)
        flows = rate * np.minimum(dates, 1 / coupons) + (dates == term)
        if premium(BRACKET[0], dates, flows) * premium(BRACKET[1], dates, flows) > 0:
            raise InputError(
                f"market: par_yields.{term:g} is {rate:.2%}, which no forward rate after "
                f"{known[-1]:g} years can give. Correct it, or the yields before it."
            )
        integral.append(term * brentq(premium, *BRACKET, (dates, flows), xtol=1e-15))
        known.append(term)
    return {term: total / term for term, total in zip(known[1:], integral[1:], strict=True)}

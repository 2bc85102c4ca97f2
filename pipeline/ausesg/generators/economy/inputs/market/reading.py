"""Read a market, turn its curve into zero-coupon yields, and write it down to be given again."""

import os
from math import log1p
from pathlib import Path
from typing import Any

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.given import Given, read
from ausesg.generators.economy.inputs.market.schema import FLAT_TERM, CurveFile, Market, Points

TIMES_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4}
LOWEST_BOOTSTRAPPED, HIGHEST_BOOTSTRAPPED = -0.25, 0.5  # between which a yield is sought


def read_market(given: Given | Market, shift: float | str | None = None) -> Market:
    """A curve's file is relative to the YAML file that names it. `shift` replaces the market's."""
    market = given if isinstance(given, Market) else read(Market, given)
    curve = getattr(market, market.curve_key)
    if isinstance(curve, CurveFile) and isinstance(given, str | os.PathLike):
        located = curve.model_copy(update={"file": str(Path(given).parent / curve.file)})
        market = market.model_copy(update={market.curve_key: located})
    if shift is not None:
        market = market.model_copy(update={"shift": read(Market, {"shift": shift}).shift})
    return market


def with_points(market: Market) -> Noted[Market]:
    """With a curve's file replaced by its points and their source."""
    curve = getattr(market, market.curve_key)
    if not isinstance(curve, CurveFile):
        return Noted(market)
    # Only now is the reader loaded.
    from ausesg.generators.economy.inputs.market.curve_file.read import read_curve

    in_file = read_curve(curve, market)
    changes = {market.curve_key: in_file.points, "curve_source": in_file.source}
    warnings = as_remarks(in_file.warnings, Code.CURVE_FILE_DOUBT)
    return Noted(market.model_copy(update=changes), warnings, as_remarks(in_file.notes))


def recorded(market: Market) -> dict[str, Any]:
    """What it sets, in plain values."""
    stated = {key: _plain_copy(value) for key, value in market if value not in (None, {}, [])}
    if not market.shift:
        del stated["shift"]
    for key in ("volatilities", "own_volatilities"):
        for name, quotes in stated.get(key, {}).items():
            if list(quotes) == [FLAT_TERM]:
                stated[key][name] = quotes[FLAT_TERM]
    return stated


def _plain_copy(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(dict, value))
    return value if isinstance(value, str | float) else dict(value)


def zero_yields(market: Market) -> Points:
    """Continuously compounded: a yield y that compounds n times a year is n ln(1 + y / n). Without
    a curve, there are none."""
    assert not isinstance(market.curve, CurveFile) and not isinstance(market.par_yields, CurveFile)
    if market.par_yields:
        return bootstrap(market.par_yields, TIMES_A_YEAR[market.compounding or "semiannual"])
    quoted = {FLAT_TERM: market.curve} if isinstance(market.curve, float) else market.curve or {}
    if market.compounding not in TIMES_A_YEAR:
        return quoted
    n = TIMES_A_YEAR[market.compounding]
    return {term: n * log1p(rate / n) for term, rate in quoted.items()}


def bootstrap(par_yields: Points, coupons_a_year: int) -> Points:
    """The yields at which each bond is worth 1, with flat forward rates between the maturities.

    Coupons fall at equal steps back from the maturity, and a short first period pays its share.
    """
    from scipy.optimize import brentq  # slow to load

    terms = [0.0]  # of the bonds so far
    integrals = [0.0]  # each term times its zero-coupon yield

    def premium(zero_yield: float, dates: Array, flows: Array) -> float:
        """Over par, of a bond with that yield to its maturity, which is the first of its dates."""
        logs = np.interp(dates, [*terms, dates[0]], [*integrals, dates[0] * zero_yield])
        return float(flows @ np.exp(-logs) - 1)

    for term, coupon_rate in sorted(par_yields.items()):
        dates = np.arange(term, 0, -1 / coupons_a_year)
        flows = coupon_rate * np.minimum(dates, 1 / coupons_a_year)
        flows[0] += 1  # the principal
        bracket = LOWEST_BOOTSTRAPPED, HIGHEST_BOOTSTRAPPED
        at_lowest, at_highest = (premium(end, dates, flows) for end in bracket)
        if at_lowest * at_highest > 0:
            raise InputError(
                f"market: par_yields.{term:g} is {coupon_rate:.2%}, which no forward rate after "
                f"{terms[-1]:g} years can give. Correct it, or the yields before it."
            )
        integrals.append(term * brentq(premium, *bracket, (dates, flows), xtol=1e-15))
        terms.append(term)
    return {term: integral / term for term, integral in zip(terms[1:], integrals[1:], strict=True)}

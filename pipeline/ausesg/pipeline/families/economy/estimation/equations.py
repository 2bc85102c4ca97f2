"""The economy's linear core: ds = drift(s) dt + shocks, with time in years.

Each state and shock below stands for a unit vector, so an equation evaluates to its own row of a
matrix. Indices, unemployment and the income yields are in logs. Interest rates and the mortgage
margin are shadow rates, before their soft floors.
"""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import READOUT

MOVING = (
    *("inflation_trend", "inflation_cycle", "CPI", "growth_trend", "growth_cycle", "GDP"),
    *("real_trend", "real_long", "short", "bend", "ultimate", "premium", "margin", "unemployment"),
    *("wage_cycle", "wage_gap", "wage_noise", "wages", "rent_cycle", "rent_gap", "rental_yield"),
    *("house_trend", "house_cycle", "home_index"),
    *("share_gap", "dividend_yield", "ASX200", "world_shares", "AUD"),
)
MEANS = (  # constant along a path
    *("inflation", "real_rate", "spread", "growth", "real_wages", "real_rents", "real_shares"),
    *("real_world_shares", "unemployment", "mortgage_margin", "dividend_yield"),
    *("bend", "rental_yield", "AUD"),
)
STATES = (*MOVING, *(f"mean_{name}" for name in MEANS))
# Each shock's volatility before the data are seen, and the kind of volatility that it shares.
SHOCKS = {
    "ASX200": (0.15, "markets"),
    "world_shares": (0.14, "markets"),
    "AUD": (0.08, "markets"),
    "dividends": (0.03, "markets"),
    "long": (0.008, "rates"),
    "short": (0.005, "policy"),
    "bend": (0.005, "rates"),
    "premium": (0.004, "rates"),
    "margin": (0.005, "policy"),
    "inflation_cycle": (0.012, "activity"),
    "CPI": (0.006, "activity"),
    "growth_cycle": (0.018, "activity"),
    "GDP": (0.01, "activity"),
    "unemployment": (0.08, "activity"),
    "wage_cycle": (0.007, "activity"),
    "wages": (0.003, "activity"),
    "rent_cycle": (0.015, "activity"),
    "rents": (0.005, "activity"),
    "house_cycle": (0.1, "activity"),
    "home_index": (0.015, "activity"),
    "inflation_trend": (0.0, "activity"),  # these two are settings
    "growth_trend": (0.0, "activity"),
}


def _units(names: Iterable[str]) -> SimpleNamespace:
    listed = list(names)
    return SimpleNamespace(**dict(zip(listed, np.eye(len(listed)), strict=True)))


s, e = _units(STATES), _units(SHOCKS)
LONG = s.inflation_trend + s.real_long
# What the data show of the state, and what the variables are read from.
READOUTS: dict[str, Array] = {
    "long": LONG,
    # Inflation expected over ten years, which keeps about 70% of the trend's gap to its mean.
    "breakeven": 0.7 * s.inflation_trend
    + 0.3 * s.mean_inflation
    + 0.1 * s.inflation_cycle
    + s.premium,
} | {
    name: getattr(s, name)
    for name in ("short", "bend", "ultimate", *READOUT.values())
    if name in STATES
}


def transition(coefficients: Mapping[str, float]) -> Array:
    """One month's step of all states."""
    c = SimpleNamespace(**coefficients)
    inflation = s.inflation_trend + s.inflation_cycle
    policy = s.short - (LONG - s.mean_spread)  # how tight the short rate is
    productivity = s.mean_real_wages + (s.growth_trend - s.mean_growth) / 2
    wages = s.inflation_trend + productivity + s.wage_cycle - c.wage_catch_up * s.wage_gap
    rents = s.inflation_trend + s.mean_real_rents + s.rent_cycle - c.rent_gap_pull * s.rent_gap
    cheapness = c.house_valuation * (s.rental_yield - s.mean_rental_yield)
    houses = s.inflation_trend + s.mean_real_rents + s.house_trend + s.house_cycle + cheapness
    drift = {
        "inflation_trend": c.inflation_trend_pull * (s.mean_inflation - s.inflation_trend)
        + c.inflation_trend_gain * s.inflation_cycle,
        "inflation_cycle": -c.inflation_cycle_pull * s.inflation_cycle,
        "CPI": inflation,
        "growth_trend": c.growth_trend_pull * (s.mean_growth - s.growth_trend),
        "growth_cycle": c.growth_on_policy * policy - c.growth_cycle_pull * s.growth_cycle,
        "GDP": s.growth_trend + s.growth_cycle,
        "real_trend": c.real_trend_pull * (s.mean_real_rate - s.real_trend)
        + c.real_trend_gain * (s.real_long - s.real_trend),
        "real_long": c.long_pull * (s.real_trend - s.real_long)
        + c.long_on_policy * policy
        + c.long_on_growth * s.growth_cycle,
        "short": c.short_on_bend * (s.bend - s.mean_bend)
        + c.short_on_inflation * s.inflation_cycle
        + c.short_on_growth * s.growth_cycle
        - c.short_pull * policy,
        "bend": c.bend_pull * (s.mean_bend - s.bend),
        "ultimate": c.ultimate_pull * (LONG + s.mean_spread / 2 - s.ultimate),
        "premium": -c.premium_pull * s.premium,
        "margin": c.margin_pull * (s.mean_mortgage_margin - s.margin),
        "unemployment": c.unemployment_pull * (s.mean_unemployment - s.unemployment)
        + c.unemployment_on_growth * s.growth_cycle,
        "wage_cycle": -c.wage_cycle_pull * s.wage_cycle,
        "wage_gap": wages - inflation - productivity,
        "wage_noise": -c.wage_noise_pull * s.wage_noise,
        "wages": wages - c.wage_noise_pull * s.wage_noise,
        "rent_cycle": -c.rent_cycle_pull * s.rent_cycle,
        "rent_gap": -c.rent_gap_pull * s.rent_gap,
        "rental_yield": rents - houses,
        "house_trend": -c.house_trend_pull * s.house_trend,
        "house_cycle": c.house_on_policy * policy - c.house_cycle_pull * s.house_cycle,
        "home_index": houses,
        "share_gap": -c.share_valuation * s.share_gap,
        "dividend_yield": c.dividend_pull * (s.mean_dividend_yield - s.dividend_yield),
        "ASX200": s.inflation_trend + s.mean_real_shares - c.share_valuation * s.share_gap,
        "world_shares": s.inflation_trend + s.mean_real_world_shares,
        "AUD": c.dollar_pull * (s.mean_AUD - s.AUD),
    }
    return np.eye(len(STATES)) + _rows(drift, len(STATES)) / 12


def _rows(equations: Mapping[str, Array], width: int) -> Array:
    return np.array([equations.get(name, np.zeros(width)) for name in STATES])


# (state, shock). A shock moves the state of its name, but for these.
IMPACT = _rows(
    vars(e)
    | {
        "real_long": e.long,
        "wage_gap": -e.CPI,
        "wage_noise": e.wages,
        "rental_yield": e.rents - e.home_index,
        "rent_gap": e.rents,
        "share_gap": e.ASX200,
        "dividend_yield": e.dividends - e.ASX200,
    },
    len(SHOCKS),
)

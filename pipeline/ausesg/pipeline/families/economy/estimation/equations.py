"""The economy's linear core: ds = drift(s) dt + shocks, with time in years.

Each state and shock below stands for a unit vector, so an equation evaluates to its own row of a
matrix. Indices, unemployment and the income yields are in logs. Interest rates and the mortgage
margin are shadow rates, before their soft floors.
"""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import GROWING, READOUT

MOVING = (
    *("recession", "inflation_trend", "inflation_cycle", "price_noise", "CPI"),
    *("growth_trend", "growth_cycle", "output_noise", "GDP", "survey_noise", "unemployment"),
    *("real_trend", "real_long", "short", "bend", "ultimate", "ripple", "premium", "margin"),
    *("wage_cycle", "wage_gap", "wage_noise", "wages", "rent_cycle", "rent_gap", "rental_yield"),
    *("house_trend", "house_cycle", "home_index", "share_gap", "dividend_yield", "ASX200"),
    *("world_shares", "world_shares_hedged", "AUD"),
)
MEANS = (  # constant along a path
    *("inflation", "real_rate", "spread", "growth", "real_wages", "real_rents", "real_shares"),
    *("real_world_shares", "unemployment", "mortgage_margin", "dividend_yield", "premium"),
    *("bend", "rental_yield", "AUD"),
)
LEVELS = tuple(name for name in GROWING if name != "AUD")  # the states that never revert
STATES = (*MOVING, *(f"mean_{name}" for name in MEANS))
# Each shock's volatility before the data are seen, and the kind of volatility that it shares.
SHOCKS = {
    "ASX200": (0.15, "markets"),
    "world_shares": (0.12, "markets"),
    "AUD": (0.08, "markets"),
    "dividends": (0.03, "markets"),
    "long": (0.008, "rates"),
    "short": (0.005, "policy"),
    "bend": (0.005, "rates"),
    "premium": (0.004, "rates"),
    "margin": (0.005, "policy"),
    "inflation_cycle": (0.012, "prices"),
    "CPI": (0.006, "prices"),
    "growth_cycle": (0.018, "activity"),
    "GDP": (0.01, "activity"),
    "unemployment": (0.08, "activity"),
    "wage_cycle": (0.007, "activity"),
    "wages": (0.003, "activity"),
    "rent_cycle": (0.015, "activity"),
    "rents": (0.005, "activity"),
    "house_cycle": (0.1, "activity"),
    "home_index": (0.015, "activity"),
    "inflation_trend": (0.0, "prices"),  # the rest are settings
    "growth_trend": (0.0, "activity"),
    "ultimate": (0.0, "rates"),
    "ripple": (0.0, "rates"),
    "recession": (0.0, "activity"),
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
    for name in ("short", "bend", "ultimate", "ripple", "recession", *READOUT.values())
    if name in STATES
}


def transition(coefficients: Mapping[str, float]) -> Array:
    """One month's step of all states."""
    c = SimpleNamespace(**coefficients)
    # Part of each price, output and survey shock is noise, which passes.
    prices_back = c.price_noise_share * c.noise_pull * s.price_noise
    output_back = c.output_noise_share * c.noise_pull * s.output_noise
    survey_back = c.survey_noise_share * c.noise_pull * s.survey_noise
    inflation = s.inflation_trend + s.inflation_cycle - prices_back
    activity = s.growth_cycle + c.growth_in_recession * s.recession  # growth above its trend
    policy = s.short - (LONG - s.mean_spread)  # how tight the short rate is
    productivity = s.mean_real_wages + (s.growth_trend - s.mean_growth) / 2
    wages = s.inflation_trend + productivity + s.wage_cycle - c.wage_catch_up * s.wage_gap
    rents = s.inflation_trend + s.mean_real_rents + s.rent_cycle - c.rent_gap_pull * s.rent_gap
    cheapness = c.house_valuation * (s.rental_yield - s.mean_rental_yield)
    houses = s.inflation_trend + s.mean_real_rents + s.house_trend + s.house_cycle + cheapness
    houses = houses + c.house_on_growth * activity + c.house_in_recession * s.recession
    rates = c.shares_on_rates * (s.real_long - s.mean_real_rate)
    downturn = c.shares_in_recession * s.recession
    hedged = s.inflation_trend + rates + s.mean_real_world_shares + downturn
    dollar = c.dollar_pull * (s.mean_AUD - s.AUD) + c.dollar_in_recession * s.recession
    drift = {
        "recession": -c.recession_pull * s.recession,
        "inflation_trend": c.inflation_trend_pull * (s.mean_inflation - s.inflation_trend)
        + c.inflation_trend_gain * s.inflation_cycle,
        "inflation_cycle": c.inflation_on_growth * activity
        - c.inflation_cycle_pull * s.inflation_cycle,
        "price_noise": -c.noise_pull * s.price_noise,
        "CPI": inflation,
        "growth_trend": c.growth_trend_pull * (s.mean_growth - s.growth_trend),
        "growth_cycle": c.growth_on_policy * policy
        + c.growth_on_houses * s.house_cycle
        - c.growth_cycle_pull * s.growth_cycle,
        "output_noise": -c.noise_pull * s.output_noise,
        "GDP": s.growth_trend + activity - output_back,
        "real_trend": c.real_trend_pull * (s.mean_real_rate - s.real_trend)
        + c.real_trend_gain * (s.real_long - s.real_trend),
        "real_long": c.long_pull * (s.real_trend - s.real_long)
        + c.long_on_policy * policy
        + c.long_on_growth * activity,
        "short": c.short_on_bend * (s.bend - s.mean_bend)
        + c.short_on_inflation * s.inflation_cycle
        + c.short_on_growth * activity
        + c.short_on_unemployment * (s.unemployment - s.mean_unemployment)
        + c.short_in_recession * s.recession
        - c.short_pull * policy,
        "bend": c.bend_pull * (s.mean_bend - s.bend),
        "ultimate": c.ultimate_pull * (LONG + s.mean_spread / 2 - s.ultimate),
        "ripple": -c.ripple_pull * s.ripple,
        "premium": c.premium_pull * (s.mean_premium - s.premium),
        "margin": c.margin_pull * (s.mean_mortgage_margin - s.margin),
        "survey_noise": -c.noise_pull * s.survey_noise,
        "unemployment": c.unemployment_pull * (s.mean_unemployment - s.unemployment)
        + c.unemployment_on_growth * activity
        + c.unemployment_in_recession * s.recession
        - survey_back,
        "wage_cycle": c.wages_on_growth * activity - c.wage_cycle_pull * s.wage_cycle,
        "wage_gap": wages - inflation - productivity,
        "wage_noise": -c.wage_noise_pull * s.wage_noise,
        "wages": wages - c.wage_noise_pull * s.wage_noise,
        "rent_cycle": c.rents_on_growth * activity - c.rent_cycle_pull * s.rent_cycle,
        "rent_gap": -c.rent_gap_pull * s.rent_gap,
        "rental_yield": rents - houses,
        "house_trend": -c.house_trend_pull * s.house_trend,
        "house_cycle": c.house_on_policy * policy - c.house_cycle_pull * s.house_cycle,
        "home_index": houses,
        "share_gap": rates + downturn - c.share_valuation * s.share_gap,
        "dividend_yield": c.dividend_pull * (s.mean_dividend_yield - s.dividend_yield),
        "ASX200": s.inflation_trend
        + rates
        + s.mean_real_shares
        + downturn
        - c.share_valuation * s.share_gap,
        "world_shares": hedged - dollar,
        "world_shares_hedged": hedged,
        "AUD": dollar,
    }
    return np.eye(len(STATES)) + _rows(drift, len(STATES)) / 12


def _rows(equations: Mapping[str, Array], width: int) -> Array:
    return np.array([equations.get(name, np.zeros(width)) for name in STATES])


# (state, shock). A shock moves the state of its name, but for these.
IMPACT = _rows(
    vars(e)
    | {
        "price_noise": e.CPI,
        "output_noise": e.GDP,
        "survey_noise": e.unemployment,
        "real_long": e.long,
        "wage_gap": -e.CPI,
        "wage_noise": e.wages,
        "rental_yield": e.rents - e.home_index,
        "rent_gap": e.rents,
        "share_gap": e.ASX200,
        "world_shares_hedged": e.world_shares + e.AUD,
        "dividend_yield": e.dividends - e.ASX200,
    },
    len(SHOCKS),
)

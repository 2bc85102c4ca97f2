"""The states and shocks of the linear core, in the order of its matrices' rows and columns.

equations.py says how they move, and gives the manual's symbol for each.
"""

from collections.abc import Collection
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import GROWING, READOUT

# These names are stored in the calibration. In the manual's words, `bend` is the curvature,
# `house_trend` is houses' excess growth, and `rent_gap` is the noise in rents.
MOVING_STATES = (
    *("recession", "inflation_trend", "inflation_cycle", "price_noise", "CPI"),
    *("growth_trend", "growth_cycle", "output_noise", "GDP", "survey_noise", "unemployment"),
    *("real_trend", "real_long", "short", "bend", "ultimate", "ripple", "premium", "margin"),
    *("wage_cycle", "wage_gap", "wage_noise", "wages", "rent_cycle", "rent_gap", "rental_yield"),
    *("house_trend", "house_cycle", "home_index", "share_gap", "dividend_yield", "ASX200"),
    *("world_shares", "world_shares_hedged", "AUD", "bear_market", "world_share_gap"),
)
LONG_RUN_MEANS = (  # each is a state too, `mean_<name>`, which is constant along a path
    *("inflation", "real_rate", "spread", "growth", "real_wages", "real_rents", "real_shares"),
    *("real_world_shares", "unemployment", "mortgage_margin", "dividend_yield", "premium"),
    *("bend", "rental_yield", "AUD"),
)
STATES = (*MOVING_STATES, *(f"mean_{name}" for name in LONG_RUN_MEANS))
SHARE_GAPS = ("share_gap", "world_share_gap")  # each market's distance from its trend line
NEVER_REVERTING_STATES = tuple(name for name in GROWING if name != "AUD")


class Shock(NamedTuple):
    prior_volatility: float  # a year; 0 if the volatility is a setting, under `economy.trends`
    group: str  # the shocks of a group share their clustered volatility


SHOCKS = {
    "ASX200": Shock(0.15, "markets"),
    "world_shares": Shock(0.12, "markets"),
    "AUD": Shock(0.08, "markets"),
    "dividends": Shock(0.03, "markets"),
    "long": Shock(0.008, "rates"),
    "short": Shock(0.005, "policy"),
    "bend": Shock(0.005, "rates"),
    "premium": Shock(0.004, "rates"),
    "margin": Shock(0.005, "policy"),
    "inflation_cycle": Shock(0.012, "prices"),
    "CPI": Shock(0.006, "prices"),
    "growth_cycle": Shock(0.018, "activity"),
    "GDP": Shock(0.01, "activity"),
    "unemployment": Shock(0.08, "activity"),
    "wage_cycle": Shock(0.007, "activity"),
    "wages": Shock(0.003, "activity"),
    "rent_cycle": Shock(0.015, "activity"),
    "rents": Shock(0.005, "activity"),
    "house_cycle": Shock(0.1, "activity"),
    "home_index": Shock(0.015, "activity"),
    "inflation_trend": Shock(0.0, "prices"),
    "growth_trend": Shock(0.0, "activity"),
    "ultimate": Shock(0.0, "rates"),
    "ripple": Shock(0.0, "rates"),
    "recession": Shock(0.0, "activity"),
}


def _unit_vectors(names: Collection[str]) -> SimpleNamespace:
    return SimpleNamespace(**dict(zip(names, np.eye(len(names)), strict=True)))


# With these, a sum of states or of shocks evaluates to its vector of weights.
s = _unit_vectors(STATES)
e = _unit_vectors(SHOCKS)

TEN_YEAR_YIELD = s.inflation_trend + s.real_long  # L = pi* + l
# breakeven = 0.7 pi* + 0.3 pi_bar + 0.1 pi + p. Inflation expected over ten years keeps about 70%
# of the trend's gap to its mean.
BREAKEVEN_INFLATION = (
    0.7 * s.inflation_trend + 0.3 * s.mean_inflation + 0.1 * s.inflation_cycle + s.premium
)

# A readout is a combination of states that the data show, or that a variable is read from. All but
# the first two are a single state.
READOUTS: dict[str, Array] = {"long": TEN_YEAR_YIELD, "breakeven": BREAKEVEN_INFLATION} | {
    name: getattr(s, name)
    for name in ("short", "bend", "ultimate", "ripple", "recession", *READOUT.values())
    if name in STATES
}

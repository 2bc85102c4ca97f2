"""Do the economy model's risk-neutral paths reprice bonds, indexed bonds, assets and options?"""

from collections.abc import Iterator
from math import exp, nan

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.risk_neutral.parameters import Rates
from ausesg.generators.economy.risk_neutral.prices import black_volatilities
from ausesg.generators.economy.variables import (
    BOND_MATURITY,
    SHORT_YIELD,
    TERM_SPREAD,
    TOTAL_RETURNS,
)
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.check import Check, Evidence, Purpose, in_years
from ausesg.pipeline.validation.martingale import (
    MARTINGALE_YEARS,
    Asset,
    bond,
    call,
    cash,
    martingale_checks,
)

# The model's paths are monthly, and far less skewed than the AFNS models'. So it takes a fifth of
# the setting `martingale_paths`, though not so as to fall below the fewest.
MARTINGALE_PATHS_DIVISOR = 5
FEWEST_ECONOMY_MARTINGALE_PATHS = 1000
VARIANCE_STEPS_A_YEAR = 48  # of the midpoint rule for a variance's integral
# The years over which each asset's volatility is compared with history's.
HISTORIC_VOLATILITY_YEARS = {"ASX200": 1, "home_index": 5}
# History must have this many overlapping changes, besides as many as one change spans quarters.
FEWEST_SPARE_QUARTERLY_CHANGES = 8


def checks(model: EconomyModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    """The risk-neutral volatilities against history's, and then the martingale tests."""
    yield from _volatilities_against_history(model, data, settings)
    priced = [asset for years in MARTINGALE_YEARS for asset in assets(model, years)]
    fewest_paths = min(settings.martingale_paths, FEWEST_ECONOMY_MARTINGALE_PATHS)
    paths = max(settings.martingale_paths // MARTINGALE_PATHS_DIVISOR, fewest_paths)
    yield from martingale_checks(model, priced, "year", paths, settings)


def assets(model: EconomyModel, years: int) -> Iterator[Asset]:
    """What pays in so many years, priced from the curves and the G2++ parameters alone.

    With u the time left, and b(u) the exposure of a bond of that term, the log of a forward price
    has as its variance the integral over u of |b(u + term) - b(u)|^2 for a bond, and of
    |b(u)|^2 + own_volatility^2 for an asset.
    """
    neutral = model.risk_neutral
    discount = _bond_price(model, years)
    time_left = _midpoints(years)
    exposure = _bond_exposure(neutral.rates, time_left)

    yield cash(years, discount)
    forward_bond = bond(years, BOND_MATURITY, _bond_price(model, years + BOND_MATURITY))
    yield forward_bond
    forward_exposure = _bond_exposure(neutral.rates, time_left + BOND_MATURITY) - exposure
    yield call(forward_bond, discount, float(np.sqrt(_variance(forward_exposure, years))))

    breakeven = neutral.starting_breakeven(np.array([years]))[0]
    yield Asset("indexed bond", years, neutral.CPI * discount * exp(years * breakeven), "CPI")

    for name in model.offered("risk_neutral"):
        if "bonds" in name or name in TOTAL_RETURNS:
            yield Asset(f"{name.replace('_', ' ')} fund", years, 1.0, name)

    for name, label in (("ASX200", "shares"), ("home_index", "houses")):
        asset = neutral.assets[name]
        without_income = Asset(label, years, asset.start * exp(-years * asset.income_yield), name)
        yield without_income
        own_volatilities = asset.own_volatility.take(np.arange(12 * years), mode="clip")
        variance = _variance(exposure, years) + (own_volatilities**2).sum() / 12
        yield call(without_income, discount, float(np.sqrt(variance)))


def _bond_price(model: EconomyModel, years: float) -> float:
    """Today's price of a zero-coupon bond that pays 1."""
    return exp(-years * model.starting_yields(np.array([years]))[0])


def _midpoints(years: int) -> Array:
    return (np.arange(VARIANCE_STEPS_A_YEAR * years) + 0.5) / VARIANCE_STEPS_A_YEAR


def _variance(exposure: Array, years: int) -> float:
    """The integral over so many years of |exposure|^2, from its values (midpoint, shock)."""
    return years * np.mean((exposure**2).sum(axis=1))


def _bond_exposure(rates: Rates, terms: Array) -> Array:
    """The exposure (term, 2) of a bond's log price to two independent shocks, with sign reversed.

    It writes out (1 - e^(-k term)) / k for itself, so that the check shares no formula with the
    code that makes the paths.
    """
    to_x = -np.expm1(-rates.a * terms) / rates.a * rates.sigma
    to_y = -np.expm1(-rates.b * terms) / rates.b * rates.eta
    return np.column_stack([to_x + rates.rho * to_y, (1 - rates.rho**2) ** 0.5 * to_y])


def _volatilities_against_history(
    model: EconomyModel, data: Data, settings: Validation
) -> Iterator[Check]:
    """The risk that options are priced on. Repricing alone would pass with any volatility."""
    neutral = model.risk_neutral
    name_of = data.dataset.cast()
    for name, years in HISTORIC_VOLATILITY_YEARS.items():
        volatility = black_volatilities(neutral.assets[name], neutral.month, 12 * years)[-1]
        log_prices = np.log(data.quarterly[name_of[name]])
        yield _volatility_check(name, years, volatility * years**0.5, log_prices, settings)

    time_left = _midpoints(1)
    price_exposure = _bond_exposure(neutral.rates, time_left + 10)
    yield_exposure = (price_exposure - _bond_exposure(neutral.rates, time_left)) / 10
    deviation = np.sqrt(_variance(yield_exposure, 1))
    long_yields = data.quarterly[name_of[SHORT_YIELD]] + data.quarterly[name_of[TERM_SPREAD]]
    yield _volatility_check("maturity_40qtrs", 1, deviation, long_yields, settings)


def _volatility_check(
    name: str, years: int, deviation: float, quarterly: pd.Series, settings: Validation
) -> Check:
    """The model's standard deviation of a change over so many years, against that of history."""
    changes = quarterly.diff(4 * years)
    historic = nan
    if changes.count() >= 4 * years + FEWEST_SPARE_QUARTERLY_CHANGES:
        historic = changes.std()
    return Check(
        topic="history",
        check="risk-neutral volatility",
        series=name,
        horizon=in_years(years),
        purposes=[Purpose.PRICING],
        figure=max(deviation / historic, historic / deviation),
        limits=settings.five_years.volatility,
        simulated=deviation,
        historic=historic,
        percent=True,
    )

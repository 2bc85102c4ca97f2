"""Do the economy model's risk-neutral paths reprice bonds, indexed bonds, assets and options?"""

from collections.abc import Iterator
from math import exp, nan

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.risk_neutral.parameters import Rates
from ausesg.generators.economy.risk_neutral.prices import black_volatilities
from ausesg.generators.economy.variables import BOND_MATURITY, TOTAL_RETURNS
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

SHARE_OF_PATHS = 5  # its paths are monthly, and far less skewed than the AFNS models'
SPAN, FEWEST_CHANGES = 5, 8  # years, and quarters


def checks(model: EconomyModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    yield from _against_history(model, data, settings)
    priced = [asset for years in MARTINGALE_YEARS for asset in assets(model, years)]
    paths = max(settings.martingale_paths // SHARE_OF_PATHS, min(settings.martingale_paths, 1000))
    yield from martingale_checks(model, priced, "year", paths, settings)


def assets(model: EconomyModel, T: int) -> Iterator[Asset]:
    """Those that pay in T years, priced from the curves and the G2++ parameters alone.

    With u the time to T and b(u) a bond's exposure, a forward price's log has the variance
    integral over [0, T] of |b(u + term) - b(u)|^2 for a bond, and of |b(u)|^2 + own^2 for an asset.
    """
    own, u = model.risk_neutral, (np.arange(48 * T) + 0.5) / 48

    def price(years: float) -> float:
        return exp(-years * model.starting_yields(np.array([years]))[0])

    def deviation(exposure: Array, own_variance: float = 0.0) -> float:
        return float(np.sqrt(T * np.mean((exposure**2).sum(axis=1)) + own_variance))

    yield cash(T, price(T))
    yield (held := bond(T, BOND_MATURITY, price(T + BOND_MATURITY)))
    yield call(
        held, price(T), deviation(_exposure(own.rates, u + BOND_MATURITY) - _exposure(own.rates, u))
    )
    yield Asset(
        "indexed bond",
        T,
        own.CPI * price(T) * exp(T * own.starting_breakeven(np.array([T]))[0]),
        "CPI",
    )
    for name in model.offered("risk_neutral"):
        if "bonds" in name or name in TOTAL_RETURNS:
            yield Asset(f"{name.replace('_', ' ')} fund", T, 1.0, name)
    for name, label in (("ASX200", "shares"), ("home_index", "houses")):
        asset = own.assets[name]
        yield (held := Asset(label, T, asset.start * exp(-T * asset.income_yield), name))
        variance = (asset.own_volatility.take(np.arange(12 * T), mode="clip") ** 2).sum() / 12
        yield call(held, price(T), deviation(_exposure(own.rates, u), variance))


def _exposure(rates: Rates, tau: Array) -> Array:
    """Of a bond's log price to two independent shocks, with the sign reversed."""
    x, y = (-np.expm1(-k * tau) / k * s for k, s in ((rates.a, rates.sigma), (rates.b, rates.eta)))
    return np.column_stack([x + rates.rho * y, (1 - rates.rho**2) ** 0.5 * y])


def _against_history(model: EconomyModel, data: Data, settings: Validation) -> Iterator[Check]:
    """The risk that options are priced on. Repricing alone would pass with any volatility."""
    own, cast, quarterly = model.risk_neutral, data.dataset.cast(), data.quarterly

    def check(what: str, name: str, years: int, ours: float, levels: pd.Series) -> Check:
        changes = levels.diff(4 * years)
        theirs = changes.std() if changes.count() >= 4 * years + FEWEST_CHANGES else nan
        about = f"risk-neutral {what}", name, in_years(years), [Purpose.PRICING]
        ratio, limits = max(ours / theirs, theirs / ours), settings.five_years.volatility
        return Check("history", *about, ratio, limits, ours, theirs, percent=True)

    for name, years in (("ASX200", 1), ("home_index", SPAN)):
        ours = black_volatilities(own.assets[name], own.month, 12 * years)[-1] * years**0.5
        yield check("volatility", name, years, ours, np.log(quarterly[cast[name]]))
    u = (np.arange(48) + 0.5) / 48
    exposure = (_exposure(own.rates, u + 10) - _exposure(own.rates, u)) / 10
    long = quarterly[cast["zcp3m_yield"]] + quarterly[cast["zcp10y_spread"]]
    yield check("volatility", "maturity_40qtrs", 1, np.sqrt((exposure**2).sum(axis=1).mean()), long)

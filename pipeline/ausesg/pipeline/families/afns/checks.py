"""Are the AFNS models fit to price with?"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import exp, nan

import numpy as np

from ausesg.generators.afns.model import YIELD_FACTORS, AfnsModel, log_discount
from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array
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

# Steps are exact, so the yearly ones vouch for the later horizons.
YEARS_OF_MONTHLY_AFNS_STEPS = 10
AFNS_PRICE_CHANGE_YEARS = 5  # over which a price's shocks are compared with its history
FEWEST_AFNS_PRICE_CHANGES = 24
REPRICED_AFNS_BOND_YEARS = (1, 5, 10)  # that each bond has left when it is paid for
OPTIONED_AFNS_BOND_YEARS = 5
LEGENDRE_64_NODES, LEGENDRE_64_WEIGHTS = np.polynomial.legendre.leggauss(64)  # on [-1, 1]


def checks(model: AfnsModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    """Check the prices' volatilities, and that risk-neutral paths reprice today's assets."""
    yield from _price_volatility_checks(model, data, settings)
    paths = settings.martingale_paths
    assets = [asset for years in MARTINGALE_YEARS for asset in assets_paying_at(model, years)]
    yield from martingale_checks(model, assets, "year", paths, settings)
    near_assets = [asset for asset in assets if asset.years <= YEARS_OF_MONTHLY_AFNS_STEPS]
    monthly_paths = max(paths // 10, min(paths, 1000))
    yield from martingale_checks(model, near_assets, "month", monthly_paths, settings)


def with_pricing_purpose(shared: Callable[[], Iterator[Check]]) -> Iterator[Check]:
    """Give the shared checks, with pricing among the purposes of those on the size of moves.

    Both measures have the same Sigma, so the size of real-world moves bears on pricing too.
    """
    for check in shared():
        if check.topic == "history" or "1-in-200" in check.check:
            yield replace(check, purposes={*check.purposes, Purpose.PRICING})
        else:
            yield check


def _price_volatility_checks(model: AfnsModel, data: Data, settings: Validation) -> Iterator[Check]:
    """Set the spread of each price's own shocks against its history's.

    That spread leaves out what the short rate adds, and is the risk that an option is priced on.
    """
    history = data.prices.assign(stock_price=data.prices["stock_month_end"])
    for price, exposure in zip(model.prices, model.Sigma[YIELD_FACTORS:], strict=True):
        simulated = np.linalg.norm(exposure) * AFNS_PRICE_CHANGE_YEARS**0.5
        changes = np.log(history[price.name]).diff(12 * AFNS_PRICE_CHANGE_YEARS)
        historic = changes.std() if changes.count() >= FEWEST_AFNS_PRICE_CHANGES else nan
        yield Check(
            topic="history",
            check="volatility of own shocks",
            series=price.name,
            horizon=in_years(AFNS_PRICE_CHANGE_YEARS),
            purposes=[Purpose.PRICING],
            figure=max(simulated / historic, historic / simulated),
            limits=settings.five_years.volatility,
            simulated=simulated,
            historic=historic,
            percent=True,
        )


def assets_paying_at(model: AfnsModel, T: int) -> Iterator[Asset]:
    """Give assets that pay in T years, with today's prices from the curve, lambda and Sigma alone.

    A bond with u years left has the exposure -b(u) to the shocks, and a price has its row e of
    Sigma. With u the time to T, forward prices are lognormal (Jamshidian; Merton), of variance

        integral over [0, T] of |b(u + term) - b(u)|^2 for a bond, and of |e + b(u)|^2 for a price.
    """
    u = T * (LEGENDRE_64_NODES + 1) / 2

    def b(years_left: Array) -> Array:
        return years_left[:, None] * loadings(model.decay, years_left) @ model.Sigma[:YIELD_FACTORS]

    def deviation(exposure: Array) -> float:
        """Give the root of that integral, for an exposure (u, shock)."""
        return float(np.sqrt(T / 2 * LEGENDRE_64_WEIGHTS @ (exposure**2).sum(axis=1)))

    maturities = T + np.array([0.0, *REPRICED_AFNS_BOND_YEARS])
    discount, *bond_prices = np.exp(log_discount(model.curve, maturities))
    yield cash(T, discount)

    bonds = {
        term: bond(T, term, price)
        for term, price in zip(REPRICED_AFNS_BOND_YEARS, bond_prices, strict=True)
    }
    yield from bonds.values()
    bond_exposure = b(u + OPTIONED_AFNS_BOND_YEARS) - b(u)
    yield call(bonds[OPTIONED_AFNS_BOND_YEARS], discount, deviation(bond_exposure))

    for i, variable in enumerate(model.prices, start=YIELD_FACTORS):
        price_without_income = exp(model.state[i] - model.income_yields[variable.name] * T)
        asset = Asset(variable.label.lower(), T, price_without_income, variable.name)
        yield asset
        yield call(asset, discount, deviation(model.Sigma[i] + b(u)))

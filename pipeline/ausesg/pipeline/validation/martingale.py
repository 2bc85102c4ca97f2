"""Do risk-neutral paths reprice what they were started from?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import erf, sqrt

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.core.variables import DISCOUNT, Array, zero_coupon_yield
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.statistics.significance import tabulate, z_test
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, Purpose, in_years

HORIZONS = (1, 5, 10, 20, 30, 40, 60)
CASH = "cash"
FEWEST_EFFECTIVE = 100  # with fewer paths, a mean is too skewed for its standard error to hold


@dataclass(frozen=True)
class Asset:
    """It pays a function of one variable in `years`. Today's price must not come from the paths,
    nor from the matrices that step them."""

    name: str
    years: int
    price: float
    variable: str
    payoff: Callable[[Array], Array] = np.asarray


def cash(years: int, price: float) -> Asset:
    return Asset(CASH, years, price, DISCOUNT.name, np.ones_like)


def bond(years: int, term: float, price: float) -> Asset:
    """A zero-coupon bond that will have `term` years left."""
    variable = zero_coupon_yield(term).name
    return Asset(f"{term:g}-year bond", years, price, variable, lambda y: np.exp(-term * y))


def call(asset: Asset, discount: float, deviation: float) -> Asset:
    """Struck at the forward price. If the asset's log then has that standard deviation s, Black's
    formula gives today's price of the asset times 2 N(s / 2) - 1."""
    strike, price = asset.price / discount, asset.price * erf(deviation / sqrt(8))

    def payoff(values: Array) -> Array:
        return np.maximum(asset.payoff(values) - strike, 0)

    return Asset(f"call on {asset.name}", asset.years, price, asset.variable, payoff)


def martingale_checks(
    model: Model, assets: Sequence[Asset], frequency: str, paths: int, settings: Validation
) -> Iterator[Evidence]:
    """Each asset's mean discounted payoff over its price is 1. The worst horizon is the check."""
    ratios = _discounted(model, assets, frequency, paths - paths % 2, settings.seed)
    pairs = (ratios[:, ::2] + ratios[:, 1::2]) / 2  # antithetic, so only pairs are independent
    errors = pairs.std(axis=1, ddof=1) / sqrt(pairs.shape[1])
    table = tabulate(
        z_test("martingale", a.name, "it reprices", mean, 1.0, error, settings.pricing_tolerance)
        for a, mean, error in zip(assets, pairs.mean(axis=1), errors, strict=True)
    ).assign(
        steps=frequency,
        years=[asset.years for asset in assets],
        paths=ratios.shape[1],
        effective_paths=ratios.sum(axis=1) ** 2 / np.vecdot(ratios, ratios),  # Kish's
    )
    table.loc[table["effective_paths"] < FEWEST_EFFECTIVE, ["statistic", "p_value"]] = np.nan
    yield Exhibit("martingale", table)

    for name, own in table.groupby("subject", sort=False):
        z = own["statistic"].abs().mask(~np.isfinite(own["estimate"]), np.inf)
        worst = own.loc[at := z.fillna(-1).idxmax()]
        about = f"value over price, {frequency}ly steps", name, in_years(worst["years"])
        limits = settings.standard_errors
        yield Check("martingale", *about, [Purpose.PRICING], z[at], limits, worst["estimate"], 1.0)
    for row in table[table["subject"] == CASH].nlargest(1, "years").itertuples():
        about = f"effective paths, {frequency}ly steps", DISCOUNT.name, in_years(row.years)
        counts = np.round(row.effective_paths), row.paths
        waste, limits = row.paths / row.effective_paths, settings.paths_per_effective
        yield Check("martingale", *about, [Purpose.PRICING], waste, limits, *counts)


def _discounted(
    model: Model, assets: Sequence[Asset], frequency: str, paths: int, seed: int
) -> Array:
    """Payoffs (asset, path), discounted and over their prices."""
    names = list(dict.fromkeys([DISCOUNT.name, *(asset.variable for asset in assets)]))
    plan = Plan(max(asset.years for asset in assets), frequency, names, "risk_neutral")

    def reduce(block: Array) -> Array:
        ratios = np.empty((len(assets), block.shape[1]))
        for asset, out in zip(assets, ratios, strict=True):
            then = block[:, :, asset.years * STEPS_A_YEAR[frequency] - 1]
            out[:] = then[0] * asset.payoff(then[names.index(asset.variable)]) / asset.price
        return ratios.T

    return map_paths(Request(model, plan, paths, seed, antithetic=True), reduce).T

"""Do risk-neutral paths reprice what they were started from?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import erf, sqrt

import numpy as np
import pandas as pd

from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.core.variables import DISCOUNT, Array, zero_coupon_yield
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.statistics.path_means import Mean
from ausesg.pipeline.statistics.results import tabulate, z_test
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, Purpose, in_years

MARTINGALE_YEARS = (1, 5, 10, 20, 30, 40, 60)
CASH_ASSET = "cash"  # the name of the asset that pays 1
FEWEST_EFFECTIVE_PATHS = 100  # with fewer, a mean is too skewed for its standard error to hold


@dataclass(frozen=True)
class Asset:
    """An asset that pays a function of one variable in `years`.

    Today's price must not come from the paths, nor from the matrices that step them.
    """

    name: str
    years: int
    price: float
    variable: str
    payoff: Callable[[Array], Array] = np.asarray


def cash(years: int, price: float) -> Asset:
    """A payment of 1."""
    return Asset(CASH_ASSET, years, price, DISCOUNT.name, np.ones_like)


def bond(years: int, term: float, price: float) -> Asset:
    """A zero-coupon bond that will have `term` years left."""

    def payoff(yields: Array) -> Array:
        return np.exp(-term * yields)

    return Asset(f"{term:g}-year bond", years, price, zero_coupon_yield(term).name, payoff)


def call(asset: Asset, discount: float, deviation: float) -> Asset:
    """A call on the asset, struck at its forward price.

    If the asset's log then has the standard deviation s, Black's formula gives today's price of
    the asset times 2 N(s / 2) - 1, which is erf(s / sqrt(8)).
    """
    strike = asset.price / discount
    price = asset.price * erf(deviation / sqrt(8))

    def payoff(values: Array) -> Array:
        return np.maximum(asset.payoff(values) - strike, 0)

    return Asset(f"call on {asset.name}", asset.years, price, asset.variable, payoff)


def martingale_checks(
    model: Model, assets: Sequence[Asset], frequency: str, paths: int, settings: Validation
) -> Iterator[Evidence]:
    """Test that each asset's mean discounted payoff, over its price, is 1."""
    paired_paths = paths - paths % 2
    ratios = _discounted_over_price(model, assets, frequency, paired_paths, settings.seed)
    table = _test_means(ratios, assets, frequency, settings)
    yield Exhibit("martingale", table)
    yield from _worst_horizons(table, frequency, settings)
    yield from _effective_paths(table, frequency, settings)


def _discounted_over_price(
    model: Model, assets: Sequence[Asset], frequency: str, paths: int, seed: int
) -> Array:
    """Each discounted payoff over its price (path, asset), on antithetic paths."""
    names = list(dict.fromkeys([DISCOUNT.name, *(asset.variable for asset in assets)]))
    plan = Plan(max(asset.years for asset in assets), frequency, names, "risk_neutral")

    def ratios_of(block: Array) -> Array:
        ratios = np.empty((len(assets), block.shape[1]))
        for i, asset in enumerate(assets):
            at_payment = block[:, :, asset.years * STEPS_A_YEAR[frequency] - 1]  # (variable, path)
            discount = at_payment[0]
            payoff = asset.payoff(at_payment[names.index(asset.variable)])
            ratios[i] = discount * payoff / asset.price
        return ratios.T

    return map_paths(Request(model, plan, paths, seed, antithetic=True), ratios_of)


def _test_means(
    ratios: Array, assets: Sequence[Asset], frequency: str, settings: Validation
) -> pd.DataFrame:
    """A row for each asset, with the z test of its mean ratio against 1.

    A mean that rests on too few paths is left untested. `ausesg check` widens its standard error
    instead, to that of a lognormal payoff, because it cannot choose how many paths a file has.
    That rule cannot serve here: a call is often worth nothing, and then has no log.
    """
    mean = Mean(antithetic=True)
    mean.add(ratios)
    table = tabulate(
        z_test(
            "martingale",
            asset.name,
            "it reprices",
            estimate=estimate,
            expected=1.0,
            standard_error=error,
            rounding=settings.pricing_tolerance,
        )
        for asset, estimate, error in zip(assets, mean.value, mean.error, strict=True)
    )
    table = table.assign(
        steps=frequency,
        years=[asset.years for asset in assets],
        paths=len(ratios),
        effective_paths=ratios.sum(axis=0) ** 2 / np.vecdot(ratios.T, ratios.T),  # Kish's
    )
    table.loc[table["effective_paths"] < FEWEST_EFFECTIVE_PATHS, ["statistic", "p_value"]] = np.nan
    return table


def _worst_horizons(table: pd.DataFrame, frequency: str, settings: Validation) -> Iterator[Check]:
    """Check each asset at the horizon where it misses its price by the most standard errors."""
    for name, horizons in table.groupby("subject", sort=False):
        misses = horizons["statistic"].abs().mask(~np.isfinite(horizons["estimate"]), np.inf)
        worst = misses.fillna(-1).idxmax()  # an untested horizon, only if all of them are
        yield Check(
            topic="martingale",
            check=f"value over price, {frequency}ly steps",
            series=name,
            horizon=in_years(horizons.at[worst, "years"]),
            purposes=[Purpose.PRICING],
            figure=misses[worst],
            limits=settings.standard_errors,
            simulated=horizons.at[worst, "estimate"],
            historic=1.0,
        )


def _effective_paths(table: pd.DataFrame, frequency: str, settings: Validation) -> Iterator[Check]:
    """Check how many paths it takes to make one effective path, at cash's longest horizon."""
    for longest in table[table["subject"] == CASH_ASSET].nlargest(1, "years").itertuples():
        yield Check(
            topic="martingale",
            check=f"effective paths, {frequency}ly steps",
            series=DISCOUNT.name,
            horizon=in_years(longest.years),
            purposes=[Purpose.PRICING],
            figure=longest.paths / longest.effective_paths,
            limits=settings.paths_per_effective,
            simulated=np.round(longest.effective_paths),
            historic=longest.paths,
        )

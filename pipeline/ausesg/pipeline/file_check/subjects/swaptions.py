"""The normal volatilities that swaptions on the paths imply."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from ausesg.basics.errors import listing
from ausesg.basics.remarks import Code
from ausesg.generators.core.diffusion import decayed
from ausesg.generators.core.prices import Prices, yield_term
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.inputs.market.rate_fit import SWAPTION_ERROR
from ausesg.generators.economy.inputs.market.swaptions import normal_volatility
from ausesg.generators.economy.risk_neutral.parameters import Rates
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare
from ausesg.pipeline.file_check.subjects.options import (
    OPTION_PRICE_ALLOWANCE,
    Straddle,
    expected_volatility,
)
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

# The swaptions that are tested if none was quoted, in years.
UNQUOTED_EXPIRIES = (1, 5, 10, 20)
UNQUOTED_TENORS = (1, 5, 10)
WIDEST_MATURITY_RATIO = 2.5  # of two yields between which a bond's price may be interpolated
# A shift of the curve comes after the fit, and one point moves a volatility by under 10% of itself.
VOLATILITY_SHARE_PER_SHIFT = 10


class Swaption(NamedTuple):
    expiry: float
    tenor: int
    quote: float  # NaN if there is none
    column: int  # of its expiry
    forwards: Array  # today's forward prices of the bonds that pay on the swap's dates
    straddle: Straddle


class Swaptions(Subject):
    """At the money, on a swap with yearly payments, a swaption exchanges a coupon bond for 1.

    It costs sigma sqrt(T / 2 pi) times the annuity.
    """

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.prices = prices
        self.rates = Rates(**prices.rates) if prices.rates else None
        yields = sorted((term, name) for name in file.variables if (term := yield_term(name)))
        self.yield_terms = np.array([term for term, _ in yields])
        self.yield_names = [name for _, name in yields]
        self.swaptions: list[Swaption] = []

        quotes = {
            (quote["expiry"], int(quote["tenor"])): quote["volatility"]
            for quote in self.description.market.get("swaptions", [])
        }
        self._list_swaptions(quotes or self._standard_grid())
        if self.swaptions and not (self.rates or quotes):
            self.untested.append(
                "Swaptions: the file has no quotes and no volatilities of the model's, so those of "
                "the paths are only shown."
            )

    def _standard_grid(self) -> dict[tuple[float, int], float]:
        expiries = [expiry for expiry in UNQUOTED_EXPIRIES if expiry <= self.description.years]
        return {(expiry, tenor): np.nan for expiry in expiries for tenor in UNQUOTED_TENORS}

    def _list_swaptions(self, quotes: dict[tuple[float, int], float]) -> None:
        """List each swaption that the file can price, and say why it cannot price the others."""
        unpriced_by_reason = defaultdict(list)
        for tenor, expiry in sorted((tenor, expiry) for expiry, tenor in quotes):
            if reason := self._list_swaption(expiry, tenor, quotes[expiry, tenor]):
                unpriced_by_reason[reason].append(f"{expiry:g} into {tenor}")
        for reason, unpriced in unpriced_by_reason.items():
            self.untested.append(f"Swaptions of {listing(unpriced, 6)} years: {reason}.")

    def _list_swaption(self, expiry: float, tenor: int, quote: float) -> str | None:
        """List it, or else return the reason why the file cannot price it."""
        column = self.column_at(12 * expiry)
        if column is None:
            return "the file has no date at their expiry"
        if not all(self._has_yields_around(term) for term in range(1, tenor + 1)):
            return "the file lacks yields near some of their yearly payments"
        forwards = self._forwards(column, np.arange(1.0, tenor + 1))
        if np.isnan(forwards).any():
            return "the file does not give today's curve as far as their payments"
        share = self._share_in_yearly_shocks(expiry, tenor)
        straddle = Straddle(self.file, self.prices, self.months[column], share)
        self.swaptions.append(Swaption(expiry, tenor, quote, column, forwards, straddle))
        return None

    def _has_yields_around(self, term: float) -> bool:
        below = self.yield_terms[self.yield_terms <= term]
        above = self.yield_terms[self.yield_terms >= term]
        return bool(len(below) and len(above) and above[0] <= WIDEST_MATURITY_RATIO * below[-1])

    def _forwards(self, column: int, terms: Array) -> Array:
        """Today's forward prices, for that date, of the bonds that will then have these terms."""
        month = self.months[column]
        return self.prices.bond(month + np.round(12 * terms).astype(int)) / self.prices.bond(month)

    def _share_in_yearly_shocks(self, expiry: float, tenor: int) -> float:
        """The share of a swap's variance that the years' total shocks explain.

        Of a shock u years before the expiry, a factor that reverts at k passes on
        exp(-k u) (1 - exp(-k tenor)) / k. G2++ has two factors, x and y.
        """
        rates = self.rates
        if not rates:
            return 0.0
        u = (np.arange(12 * np.ceil(expiry)).reshape(-1, 12) + 0.5) / 12  # (year, month)
        x = rates.sigma * np.exp(-rates.a * u) * decayed(rates.a, tenor)
        y = rates.eta * np.exp(-rates.b * u) * decayed(rates.b, tenor)
        # The effects of two independent shocks (shock, year, month).
        effects = np.array([x + rates.rho * y, np.sqrt(1 - rates.rho**2) * y])
        return float((effects.mean(axis=2) ** 2).mean() / (effects**2).mean())

    def add(self, paths: Batch) -> None:
        for column in {swaption.column for swaption in self.swaptions}:
            self._add_at_expiry(paths, column)

    def _add_at_expiry(self, paths: Batch, column: int) -> None:
        """Price the swaptions that expire at one date.

        A bond whose yield the file lacks is interpolated. What is interpolated is its *surprise*,
        its log price less today's forward one. That is smooth in the maturity even where today's
        curve is not.
        """
        terms = self.yield_terms
        yields = np.array([paths[name][:, column] for name in self.yield_names])  # (term, path)
        forwards = self._forwards(column, terms)
        has_forward = np.isfinite(forwards)
        surprises = (-terms[:, None] * yields - np.log(forwards)[:, None])[has_forward]
        # A spline is linear in its points, so its weights can be had once for all paths. Its first
        # point is at term 0, where there is no surprise.
        weights_at = CubicSpline([0, *terms[has_forward]], np.eye(has_forward.sum() + 1)[:, 1:])
        discount = paths[DISCOUNT.name][:, column] / self.prices.bond(self.months[column])
        for swaption in self.swaptions:
            if swaption.column != column:
                continue
            payment_terms = np.arange(1, swaption.tenor + 1)
            bonds = swaption.forwards[:, None] * np.exp(weights_at(payment_terms) @ surprises)
            swap_rate = (1 - swaption.forwards[-1]) / swaption.forwards.sum()
            coupon_bond = bonds[-1] + swap_rate * bonds.sum(axis=0)
            swaption.straddle.add(discount * coupon_bond, discount)

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for swaption in self.swaptions:
            volatility, doubt = self._expected_volatility(swaption)
            annuity = swaption.forwards.sum()
            vega = annuity * np.sqrt(swaption.expiry / 2 / np.pi)
            yield compare(
                Topic.SWAPTIONS,
                f"{swaption.tenor}-year swap",
                f"expiry {swaption.expiry:g}",
                observed=swaption.straddle.price.value / vega,
                expected=volatility,
                error=swaption.straddle.error(volatility * vega) / vega,
                allowance=OPTION_PRICE_ALLOWANCE * volatility + doubt,
                years=swaption.expiry,
                quoted=swaption.quote,
                form="bp",
            )

    def _expected_volatility(self, swaption: Swaption) -> tuple[float, float]:
        """The model is near the quote, unless a warning says otherwise."""
        model = np.nan
        if self.rates:
            model = normal_volatility(self.rates, self._yields_at, swaption.expiry, swaption.tenor)
        fit_error = np.nan
        if not self.was_warned(Code.SWAPTION_MISSED):
            shift = abs(self.description.market.get("shift", 0))
            fit_error = SWAPTION_ERROR + VOLATILITY_SHARE_PER_SHIFT * shift * swaption.quote
        return expected_volatility(model, swaption.quote, fit_error)

    def _yields_at(self, terms: Array) -> Array:
        by_month = self.prices.yields
        return np.interp(12 * terms, np.arange(1, len(by_month) + 1), by_month)

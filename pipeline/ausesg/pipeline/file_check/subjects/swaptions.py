"""The normal volatilities that swaptions on the paths imply."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from ausesg.basics.errors import listing
from ausesg.generators.core.prices import Prices, yield_term
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.inputs.market.rate_fit import SWAPTION_ERROR, SWAPTION_MISSED
from ausesg.generators.economy.inputs.market.swaptions import normal_volatility
from ausesg.generators.economy.risk_neutral.parameters import Rates
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare
from ausesg.pipeline.file_check.subjects.straddles import ALLOWANCE, Straddle, expected
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

USUAL = [(expiry, tenor) for expiry in (1, 5, 10, 20) for tenor in (1, 5, 10)]  # without quotes
WIDEST = 2.5  # the ratio of two maturities between which a bond's price may be interpolated
SHIFTED = 10  # a shift of the curve comes after the fit, and a point moves a volatility under 10%


class Swaption(NamedTuple):
    expiry: float
    tenor: int
    given: float
    column: int
    forwards: Array  # today's forward prices of the bonds that pay on the swap's dates
    straddle: Straddle


class Swaptions(Subject):
    """At the money, on a swap with yearly payments, a swaption exchanges a coupon bond for 1. It
    costs sigma sqrt(T / 2 pi) times the annuity.

    A bond whose yield the file lacks is interpolated. What is interpolated is its log price less
    today's forward one, which is smooth in the maturity even where today's curve is not.
    """

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.prices, self.rates = prices, Rates(**prices.rates) if prices.rates else None
        self.yields = dict(sorted((t, name) for name in file.variables if (t := yield_term(name))))
        self.terms, self.options = np.array(list(self.yields)), []
        quoted = self.market.get("swaptions", [])
        quotes = {(own["expiry"], int(own["tenor"])): own["volatility"] for own in quoted}
        usual = [own for own in USUAL if own[0] <= self.about["years"]]
        lacking: dict[str, list[str]] = {}
        for expiry, tenor in sorted(quotes or usual, key=lambda own: own[::-1]):
            if (at := self.column(12 * expiry)) is None:
                reason = "the file has no date at their expiry"
            elif not all(map(self._spans, range(1, tenor + 1))):
                reason = "the file lacks yields near some of their yearly payments"
            elif np.isnan(forwards := self._forwards(at, np.arange(1.0, tenor + 1))).any():
                reason = "the file does not give today's curve as far as their payments"
            else:
                straddle = Straddle(self, prices, self.months[at], self._captured(expiry, tenor))
                given = quotes.get((expiry, tenor), np.nan)
                self.options.append(Swaption(expiry, tenor, given, at, forwards, straddle))
                continue
            lacking.setdefault(reason, []).append(f"{expiry:g} into {tenor}")
        self.untested += [
            f"Swaptions of {listing(own, 6)} years: {why}." for why, own in lacking.items()
        ]
        if self.options and not (self.rates or quotes):
            self.untested.append(
                "Swaptions: the file has no quotes and no volatilities of the model's, so those of "
                "the paths are only shown."
            )

    def _spans(self, term: float) -> bool:
        below, above = self.terms[self.terms <= term], self.terms[self.terms >= term]
        return bool(len(below) and len(above) and above[0] <= WIDEST * below[-1])

    def _captured(self, expiry: float, tenor: int) -> float:
        """The share of a swap's variance that the years' total shocks explain.

        Of a shock u years before the expiry, a factor that reverts at k passes on
        exp(-k u) (1 - exp(-k tenor)) / k.
        """
        if not (own := self.rates):
            return 0.0
        u = (np.arange(12 * np.ceil(expiry)).reshape(-1, 12) + 0.5) / 12
        x, y = (
            size * np.exp(-k * u) * -np.expm1(-k * tenor) / k
            for k, size in ((own.a, own.sigma), (own.b, own.eta))
        )
        effects = np.array([x + own.rho * y, np.sqrt(1 - own.rho**2) * y])  # (shock, year, month)
        return float((effects.mean(axis=2) ** 2).mean() / (effects**2).mean())

    def _forwards(self, column: int, terms: Array) -> Array:
        month = self.months[column]
        return self.prices.bond(month + np.round(12 * terms).astype(int)) / self.prices.bond(month)

    def add(self, paths: Batch) -> None:
        for at in {option.column for option in self.options}:
            yields = np.array([paths[name][:, at] for name in self.yields.values()])
            surprise = (
                -self.terms[:, None] * yields - np.log(self._forwards(at, self.terms))[:, None]
            )
            known = np.isfinite(self._forwards(at, self.terms))
            # A spline is linear in its points, so its weights can be had once for all paths.
            weights = CubicSpline([0, *self.terms[known]], np.eye(known.sum() + 1)[:, 1:])
            discount = paths[DISCOUNT.name][:, at] / self.prices.bond(self.months[at])
            for _, tenor, _, _, forwards, straddle in (o for o in self.options if o.column == at):
                bonds = forwards[:, None] * np.exp(
                    weights(np.arange(1, tenor + 1)) @ surprise[known]
                )
                coupon = (1 - forwards[-1]) / forwards.sum()
                straddle.add(discount * (bonds[-1] + coupon * bonds.sum(axis=0)), discount)

    def comparisons(self) -> Iterator[pd.DataFrame]:
        warned = any(SWAPTION_MISSED in own for own in self.about["warnings"])
        for expiry, tenor, given, _, forwards, straddle in self.options:
            per_unit = forwards.sum() * np.sqrt(expiry / 2 / np.pi)
            model = (
                normal_volatility(self.rates, self._curve, expiry, tenor) if self.rates else np.nan
            )
            fit = SWAPTION_ERROR + SHIFTED * abs(self.market.get("shift", 0)) * given
            sigma, doubt = expected(model, given, np.nan if warned else fit)
            found = straddle.price.value / per_unit
            error = straddle.error(sigma * per_unit) / per_unit
            about = Topic.SWAPTIONS, f"{tenor}-year swap", f"expiry {expiry:g}"
            allowed = ALLOWANCE * sigma + doubt
            yield compare(
                *about, found, sigma, error, allowed, years=expiry, given=given, form="bp"
            )

    def _curve(self, terms: Array) -> Array:
        yields = self.prices.yields
        return np.interp(12 * terms, np.arange(1, len(yields) + 1), yields)

"""The Black volatilities that options on the paths imply."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import erf, erfinv

from ausesg.generators.afns.model import PRICES
from ausesg.generators.core.prices import Claim, Prices
from ausesg.generators.core.variables import DISCOUNT
from ausesg.generators.economy.inputs.market.volatilities import CLOSE_ENOUGH, warning_of
from ausesg.generators.economy.risk_neutral.black_volatility import MONTHS
from ausesg.generators.economy.variables import TOTAL_RETURNS
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare, year
from ausesg.pipeline.file_check.subjects.straddles import ALLOWANCE, Straddle, expected
from ausesg.pipeline.file_check.subjects.subject import LACKS_ASSET, Batch, Subject

TERMS = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)  # in years
CAPTURED = 0.98  # a price's own shocks weigh the same all year, and the rates' almost do


class Option(NamedTuple):
    asset: str
    claim: Claim
    column: int
    given: float
    straddle: Straddle


class Black(Subject):
    """At the money forward, an option on an asset that is worth 1 costs erf(sigma sqrt(T / 8))."""

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.prices, self.options = prices, []
        claims = {claim.variable: claim for claim in prices.claims(file.start, self.months)}
        quotes = self.market.get("volatilities", {})
        for asset in prices.volatilities or (*TOTAL_RETURNS.values(), *(p.name for p in PRICES)):
            if (name := self.stands_for(asset)) not in claims:
                if asset in (*prices.volatilities, *quotes):
                    why = "the file gives no price today for it." if name else LACKS_ASSET
                    self.untested.append(f"The Black volatility of {asset}: {why}")
                continue
            quote = quotes.get(asset, np.nan)
            terms, flat = (quote, np.nan) if isinstance(quote, dict) else ({}, quote)
            for term in sorted({*TERMS, *terms, self.about["years"]}):
                if (at := self.column(12 * term)) is None:
                    if term in terms:
                        self.untested.append(
                            f"The Black volatility of {asset} at {term:g} years: the file has no "
                            "such date."
                        )
                elif np.isfinite(prices.bond(self.months[at])):
                    straddle = Straddle(self, prices, self.months[at], CAPTURED)
                    given = terms.get(term, flat)
                    self.options.append(Option(asset, claims[name], at, given, straddle))

    def add(self, paths: Batch) -> None:
        for _, claim, at, _, straddle in self.options:
            discount = paths[DISCOUNT.name][:, at]
            asset = discount * paths[claim.variable][:, at] / claim.price[at]
            straddle.add(asset, discount / self.prices.bond(self.months[at]))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        """The prices are compared, and then shown as volatilities."""
        for asset, claim, at, given, straddle in self.options:
            month, by_month = self.months[at], self.prices.volatilities.get(asset)
            model = np.nan if by_month is None else by_month[month - 1]
            warned = any(warning_of(asset) in own for own in self.about["warnings"])
            sigma, doubt = expected(
                model, given, np.nan if warned or month > MONTHS else CLOSE_ENOUGH
            )
            scale, price = np.sqrt(month / 12 / 8), straddle.price.value
            true = erf(scale * sigma)
            error = straddle.error(true)
            vega = 2 / np.sqrt(np.pi) * scale * np.exp(-(erfinv(np.fmin(true, price)) ** 2))
            about = Topic.BLACK, self.label(claim.variable), year(month)
            row = compare(*about, price, true, error, ALLOWANCE * true + vega * doubt, given=given)
            yield row.assign(
                years=month / 12, found=erfinv(price) / scale, expected=sigma, error=error / vega
            )

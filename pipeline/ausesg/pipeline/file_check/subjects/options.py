"""Options at the money forward, priced on the paths, and the Black volatilities that they imply."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import erf, erfinv

from ausesg.basics.remarks import Code
from ausesg.generators.afns.model import AFNS_PRICES
from ausesg.generators.core.prices import Claim, Prices
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.inputs.market.volatilities import BLACK_TOLERANCE
from ausesg.generators.economy.risk_neutral.parameters import FACTOR_COUNT
from ausesg.generators.economy.risk_neutral.prices import MATCHED_MONTHS
from ausesg.generators.economy.variables import TOTAL_RETURNS
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.matching import batch_of, span_of_years
from ausesg.pipeline.file_check.comparisons import Topic, compare, date_in_words
from ausesg.pipeline.file_check.sampling_errors import straddle_variance
from ausesg.pipeline.file_check.subjects.subject import FILE_LACKS_ASSET, Batch, Subject
from ausesg.pipeline.statistics.path_means import Mean

TESTED_OPTION_YEARS = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)
# As a share of the price, for interpolated yields and what little bias matching has.
OPTION_PRICE_ALLOWANCE = 0.005
MOST_CALM_BY_CHANCE = 1.5  # the most that chance could make a true volatility exceed a set's
# The share of an asset's variance that the years' total shocks explain. Its own shocks weigh the
# same all year, and the rates' almost do.
ASSET_SHARE_IN_YEARLY_SHOCKS = 0.98


class Straddle:
    """The mean of a call and a put, |a - b| / 2. Both a and b are discounted, and worth 1 today.

    A drift moves the call and the put in opposite ways, so this measures the volatility alone.
    """

    def __init__(
        self, file: ScenarioFile, prices: Prices, month: float, share_in_yearly_shocks: float
    ) -> None:
        """The years' total shocks explain `share_in_yearly_shocks` of the variance of a / b."""
        self.antithetic = file.description.antithetic
        self.price = Mean(self.antithetic)
        self.logs = Mean()  # of a, b and a / b
        # On matched paths, the share of the payoff's quadratic variance that whitening removes.
        self.whitened_share: float | None = None
        if file.description.matched:
            matched_together = len(batch_of(0, file.count))
            shared_streams = FACTOR_COUNT + len(prices.volatilities)
            years_a_span = span_of_years(matched_together, self.antithetic, shared_streams)
            spans = ceil(month / 12 / years_a_span)
            is_year_end = round(month) % 12 == 0
            self.whitened_share = share_in_yearly_shocks**2 / spans if is_year_end else 0.0

    def add(self, a: Array, b: Array) -> None:
        self.price.add(abs(a - b) / 2)
        self.logs.add(np.log(np.column_stack([a, b, a / b])))

    def error(self, expected_price: float) -> float:
        """The standard error of the price, if the expected one is true."""
        variance_a, variance_b, variance_of_ratio = self.logs.path_variance
        covariance_ab = (variance_a + variance_b - variance_of_ratio) / 2
        covariance = np.array([[variance_a, covariance_ab], [covariance_ab, variance_b]])
        draw_variance = straddle_variance(covariance, self.antithetic, self.whitened_share)
        error = np.sqrt(np.divide(draw_variance, self.price.draw_count))
        if self.whitened_share is None:  # only then does the sample's error hold
            error = np.maximum(error, self.price.error)
        # A set that is too calm by chance understates its error too.
        too_calm_by = np.nan_to_num(expected_price / self.price.value)
        return float(error * np.clip(too_calm_by, 1, MOST_CALM_BY_CHANCE))


def expected_volatility(model: float, quote: float, fit_error: float) -> tuple[float, float]:
    """The volatility that the paths must have, and the doubt in it. Any argument may be NaN.

    The model is known to be within `fit_error` of the quote. The paths are held to the model, but
    no further from the quote than that. Without a model, they are held to the quote.
    """
    if np.isnan(model):
        return quote, fit_error
    return float(np.fmin(np.fmax(model, quote - fit_error), quote + fit_error)), 0.0


class AssetOption(NamedTuple):
    asset: str  # as the market names it
    claim: Claim  # on the variable that has the asset's risk
    column: int  # of its expiry
    quote: float  # NaN if there is none
    straddle: Straddle


class BlackVolatilities(Subject):
    """At the money forward, an option on an asset that is worth 1 costs erf(sigma sqrt(T / 8))."""

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.prices = prices
        self.options: list[AssetOption] = []
        claims = {claim.variable: claim for claim in prices.claims(file.start, self.months)}
        quotes = self.description.market.get("volatilities", {})
        # If the file records no volatilities, try every asset that a model may have.
        assets = prices.volatilities or [
            *TOTAL_RETURNS.values(),
            *(price.name for price in AFNS_PRICES),
        ]
        for asset in assets:
            name = self.variable_of(asset)
            if name in claims:
                self._list_options(asset, claims[name], quotes.get(asset, np.nan))
            elif asset in prices.volatilities or asset in quotes:
                reason = "the file gives no price today for it." if name else FILE_LACKS_ASSET
                self.untested.append(f"The Black volatility of {asset}: {reason}")

    def _list_options(self, asset: str, claim: Claim, quoted: float | dict[float, float]) -> None:
        """List one at each standard term, each quoted term and the horizon, if the file has it."""
        if isinstance(quoted, dict):
            quote_by_term, flat_quote = quoted, np.nan
        else:
            quote_by_term, flat_quote = {}, quoted
        for term in sorted({*TESTED_OPTION_YEARS, *quote_by_term, self.description.years}):
            column = self.column_at(12 * term)
            if column is None:
                if term in quote_by_term:
                    self.untested.append(
                        f"The Black volatility of {asset} at {term:g} years: the file has no "
                        "such date."
                    )
                continue
            month = self.months[column]
            if np.isfinite(self.prices.bond(month)):
                straddle = Straddle(self.file, self.prices, month, ASSET_SHARE_IN_YEARLY_SHOCKS)
                quote = quote_by_term.get(term, flat_quote)
                self.options.append(AssetOption(asset, claim, column, quote, straddle))

    def add(self, paths: Batch) -> None:
        for option in self.options:
            claim, column = option.claim, option.column
            discount = paths[DISCOUNT.name][:, column]
            asset = discount * paths[claim.variable][:, column] / claim.price[column]
            strike = discount / self.prices.bond(self.months[column])
            option.straddle.add(asset, strike)

    def comparisons(self) -> Iterator[pd.DataFrame]:
        """The prices are compared, and then shown as volatilities."""
        for option in self.options:
            month = self.months[option.column]
            volatility, doubt = self._expected_volatility(option.asset, month, option.quote)
            scale = np.sqrt(month / 12 / 8)
            expected_price = erf(scale * volatility)
            price = option.straddle.price.value
            price_error = option.straddle.error(expected_price)
            lower_price = np.fmin(expected_price, price)
            vega = 2 / np.sqrt(np.pi) * scale * np.exp(-(erfinv(lower_price) ** 2))
            row = compare(
                Topic.BLACK,
                self.label(option.claim.variable),
                date_in_words(month),
                observed=price,
                expected=expected_price,
                error=price_error,
                allowance=OPTION_PRICE_ALLOWANCE * expected_price + vega * doubt,
                years=month / 12,
                quoted=option.quote,
            )
            yield row.assign(
                observed=erfinv(price) / scale, expected=volatility, error=price_error / vega
            )

    def _expected_volatility(self, asset: str, month: int, quote: float) -> tuple[float, float]:
        """The model meets the quote as far as it is fitted, unless a warning says otherwise."""
        by_month = self.prices.volatilities.get(asset)
        model = np.nan if by_month is None else by_month[month - 1]
        warned = self.was_warned(Code.VOLATILITY_MISSED, Code.DURATION_ADDED, asset=asset)
        fit_error = np.nan if warned or month > MATCHED_MONTHS else BLACK_TOLERANCE
        return expected_volatility(model, quote, fit_error)

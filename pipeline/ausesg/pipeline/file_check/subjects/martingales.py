"""Does each asset's mean discounted payoff equal today's price, at every date?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.basics.errors import listing
from ausesg.generators.afns.model import log_discount
from ausesg.generators.core.prices import CPI, REAL_YIELD, Claim, Prices, yield_term
from ausesg.generators.core.variables import DISCOUNT, Array, zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.variables import INDEXED_BOND_MATURITY, LONGEST_MATURITY, VARIABLES
from ausesg.generators.scenario_files.description import Description
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.generators.scenarios.returns import total_returns
from ausesg.pipeline.file_check.comparisons import (
    FEWEST_PATHS_FOR_A_MEAN,
    ROUNDING_ALLOWANCE,
    Topic,
    compare,
    date_in_words,
)
from ausesg.pipeline.file_check.sampling_errors import lognormal_variance
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject
from ausesg.pipeline.statistics.path_means import Mean

# A mean says little if, on independent paths, its standard error is over this share of the price.
MOST_USEFUL_PRICE_ERROR = 0.2


class Martingales(Subject):
    """The quoted curve, the starting curve, and every other price that the paths must give back."""

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.prices = prices
        claims = prices.claims(file.start, self.months)
        priced = [claim for claim in claims if np.isfinite(claim.price).any()]
        self._note_unpriced({claim.variable for claim in priced})
        self._note_absent()
        # Discounted cash is 1 on every path, which is one of the rules for the values.
        self.claims = [claim for claim in priced if claim.variable != "cash"]
        # By variable, the discounted payoff over today's price, and its log.
        self.ratios = {claim.variable: Mean(self.description.antithetic) for claim in self.claims}
        self.log_ratios = {claim.variable: Mean() for claim in self.claims}
        # Each block is matched alone, so more paths do not cure a matched file's skewness.
        self.pooled_paths = min(file.count, BLOCK) if self.description.matched else file.count

    def _note_unpriced(self, priced: set[str]) -> None:
        """Say which of the file's indices and yields have no price today."""
        unpriced = [
            name
            for name, variable in self.file.variables.items()
            if name not in priced
            and (variable.unit == "index" or yield_term(name) or name == REAL_YIELD)
        ]
        if REAL_YIELD in unpriced and CPI not in self.file.variables:
            unpriced.remove(REAL_YIELD)
            self.untested.append(f"The indexed bond of {REAL_YIELD}: the file lacks {CPI}.")
        if unpriced:
            self.untested.append(
                f"Martingales of {listing(unpriced)}: the file gives no price today for them."
            )

    def _note_absent(self) -> None:
        """Say which of the economy's assets have a price today, but were left out of the file."""
        if self.description.model != "economy":
            return
        offered = [name for name, variable in VARIABLES.items() if variable.neutral]
        offered += self.user_assets
        absent = [
            name
            for name in (CPI, *self.prices.payouts)
            if name in offered and name not in self.file.variables
        ]
        if absent:
            self.untested.append(f"Martingales of {listing(absent, 20)}: the file lacks them.")

    def add(self, paths: Batch) -> None:
        for claim in self.claims:
            ratios = claim.discounted(paths)
            self.ratios[claim.variable].add(ratios)
            self.log_ratios[claim.variable].add(np.log(ratios))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        yield from self._compare_quoted_curve()
        places = [date_in_words(month) for month in self.months.tolist()]
        first_skewed_month = {}
        for claim in self.claims:
            ratio = self.ratios[claim.variable]
            is_too_skewed = self._is_too_skewed(claim)
            if is_too_skewed.any() and ratio.draw_count >= FEWEST_PATHS_FOR_A_MEAN:
                first_skewed_month[self._label_of(claim)] = int(self.months[is_too_skewed.argmax()])
            rows = compare(
                Topic.CURVE if claim.variable == DISCOUNT.name else Topic.MARTINGALES,
                self._label_of(claim),
                places,
                observed=ratio.value,
                expected=1.0,
                error=0.0 if self.description.matched else self._standard_error(claim),
                allowance=ROUNDING_ALLOWANCE,
                years=self.months / 12,
                price=claim.price,
                form=".4f",
                variable=claim.variable,
                weak=is_too_skewed,
            )
            yield rows[np.isfinite(claim.price)]
        if first_skewed_month:
            self._note_skewed(first_skewed_month)

    def _standard_error(self, claim: Claim) -> Array:
        """By date, the larger of the sample's error and that of a lognormal payoff.

        A calibration's validation keeps the sample's error, and leaves a skewed mean untested. It
        can simulate as many paths as it needs, and its calls' payoffs have no log.
        """
        ratio = self.ratios[claim.variable]
        log_variance = self.log_ratios[claim.variable].path_variance
        draw_variance = lognormal_variance(log_variance, self.description.antithetic)
        return np.maximum(ratio.error, np.sqrt(draw_variance / ratio.draw_count))

    def _is_too_skewed(self, claim: Claim) -> NDArray[np.bool_]:
        """By date, whether the payoff is so skewed that its mean says little."""
        log_variance = self.log_ratios[claim.variable].path_variance
        path_variance = lognormal_variance(log_variance, antithetic=False)
        return path_variance > MOST_USEFUL_PRICE_ERROR**2 * self.pooled_paths

    def _note_skewed(self, first_month_by_label: dict[str, int]) -> None:
        if self.description.matched:
            remedy = "so matching has distorted them. Use many paths that are not matched"
        else:
            remedy = "so only a gross error would show. Use more paths"
        earliest = date_in_words(min(first_month_by_label.values()))
        self.untested.append(
            f"Prices from {earliest} on, for {listing(first_month_by_label, 4)}: the payoffs "
            f"are too skewed for {self.pooled_paths:,} paths, {remedy}."
        )

    def _compare_quoted_curve(self) -> Iterator[pd.DataFrame]:
        """The prices that the paths are held to must be those of the curve that was quoted."""
        quotes = quoted_curve(self.description)
        if not quotes and {"curve", "par_yields"} & set(self.description.market):
            self.untested.append(
                "The quoted curve: only continuously compounded zero-coupon yields, by term, are "
                "compared with the curve that the paths are held to."
            )
        if quotes and not self.description.prices:
            self.untested.append("The quoted curve: today's prices had to be taken from it.")
            return
        unrecorded_terms = []
        for term, quote in quotes.items():
            month = 12 * term
            if month % 1 or not 0 < month <= len(self.prices.yields):
                unrecorded_terms.append(f"{term:g}")
                continue
            yield compare(
                Topic.QUOTES,
                "Zero-coupon yield",
                date_in_words(month),
                observed=self.prices.yields[round(month) - 1],
                expected=quote,
                error=0,
                allowance=ROUNDING_ALLOWANCE,
                form=".4%",
            )
        if unrecorded_terms:
            self.untested.append(
                f"The quoted curve at {listing(unrecorded_terms)} years: today's prices are not "
                "recorded there."
            )

    def _label_of(self, claim: Claim) -> str:
        if claim.variable == CPI:
            return "Indexed bond, at maturity"
        if not claim.term:
            return self.label(claim.variable)
        term = f"{12 * claim.term:g}-month" if claim.term < 1 else f"{claim.term:g}-year"
        return f"{term} indexed bond" if CPI in claim.times else f"{term} bond"


def todays_prices(file: ScenarioFile) -> tuple[Prices, list[str]]:
    """Today's prices as far as the description tells them, and a sentence on any that it lacks."""
    description = file.description
    if description.prices:
        return description.prices, []
    return _prices_from_inputs(file), [
        f"Release {description.package_version} did not record today's prices. They are taken from "
        "the file's inputs and starting yields, so some terms, incomes and volatilities are "
        "unknown. Write the file again to test all."
    ]


def quoted_curve(description: Description) -> dict[float, float]:
    """The user's yields by term, with any shift, if they are continuous zero-coupon yields."""
    market = description.market
    quotes = description.curve or market.get("curve")
    if not isinstance(quotes, dict) or market.get("compounding") not in (None, "continuous"):
        return {}
    return {float(term): rate + market.get("shift", 0) for term, rate in quotes.items()}


def _prices_from_inputs(file: ScenarioFile) -> Prices:
    """The prices of a file from an early release. Those that nothing in it tells are NaN."""
    description = file.description
    terms = np.arange(1, 12 * (description.years + LONGEST_MATURITY) + 1) / 12
    funds = total_returns(
        description.model, file.variables.values(), file.start, description.inputs
    )
    income_yields = description.income_yields or description.market.get("income_yields", {})
    return Prices(
        yields=_yields_from_inputs(file, terms),
        payouts=dict.fromkeys(funds, 0.0) | income_yields,
        breakeven=_breakeven_from_inputs(file, terms),
        real_term=INDEXED_BOND_MATURITY,
    )


def _yields_from_inputs(file: ScenarioFile, terms: Array) -> Array:
    """The curve at these monthly terms, from the quoted curve and the file's starting yields."""
    quotes = quoted_curve(file.description)
    if not quotes:
        yields = np.full(len(terms), np.nan)
    elif file.description.model == "economy":  # beyond the quotes, it depends on the calibration
        yields = np.where(terms <= max(quotes), curve.extend(quotes, None, terms), np.nan)
    else:
        yields = -log_discount(quotes, terms) / terms
    for name, start in file.start.items():
        if term := yield_term(name):
            yields[round(12 * term) - 1] = start
    return yields


def _breakeven_from_inputs(file: ScenarioFile, terms: Array) -> Array:
    """Breakeven inflation at these monthly terms, from its quotes or else the starting yields."""
    if quotes := file.description.market.get("breakeven"):
        return curve.extend(quotes, None, terms)
    breakeven = np.full(len(terms), np.nan)
    nominal_yield = zero_coupon_yield(INDEXED_BOND_MATURITY).name
    if nominal_yield in file.start and REAL_YIELD in file.start:
        breakeven[12 * INDEXED_BOND_MATURITY - 1] = (
            file.start[nominal_yield] - file.start[REAL_YIELD]
        )
    return breakeven

"""Does each asset's mean discounted payoff equal today's price, at every date?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.core.prices import CPI, REAL_YIELD, Claim, Prices, yield_term
from ausesg.generators.core.variables import DISCOUNT
from ausesg.generators.economy.variables import VARIABLES
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.pipeline.file_check.comparisons import EXACT, FEWEST, Topic, compare, year
from ausesg.pipeline.file_check.known_prices import quoted_curve
from ausesg.pipeline.file_check.lognormal import mean_variance
from ausesg.pipeline.file_check.means import Mean
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

VAGUE = 0.2  # the standard error of independent paths, beyond which a mean says little


class Martingales(Subject):
    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.yields, claims = prices.yields, prices.claims(file.start, self.months)
        priced = {claim.variable: claim for claim in claims if np.isfinite(claim.price).any()}
        # Discounted cash is 1 on every path, which is one of the rules for the values.
        self.claims = [claim for name, claim in priced.items() if name != "cash"]
        self.means = [(Mean(self.antithetic), Mean()) for _ in self.claims]
        left = [
            name
            for name, own in file.variables.items()
            if name not in priced
            and (own.unit == "index" or yield_term(name) or name == REAL_YIELD)
        ]
        if REAL_YIELD in left and CPI not in file.variables:
            left.remove(REAL_YIELD)
            self.untested.append(f"The indexed bond of {REAL_YIELD}: the file lacks {CPI}.")
        if left:
            self.untested.append(
                f"Martingales of {listing(left)}: the file gives no price today for them."
            )
        usual = [name for name, own in VARIABLES.items() if own.neutral] + list(self.assets)
        absent = [n for n in (CPI, *prices.payouts) if n in usual and n not in file.variables]
        if absent and self.about["model"] == "economy":
            self.untested.append(f"Martingales of {listing(absent, 20)}: the file lacks them.")

    def add(self, paths: Batch) -> None:
        for claim, (ratio, log) in zip(self.claims, self.means, strict=True):
            ratio.add(discounted := claim.discounted(paths))
            log.add(np.log(discounted))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        yield from self._quotes()
        places = [year(month) for month in self.months]
        vague = {}
        together = min(self.file.count, BLOCK) if self.matched else self.file.count
        for claim, (ratio, log) in zip(self.claims, self.means, strict=True):
            true = np.sqrt(mean_variance(log.variance, self.antithetic) / ratio.independent)
            skewed = mean_variance(log.variance, False) > VAGUE**2 * together
            if skewed.any() and ratio.independent >= FEWEST:
                vague[self._label(claim)] = int(self.months[skewed.argmax()])
            yield compare(
                Topic.CURVE if claim.variable == DISCOUNT.name else Topic.MARTINGALES,
                self._label(claim),
                places,
                ratio.value,
                1.0,
                0.0 if self.matched else np.maximum(ratio.error, true),
                EXACT,
                years=self.months / 12,
                price=claim.price,
                form=".4f",
                variable=claim.variable,
                weak=skewed,
            )[np.isfinite(claim.price)]
        if vague:
            remedy = "so only a gross error would show. Use more paths"
            if self.matched:
                remedy = "so matching has distorted them. Use many paths that are not matched"
            self.untested.append(
                f"Prices from {year(min(vague.values()))} on, for {listing(vague, 4)}: the payoffs "
                f"are too skewed for {together:,} paths, {remedy}."
            )

    def _quotes(self) -> Iterator[pd.DataFrame]:
        """The prices that the paths are held to must be those of the curve that was given."""
        quotes = quoted_curve(self.about)
        if not quotes and {"curve", "par_yields"} & set(self.market):
            self.untested.append(
                "The quoted curve: only continuously compounded zero-coupon yields, by term, are "
                "compared with the curve that the paths are held to."
            )
        if quotes and not self.about["prices"]:
            self.untested.append("The quoted curve: today's prices had to be taken from it.")
            return
        unmarked = [
            term for term in quotes if 12 * term % 1 or not 0 < 12 * term <= len(self.yields)
        ]
        if unmarked:
            terms = listing(f"{term:g}" for term in unmarked)
            self.untested.append(
                f"The quoted curve at {terms} years: today's prices are not recorded there."
            )
        for term, quote in quotes.items():
            if term not in unmarked:
                recorded = self.yields[round(12 * term) - 1]
                about = Topic.QUOTES, "Zero-coupon yield", year(12 * term)
                yield compare(*about, recorded, quote, 0, EXACT, form=".4%")

    def _label(self, claim: Claim) -> str:
        if claim.variable == CPI:
            return "Indexed bond, at maturity"
        if claim.term:
            term = f"{12 * claim.term:g}-month" if claim.term < 1 else f"{claim.term:g}-year"
            return f"{term} {'indexed ' * (CPI in claim.times)}bond"
        return self.label(claim.variable)

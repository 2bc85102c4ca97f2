"""The market's own volatilities and correlations: those of log returns over cash."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check import pseudo_values
from ausesg.pipeline.file_check.comparisons import Topic, compare, years_to
from ausesg.pipeline.file_check.means import Mean
from ausesg.pipeline.file_check.subjects.subject import LACKS_ASSET, Batch, Subject

# A year's returns stand for the months', and volatility can vary within the year.
VOLATILITY, CORRELATION = 0.01, 0.02  # the first as a share of itself


class Stated(NamedTuple):
    names: list[str]  # one for a volatility, and two for a correlation
    years: int
    value: float
    mean: Mean


class OverCash(Subject):
    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.stated: list[Stated] = []
        horizon = self.about["years"]
        for asset, given in self.market.get("own_volatilities", {}).items():
            terms = given if isinstance(given, dict) else {horizon: given}
            first = min(terms)  # up to which the volatility is flat
            for term, value in ({horizon: terms[first]} if first > horizon else terms).items():
                what = f"The own volatility of {asset} to {term:g} years"
                if term % 1 or term > horizon:
                    self.untested.append(f"{what}: only the file's whole years are tested.")
                else:
                    self._want(what, [asset], int(term), value)
        pairs = {
            tuple(sorted((asset, other))): value
            for asset, others in self.market.get("correlations", {}).items()
            for other, value in others.items()
            if other != asset
        }
        for pair, value in pairs.items():
            what = f"The correlation of {' and '.join(pair)}"
            if years := min(horizon, *(prices.onsets.get(own, np.inf) / 12 for own in pair)) // 1:
                self._want(what, list(pair), int(years), value)
            else:
                self.untested.append(f"{what}: a Black volatility changes it from the start.")

    def _want(self, what: str, assets: list[str], years: int, value: float) -> None:
        if len(names := [n for n in map(self.stands_for, assets) if n]) == len(assets):
            self.stated.append(Stated(names, years, value, Mean(self.antithetic)))
        else:
            self.untested.append(f"{what}: {LACKS_ASSET}")

    def add(self, paths: Batch) -> None:
        def surprises(name: str, years: int) -> Array:
            returns = self.yearly(paths, name, years) + self.yearly(paths, DISCOUNT.name, years)
            return returns - returns.mean(axis=0)

        for names, years, _, mean in self.stated:
            own = [surprises(name, years) for name in names]
            if len(own) == 1:
                mean.add(pseudo_values.volatility(*own))
            else:  # each year on its own scale, as volatilities may change with the term
                mean.add(pseudo_values.correlation(*(r / r.std(axis=0) for r in own)))

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for names, years, value, mean in self.stated:
            about = " with ".join(map(self.label, names)), years_to(1, years), mean.value, value
            error = 0.0 if self.matched else mean.error  # whitening makes these exact
            if len(names) == 1:
                yield compare(Topic.OWN, *about, error, VOLATILITY * value)
            else:
                yield compare(Topic.CORRELATIONS, *about, error, CORRELATION, form=".3f")

"""The returns, volatilities and correlations that were stated, beside those that the paths have."""

from collections.abc import Iterator
from math import log1p
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.basics.remarks import Code
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.economy.inputs.assets.stated import MISS_TO_WARN
from ausesg.generators.economy.pilot import DECADE
from ausesg.generators.economy.variables import SET_BY_MODEL
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, compare, years_in_words
from ausesg.pipeline.file_check.sampling_errors import (
    ADDED_PILOT_ERROR,
    correlation_by_path,
    solving_allowance,
    volatility_by_path,
)
from ausesg.pipeline.file_check.subjects.subject import FILE_LACKS_ASSET, Batch, Subject
from ausesg.pipeline.statistics.path_means import Mean

# A year's returns over cash stand for the months', and volatility can vary within the year.
OWN_VOLATILITY_ALLOWANCE = 0.01  # as a share of itself
MARKET_CORRELATION_ALLOWANCE = 0.02

Kind = Literal["return", "volatility", "correlation"]


class StatedFigure(NamedTuple):
    kind: Kind
    names: list[str]  # of the variables: two for a correlation, and otherwise one
    years: int  # from the start, over which it holds
    value: float
    mean: Mean  # the same figure on the paths

    def add(self, returns: list[Array]) -> None:
        """Take in a batch of each variable's yearly log returns (path, year)."""
        if self.kind == "return":
            self.mean.add(returns[0].mean(axis=1))
        elif self.kind == "volatility":
            self.mean.add(volatility_by_path(*returns))
        else:
            self.mean.add(correlation_by_path(*returns))


class ReturnsOverCash(Subject):
    """The market's own volatilities and correlations, which are those of log returns over cash."""

    def __init__(self, file: ScenarioFile, prices: Prices) -> None:
        super().__init__(file)
        self.figures: list[StatedFigure] = []
        for asset, stated in self.description.market.get("own_volatilities", {}).items():
            self._list_volatilities(asset, stated)
        correlations = {
            tuple(sorted((asset, other))): value
            for asset, others in self.description.market.get("correlations", {}).items()
            for other, value in others.items()
            if other != asset
        }
        for pair, value in correlations.items():
            self._list_correlation(list(pair), value, prices)

    def _list_volatilities(self, asset: str, stated: float | dict[float, float]) -> None:
        horizon = self.description.years
        if not isinstance(stated, dict):
            by_term: dict[float, float] = {horizon: stated}
        elif min(stated) > horizon:  # the volatility is flat up to its first term
            by_term = {horizon: stated[min(stated)]}
        else:
            by_term = stated
        for term, value in by_term.items():
            what = f"The own volatility of {asset} to {term:g} years"
            if term % 1 or term > horizon:
                self.untested.append(f"{what}: only the file's whole years are tested.")
            else:
                self._list_figure(what, "volatility", [asset], int(term), value)

    def _list_correlation(self, pair: list[str], value: float, prices: Prices) -> None:
        """It is tested over the whole years before either asset is given a duration."""
        what = f"The correlation of {' and '.join(pair)}"
        years_to_durations = [prices.onsets.get(asset, np.inf) / 12 for asset in pair]
        years = int(min(self.description.years, *years_to_durations) // 1)
        if years:
            self._list_figure(what, "correlation", pair, years, value)
        else:
            self.untested.append(f"{what}: a Black volatility changes it from the start.")

    def _list_figure(
        self, what: str, kind: Kind, assets: list[str], years: int, value: float
    ) -> None:
        names = [name for name in map(self.variable_of, assets) if name]
        if len(names) < len(assets):
            self.untested.append(f"{what}: {FILE_LACKS_ASSET}")
            return
        mean = Mean(self.description.antithetic)
        self.figures.append(StatedFigure(kind, names, years, value, mean))

    def add(self, paths: Batch) -> None:
        for figure in self.figures:
            returns = [self._over_cash(paths, name, figure.years) for name in figure.names]
            if figure.kind == "correlation":
                # Each year gets its own scale, as volatilities may change with the term.
                returns = [yearly / yearly.std(axis=0) for yearly in returns]
            figure.add(returns)

    def _over_cash(self, paths: Batch, name: str, years: int) -> Array:
        """The log returns over cash (path, year), less each year's mean."""
        returns = self.yearly_log_returns(paths, name, years)
        returns += self.yearly_log_returns(paths, DISCOUNT.name, years)
        return returns - returns.mean(axis=0)

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for figure in self.figures:
            if figure.kind == "volatility":
                topic, form = Topic.OWN_VOLATILITIES, ".2%"
                allowance = OWN_VOLATILITY_ALLOWANCE * figure.value
            else:
                topic, form = Topic.CORRELATIONS, ".3f"
                allowance = MARKET_CORRELATION_ALLOWANCE
            yield compare(
                topic,
                " with ".join(map(self.label, figure.names)),
                years_in_words(1, figure.years),
                observed=figure.mean.value,
                expected=figure.value,
                # On matched paths, whitening makes these exact.
                error=0.0 if self.description.matched else figure.mean.error,
                allowance=allowance,
                form=form,
            )


class StatedAssets(Subject):
    """The user's assets. Their figures are of yearly log returns, over the first ten years."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.years = min(self.description.years, DECADE)
        self.figures: list[StatedFigure] = []
        lacking: set[str] = set()
        for kind, names, value in self._stated():
            if absent := set(names) - set(file.variables):
                lacking |= absent
            else:
                mean = Mean(self.description.antithetic)
                self.figures.append(StatedFigure(kind, names, self.years, value, mean))

        if lacking:
            self.untested.append(
                f"What is stated of {listing(sorted(lacking))}: the file lacks them."
            )
        if self.mixes_and_followers:
            self.untested.append(
                f"The make-up of {listing(self.mixes_and_followers)}: no test compares a mix or a "
                "follower with what it holds."
            )
        for reason in dict.fromkeys(map(self._why_not_promised, self.figures)):
            if reason:
                self.untested.append(
                    f"Some of your assets' figures, which are only shown: {reason}."
                )

    def _stated(self) -> Iterator[tuple[Kind, list[str], float]]:
        """Each figure's kind, variables and value. A correlation stated twice comes once."""
        pairs = set()
        for name, asset in self.user_assets.items():
            if "return" in asset and not self.is_risk_neutral:
                after_fee = (1 + asset["return"]) * (1 - asset.get("fee", 0)) - 1
                yield "return", [name], after_fee
            if "volatility" in asset:
                yield "volatility", [name], asset["volatility"]
            for other, value in asset.get("correlation", {}).items():
                if other != name and (other, name) not in pairs:
                    pairs.add((name, other))
                    yield "correlation", [name, other], value

    def _why_not_promised(self, figure: StatedFigure) -> str:
        """Why sound paths might not have this figure, or nothing if they must."""
        if self.years < DECADE:
            return f"they hold over {DECADE} years, and the file is shorter"
        if self.description.conditions:
            return "conditions act on top of them"
        if set(figure.names) & set(SET_BY_MODEL):
            return "the model sets those of cash and the economy, and correlations with them"
        if figure.kind != "return" and self.was_warned(Code.ASSETS_NOT_MET):
            return "the file was written with a warning about them"
        volatilities = [self.user_assets.get(name, {}).get("volatility") for name in figure.names]
        if figure.kind == "correlation" and 0 in volatilities:
            return "an asset without volatility has no correlations"
        return ""

    def add(self, paths: Batch) -> None:
        names = {name for figure in self.figures for name in figure.names}
        returns = {name: self.yearly_log_returns(paths, name, self.years) for name in names}
        for figure in self.figures:
            figure.add([returns[name] for name in figure.names])

    def comparisons(self) -> Iterator[pd.DataFrame]:
        """A return is compared as a log, and then shown as it was stated."""
        for figure in self.figures:
            subject = f"{self.label(figure.names[0])}: {figure.kind}"
            if figure.kind == "correlation":
                subject += f" with {self.label(figure.names[1])}"
            row = compare(
                Topic.ASSETS,
                subject,
                years_in_words(1, figure.years),
                observed=figure.mean.value,
                expected=log1p(figure.value) if figure.kind == "return" else figure.value,
                error=figure.mean.error,
                allowance=np.nan if self._why_not_promised(figure) else _allowance(figure),
                form=".3f" if figure.kind == "correlation" else ".2%",
            )
            if figure.kind == "return":
                row = row.assign(observed=np.expm1(figure.mean.value), expected=figure.value)
            yield row


def _allowance(figure: StatedFigure) -> Array:
    """The error of solving for an asset's figure, plus the miss that draws no warning."""
    for_solving = solving_allowance(figure.mean, ADDED_PILOT_ERROR)
    if figure.kind == "volatility":
        return for_solving + MISS_TO_WARN * figure.value
    if figure.kind == "correlation":
        return for_solving + MISS_TO_WARN
    return for_solving

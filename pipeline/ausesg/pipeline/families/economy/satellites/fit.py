"""Give a fitted economy its satellites: credit, and then each series that a description adds.

"A series with a history" in docs/assets.md describes the kinds of added series: an index, an index
that follows another, a rate, and a positive rate that follows unemployment.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.generators.core.bounds import log_odds
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import CREDIT, Part, Satellite, own_stream
from ausesg.generators.economy.variables import SHORT_YIELD, UNEMPLOYMENT_ODDS, VARIABLES
from ausesg.pipeline.data.added import left_out, months_between, months_shared_with_base
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.estimation.observations import (
    CEILING_OVER_HIGHEST_UNEMPLOYMENT,
)
from ausesg.pipeline.families.economy.satellites import history
from ausesg.pipeline.families.economy.satellites.credit import fit_credit
from ausesg.pipeline.families.economy.satellites.drivers import Drivers
from ausesg.pipeline.families.economy.satellites.gaps import parts_of_gap
from ausesg.pipeline.families.economy.satellites.history import (
    LONG_YIELD_DRIVER,
    MONTHS_IN_YEAR,
    SHARE_DRIVER,
    SHARES_OVER_A_YEAR,
    SHORT_YIELD_DRIVER,
    Comparison,
    Moments,
    changes,
)
from ausesg.pipeline.families.economy.satellites.parts import matching_parts, reverting
from ausesg.pipeline.settings.economy import Added, Economy

# An added rate follows the one of these that it has tracked best, if their levels and their yearly
# changes both have more than that correlation.
TRACKABLE_RATES = (SHORT_YIELD_DRIVER, LONG_YIELD_DRIVER, "mortgage_rate", "unemployment_rate")
LEAST_TRACKING_CORRELATION = 0.7
LEAST_ADDED_RATE = 1e-4  # for one that must be positive
LEAST_MOVING_DEVIATION = 1e-9  # a gap whose changes are no larger is taken to be constant


def fit_satellites(model: EconomyModel, data: Data, settings: Economy) -> EconomyModel:
    """The model with its satellites under both measures, in the description's order."""
    unused = left_out(data)
    names = [name for name in data.dataset.added() if name not in unused]
    levels = history.monthly_levels(data)
    if "unemployment_rate" in levels:
        levels[UNEMPLOYMENT_ODDS] = log_odds(levels["unemployment_rate"], model.real_world.ceiling)
    drivers = Drivers(model)

    credit_periods = {name: months_between(data, name) for name in CREDIT if name in names}
    credit = fit_credit(model, levels, credit_periods, drivers, settings.credit)
    model = model.model_copy(update={"satellites": credit})

    fitter = _AddedSeriesFitter(data, levels, drivers, settings.added)
    for name in names:
        if name in CREDIT:
            continue
        satellite = fitter.fit(model, name)
        neutral = _risk_neutral_follower(satellite, model.payouts())
        model = model.with_satellites("real_world", [*model.satellites["real_world"], satellite])
        if neutral:
            earlier = model.satellites["risk_neutral"]
            model = model.with_satellites("risk_neutral", [*earlier, neutral])
    return model


@dataclass(frozen=True)
class _AddedSeriesFitter:
    """Fits the real-world satellite of each added series. A *base* is what a series follows."""

    data: Data
    levels: pd.DataFrame  # by month, with indices in logs
    drivers: Drivers
    settings: Added

    def fit(self, model: EconomyModel, name: str) -> Satellite:
        """The satellite of one series. `model` has the satellites before it."""
        series = self.data.dataset.series[name]
        joining = self.data.dataset.added()[name]
        base = SHORT_YIELD_DRIVER if joining.follows == SHORT_YIELD else joining.follows
        # A series without a base may choose the A spread as a driver.
        self.drivers.add(model, [base or "spread_A"])
        period = months_between(self.data, name)
        is_index = series.unit == "index"
        in_logs = is_index or (series.bound == "positive" and not base)
        bare = Satellite(
            name=name,
            label=series.label,
            unit="index" if is_index else "decimal",
            on_request=joining.on_request,
            link="log" if in_logs else "level",
        )
        if base == "unemployment_rate" and series.bound == "positive":
            return self._bounded_as_unemployment(bare, model.real_world.ceiling, period)
        if not is_index:
            return self._rate(bare, base, period)
        if base:
            return self._follower(bare, base, period)
        return self._index(bare, period)

    def _index(self, bare: Satellite, period: int) -> Satellite:
        """An index that moves with its drivers, and has a drift of its own."""
        log_index = self.levels[bare.name]
        chosen = self._chosen_drivers(log_index, period, is_index=True)
        target = self._moments(log_index, period, persistence=1.0, chosen=chosen)
        lasting, fading = matching_parts(own_stream(bare.name), target, self.drivers.moves)
        explained = self.levels[list(lasting.loadings)] @ pd.Series(lasting.loadings)
        drift = self._drift(log_index - explained, lasting.loadings)

        # If its data end early, it has since moved with its drivers and its drift.
        explained_since = explained.ffill().loc[log_index.last_valid_index() :]
        today = log_index.dropna().iloc[-1]
        today += np.nan_to_num(explained_since.iloc[-1] - explained_since.iloc[0])
        today += drift * history.months_late(log_index) / MONTHS_IN_YEAR
        satellite = bare.model_copy(update={"parts": [lasting, fading], "drift": np.array([drift])})
        return reverting(satellite, mean=today, today=today, starts={})

    def _drift(self, unexplained: pd.Series, loadings: dict[str, float]) -> float:
        """An index's growth a year beyond what its drivers bring.

        That is inflation, as far as they do not bring it, and its history's excess over both. The
        excess is drawn towards zero, the more so the less sure it is.
        """
        inflation_share = 1 - sum(
            loading for driver, loading in loadings.items() if _grows_with_inflation(driver)
        )
        quarterly_excess = changes(unexplained - inflation_share * self.levels["CPI"], 3, 3)
        years = quarterly_excess.count() / 4
        error_variance = changes(unexplained, MONTHS_IN_YEAR, 3).var() / years
        prior_variance = self.settings.excess_growth**2
        excess = 4 * quarterly_excess.mean() * prior_variance / (prior_variance + error_variance)
        inflation = inflation_share * MONTHS_IN_YEAR * self.drivers.moves["CPI"].mean()
        return float(np.nan_to_num(excess) + inflation)

    def _follower(self, bare: Satellite, base: str, period: int) -> Satellite:
        """An index whose ratio to its base reverts to today's, so that neither drifts for good."""
        log_index = self.levels[bare.name]
        gap = log_index - self.levels[base]
        own_gap = gap.mask(months_shared_with_base(self.data, bare.name))
        parts = []
        if changes(own_gap, 3, 3).std() > LEAST_MOVING_DEVIATION:
            persistence = 0.5 ** (1 / (MONTHS_IN_YEAR * self.settings.gap_half_life))
            with_base = [Comparison(base, MONTHS_IN_YEAR)]
            parts = self._parts_of_gap(bare.name, own_gap, period, persistence, with_base)

        # If its data end early, it has since moved with its base.
        base_since = self.levels[base].ffill().loc[gap.last_valid_index() :]
        today = log_index[base_since.index[0]] + base_since.iloc[-1] - base_since.iloc[0]
        intercept = today - self.drivers.start[base] - sum(part.start for part in parts)
        return bare.model_copy(
            update={"follows": {base: 1.0}, "parts": parts, "intercept": float(intercept)}
        )

    def _parts_of_gap(
        self, name: str, gap: pd.Series, period: int, persistence: float, base: list[Comparison]
    ) -> list[Part]:
        """The parts of a gap that a recession leaves alone."""
        target = self._moments(gap, period, persistence, base)
        del target.correlations[SHARES_OVER_A_YEAR]  # shares reach it through its base
        return parts_of_gap(own_stream(name), target, self.drivers)

    def _rate(self, bare: Satellite, base: str | None, period: int) -> Satellite:
        """A rate that reverts to its history's mean, or to its usual distance from its base."""
        rate = self.levels[bare.name]
        if bare.link == "log":
            rate = np.log(rate.clip(lower=LEAST_ADDED_RATE))
        elif not base:
            base = _tracked_rate(rate, self.levels)
        follows, gap = self._gap_of_rate(bare.name, rate, base)

        persistence = history.monthly_persistence(gap, period)
        parts = [Part(keep=persistence)]
        if changes(gap, period, period).std() > LEAST_MOVING_DEVIATION:
            chosen = self._chosen_drivers(gap, period, is_index=False)
            target = self._moments(gap, period, persistence, chosen)
            parts = matching_parts(own_stream(bare.name), target, self.drivers.moves)
        satellite = bare.model_copy(update={"follows": follows, "parts": parts})
        return self._started(satellite, rate, gap)

    def _bounded_as_unemployment(
        self, bare: Satellite, ceiling: float | None, period: int
    ) -> Satellite:
        """A rate whose log odds follow unemployment's, so that it lies between 0 and a ceiling."""
        assert ceiling is not None  # only a stored model can lack one
        rate = self.levels[bare.name].clip(lower=LEAST_ADDED_RATE)
        ceiling = max(ceiling, CEILING_OVER_HIGHEST_UNEMPLOYMENT * float(rate.max()))
        odds = log_odds(rate, ceiling)
        follows, gap = self._gap_of_rate(bare.name, odds, UNEMPLOYMENT_ODDS)

        persistence = history.monthly_persistence(gap, period)
        parts = [Part(keep=persistence)]
        if changes(gap, period, period).std() > LEAST_MOVING_DEVIATION:
            # With a loading for each span, it need not share the noise of its base's survey.
            with_base = [Comparison(UNEMPLOYMENT_ODDS, span) for span in (period, MONTHS_IN_YEAR)]
            parts = self._parts_of_gap(bare.name, gap, period, persistence, with_base)
        fitted = {"link": "log", "ceiling": ceiling, "follows": follows, "parts": parts}
        return self._started(bare.model_copy(update=fitted), odds, gap)

    def _gap_of_rate(
        self, name: str, x: pd.Series, base: str | None
    ) -> tuple[dict[str, float], pd.Series]:
        """The weight of a rate's state x on its base, by regression, and what that leaves of x."""
        if not base:
            return {}, x
        x = x.mask(months_shared_with_base(self.data, name))
        base_level = self.levels[base].where(x.notna())
        weight = float(x.cov(base_level) / base_level.var())
        return {base: weight}, x - weight * base_level

    def _started(self, rate: Satellite, x: pd.Series, gap: pd.Series) -> Satellite:
        """The rate starting from the last of its states x, with its gap reverting to its mean."""
        mean_gap = gap.mean()
        today = x.iloc[-1]
        if np.isnan(today):  # its data end early, and the gap has since gone some way to its mean
            share_left = rate.parts[0].keep ** history.months_late(gap)
            today = mean_gap + share_left * (gap.dropna().iloc[-1] - mean_gap)
            today += sum(weight * self.drivers.start[name] for name, weight in rate.follows.items())
        return reverting(rate, float(mean_gap), float(today), self.drivers.start)

    def _chosen_drivers(self, series: pd.Series, period: int, is_index: bool) -> list[Comparison]:
        """The series' drivers besides shares, among those that have both a history and paths."""
        modelled = [name for name in self.levels if name in self.drivers.moves]
        return history.select_drivers(series, self.levels[modelled], period, is_index)

    def _moments(
        self, series: pd.Series, period: int, persistence: float, chosen: list[Comparison]
    ) -> Moments:
        return history.moments(
            series,
            self.levels,
            period=period,
            persistence=persistence,
            drivers=chosen,
            model_share_moves=self.drivers.moves[SHARE_DRIVER],
        )


def _grows_with_inflation(driver: str) -> bool:
    return driver == "bonds" or (driver in VARIABLES and VARIABLES[driver].nominal)


def _tracked_rate(rate: pd.Series, levels: pd.DataFrame) -> str | None:
    """The model's rate that this one has tracked best, if it has tracked it closely."""
    correlations = {}
    for name in TRACKABLE_RATES:
        if name in levels:
            of_levels = rate.corr(levels[name])
            of_changes = rate.diff(MONTHS_IN_YEAR).corr(levels[name].diff(MONTHS_IN_YEAR))
            correlations[name] = float(np.nan_to_num(min(of_levels, of_changes)))
    best = max(correlations, key=correlations.__getitem__)
    return best if correlations[best] > LEAST_TRACKING_CORRELATION else None


def _risk_neutral_follower(satellite: Satellite, payouts: dict[str, float]) -> Satellite | None:
    """The risk-neutral satellite of an index that follows a traded one. Other series have none.

    It is traded too, with the same income. Its own risk is a random walk, with the variance that
    its own shocks give its gap after a year. `payouts` names the traded variables.
    """
    follows_traded = satellite.follows and set(satellite.follows) <= set(payouts)
    if satellite.unit != "index" or not follows_traded:
        return None
    parts = []
    if satellite.parts:
        stream = own_stream(satellite.name)
        months_on = np.arange(MONTHS_IN_YEAR)
        lasting, fading, *_ = satellite.parts
        response = sum(part.shocks[stream] * part.keep**months_on for part in (lasting, fading))
        volatility = float(np.sqrt(np.mean(response**2)))
        parts.append(Part(shocks={stream: volatility}, compensated=True))
    intercept = satellite.intercept + sum(part.start for part in satellite.parts)
    return satellite.model_copy(update={"intercept": intercept, "parts": parts})

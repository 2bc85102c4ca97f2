"""Satellites for the series that a description adds."""

import numpy as np
import pandas as pd

from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import RECESSION, Part, Satellite, own_stream
from ausesg.generators.economy.variables import SHORT_YIELD, VARIABLES
from ausesg.pipeline.data.added import months_between
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.satellites import history
from ausesg.pipeline.families.economy.satellites.drivers import Drivers, reverting
from ausesg.pipeline.families.economy.satellites.history import BILLS, LONG, SHARES, YEAR, changes
from ausesg.pipeline.families.economy.satellites.parts import matching_parts, settled
from ausesg.pipeline.settings.satellites import Added

BASES = (BILLS, LONG, "mortgage_rate", "unemployment_rate")  # that a rate may be found to follow
CLOSE = 0.7  # the correlation, of levels and of yearly changes, at which it does
LEAST = 1e-4  # of a rate that must be positive


class Fitter:
    def __init__(self, data: Data, known: pd.DataFrame, drivers: Drivers, settings: Added) -> None:
        self.data, self.known, self.drivers, self.settings = data, known, drivers, settings

    def fit(self, model: EconomyModel, name: str) -> Satellite:
        dataset = self.data.dataset
        series, joining = dataset.series[name], dataset.added()[name]
        base = BILLS if joining.follows == SHORT_YIELD else joining.follows
        self.drivers.add(model, [base or "spread_A"])
        is_index, period = series.unit == "index", months_between(self.data, name)
        own = Satellite(
            name=name,
            label=series.label,
            unit="index" if is_index else "decimal",
            on_request=joining.on_request,
            link="log" if is_index or (series.bound == "positive" and not base) else "level",
        )
        if not is_index:
            return self._rate(own, base, period)
        return self._follower(own, base, period) if base else self._index(own, period)

    def _parts(
        self,
        name: str,
        x: pd.Series,
        period: int,
        keep: float,
        chosen: list[tuple[str, int]],
        lagging: bool = True,
    ) -> list[Part]:
        moves = self.drivers.moves
        target = history.moments(x, self.known, period, keep, chosen, moves[SHARES])
        if not lagging:  # shares reach it through what it follows
            del target.correlations[SHARES, YEAR]
        return [settled(part, moves) for part in matching_parts(own_stream(name), target, moves)]

    def _select(self, x: pd.Series, period: int, is_index: bool) -> list[tuple[str, int]]:
        modelled = [name for name in self.known if name in self.drivers.moves]
        return history.select_drivers(x, self.known[modelled], period, is_index)

    def _index(self, own: Satellite, period: int) -> Satellite:
        """It grows with its drivers, with inflation as far as they do not bring it, and by its
        history's excess over both. That is drawn towards nil, the more so the less sure it is."""
        x, known = self.known[own.name], self.known
        parts = self._parts(own.name, x, period, 1.0, self._select(x, period, True))
        loadings = dict(parts[0].loadings)
        nominal = [n for n in loadings if n == "bonds" or (n in VARIABLES and VARIABLES[n].nominal)]
        inflation = 1 - sum(loadings[name] for name in nominal)
        explained = known[list(loadings)] @ pd.Series(loadings)
        rest = changes(x - explained - inflation * known["CPI"], 3, 3)
        error = changes(x - explained, YEAR, 3).var() / (rest.count() / 4)
        prior = self.settings.excess_growth**2
        excess = np.nan_to_num(4 * rest.mean() * prior / (prior + error))
        drift = float(excess + inflation * YEAR * self.drivers.moves["CPI"].mean())
        # If its data end early, it has since moved with its drivers.
        since = explained.ffill().loc[x.last_valid_index() :]
        today = x.dropna().iloc[-1] + np.nan_to_num(since.iloc[-1] - since.iloc[0])
        today += drift * history.months_late(x) / YEAR
        update = {"parts": parts, "drift": np.array([drift])}
        return reverting(own.model_copy(update=update), today, today, {})

    def _follower(self, own: Satellite, base: str, period: int) -> Satellite:
        """Its ratio to the base reverts to today's. So neither drifts from the other for good."""
        gap = self.known[own.name] - self.known[base]
        parts = []
        if changes(gap, 3, 3).std() > 1e-9:
            keep = 0.5 ** (1 / (YEAR * self.settings.gap_half_life))
            first, fading = self._parts(own.name, gap, period, keep, [(base, YEAR)], False)
            # History may show that it shares little of the base's cycle. It shares its recessions.
            lost = -first.loadings.get(base, 0.0) * self.drivers.in_recession(base)
            parts = [
                first.model_copy(update={"accruals": {RECESSION: lost} if lost else {}}),
                fading,
            ]
        since = self.known[base].ffill().loc[gap.last_valid_index() :]
        today = self.known[own.name][since.index[0]] + since.iloc[-1] - since.iloc[0]
        intercept = today - self.drivers.start[base] - sum(part.start for part in parts)
        update = {"follows": {base: 1.0}, "parts": parts, "intercept": float(intercept)}
        return own.model_copy(update=update)

    def _rate(self, own: Satellite, base: str | None, period: int) -> Satellite:
        """It reverts to its history's mean, or to its usual distance from a rate it follows."""
        x = self.known[own.name]
        if own.link == "log":
            x = np.log(x.clip(lower=LEAST))
        elif not base:
            closeness = {n: _closeness(x, self.known[n]) for n in BASES if n in self.known}
            base = max(closeness, key=closeness.__getitem__)
            base = base if closeness[base] > CLOSE else None
        follows, gap = {}, x
        if base:
            seen = self.known[base].where(x.notna())
            follows = {base: float(x.cov(seen) / seen.var())}
            gap = x - follows[base] * seen
        keep, parts = history.persistence(gap, period), []
        if changes(gap, period, period).std() > 1e-9:
            parts = self._parts(own.name, gap, period, keep, self._select(gap, period, False))
        late = history.months_late(gap)
        today = x.iloc[-1]
        if late:
            today = gap.mean() + keep**late * (gap.dropna().iloc[-1] - gap.mean())
            today += sum(weight * self.drivers.start[name] for name, weight in follows.items())
        own = own.model_copy(update={"follows": follows, "parts": parts or [Part(keep=keep)]})
        return reverting(own, float(gap.mean()), float(today), self.drivers.start)


def _closeness(a: pd.Series, b: pd.Series) -> float:
    return float(np.nan_to_num(min(a.corr(b), a.diff(YEAR).corr(b.diff(YEAR)))))


def priced(own: Satellite, payouts: dict[str, float]) -> Satellite | None:
    """An index that follows a traded one is traded too, with the same income. Its own risk is then
    a random walk, with the variance that its gap has after a year."""
    if own.unit != "index" or not own.follows or not set(own.follows) <= set(payouts):
        return None
    stream, months = own_stream(own.name), np.arange(YEAR)
    response = sum(part.shocks[stream] * part.keep**months for part in own.parts)
    shocks = {stream: float(np.sqrt(np.mean(response**2)))} if own.parts else {}
    update = {
        "intercept": own.intercept + sum(part.start for part in own.parts),
        "parts": [Part(shocks=shocks, compensated=True)] if shocks else [],
    }
    return own.model_copy(update=update)

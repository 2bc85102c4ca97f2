"""What each of a model's variables is, and its history. The checks know a model by these alone."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array, Variable, zero_coupon_yield
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.validation.check import Purpose

SHORT, SPREAD, LONG = "zcp3m_yield", "zcp10y_spread", zero_coupon_yield(10).name
HOUSES, SHARE_PRICES, SHARES = "home_index", "ASX200", "shares"
NEAR_YEARS = 10  # a check of no more than this bears on forecasts
FEWEST_MONTHS = 60
_THREE_MONTHS = zero_coupon_yield(0.25).name
_ALIASES = {_THREE_MONTHS: SHORT, "house_index": HOUSES, "stock_price": SHARE_PRICES}
_POSITIVE = ("rental_yield", "dividend_yield", "unemployment_rate")


@dataclass(frozen=True, eq=False)
class Series:
    name: str  # the model's
    role: str  # its usual name, if it has one
    parts: tuple[str, ...]  # the model's variables that add up to it
    is_index: bool
    positive: bool = False
    is_spread: bool = False
    quarterly: pd.Series | None = None  # its history, with gaps
    month_ends: pd.Series | None = None  # if they are known, and are not means
    averaged: bool = True  # a quarter's value is its mean, and not its last

    def paths(self, variables: Mapping[str, Array]) -> Array:
        first, *rest = (variables[name] for name in self.parts)
        return sum(rest, first)

    def scaled(self, values: Array) -> Array:
        """Indices are compared in logs."""
        return np.log(values) if self.is_index else values

    def bears_on(self, years: float) -> set[Purpose]:
        """The purposes that a check of this series at this horizon bears on."""
        bears = {
            Purpose.PROJECTING: True,
            Purpose.FORECASTING: years <= NEAR_YEARS,
            Purpose.CURVES: self.role in (SHORT, SPREAD, LONG),
            Purpose.SHARES: self.role in (SHARE_PRICES, SHARES),
        }
        return {purpose for purpose, holds in bears.items() if holds}


def line_up(model: Model, data: Data) -> list[Series]:
    """Its usual variables; of a curve, the 3-month and 10-year yields."""
    offered = model.process(Plan(1, "year")).variables
    # A model speaks either the dataset's names or the usual ones.
    native = all(variable.name in data.dataset.series for variable in offered)
    lineup = [
        _series(variable, data, native)
        for variable in offered
        if native or variable.name in (_THREE_MONTHS, LONG) or not _is_yield(variable.name)
    ]
    cast = by_role(lineup)
    if LONG not in cast and SHORT in cast and SPREAD in cast:
        parts = cast[SHORT].name, cast[SPREAD].name
        lineup.append(_with_history(Series(LONG, LONG, parts, False), data, parts))
    return lineup


def by_role(lineup: Iterable[Series]) -> dict[str, Series]:
    return {series.role: series for series in lineup if series.role}


def variables(lineup: Iterable[Series]) -> list[str]:
    return list(dict.fromkeys(name for series in lineup for name in series.parts))


def is_monthly(model: Model) -> bool:
    """Otherwise its values are quarterly means, and its months are interpolated."""
    return model.process(Plan(1, "month")).steps >= 12


def offers(model: Model, lineup: list[Series]) -> Iterator[Purpose]:
    """The purposes that a model has the variables for."""
    cast, markets = by_role(lineup), (SHORT, LONG, HOUSES, SHARE_PRICES)
    if any(series.quarterly is not None and series.role not in markets for series in lineup):
        yield from (Purpose.FORECASTING, Purpose.PROJECTING)
    if {_THREE_MONTHS, LONG} <= set(variables(lineup)):
        yield Purpose.CURVES
    if "risk_neutral" in model.measures() and {HOUSES, SHARE_PRICES} <= set(cast):
        yield Purpose.PRICING
    if SHARE_PRICES in cast and is_monthly(model):
        yield Purpose.SHARES


def _is_yield(name: str) -> bool:
    return name.startswith("maturity_")


def _series(variable: Variable, data: Data, native: bool) -> Series:
    name, cast = variable.name, data.dataset.cast()
    if native:
        role = next((role for role, own in cast.items() if own == name), "")
        sources = [name]
    else:
        role = _ALIASES.get(name, name)
        held = _is_yield(name) and name in data.quarterly
        roles = (SHORT, SPREAD) if role == LONG else (role,)
        sources = [name] if held else [cast.get(own, own) for own in roles]
    declared = next((v for v in data.panel.variables if [v.name] == sources), None)
    series = Series(
        name,
        role,
        (name,),
        variable.unit == "index",
        positive=role in _POSITIVE or bool(declared and declared.bound == "positive"),
        is_spread=role == SPREAD or bool(declared and declared.spread_over),
    )
    return _with_history(series, data, sources)


def _with_history(series: Series, data: Data, sources: Iterable[str]) -> Series:
    """Its history is the sum of these series of the dataset, if it has them."""
    names, declared = list(sources), data.dataset.series
    if not set(names) <= set(data.quarterly):
        return series
    quarterly, ends = (
        t[names].sum(axis=1, skipna=False) for t in (data.quarterly, data.month_ends)
    )
    if set(names) <= set(data.dataset.added()):  # modelled as published, be they means or closes
        by_quarter = ends.iloc[2::3].iloc[: len(quarterly)].set_axis(quarterly.index)
        monthly = ends if ends.diff().count() >= FEWEST_MONTHS else None
        return replace(series, quarterly=by_quarter, month_ends=monthly, averaged=False)
    behind = [declared[name] for name in data.dataset.behind(names) if name in declared]
    means = data.dataset.holds_means(names)
    return replace(
        series,
        quarterly=quarterly,
        month_ends=ends if not means and ends.diff().count() >= FEWEST_MONTHS else None,
        averaged={own.average for own in behind if not own.needs} != {"last"},
    )

"""A model's series as the shared checks know them: what each is, its history, and its paths."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array, Variable, zero_coupon_yield
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.validation.check import Purpose

# A role is the usual name of a series, whatever a model or a dataset calls it.
SHORT_RATE_ROLE = "zcp3m_yield"
SPREAD_ROLE = "zcp10y_spread"  # the 10-year yield less the short rate
LONG_YIELD_ROLE = zero_coupon_yield(10).name
HOUSES_ROLE = "home_index"
SHARE_PRICES_ROLE = "ASX200"
SHARES_ROLE = "shares"  # with their dividends
UNEMPLOYMENT_ROLE = "unemployment_rate"

_THREE_MONTH_YIELD = zero_coupon_yield(0.25).name
_ROLE_BY_ALIAS = {
    _THREE_MONTH_YIELD: SHORT_RATE_ROLE,
    "house_index": HOUSES_ROLE,
    "stock_price": SHARE_PRICES_ROLE,
}
_POSITIVE_ROLES = ("rental_yield", "dividend_yield", UNEMPLOYMENT_ROLE)

LONGEST_FORECAST_YEARS = 10
FEWEST_MONTH_END_CHANGES = 60  # with fewer, a series is compared with history by the quarter

DECADE = 10
LONG_RUN_YEARS = (30, 100)
# A check can look only at these years, so add any that a new one needs.
KEPT_YEARS = (0, 1, 10, 20, 27, 29, 30, 50, 90, 97, 99, 100)
LAST_POOLED_YEAR = 40  # for the links, every year's end is also kept as far as this one


@dataclass(frozen=True, eq=False)
class Series:
    name: str  # the model's
    role: str  # empty if it has none
    parts: tuple[str, ...]  # the model's variables that add up to it
    is_index: bool
    positive: bool = False
    is_spread: bool = False
    quarterly: pd.Series | None = None  # its history, with gaps
    month_ends: pd.Series | None = None  # if they are known, and are not means
    averaged: bool = True  # a quarter's value is its mean, and not its last

    def paths(self, paths_by_variable: Mapping[str, Array]) -> Array:
        """Add up the paths of its parts."""
        first, *others = (paths_by_variable[name] for name in self.parts)
        return sum(others, first)

    def scaled(self, values: Array) -> Array:
        """Give an index in logs, and a rate as it is."""
        return np.log(values) if self.is_index else values

    def bears_on(self, years: float) -> set[Purpose]:
        """Give the purposes that a check of this series at this horizon bears on."""
        purposes = {Purpose.PROJECTING}
        if years <= LONGEST_FORECAST_YEARS:
            purposes.add(Purpose.FORECASTING)
        if self.role in (SHORT_RATE_ROLE, SPREAD_ROLE, LONG_YIELD_ROLE):
            purposes.add(Purpose.CURVES)
        if self.role in (SHARE_PRICES_ROLE, SHARES_ROLE):
            purposes.add(Purpose.SHARES)
        return purposes


def line_up(model: Model, data: Data) -> list[Series]:
    """Give a model's usual variables as series. Of a curve, take the 3-month and 10-year yields."""
    variables = model.process(Plan(1, "year")).variables
    # A model uses either the dataset's names or the usual ones.
    if all(variable.name in data.dataset.series for variable in variables):
        lineup = [_by_dataset_name(variable, data) for variable in variables]
    else:
        lineup = [
            _by_usual_name(variable, data)
            for variable in variables
            if variable.name in (_THREE_MONTH_YIELD, LONG_YIELD_ROLE) or not _is_yield(variable)
        ]
    names = {series.role: series.name for series in lineup}
    if LONG_YIELD_ROLE not in names and SHORT_RATE_ROLE in names and SPREAD_ROLE in names:
        parts = (names[SHORT_RATE_ROLE], names[SPREAD_ROLE])
        long_yield = Series(LONG_YIELD_ROLE, LONG_YIELD_ROLE, parts, is_index=False)
        lineup.append(_with_history(long_yield, data, list(parts)))
    return lineup


def offers(model: Model, lineup: list[Series]) -> Iterator[Purpose]:
    """Give the purposes that a model has the variables for."""
    roles = {series.role for series in lineup}
    market_roles = (SHORT_RATE_ROLE, LONG_YIELD_ROLE, HOUSES_ROLE, SHARE_PRICES_ROLE)
    if any(series.quarterly is not None and series.role not in market_roles for series in lineup):
        yield from (Purpose.FORECASTING, Purpose.PROJECTING)
    if {_THREE_MONTH_YIELD, LONG_YIELD_ROLE} <= set(variable_names(lineup)):
        yield Purpose.CURVES
    if "risk_neutral" in model.measures() and {HOUSES_ROLE, SHARE_PRICES_ROLE} <= roles:
        yield Purpose.PRICING
    if SHARE_PRICES_ROLE in roles and is_monthly(model):
        yield Purpose.SHARES


def variable_names(lineup: Iterable[Series]) -> list[str]:
    """Give the model's variables that these series need, once each."""
    return list(dict.fromkeys(name for series in lineup for name in series.parts))


def is_monthly(model: Model) -> bool:
    """Say whether it steps by the month. If not, it gives quarterly means, and interpolates."""
    return model.process(Plan(1, "month")).steps >= 12


def _is_yield(variable: Variable) -> bool:
    return variable.name.startswith("maturity_")


def _by_dataset_name(variable: Variable, data: Data) -> Series:
    roles = (role for role, name in data.dataset.cast().items() if name == variable.name)
    return _series(variable, next(roles, ""), data, [variable.name])


def _by_usual_name(variable: Variable, data: Data) -> Series:
    role = _ROLE_BY_ALIAS.get(variable.name, variable.name)
    if _is_yield(variable) and variable.name in data.quarterly:
        return _series(variable, role, data, [variable.name])
    source_roles = (SHORT_RATE_ROLE, SPREAD_ROLE) if role == LONG_YIELD_ROLE else (role,)
    name_by_role = data.dataset.cast()
    sources = [name_by_role.get(source, source) for source in source_roles]
    return _series(variable, role, data, sources)


def _series(variable: Variable, role: str, data: Data, sources: list[str]) -> Series:
    """Describe a variable, whose history is the sum of the dataset's `sources`."""
    declared = next((column for column in data.panel.variables if [column.name] == sources), None)
    series = Series(
        name=variable.name,
        role=role,
        parts=(variable.name,),
        is_index=variable.unit == "index",
        positive=role in _POSITIVE_ROLES or bool(declared and declared.bound == "positive"),
        is_spread=role == SPREAD_ROLE or bool(declared and declared.spread_over),
    )
    return _with_history(series, data, sources)


def _with_history(series: Series, data: Data, sources: list[str]) -> Series:
    """Give a series the sum of the dataset's `sources` as its history, if the dataset has them."""
    if not set(sources) <= set(data.quarterly):
        return series
    dataset = data.dataset
    quarterly = data.quarterly[sources].sum(axis=1, skipna=False)
    month_ends = data.month_ends[sources].sum(axis=1, skipna=False)
    if month_ends.diff().count() >= FEWEST_MONTH_END_CHANGES:
        series = replace(series, month_ends=month_ends)

    if set(sources) <= set(dataset.added()):  # modelled as published, be they means or closes
        quarter_ends = month_ends.iloc[2::3].iloc[: len(quarterly)].set_axis(quarterly.index)
        return replace(series, quarterly=quarter_ends, averaged=False)
    if dataset.holds_means(sources):
        series = replace(series, month_ends=None)
    underlying = [
        dataset.series[name] for name in dataset.behind(sources) if name in dataset.series
    ]
    averages = {declared.average for declared in underlying if not declared.needs}
    return replace(series, quarterly=quarterly, averaged=averages != {"last"})


@dataclass(frozen=True)
class Track:
    """A century of one series' paths, reduced to what the checks look at."""

    series: Series
    ends: Array  # (kept year, path): its value at the end of each of KEPT_YEARS
    sums: Array  # (kept year, path): the sum of its quarters since the kept year before
    lows: Array  # (kept year, path): the lowest of those quarters
    yearly: Array  # (year, path): its value at the ends of years 1 to LAST_POOLED_YEAR

    def at(self, year: int) -> "YearEnd":
        return YearEnd(self, year)


@dataclass(frozen=True)
class YearEnd:
    """A series at the end of one of KEPT_YEARS. Each array has a value for each path."""

    track: Track
    year: int

    @property
    def level(self) -> Array:
        return self.track.ends[KEPT_YEARS.index(self.year)]

    @property
    def start(self) -> Array:
        return self.track.at(0).level

    def earlier(self, years: int) -> Array:
        """Give its level so many years before."""
        return self.track.at(self.year - years).level

    def growth(self, years: int = DECADE) -> Array:
        """Give its log growth a year, over the last so many years."""
        return np.log(self.level / self.earlier(years)) / years

    def decade_mean(self) -> Array:
        first = KEPT_YEARS.index(self.year - DECADE)
        last = KEPT_YEARS.index(self.year)
        return self.track.sums[first + 1 : last + 1].sum(axis=0) / (4 * DECADE)

    def lowest_so_far(self) -> Array:
        return self.track.lows[1 : KEPT_YEARS.index(self.year) + 1].min(axis=0)


def follow(model: Model, lineup: list[Series], paths: int, seed: int) -> list[Track]:
    """Simulate a century, and reduce it block by block to a track of each series."""
    names = variable_names(lineup)
    kept_quarters = 4 * np.array(KEPT_YEARS)
    request = Request(model, Plan(KEPT_YEARS[-1], "quarter", names), paths, seed, antithetic=True)
    start = request.process().start

    def reduce(block: Array) -> Array:
        """Turn (variable, path, quarter) into (path, series, a track's arrays end to end)."""
        paths_by_variable = dict(zip(names, block, strict=True))
        packed = np.empty((block.shape[1], len(lineup), 3 * len(KEPT_YEARS) + LAST_POOLED_YEAR))
        for index, series in enumerate(lineup):
            values = series.paths(paths_by_variable)
            ends, sums, lows, yearly = _unpack(packed[:, index])
            ends[:, 0] = sums[:, 0] = lows[:, 0] = sum(start[name] for name in series.parts)
            ends[:, 1:] = values[:, kept_quarters[1:] - 1]
            sums[:, 1:] = np.add.reduceat(values, kept_quarters[:-1], axis=1)
            lows[:, 1:] = np.minimum.reduceat(values, kept_quarters[:-1], axis=1)
            yearly[:] = values[:, 3 : 4 * LAST_POOLED_YEAR : 4]
        return packed

    packed = map_paths(request, reduce)
    tracks = []
    for index, series in enumerate(lineup):
        ends, sums, lows, yearly = _unpack(packed[:, index])
        tracks.append(Track(series, ends.T, sums.T, lows.T, yearly.T))
    return tracks


def _unpack(packed: Array) -> list[Array]:
    """Give views (path, year) of a track's ends, sums, lows and yearly values."""
    return np.split(packed, len(KEPT_YEARS) * np.arange(1, 4), axis=1)

"""A dataset as observations of the model's readouts.

Every series here is an array (quarter, 4). Its columns are a quarter's three month-ends and then
its mean, and NaN is missing.
"""

from dataclasses import dataclass

import numpy as np

from ausesg.basics.errors import TooFewData, listing
from ausesg.generators.core.bounds import log_odds, unbounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.variables import NEEDED_ROLES, READOUT, SHORT_YIELD, TERM_SPREAD
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.economy import Economy

MONTH_END_COLUMNS = slice(0, 3)
QUARTER_END_COLUMN = 2
QUARTER_MEAN_COLUMN = 3

FEWEST_QUARTERS_FOR_ECONOMY = 24
LEAST_OBSERVED_RATE = 0.001  # stands in for a value that must be positive, and is not
CEILING_OVER_HIGHEST_UNEMPLOYMENT = 1.5  # at the least
CLIPPED_READOUTS = ("CPI", "GDP")
CLIP_DEVIATIONS = 3.0  # the robust standard deviations at which their quarterly growth is clipped


@dataclass(frozen=True)
class History:
    """The data as the filter sees them, and what the paths start from."""

    observed: dict[str, Array]  # by readout. Each quarter has its month-ends or its mean
    last_values: dict[str, float]  # by readout, as published
    curve: dict[float, float]  # yields by maturity at the end of the last quarter; may be empty
    floor: float  # of interest rates
    ceiling: float  # of unemployment
    basis: dict[str, Array]  # the dataset's `short` and `long` rates less the curve's, by quarter

    def quarterly(self, readout: str) -> Array:
        """Each quarter's mean, or else its last value. All NaN if the data lack the readout."""
        return _first_available(
            self.observed.get(readout, np.full((2, 4), np.nan)),
            QUARTER_MEAN_COLUMN,
            QUARTER_END_COLUMN,
        )


def observe(data: Data, settings: Economy) -> History:
    """The history that the model is fitted to. It raises TooFewData if a needed series is short."""
    _require_series(data)
    series, yields = _series_and_yields(data)
    short = series.pop(SHORT_YIELD)
    long = short + series.pop(TERM_SPREAD)
    basis = {}
    for name, rate, maturity in (
        ("short", short, curve.SHORT_TERM),
        ("long", long, curve.LONG_TERM),
    ):
        series[name] = rate
        if maturity not in yields:
            continue
        gap = (rate - yields[maturity])[:, QUARTER_MEAN_COLUMN]
        if np.isfinite(gap).any():
            # The curve comes first. In its holes the dataset's rate serves, less the mean basis.
            basis[name] = gap
            is_hole = np.isnan(yields[maturity])
            series[name] = np.where(is_hole, rate - np.nanmean(gap), yields[maturity])

    lowest_rate = float(np.nanmin([series["short"], series["long"], *yields.values()]))
    floor = min(settings.floor, lowest_rate - settings.softness / 4)
    highest_unemployment = float(np.nanmax(series.get("unemployment_rate", 0)))
    ceiling = max(settings.ceiling, CEILING_OVER_HIGHEST_UNEMPLOYMENT * highest_unemployment)

    observed = _as_readouts(series, yields, floor, ceiling, settings.softness)
    last_values = _last_values(observed)  # before any is dropped or clipped
    for readout, values in observed.items():
        _keep_month_ends_or_mean(values, readout, data)
        if readout in CLIPPED_READOUTS:
            _clip_growth(values[:, QUARTER_MEAN_COLUMN])
    return History(observed, last_values, _last_curve(series, yields), floor, ceiling, basis)


def takes_last_value(data: Data, name: str) -> bool:
    """Whether the dataset takes a quarter's last value, not its mean, for a series or a part."""
    return "last" in ways_of_averaging(data, name)


def ways_of_averaging(data: Data, name: str) -> set[str]:
    """How a series, and those that it is built from, become quarterly: "mean", "last" or both."""
    series = data.dataset.series.get(name)
    if series is None:  # a yield of the curve
        return {"mean"}
    ways: set[str] = set()
    if any(source.file for source in series.sources):
        ways.add(series.average)
    for part in series.needs:
        ways |= ways_of_averaging(data, part)
    return ways


def _require_series(data: Data) -> None:
    name_of = data.dataset.cast()
    if lacking := [role for role in NEEDED_ROLES if role not in name_of]:
        raise TooFewData(
            f"the economy model finds no series for {listing(lacking)}; name them under `roles` in "
            "the dataset description"
        )
    has_value = data.quarterly[[name_of[role] for role in NEEDED_ROLES]].notna()
    is_short = has_value.sum() < FEWEST_QUARTERS_FOR_ECONOMY
    ends_early = ~has_value.iloc[-1]
    wanting = has_value.columns[is_short | ends_early]
    if len(wanting):
        raise TooFewData(
            f"the economy model needs {FEWEST_QUARTERS_FOR_ECONOMY} quarters of "
            f"{listing(wanting)}, up to {has_value.index[-1]}"
        )


def _series_and_yields(data: Data) -> tuple[dict[str, Array], dict[float, Array]]:
    """The series that have any data, by role, and the curve's yields, by maturity in years."""
    name_of = data.dataset.cast()
    maturities = data.dataset.maturities()
    names = [*name_of.values(), *maturities]
    means = data.quarterly[names].to_numpy()
    quarters = len(means)
    month_ends = data.month_ends[names].to_numpy()[: 3 * quarters].reshape(quarters, 3, -1)
    table = np.concatenate([month_ends, means[:, None]], axis=1)  # (quarter, 4, name)
    by_name = dict(zip(names, table.transpose(2, 0, 1), strict=True))
    series = {
        role: by_name[name] for role, name in name_of.items() if np.isfinite(by_name[name]).any()
    }
    yields = {maturity: by_name[name] for name, maturity in maturities.items()}
    return series, yields


def _as_readouts(
    series: dict[str, Array],
    yields: dict[float, Array],
    floor: float,
    ceiling: float,
    softness: float,
) -> dict[str, Array]:
    """The series on the states' own scales: shadow rates, logs, and unemployment's log odds."""
    remaining = dict(series)
    short = remaining.pop("short")
    long = remaining.pop("long")
    readouts = {
        "short": unbounded(short, floor, softness),
        "long": unbounded(long, floor, softness),
    }
    if between := [
        maturity for maturity in yields if curve.SHORT_TERM < maturity < curve.LONG_TERM
    ]:
        inner_yields = np.stack([yields[maturity] for maturity in between], axis=2)
        shadow = unbounded(inner_yields, floor, softness)
        curvature = curve.fit_curvature(
            np.array(between), shadow, readouts["short"], readouts["long"]
        )
        readouts["bend"] = curvature
    if "real_yield" in remaining:
        readouts["breakeven"] = long - remaining.pop("real_yield")
    if "mortgage_rate" in remaining:
        margin = (remaining.pop("mortgage_rate") - short).clip(LEAST_OBSERVED_RATE)
        readouts["margin"] = unbounded(margin, 0, softness)
    for role, values in remaining.items():
        positive = np.where(values <= 0, LEAST_OBSERVED_RATE, values)
        if role == "unemployment_rate":
            readouts[READOUT[role]] = log_odds(positive, ceiling)
        else:
            readouts[READOUT[role]] = np.log(positive)
    return readouts


def _last_values(observed: dict[str, Array]) -> dict[str, float]:
    """The last quarter's end, or else its mean, of each readout that has either."""
    last_values = {}
    for readout, values in observed.items():
        value = _first_available(values, QUARTER_END_COLUMN, QUARTER_MEAN_COLUMN)[-1]
        if np.isfinite(value):
            last_values[readout] = float(value)
    return last_values


def _first_available(values: Array, column: int, fallback: int) -> Array:
    """By quarter, the value in `column`, or where that is missing the one in `fallback`."""
    return np.where(np.isnan(values[:, column]), values[:, fallback], values[:, column])


def _last_curve(series: dict[str, Array], yields: dict[float, Array]) -> dict[float, float]:
    """The curve on the last day, if it has any yield. The short and long rates fill in its ends."""
    last_day = -1, QUARTER_END_COLUMN
    points = {
        maturity: values[last_day]
        for maturity, values in yields.items()
        if np.isfinite(values[last_day])
    }
    if not points:
        return {}
    points.setdefault(curve.SHORT_TERM, series["short"][last_day])
    points.setdefault(curve.LONG_TERM, series["long"][last_day])
    return {maturity: rate for maturity, rate in sorted(points.items()) if np.isfinite(rate)}


def _keep_month_ends_or_mean(values: Array, readout: str, data: Data) -> None:
    """In place, keep each quarter's month-ends if it has all three, and otherwise its one value."""
    role = SHORT_YIELD if readout in ("short", "long") else readout
    name = data.dataset.cast().get(role)
    by_month = np.isfinite(values[:, MONTH_END_COLUMNS]).all(axis=1)
    # Two kinds enter by the quarter: prices that are published as monthly means, and unemployment,
    # a survey whose months are mostly sampling noise.
    if readout == "unemployment" or (name is not None and data.dataset.holds_means([name])):
        by_month = np.zeros(len(values), bool)
    values[~by_month, MONTH_END_COLUMNS] = np.nan
    values[by_month, QUARTER_MEAN_COLUMN] = np.nan
    if name is not None and takes_last_value(data, name):  # the one value is no mean
        values[~by_month, QUARTER_END_COLUMN] = values[~by_month, QUARTER_MEAN_COLUMN]
        values[:, QUARTER_MEAN_COLUMN] = np.nan


def _clip_growth(log_levels: Array) -> None:
    """In place, take the excess out of freak quarters, as in 2020, by moving all earlier values."""
    growth = np.diff(log_levels)
    has_growth = np.isfinite(growth)
    if not has_growth.any():
        return
    unusual = np.where(has_growth, growth - np.median(growth[has_growth]), 0)
    # 80% of a normal lies within 1.2816 standard deviations of its mean.
    limit = CLIP_DEVIATIONS * np.quantile(abs(unusual[has_growth]), 0.8) / 1.2816
    excess = unusual - unusual.clip(-limit, limit)
    later_excess = excess[::-1].cumsum()[::-1]
    log_levels[:-1] += later_excess

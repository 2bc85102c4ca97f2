"""A dataset as observations of the model's readouts."""

from dataclasses import dataclass

import numpy as np

from ausesg.basics.errors import TooFewData, listing
from ausesg.generators.core.bounds import log_odds, unbounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.variables import NEEDED_ROLES, READOUT
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.economy import Economy

FEWEST_QUARTERS = 24
CLIPPED, CLIP = ("CPI", "GDP"), 3.0  # in robust standard deviations
LEAST = 0.001  # of a rate that must be positive
HEADROOM = 1.5  # the ceiling is at least this many times the highest unemployment in the data
END, MEAN = 2, 3  # a quarter's columns are its three month-ends, then its mean


@dataclass(frozen=True)
class History:
    seen: dict[str, Array]  # (quarter, 4) by readout. A quarter has its month-ends or its mean
    last: dict[str, float]  # as published
    curve: dict[float, float]  # at the end of the last quarter, if there is one
    floor: float
    ceiling: float  # of unemployment
    basis: dict[str, Array]  # the dataset's short and long rates less the curve's, by quarter

    def quarterly(self, readout: str) -> Array:
        """Whichever of the two is there."""
        own = self.seen.get(readout, np.full((2, 4), np.nan))
        return np.where(np.isnan(own[:, MEAN]), own[:, END], own[:, MEAN])


def observe(data: Data, settings: Economy) -> History:
    cast, maturities = data.dataset.cast(), data.dataset.maturities()
    _require(data, cast)
    names = [*cast.values(), *maturities]
    table = _by_quarter(data, names)
    series = {role: table[name] for role, name in cast.items() if np.isfinite(table[name]).any()}
    yields = {tau: table[name] for name, tau in maturities.items()}

    # The curve's own ends come first. In its gaps the dataset's rates serve, less the usual basis.
    series["short"], basis = series.pop("zcp3m_yield"), {}
    series["long"] = series["short"] + series.pop("zcp10y_spread")
    for name, tau in (("short", curve.SHORT_TERM), ("long", curve.LONG_TERM)):
        if tau in yields and np.isfinite(gap := (series[name] - yields[tau])[:, MEAN]).any():
            basis[name] = gap
            series[name] = np.where(
                np.isnan(yields[tau]), series[name] - np.nanmean(gap), yields[tau]
            )
    lowest = np.nanmin([series["short"], series["long"], *yields.values()])
    floor = min(settings.floor, float(lowest) - settings.softness / 4)
    highest = np.nanmax(series.get("unemployment_rate", 0))
    ceiling = max(settings.ceiling, HEADROOM * float(highest))
    seen = _readouts(series, yields, floor, ceiling, settings.softness)

    latest = {name: own[-1, MEAN if np.isnan(own[-1, END]) else END] for name, own in seen.items()}
    today = {tau: own[-1, END] for tau, own in yields.items() if np.isfinite(own[-1, END])}
    if today:
        ends = {
            curve.SHORT_TERM: series["short"][-1, END],
            curve.LONG_TERM: series["long"][-1, END],
        }
        today = {tau: y for tau, y in sorted((ends | today).items()) if np.isfinite(y)}
    for name, own in seen.items():
        role = "zcp3m_yield" if name in ("short", "long") else name
        # Unemployment is a survey, whose months are mostly sampling noise.
        smooth = name == "unemployment" or (role in cast and data.dataset.holds_means([cast[role]]))
        _choose(own, monthly=not smooth, closing=role in cast and closes(data, cast[role]))
        if name in CLIPPED:
            _clip(own[:, MEAN])
    last = {name: float(value) for name, value in latest.items() if np.isfinite(value)}
    return History(seen, last, today, floor, ceiling, basis)


def closes(data: Data, name: str) -> bool:
    """Whether the dataset takes a quarter's last value for it or for a part, and not its mean."""
    return "last" in averages(data, name)


def averages(data: Data, name: str) -> set[str]:
    """How the series that it is built from become quarterly."""
    if (series := data.dataset.series.get(name)) is None:  # a yield of the curve
        return {"mean"}
    read = {series.average for source in series.sources if source.file}
    return read.union(*(averages(data, part) for part in series.needs))


def _require(data: Data, cast: dict[str, str]) -> None:
    if lacking := [role for role in NEEDED_ROLES if role not in cast]:
        raise TooFewData(
            f"the economy model finds no series for {listing(lacking)}; name them under `roles` in "
            "the dataset description"
        )
    known = data.quarterly[[cast[role] for role in NEEDED_ROLES]].notna()
    if len(short := known.columns[(known.sum() < FEWEST_QUARTERS) | ~known.iloc[-1]]):
        raise TooFewData(
            f"the economy model needs {FEWEST_QUARTERS} quarters of {listing(short)}, up to "
            f"{known.index[-1]}"
        )


def _by_quarter(data: Data, names: list[str]) -> dict[str, Array]:
    means = data.quarterly[names].to_numpy()
    ends = data.month_ends[names].to_numpy()[: 3 * len(means)].reshape(len(means), 3, -1)
    return dict(
        zip(names, np.concatenate([ends, means[:, None]], axis=1).transpose(2, 0, 1), strict=True)
    )


def _readouts(
    series: dict[str, Array],
    yields: dict[float, Array],
    floor: float,
    ceiling: float,
    softness: float,
) -> dict[str, Array]:
    rest = dict(series)
    short, long = rest.pop("short"), rest.pop("long")
    found = {"short": unbounded(short, floor, softness), "long": unbounded(long, floor, softness)}
    if inner := [tau for tau in yields if curve.SHORT_TERM < tau < curve.LONG_TERM]:
        shadow = unbounded(np.stack([yields[tau] for tau in inner], axis=2), floor, softness)
        found["bend"] = curve.fit_curvature(np.array(inner), shadow, found["short"], found["long"])
    if "real_yield" in rest:
        found["breakeven"] = long - rest.pop("real_yield")
    if "mortgage_rate" in rest:
        found["margin"] = unbounded((rest.pop("mortgage_rate") - short).clip(LEAST), 0, softness)
    for name, values in rest.items():
        positive = np.where(values <= 0, LEAST, values)
        found[READOUT[name]] = log_odds(
            positive, ceiling if name == "unemployment_rate" else np.inf
        )
    return found


def _choose(own: Array, monthly: bool, closing: bool) -> None:
    """Keep each quarter's month-ends if it has all three, and otherwise its one value."""
    whole = np.isfinite(own[:, :MEAN]).all(axis=1) & monthly
    own[~whole, :MEAN] = np.nan
    if closing:
        own[~whole, END] = own[~whole, MEAN]
    own[whole | closing, MEAN] = np.nan


def _clip(levels: Array) -> None:
    """Take the excess out of freak quarters, as in 2020, by moving all earlier values."""
    growth = np.diff(levels)
    if (known := np.isfinite(growth)).any():
        growth = np.where(known, growth - np.median(growth[known]), 0)
        limit = CLIP * np.quantile(abs(growth[known]), 0.8) / 1.2816
        levels[:-1] += (growth - growth.clip(-limit, limit))[::-1].cumsum()[::-1]

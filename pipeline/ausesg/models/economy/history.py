"""A dataset as observations of the model's readouts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.data.alignment import Data
from ausesg.data.description import ROLES
from ausesg.errors import TooFewData, listing
from ausesg.models.bounds import unbounded
from ausesg.models.economy import curve
from ausesg.models.economy.settings import Economy
from ausesg.models.variables import Array

NEEDED = ROLES[:8]
FEWEST_QUARTERS = 24
CLIPPED = ("CPI", "GDP", "wages")
CLIP = 3.0  # robust standard deviations
LEAST = 0.001  # of a rate that enters in logs


@dataclass(frozen=True)
class History:
    """By readout. A quarter is seen at its three month-ends, or else as its mean."""

    ends: pd.DataFrame
    means: pd.DataFrame
    last: dict[str, float]  # as published
    curve: dict[float, float]  # at the end of the last quarter, if there is one
    floor: float
    basis: dict[str, pd.Series]  # the dataset's short and long rates less the curve's, by quarter


def observe(data: Data, settings: Economy) -> History:
    cast, quarters = data.dataset.cast(), data.quarterly.index
    if lacking := [role for role in NEEDED if role not in cast]:
        raise TooFewData(
            f"the economy model finds no series for {listing(lacking)}; name them under `roles` in "
            "the dataset description"
        )
    months = pd.period_range(quarters[0].asfreq("M", "start"), quarters[-1].asfreq("M", "end"))
    month_ends = data.month_ends.reindex(months)
    ends = pd.DataFrame({role: month_ends[name] for role, name in cast.items()})
    means = pd.DataFrame({role: data.quarterly[name] for role, name in cast.items()})
    if len(
        short := [
            r for r in NEEDED if means[r].count() < FEWEST_QUARTERS or np.isnan(means[r].iloc[-1])
        ]
    ):
        raise TooFewData(
            f"the economy model needs {FEWEST_QUARTERS} quarters, up to {quarters[-1]}, of "
            + listing(cast[role] for role in short)
        )
    maturities = data.dataset.maturities()
    yields = month_ends[list(maturities)].set_axis(list(maturities.values()), axis=1).dropna()
    yields = yields if maturities else yields.iloc[:0]

    basis = {}
    for table in (ends, means):
        table["short"] = table.pop("zcp3m_yield")
        table["long"] = table["short"] + table.pop("zcp10y_spread")
    for name, tau in (("short", curve.SHORT), ("long", curve.LONG)):
        if len(yields) and tau in yields:
            own = data.quarterly[next(key for key, t in maturities.items() if t == tau)]
            basis[name] = (means[name] - own).dropna()
            usual = basis[name].mean() if len(basis[name]) else 0.0
            ends[name] = yields[tau].combine_first(ends[name] - usual)
            means[name] = own.combine_first(means[name] - usual)
    lowest = min(*(t[["short", "long"]].min().min() for t in (means, ends)), *yields.min())
    floor = min(settings.floor, lowest - settings.softness / 4)
    ends, means = (_readouts(table, floor, settings.softness) for table in (ends, means))
    ends["bend"] = _bend(unbounded(yields, floor, settings.softness), ends)

    last = ends.iloc[-1].combine_first(means.iloc[-1]).dropna().to_dict()
    smooth = [role for role, name in cast.items() if _holds_means(data, name)]
    whole = np.isfinite(ends.to_numpy()).reshape(len(quarters), 3, -1).all(axis=1)
    monthly = pd.DataFrame(whole, quarters, ends.columns)
    monthly.loc[:, monthly.columns.isin([*smooth, "unemployment"])] = False
    ends = ends.where(monthly.to_numpy().repeat(3, axis=0))
    means = means.reindex(columns=ends.columns).mask(monthly)
    for name in (name for name in CLIPPED if name in ends):
        _clip(ends, means, name)
    today = yields.iloc[-1].to_dict() if months[-1] in yields.index else {}
    return History(ends, means, last, today, floor, basis)


def _holds_means(data: Data, name: str) -> bool:
    declared = data.dataset.series
    behind = (declared[own] for own in data.dataset.behind([name]) if own in declared)
    return any(source.means for series in behind for source in series.sources)


def _readouts(table: pd.DataFrame, floor: float, softness: float) -> pd.DataFrame:
    found = {name: unbounded(table[name], floor, softness) for name in ("short", "long")}
    if "real_yield" in table:
        found["breakeven"] = table["long"] - table["real_yield"]
    if "mortgage_rate" in table:
        found["margin"] = unbounded(
            (table["mortgage_rate"] - table["short"]).clip(lower=LEAST), 0, softness
        )
    if "unemployment_rate" in table:
        found["unemployment"] = np.log(table["unemployment_rate"].clip(lower=LEAST))
    for name in table.columns.drop(
        ["short", "long", "real_yield", "mortgage_rate", "unemployment_rate"], errors="ignore"
    ):
        found[name] = np.log(table[name].clip(lower=LEAST / 100))
    return pd.DataFrame(found)


def _bend(shadow: pd.DataFrame, ends: pd.DataFrame) -> pd.Series:
    """By least squares on the maturities between the short and the long rate."""
    tau = np.array([t for t in shadow.columns if curve.SHORT < t < curve.LONG])
    if not len(tau) or shadow.empty:
        return pd.Series(np.nan, ends.index)
    yields, (short, long) = shadow[tau].reindex(ends.index), ends[["short", "long"]].to_numpy().T
    return pd.Series(curve.bend(tau, yields.to_numpy(), short, long), ends.index)


def _clip(ends: pd.DataFrame, means: pd.DataFrame, name: str) -> None:
    """Take the excess out of freak quarters, as in 2020, by moving all earlier values."""
    levels = means[name].to_numpy().copy()
    levels = np.where(np.isnan(levels), ends[name].to_numpy().reshape(-1, 3).mean(axis=1), levels)
    if np.isfinite(growth := np.diff(levels)).any():
        growth = np.nan_to_num(growth - np.nanmedian(growth))
        limit = CLIP * np.quantile(abs(growth[growth != 0]), 0.8) / 1.2816 if growth.any() else 0
        excess: Array = np.append((growth - growth.clip(-limit, limit))[::-1].cumsum()[::-1], 0)
        if ends[name].isna().all():
            means[name] += excess

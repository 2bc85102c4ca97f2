"""What a series' history says: its volatility, and its correlations with the economy."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array, zero_coupon_yield
from ausesg.generators.economy.variables import BOND_MATURITY, SHORT_YIELD, TERM_SPREAD
from ausesg.pipeline.data.alignment import Data

YEAR = 12
SHARES = "ASX200"
BILLS, LONG = zero_coupon_yield(0.25).name, zero_coupon_yield(10).name
# What a series may load on, besides shares. Smooth drivers are compared over a year.
FOR_INDICES, FOR_RATES = ("bonds", "AUD", "spread_A"), (BILLS, LONG, "spread_A")
SMOOTH = ("world_shares", "home_index", "CPI", "wages", "GDP", "unemployment_rate")
EVIDENCE, MOST_DRIVERS = 3.0, 3  # the t statistic that admits a driver, and how many


@dataclass(frozen=True)
class Moments:
    """Of changes in an index's log, or in a rate."""

    period: int  # months between the data
    deviations: dict[int, float]  # by span in months: the period, and a year
    correlations: dict[tuple[str, int], float]  # by driver and span; the weakest is last
    keep: float  # a month, of its distance from its mean
    assumed: dict[str, float] = field(default_factory=dict)  # loadings that count towards these


def levels(data: Data) -> pd.DataFrame:
    """The economy's variables and the added series, by month to the start. Indices are in logs."""
    dataset, months = data.dataset, data.month_ends.iloc[: 3 * len(data.quarterly)]
    names = dataset.cast() | {name: name for name in dataset.added()}
    found = pd.DataFrame(
        {
            role: np.log(months[name]) if dataset.is_index(name) else months[name]
            for role, name in names.items()
        }
    )
    found[BILLS], found[LONG] = found[SHORT_YIELD], found[SHORT_YIELD] + found[TERM_SPREAD]
    held = (found[BILLS] + 2 * found[LONG]) / 3  # about the bond fund's yield
    found["bonds"] = held.interpolate().shift().cumsum() / YEAR - (BOND_MATURITY - 1 / YEAR) * held
    return found


def moments(
    series: pd.Series,
    known: pd.DataFrame,
    period: int,
    keep: float,
    drivers: list[tuple[str, int]],
    shares: Array,
) -> Moments:
    """`shares` are the model's monthly moves (month, path).

    Yearly figures get two corrections, as a few decades say little of them. Where shares' own
    years were calmer or wilder than their months, by luck, the part that moves with shares is put
    right. The figures are then drawn towards what one period's imply, by at most half a standard
    error.
    """
    each, yearly = changes(series, period, period), changes(series, YEAR, period)
    years, deviation = each.count() * period / YEAR, float(each.std())
    correlations = {
        (name, span): float(changes(series, span, period).corr(changes(known[name], span, period)))
        for name, span in [(SHARES, period), (SHARES, YEAR), *drivers]
    }
    then = known[SHARES].where(series.notna())
    luck = changes(then, YEAR, period).std() / changes(then, period, period).std()
    ours = [shares.reshape(-1, span, shares.shape[1]).sum(axis=1).std() for span in (YEAR, period)]
    usual, tie = correlations[SHARES, period], correlations[SHARES, YEAR]
    with_shares, without = tie * ours[0] / ours[1] / luck, (1 - tie**2) ** 0.5
    scale = np.hypot(with_shares, without)

    ratio = YEAR / period if keep == 1 else (1 - keep**YEAR) / (1 - keep**period)
    implied, error = deviation * ratio**0.5, (1 - period / YEAR) / (3 * years) ** 0.5
    over_a_year = implied * np.exp(_shrunk(np.log(scale * yearly.std() / implied), error))
    error = (1 - usual**2) / (1.5 * years) ** 0.5
    correlations[SHARES, YEAR] = usual + _shrunk(with_shares / scale - usual, error)
    found = {key: float(np.nan_to_num(value)) for key, value in correlations.items()}
    return Moments(period, {period: deviation, YEAR: float(over_a_year)}, found, keep)


def changes(values: pd.Series, span: int, period: int) -> pd.Series:
    return values.iloc[period - 1 :: period].diff(span // period)


def months_late(values: pd.Series) -> int:
    """From its last value to the start."""
    return len(values.loc[values.last_valid_index() :]) - 1


def _shrunk(estimate: float, error: float) -> float:
    """Nil if the data give no estimate."""
    return float(estimate**3 / (estimate**2 + error**2)) if abs(estimate) > 0 else 0.0


def select_drivers(
    series: pd.Series, known: pd.DataFrame, period: int, is_index: bool
) -> list[tuple[str, int]]:
    """One at a time, the driver that adds most to those before it, while the evidence is strong."""
    spans = dict.fromkeys(FOR_INDICES if is_index else FOR_RATES, period)
    spans = {n: span for n, span in (spans | dict.fromkeys(SMOOTH, YEAR)).items() if n in known}
    chosen: list[str] = []

    def evidence(name: str) -> float:
        span = spans[name]
        table = pd.concat([series, known[[name, SHARES, *chosen]]], axis=1, ignore_index=True)
        table = changes(table, span, period).dropna()
        # Overlapping years are worth about half as much again as separate ones.
        free = len(table) / (1 if span == period else span / period / 1.5) - table.shape[1]
        if free < 3 or not table.std().all():
            return 0.0
        inverse = np.linalg.pinv(table.corr().to_numpy())
        partial = min(inverse[0, 1] ** 2 / (inverse[0, 0] * inverse[1, 1]), 0.9999)
        return float(np.sqrt(free * partial / (1 - partial)))

    while len(chosen) < MOST_DRIVERS:
        found = {name: evidence(name) for name in spans if name not in chosen}
        if found[best := max(found, key=found.__getitem__)] < EVIDENCE:
            break
        chosen.append(best)
    return [(name, spans[name]) for name in chosen]


def persistence(gap: pd.Series, period: int) -> float:
    """A month's, from the autocorrelation over a year with Kendall's correction of its bias."""
    seen = gap.corr(gap.shift(YEAR))
    corrected = seen + (1 + 3 * seen) / (gap.count() * period / YEAR)
    return float(np.clip(np.nan_to_num(corrected), 0.2, 0.93) ** (1 / YEAR))

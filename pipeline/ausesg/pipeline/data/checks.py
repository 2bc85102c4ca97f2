"""Look for what is suspect in data that could be read. Nothing here stops the run."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.economy.variables import NEEDED_ROLES
from ausesg.pipeline.data.added import left_out, period_ends
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding, list_days, tabulate_findings
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.data.periods import frequencies
from ausesg.pipeline.settings.params import Checks
from ausesg.pipeline.store import Result

_MOST_DAYS_WITHOUT_A_GAP = {"daily": 10, "weekly": 20, "monthly": 45, "quarterly": 135}
_FEWEST_DATES_AT_A_FREQUENCY = 3  # in a row, for a change of frequency to count
_MEAN_DAYS_IN_A_MONTH = 30.4
_NORMAL_SIZE_AT_80_PERCENT = 1.2816  # the 80th percentile of |z|, for a standard normal z


@dataclass(frozen=True)
class Checked(Result):
    """The report's table of data checks."""

    folder = "checks"
    findings: pd.DataFrame


def check_data(ingested: Ingested, data: Data, limits: Checks) -> Checked:
    """Every finding, those made while reading and building included, grouped by series."""
    dataset, observations = data.dataset, ingested.observations
    earlier = pd.concat([ingested.findings, data.findings])
    findings = [
        *(Finding(*row) for row in earlier.itertuples(index=False)),
        *_check_dates(dataset, observations),
        *_stale_series(dataset, observations, limits),
        *_check_quarterly_series(data.panel, limits),
        *economy_findings(data),
        *_check_added_series(data, limits),
        *_jumps_in_yields(data, limits),
        *_compare_with_bonds(data, limits.bond_gap),
        *_stated_warnings(dataset),
        *_jumps_in_monthly_prices(data, limits),
        *_gaps_in_curve(data.curve),
    ]
    merged = _merge_maturities(tabulate_findings(findings), list(dataset.maturities()))
    table = pd.concat([tabulate_findings(_spans(dataset, observations)), merged])
    series_rank, _ = pd.factorize(table["series"])  # in order of first appearance
    return Checked(table.iloc[np.argsort(series_rank, kind="stable")].reset_index(drop=True))


def _merge_maturities(table: pd.DataFrame, yield_names: list[str]) -> pd.DataFrame:
    """Say once what holds for many maturities: the first of the gravest findings of its kind."""
    is_of_yield = table["series"].isin(yield_names)
    gravest_first = table[is_of_yield].sort_values("status", ascending=False, kind="stable")
    opening_words = gravest_first["detail"].str.split(":").str[0]
    merged = []
    for _, alike in gravest_first.groupby([gravest_first["check"], opening_words], sort=False):
        name, check, status, detail = alike.iloc[0]
        if len(alike) < len(yield_names) or alike["detail"].nunique() > 1:
            detail += f"; that is {name}, of {len(alike)} affected"
        merged.append(Finding("curve", check, status, detail))
    return pd.concat([table[~is_of_yield], tabulate_findings(merged)])


# The dates in the files


def _spans(dataset: Dataset, observations: pd.DataFrame) -> Iterator[Finding]:
    """The first and the last date of each series, and of the curve's yields together."""
    members_by_name = {name: [name] for name in dataset.series}
    if dataset.curve:
        members_by_name["curve"] = list(dataset.maturities())
    for name, members in members_by_name.items():
        dates = observations["date"][observations["series"].isin(members)]
        if len(dates):
            span = f"{list_days([dates.min()])} to {list_days([dates.max()])}"
        else:
            span = "from other series"
        yield Finding(name, "span", "pass", span)


def _check_dates(dataset: Dataset, observations: pd.DataFrame) -> Iterator[Finding]:
    """Each source's gaps and changes of frequency."""
    declared = dataset.everything()
    for (name, position), rows in observations.groupby(["series", "source"], sort=False):
        file = declared[name].sources[position].file
        frequency = frequencies(pd.DatetimeIndex(rows["date"]).unique())
        before_gaps = _dates_before_gaps(frequency)
        if len(before_gaps):
            yield Finding(name, "gaps", "warn", f"{file}: no values after {list_days(before_gaps)}")
        if changes := _frequency_changes(frequency):
            yield Finding(name, "frequency", "warn", f"{file}: changes from {listing(changes, 3)}")


def _dates_before_gaps(frequency: pd.Series) -> pd.DatetimeIndex:
    """A gap is a wait that is too long for the frequencies on both of its sides."""
    dates = frequency.index
    allowed_days = np.array([_MOST_DAYS_WITHOUT_A_GAP[name] for name in frequency])
    is_gap = (dates[1:] - dates[:-1]).days > np.maximum(allowed_days[1:], allowed_days[:-1])
    return dates[:-1][is_gap]


def _frequency_changes(frequency: pd.Series) -> list[str]:
    """Each change from one lasting frequency to another, in words."""
    dates = frequency.index
    names = frequency.to_numpy()
    run_starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
    run_lengths = np.diff(run_starts, append=len(dates))
    lasting_starts = run_starts[run_lengths >= _FEWEST_DATES_AT_A_FREQUENCY]
    return [
        f"{names[before]} to {names[after]} on {list_days([dates[after]])}"
        for before, after in pairwise(lasting_starts)
        if names[before] != names[after]
    ]


def _stale_series(
    dataset: Dataset, observations: pd.DataFrame, limits: Checks
) -> Iterator[Finding]:
    """The series that end long before the median series. The curve counts once in that median."""
    last_dates = observations.groupby("series", sort=False)["date"].max()
    further_yields = list(dataset.maturities())[1:]
    median_last_date = last_dates.drop(further_yields, errors="ignore").median()
    months_behind = (median_last_date - last_dates).dt.days // _MEAN_DAYS_IN_A_MONTH
    for name, months in months_behind.items():
        if months > limits.stale_months:
            last_day = list_days([last_dates[name]])
            detail = f"ends on {last_day}, {months:.0f} months behind the median series"
            yield Finding(name, "staleness", "warn", detail)


# The values that the models are fitted to


def _check_quarterly_series(panel: Panel, limits: Checks) -> Iterator[Finding]:
    for variable in panel.variables:
        levels = panel.window[variable.name]
        yield from _constant_runs(variable.name, levels, limits)
        yield from _jumps(variable.name, levels, limits, is_index=variable.unit == "index")
        if variable.bound == "positive" and levels.max() > limits.range_ratio * levels.min():
            detail = f"runs from {levels.min():.1%} to {levels.max():.1%}"
            yield Finding(variable.name, "range", "warn", detail)


def economy_findings(data: Data) -> Iterator[Finding]:
    """The series that the economy model leaves out, and those it takes from the other models."""
    dataset = data.dataset
    if not set(NEEDED_ROLES) <= set(dataset.cast()):  # there is no such model, and its fit says why
        return
    for name, reason in left_out(data).items():
        yield Finding(name, "economy model", "warn", f"left out, as {reason}")
    for name in dataset.added():
        if dataset.series[name].transform or dataset.series[name].follows:
            detail = "it is fitted on its own span, and so stays out of the quarterly models"
            yield Finding(name, "economy model", "note", detail)


def _check_added_series(data: Data, limits: Checks) -> Iterator[Finding]:
    for name in data.dataset.added():
        yield from _constant_runs(name, data.quarterly[name].dropna(), limits)
        levels = period_ends(data, name).dropna()
        yield from _jumps(name, levels, limits, is_index=data.dataset.is_index(name))


def _jumps_in_monthly_prices(data: Data, limits: Checks) -> Iterator[Finding]:
    dataset = data.dataset
    for name, column in ((dataset.house, "house_index"), (dataset.stock, "stock_month_end")):
        yield from _jumps(name, data.prices[column].dropna(), limits, is_index=True)


def _stated_warnings(dataset: Dataset) -> Iterator[Finding]:
    for name in (*dataset.series, "curve"):
        for warning in dataset.warnings([name]):
            yield Finding(name, "stated", "warn", warning)


def _constant_runs(name: str, levels: pd.Series, limits: Checks) -> Iterator[Finding]:
    run_numbers = (levels.diff().abs() > 1e-12).cumsum()  # a new one at each change
    long_runs = [
        f"{run.index[0]} to {run.index[-1]}"
        for _, run in levels.groupby(run_numbers)
        if len(run) >= limits.constant_quarters
    ]
    if long_runs:
        yield Finding(name, "constant run", "warn", f"unchanged from {listing(long_runs, 4)}")


def _jumps(name: str, levels: pd.Series, limits: Checks, is_index: bool) -> Iterator[Finding]:
    """The unusually large changes of a quarterly or a monthly series, in logs for an index.

    A jump is a break if the next four periods leave half of it or more standing. One in the last
    period is where simulation starts.
    """
    values = np.log(levels) if is_index and (levels > 0).all() else levels
    changes = values.diff().dropna()
    changes -= changes.median()
    # The scale comes from the 80th percentile, as half of an administered rate's changes are nil.
    robust_deviation = changes.abs().quantile(0.8) / _NORMAL_SIZE_AT_80_PERCENT
    jumps = changes[changes.abs() > limits.jump_size * robust_deviation]

    with_next_four = changes[::-1].rolling(5, min_periods=1).sum()[::-1]
    is_reversed = (with_next_four / changes)[jumps.index] < 0.5
    is_last = jumps.index == levels.index.max()
    period = "quarter" if levels.index.freqstr.startswith("Q") else "month"
    unit = "% in logs" if is_index else " points"
    for check, kind, jumps_of_kind in (
        ("jumps", "soon reversed", jumps[is_reversed & ~is_last]),
        ("break", "lasting", jumps[~is_reversed & ~is_last]),
        (f"last {period}", "the start of every path", jumps[is_last]),
    ):
        if len(jumps_of_kind):
            sizes = [f"{when} ({100 * size:+.1f}{unit})" for when, size in jumps_of_kind.items()]
            yield Finding(name, check, "warn", f"unusually large and {kind}: {listing(sizes, 5)}")


# The curve


def _jumps_in_yields(data: Data, limits: Checks) -> Iterator[Finding]:
    if data.curve.empty:
        return
    for name, years in data.dataset.maturities().items():
        yield from _jumps(name, data.curve[years].dropna(), limits, is_index=False)


def _gaps_in_curve(curve: pd.DataFrame) -> Iterator[Finding]:
    months = curve.index[curve.isna().any(axis=1)]
    if len(months):
        detail = f"{len(months)} months lack some or all yields: {listing(months, 4)}"
        yield Finding("curve", "gaps", "warn", detail)


def _compare_with_bonds(data: Data, bond_gap: float) -> Iterator[Finding]:
    """By calendar year, the mean distance of each bond's yield from the one that the curve implies.

    Forward rates, or another country's curve, are tens of basis points out.
    """
    curve = data.curve.dropna()
    for name, series in data.dataset.series.items():
        maturity = series.bond_maturity or (10.0 if name == "bond_yield" else None)
        if not maturity or curve.empty or maturity > curve.columns.max():
            continue
        by_quarter = par_yields(curve, maturity).groupby(curve.index.asfreq("Q"))
        implied = by_quarter.mean()[by_quarter.size() == 3]
        distances = (implied - data.quarterly[name]).abs().dropna()
        if distances.empty:
            continue
        by_year = distances.groupby(distances.index.year).mean()
        too_far = by_year[by_year > bond_gap]
        detail = f"against {series.label}: {1e4 * distances.mean():.0f} bp apart on average"
        if len(too_far):
            detail += (
                f", and up to {1e4 * too_far.max():.0f} bp in {listing(too_far.index, 20)}. Check "
                "that the curve's files hold zero-coupon yields, and not forward rates"
            )
        yield Finding("curve", "bond yields", "warn" if len(too_far) else "pass", detail)


def par_yields(curve: pd.DataFrame, years: float) -> pd.Series:
    """For each row of the zero-coupon curve y, the par yield of a bond that matures at T = `years`.

    With half-yearly coupons at the times t, of which the earliest may cover less than half a year:

        par yield = (1 - P(T)) / sum of min(t, 1/2) P(t),    P(t) = exp(-t y(t))
    """
    t = np.arange(years, 0, -0.5)  # (coupons,), from T downwards
    y = np.array([np.interp(t, curve.columns, row) for row in curve.to_numpy()])
    P = np.exp(-t * y.reshape(-1, len(t)))  # (rows, coupons)
    return pd.Series((1 - P[:, 0]) / (P @ np.minimum(t, 0.5)), curve.index)

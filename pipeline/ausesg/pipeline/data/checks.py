"""Look for what is suspect in data that could be read."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.pipeline.data.added import economy_findings, own_span
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.bonds import compare_with_bonds
from ausesg.pipeline.data.findings import Finding, days, tabulate_findings
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.periods import frequencies
from ausesg.pipeline.settings.params import Checks
from ausesg.pipeline.store import Result

_GAP_DAYS = {"daily": 10, "weekly": 20, "monthly": 45, "quarterly": 135}


@dataclass(frozen=True)
class Checked(Result):
    folder = "checks"
    findings: pd.DataFrame


def check_data(read: Ingested, data: Data, limits: Checks) -> Checked:
    """Every finding, those made while reading and building included."""
    dataset, observations = data.dataset, read.observations
    panel, curve, prices = data.panel, data.curve, data.prices
    declared, yields = dataset.everything(), dataset.maturities()
    earlier = pd.concat([read.findings, data.findings])
    findings = [Finding(*row) for row in earlier.itertuples(index=False)]
    for (name, i), rows in observations.groupby(["series", "source"], sort=False):
        dates = pd.DatetimeIndex(rows["date"]).unique()
        findings += _check_dates(name, str(declared[name].sources[i].file), dates)
    ends = observations.groupby("series", sort=False)["date"].max()
    usual = ends.drop(list(yields)[1:], errors="ignore").median()
    for name, behind in ((usual - ends).dt.days // 30.4).items():
        if behind > limits.stale_months:
            detail = f"ends on {days([ends[name]])}, {behind:.0f} months behind the median series"
            findings.append(Finding(name, "staleness", "warn", detail))
    for variable in panel.variables:
        levels = panel.window[variable.name]
        findings += _constant_runs(variable.name, levels, limits)
        findings += _jumps(variable.name, levels, variable.unit == "index", limits)
        if variable.bound == "positive" and levels.max() > limits.range_ratio * levels.min():
            detail = f"runs from {levels.min():.1%} to {levels.max():.1%}"
            findings.append(Finding(variable.name, "range", "warn", detail))
    findings += economy_findings(data)
    for name in dataset.added():
        levels = own_span(data, name).dropna()
        findings += _constant_runs(name, data.quarterly[name].dropna(), limits)
        findings += _jumps(name, levels, dataset.is_index(name), limits)
    for name, tau in yields.items() if curve.size else ():
        findings += _jumps(name, curve[tau].dropna(), False, limits)
    findings += compare_with_bonds(data, limits.bond_gap)
    for name in (*dataset.series, "curve"):
        findings += [Finding(name, "stated", "warn", text) for text in dataset.warnings([name])]
    for name, column in ((dataset.house, "house_index"), (dataset.stock, "stock_month_end")):
        findings += _jumps(name, prices[column].dropna(), True, limits)
    if len(holes := curve.index[curve.isna().any(axis=1)]):
        detail = f"{len(holes)} months lack some or all yields: {listing(holes, 4)}"
        findings.append(Finding("curve", "gaps", "warn", detail))

    table = _merge_maturities(tabulate_findings(findings), list(yields))
    parts = {name: [name] for name in dataset.series} | ({"curve": list(yields)} if yields else {})
    spans = [
        _span(name, observations[observations["series"].isin(own)]) for name, own in parts.items()
    ]
    table = pd.concat([tabulate_findings(spans), table])
    rank = pd.factorize(table["series"])[0]
    return Checked(table.iloc[np.argsort(rank, kind="stable")].reset_index(drop=True))


def _span(name: str, observations: pd.DataFrame) -> Finding:
    dates = observations["date"]
    span = f"{days([dates.min()])} to {days([dates.max()])}" if len(dates) else "from other series"
    return Finding(name, "span", "pass", span)


def _check_dates(name: str, file: str, dates: pd.DatetimeIndex) -> Iterator[Finding]:
    frequency = frequencies(dates).to_numpy()
    allowed = np.array([_GAP_DAYS[f] for f in frequency])
    gaps = (dates[1:] - dates[:-1]).days > np.maximum(allowed[1:], allowed[:-1])
    if gaps.any():
        yield Finding(name, "gaps", "warn", f"{file}: no values after {days(dates[:-1][gaps])}")
    starts = np.flatnonzero(np.r_[True, frequency[1:] != frequency[:-1]])
    lasting = starts[np.diff(starts, append=len(dates)) >= 3]
    changes = [
        f"{frequency[a]} to {frequency[b]} on {days([dates[b]])}"
        for a, b in pairwise(lasting)
        if frequency[a] != frequency[b]
    ]
    if changes:
        yield Finding(name, "frequency", "warn", f"{file}: changes from {listing(changes, 3)}")


def _constant_runs(name: str, levels: pd.Series, limits: Checks) -> Iterator[Finding]:
    runs = levels.groupby((levels.diff().abs() > 1e-12).cumsum())
    long = [f"{r.index[0]} to {r.index[-1]}" for _, r in runs if len(r) >= limits.constant_quarters]
    if long:
        yield Finding(name, "constant run", "warn", f"unchanged from {listing(long, 4)}")


def _jumps(name: str, levels: pd.Series, index: bool, limits: Checks) -> Iterator[Finding]:
    """Of a quarterly or a monthly series. One in the last period is where simulation starts."""
    scale = np.log(levels) if index and (levels > 0).all() else levels
    changes = scale.diff().dropna()
    changes -= changes.median()
    # The scale comes from the 80th percentile, as half of an administered rate's changes are nil.
    sigma = changes.abs().quantile(0.8) / 1.2816
    jumps = changes[changes.abs() > limits.jump_size * sigma]
    # A jump that the next four periods leave standing is a break.
    undone = (changes[::-1].rolling(5, min_periods=1).sum()[::-1] / changes)[jumps.index] < 0.5
    last = jumps.index == levels.index.max()
    period = "quarter" if levels.index.freqstr.startswith("Q") else "month"
    for check, kind, found in (
        ("jumps", "soon reversed", jumps[undone & ~last]),
        ("break", "lasting", jumps[~undone & ~last]),
        (f"last {period}", "the start of every path", jumps[last]),
    ):
        if len(found):
            unit = "% in logs" if index else " points"
            sizes = (f"{when} ({100 * size:+.1f}{unit})" for when, size in found.items())
            yield Finding(name, check, "warn", f"unusually large and {kind}: {listing(sizes, 5)}")


def _merge_maturities(table: pd.DataFrame, yields: list[str]) -> pd.DataFrame:
    """Say once what holds for many maturities: the first of the gravest findings of its kind."""
    of_curve = table["series"].isin(yields)
    rows = table[of_curve].sort_values("status", ascending=False, kind="stable")
    kinds = rows.groupby([rows["check"], rows["detail"].str.split(":").str[0]], sort=False)
    merged = []
    for _, same in kinds:
        name, check, status, detail = same.iloc[0]
        if len(same) < len(yields) or same["detail"].nunique() > 1:
            detail += f"; that is {name}, of {len(same)} affected"
        merged.append(Finding("curve", check, status, detail))
    return pd.concat([table[~of_curve], tabulate_findings(merged)])

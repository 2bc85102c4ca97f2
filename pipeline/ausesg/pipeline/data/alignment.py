"""Choose the windows, and line the series up inside them."""

from dataclasses import dataclass, replace

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding, tabulate_findings
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.data.periods import Averaged
from ausesg.pipeline.data.window_costs import window_costs
from ausesg.pipeline.settings.params import Window
from ausesg.pipeline.store import Result

Span = tuple[str, pd.Period, str, pd.Period, str]  # a window, and each end with its cause


@dataclass(frozen=True)
class Data(Result):
    """All that the models are fitted to."""

    folder = "panel"
    dataset: Dataset
    panel: Panel
    curve: pd.DataFrame  # monthly means; columns are maturities in years. Empty if there is none
    prices: pd.DataFrame  # monthly house_index and stock_price, and stock_month_end
    quarterly: pd.DataFrame  # every series, over the panel's quarters, with gaps
    month_ends: pd.DataFrame  # every series' last value in each month, with gaps
    frequencies: dict[str, str]  # of each series' latest values
    windows: pd.DataFrame  # each window's ends, and what limits them
    findings: pd.DataFrame

    def until(self, quarter: pd.Period) -> "Data":
        """What was known at the end of that quarter."""
        month = quarter.asfreq("M", "end")
        return replace(
            self,
            panel=replace(self.panel, levels=self.panel.levels.loc[:quarter]),
            curve=self.curve.loc[:month],
            prices=self.prices.loc[:month],
            quarterly=self.quarterly.loc[:quarter],
            month_ends=self.month_ends.loc[:month],
        )


def align(
    dataset: Dataset, series: dict[str, Averaged], findings: list[Finding], window: Window
) -> Data:
    panel, quarters = _quarterly(dataset, series, window)
    curve, prices, months = _monthly(dataset, series, window)
    covered = panel.levels.index
    last = max([covered[-1].asfreq("M", "end"), *prices.index[-1:]])
    every_month = pd.period_range(covered[0].asfreq("M", "start"), last)
    columns = ["window", "start", "start limited by", "end", "end limited by"]
    return Data(
        dataset,
        panel,
        curve,
        prices,
        pd.DataFrame({name: own.quarterly.reindex(covered) for name, own in series.items()}),
        pd.DataFrame({name: own.month_end.reindex(every_month) for name, own in series.items()}),
        {name: own.frequency for name, own in series.items()},
        pd.DataFrame(filter(None, [quarters, months]), columns=columns).astype(str),
        tabulate_findings([*findings, *window_costs(dataset, series, window)]),
    )


def _quarterly(dataset: Dataset, series: dict[str, Averaged], window: Window) -> tuple[Panel, Span]:
    variables = dataset.variables()
    quarterly = {v.name: series[v.name].quarterly for v in variables}
    monthly = {
        name: series[name].monthly for name in (*dataset.maturities(), dataset.house, dataset.stock)
    }
    if empty := [name for name, values in (quarterly | monthly).items() if values.empty]:
        raise InputError(f"{listing(empty)}: no whole period of data. Check the files' dates.")

    lead = {v.name: int(v.transform == "log_growth") for v in variables}
    starts = {name: values.index[0] + lead[name] for name, values in quarterly.items()}
    start, why_start = _edge(starts, window.start, "start")
    end, why_end = _edge({n: v.index[-1] for n, v in quarterly.items()}, window.end, "end")
    if end <= start:
        raise InputError(
            f"the window is empty: it starts in {start} ({why_start}) and ends in {end} "
            f"({why_end}). Add data, or correct `window` in params.yaml."
        )
    levels = pd.DataFrame(quarterly).reindex(pd.period_range(start - 1, end))
    for name, values in levels.items():
        needed = values.iloc[1 - lead[name] :]
        if needed.isna().any():
            files = listing(s.file or s.series for s in dataset.series[name].sources)
            raise InputError(
                f"series {name} ({files or 'derived'}) has a gap inside the window {start} to "
                f"{end}: no whole quarter in {listing(needed.index[needed.isna()], 6)}. Fill it, "
                "splice in another source, or move window.start or window.end in params.yaml."
            )
        if lead[name] and (needed <= 0).any():
            raise InputError(f"series {name} is not positive in {needed.idxmin()}. Correct it.")
        if values.iloc[1:].nunique() == 1:
            raise InputError(f"series {name} is constant. Correct it, or drop its transform.")
    return Panel(levels, variables), ("quarterly", start, why_start, end, why_end)


def _monthly(
    dataset: Dataset, series: dict[str, Averaged], window: Window
) -> tuple[pd.DataFrame, pd.DataFrame, Span | None]:
    """The curve and the prices. Without a curve or monthly closes there is no monthly window."""
    house, stock = series[dataset.house], series[dataset.stock]
    curve = pd.DataFrame({tau: series[name].monthly for name, tau in dataset.maturities().items()})
    prices = pd.DataFrame(
        {
            "house_index": house.monthly,
            "stock_price": stock.monthly,
            "stock_month_end": stock.month_end,
        }
    )
    ends = {dataset.house: house.monthly.index[-1], dataset.stock: stock.monthly.index[-1]}
    if dataset.curve:
        starts, ends = {"curve": curve.index.min()}, {"curve": curve.index.max()} | ends
    else:
        starts = {dataset.stock: stock.monthly.index[0]}
    if window.start:
        starts["params.yaml"] = pd.Period(window.start, "Q").asfreq("M", "start")
    if window.end:
        ends["params.yaml"] = pd.Period(window.end, "Q").asfreq("M", "end")
    (first, why_first), (last, why_last) = _edge(starts, None, "start"), _edge(ends, None, "end")
    # Simulation starts from the last month, so its curve must be whole.
    whole = curve.dropna().loc[:last].index if dataset.curve else []
    if len(whole):
        last, why_last = (whole[-1], "curve") if whole[-1] < last else (last, why_last)
    if not len(whole) or last < first:  # the curve lies outside the window, or there is none
        first, why_first, curve = stock.monthly.index[0], dataset.stock, pd.DataFrame()
        first = max(first, starts.get("params.yaml", first))
        ends.pop("curve", None)
        last, why_last = _edge(ends, None, "end")
    months = pd.period_range(starts.get("params.yaml", min(first, prices.index.min())), last)
    monthly = len(curve) or stock.frequency != "quarterly"
    return (
        curve.reindex(pd.period_range(first, last)),
        prices.reindex(months),
        ("monthly", first, why_first, last, why_last) if monthly else None,
    )


def _edge(edges: dict[str, pd.Period], asked: str | None, side: str) -> tuple[pd.Period, str]:
    """The innermost of the series' edges, unless one further in is asked for, and its cause."""
    inner = max if side == "start" else min
    edge = inner(edges.values())
    limiting = [name for name, own in edges.items() if own == edge]
    cause = "all series" if len(limiting) == len(edges) > 1 else listing(limiting)
    if asked is None:
        return edge, cause
    if inner(edge, wanted := pd.Period(asked, "Q")) != wanted:
        raise InputError(
            f"params.yaml: window.{side} is {asked}, but {cause} can {side} only in {edge}. "
            "Add data, or set it to null."
        )
    return wanted, "params.yaml"

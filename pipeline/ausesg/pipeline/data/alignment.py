"""Choose the quarterly and the monthly window, and line the series up inside them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding, tabulate_findings
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.data.periods import Averaged
from ausesg.pipeline.settings.params import Window
from ausesg.pipeline.store import Result

_MOST_QUARTERS_LOST = 20  # to a few short series, before the run warns of them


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
    source_positions: pd.DataFrame  # of the source that gives each of those, in the series' list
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
            source_positions=self.source_positions.loc[:month],
        )


class _Edge(NamedTuple):
    """One end of a window."""

    period: pd.Period
    limited_by: str


def align(
    dataset: Dataset, series: dict[str, Averaged], findings: list[Finding], window: Window
) -> Data:
    """Line the built series up. `findings` are those made so far, and `window` is the setting."""
    _require_whole_periods(dataset, series)
    start, end = _quarterly_window(dataset, series, window)
    panel = _panel(dataset, series, start.period, end.period)
    windows = [("quarterly", *start, *end)]

    curve, start, end = _curve_and_monthly_window(dataset, series, window)
    curve_has_months = len(curve) > 0
    if curve_has_months or series[dataset.stock].frequency != "quarterly":
        windows.append(("monthly", *start, *end))
    prices = _prices(dataset, series, window, start.period, end.period)

    quarters = panel.levels.index
    last_month = max([quarters[-1].asfreq("M", "end"), *prices.index[-1:]])
    months = pd.period_range(quarters[0].asfreq("M", "start"), last_month)
    quarterly = {name: built.quarterly.reindex(quarters) for name, built in series.items()}
    month_ends = {name: built.month_end.reindex(months) for name, built in series.items()}
    source_positions = {name: built.source_positions for name, built in series.items()}
    window_columns = ["window", "start", "start limited by", "end", "end limited by"]
    return Data(
        dataset=dataset,
        panel=panel,
        curve=curve.reindex(pd.period_range(start.period, end.period)),
        prices=prices,
        quarterly=pd.DataFrame(quarterly),
        month_ends=pd.DataFrame(month_ends),
        source_positions=pd.DataFrame(source_positions, months, dtype=float),
        frequencies={name: built.frequency for name, built in series.items()},
        windows=pd.DataFrame(windows, columns=window_columns).astype(str),
        findings=tabulate_findings([*findings, *_warn_of_short_series(dataset, series, window)]),
    )


def _require_whole_periods(dataset: Dataset, series: dict[str, Averaged]) -> None:
    """Stop if a series that sets a window has nothing left after averaging."""
    needed = {variable.name: series[variable.name].quarterly for variable in dataset.variables()}
    for name in (*dataset.maturities(), dataset.house, dataset.stock):
        needed[name] = series[name].monthly
    if empty := [name for name, values in needed.items() if values.empty]:
        raise InputError(f"{listing(empty)}: no whole period of data. Check the files' dates.")


def _innermost(periods: dict[str, pd.Period], side: Literal["start", "end"]) -> _Edge:
    """The latest of these starts or the earliest of these ends, with the names that have it."""
    period = max(periods.values()) if side == "start" else min(periods.values())
    limiting = [name for name in periods if periods[name] == period]
    if len(periods) > 1 and len(limiting) == len(periods):
        return _Edge(period, "all series")
    return _Edge(period, listing(limiting))


# The quarterly window


def _quarterly_window(
    dataset: Dataset, series: dict[str, Averaged], window: Window
) -> tuple[_Edge, _Edge]:
    """The span that the quarterly models' series share, unless params.yaml narrows it."""
    starts = {}
    ends = {}
    for variable in dataset.variables():
        quarters = series[variable.name].quarterly.index
        # The first quarter has no growth: it is only the base of the second's.
        is_growth = variable.transform == "log_growth"
        starts[variable.name] = quarters[0] + 1 if is_growth else quarters[0]
        ends[variable.name] = quarters[-1]
    start = _narrowed(_innermost(starts, "start"), window.start, "start")
    end = _narrowed(_innermost(ends, "end"), window.end, "end")
    if end.period <= start.period:
        raise InputError(
            f"the window is empty: it starts in {start.period} ({start.limited_by}) and ends in "
            f"{end.period} ({end.limited_by}). Add data, or correct `window` in params.yaml."
        )
    return start, end


def _narrowed(edge: _Edge, setting: str | None, side: Literal["start", "end"]) -> _Edge:
    """The quarter that params.yaml sets, if any. It may not lie beyond the data's edge."""
    if setting is None:
        return edge
    quarter = pd.Period(setting, "Q")
    is_beyond = quarter < edge.period if side == "start" else quarter > edge.period
    if is_beyond:
        raise InputError(
            f"params.yaml: window.{side} is {setting}, but {edge.limited_by} can {side} only in "
            f"{edge.period}. Add data, or set it to null."
        )
    return _Edge(quarter, "params.yaml")


def _panel(
    dataset: Dataset, series: dict[str, Averaged], start: pd.Period, end: pd.Period
) -> Panel:
    """The levels from the quarter before `start`. A gap or an unusable series stops the run."""
    variables = dataset.variables()
    quarterly = {variable.name: series[variable.name].quarterly for variable in variables}
    levels = pd.DataFrame(quarterly).reindex(pd.period_range(start - 1, end))
    for variable in variables:
        name = variable.name
        is_growth = variable.transform == "log_growth"
        in_window = levels[name].iloc[1:]
        needed = levels[name] if is_growth else in_window
        if needed.isna().any():
            files = listing(source.file or source.series for source in dataset.series[name].sources)
            raise InputError(
                f"series {name} ({files or 'derived'}) has a gap inside the window {start} to "
                f"{end}: no whole quarter in {listing(needed.index[needed.isna()], 6)}. Fill it, "
                "splice in another source, or move window.start or window.end in params.yaml."
            )
        if is_growth and (needed <= 0).any():
            raise InputError(f"series {name} is not positive in {needed.idxmin()}. Correct it.")
        if in_window.nunique() == 1:
            raise InputError(f"series {name} is constant. Correct it, or drop its transform.")
    return Panel(levels, variables)


# The monthly window


def _curve_and_monthly_window(
    dataset: Dataset, series: dict[str, Averaged], window: Window
) -> tuple[pd.DataFrame, _Edge, _Edge]:
    """The curve, with the start and the end of the monthly window.

    The window starts with the curve, and ends when the house index, the share index or the whole
    curve does. If there is no curve, or it lies outside params.yaml's window, the curve is empty
    and the window starts with the share index.
    """
    stock_months = series[dataset.stock].monthly.index
    starts = {}
    ends = {dataset.house: series[dataset.house].monthly.index[-1], dataset.stock: stock_months[-1]}
    if window.start:
        starts["params.yaml"] = _first_month(window.start)
    if window.end:
        ends["params.yaml"] = pd.Period(window.end, "Q").asfreq("M", "end")

    if dataset.curve:
        yields = {years: series[name].monthly for name, years in dataset.maturities().items()}
        curve = pd.DataFrame(yields)
        start = _innermost({"curve": curve.index.min()} | starts, "start")
        end = _innermost({"curve": curve.index.max()} | ends, "end")
        # Simulation starts from the last month, so its curve must be whole.
        whole_months = curve.dropna().loc[: end.period].index
        if len(whole_months) and whole_months[-1] >= start.period:
            if whole_months[-1] < end.period:
                end = _Edge(whole_months[-1], "curve")
            return curve, start, end

    first_month = max([stock_months[0], *starts.values()])
    return pd.DataFrame(), _Edge(first_month, dataset.stock), _innermost(ends, "end")


def _prices(
    dataset: Dataset, series: dict[str, Averaged], window: Window, start: pd.Period, end: pd.Period
) -> pd.DataFrame:
    """The house and share indices by month. Unless params.yaml sets a start, they keep any
    history from before the monthly window."""
    house, stock = series[dataset.house], series[dataset.stock]
    prices = pd.DataFrame(
        {
            "house_index": house.monthly,
            "stock_price": stock.monthly,
            "stock_month_end": stock.month_end,
        }
    )
    first_month = _first_month(window.start) if window.start else min(start, prices.index.min())
    return prices.reindex(pd.period_range(first_month, end))


def _first_month(quarter: str) -> pd.Period:
    return pd.Period(quarter, "Q").asfreq("M", "start")


# What short series cost the others


def _warn_of_short_series(
    dataset: Dataset, series: dict[str, Averaged], window: Window
) -> Iterator[Finding]:
    """Warn if a few series cost the others years, at an end that params.yaml leaves open."""
    starts = {}  # as counts of quarters
    ends = {}
    for variable in dataset.variables():
        quarters = series[variable.name].quarterly.index
        starts[variable.name] = quarters[0].ordinal
        ends[variable.name] = quarters[-1].ordinal

    # Years before the curve's are not missed, as the models of the curve could not use them.
    curve_spans = [series[name].quarterly.index for name in dataset.maturities()]
    curve_start = min((span[0].ordinal for span in curve_spans if len(span)), default=None)
    if curve_start is not None and curve_start <= max(starts.values()):
        starts = {name: max(start, curve_start) for name, start in starts.items()}

    if not window.start:
        earliest = min(starts.values())
        quarters_late = {name: start - earliest for name, start in starts.items()}
        yield from _warn_of_shortest(quarters_late, fault="starts late")
    if not window.end:
        latest = max(ends.values())
        quarters_early = {name: latest - end for name, end in ends.items()}
        yield from _warn_of_shortest(quarters_early, fault="ends early")


def _warn_of_shortest(quarters_short: dict[str, int], fault: str) -> Iterator[Finding]:
    """Name the fewest series that are all far shorter than the others, if they are one series or
    fewer than half."""
    names = sorted(quarters_short, key=lambda name: quarters_short[name], reverse=True)
    shortfalls = [quarters_short[name] for name in names]
    most_to_blame = max((len(names) - 1) // 2, 1)
    for count in range(1, most_to_blame + 1):
        if shortfalls[count - 1] - shortfalls[count] > _MOST_QUARTERS_LOST:
            years_lost = (shortfalls[0] - shortfalls[count]) / 4
            companions = f", with {listing(names[1:count])}," if count > 1 else ""
            detail = (
                f"it{companions} {fault}, which costs the other series {years_lost:.0f} years of "
                "data. Splice in a longer source or, if it has no role, give it `economy: true`"
            )
            yield Finding(names[0], "window", "warn", detail)
            return

"""Build each series: splice its averaged sources, or derive it from other series.

Where sources overlap, the earlier in the list wins.
"""

import operator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.data.description import Dataset, Series, Source
from ausesg.pipeline.data.findings import Finding, require_rate_size
from ausesg.pipeline.data.periods import MOST_DAYS_APART, Averaged, average, frequencies
from ausesg.pipeline.settings.params import Checks

_HIGHEST_DIVIDEND_YIELD = 0.25  # above it, the two series are not a price and its dividends
_TOLERANCES_THAT_SHOW_REBASING = 3  # in the median difference between two sources of an index


def build_series(
    dataset: Dataset, observations: pd.DataFrame, limits: Checks
) -> tuple[dict[str, Averaged], list[Finding]]:
    """Every series by name, and what was noticed in building them."""
    builder = _Builder(dataset, observations, limits)
    return {name: builder.build(name) for name in builder.declared}, builder.findings


class _Builder:
    """Builds each series once, when it or a series that is built from it is first asked for."""

    def __init__(self, dataset: Dataset, observations: pd.DataFrame, limits: Checks) -> None:
        self.declared = dataset.everything()
        self.limits = limits
        self.dated_values = {  # by a series' name and the position of its source
            key: rows.set_index("date")["value"]
            for key, rows in observations.groupby(["series", "source"])
        }
        self.built: dict[str, Averaged] = {}
        self.findings: list[Finding] = []

    def build(self, name: str) -> Averaged:
        if name not in self.built:
            series = self.declared[name]
            if series.sources:
                self.built[name] = self._from_sources(name, series)
            else:
                self.built[name] = self._from_other_series(name, series)
        return self.built[name]

    def _from_sources(self, name: str, series: Series) -> Averaged:
        tolerance = self.limits.overlap_tolerance
        joined = self._averaged_source(name, 0)
        days = self.dated_values.get((name, 0))  # the files so far, while they form one run
        positions = pd.Series(0, joined.month_end.index)
        for position, source in enumerate(series.sources[1:], 1):
            extra = self._averaged_source(name, position)
            joined, finding = splice(name, series, joined, extra, source, tolerance)
            self.findings.append(finding)

            # A month in which one daily file hands over to the next is whole in neither, so it
            # is taken from their days together.
            if days is None or not source.file or source.splice != "level":
                days = None
            else:
                extra_days = self.dated_values[name, position]
                days = _join_days(days, extra_days)
                if days is not None and frequencies(extra_days.index).iloc[-1] == "daily":
                    together, _ = average(days, series.average, last_is_partial=True)
                    joined = joined.combine(together, pd.Series.combine_first)
            positions = positions.reindex(joined.month_end.index, fill_value=position)
        return replace(joined, source_positions=positions)

    def _averaged_source(self, name: str, position: int) -> Averaged:
        series = self.declared[name]
        source = series.sources[position]
        if source.file is None:
            return self.build(source.series)
        averaged, partial_periods = average(
            self.dated_values[name, position],
            how=series.average,
            last_is_partial=source.last_period == "partial",
        )
        if partial_periods:
            detail = f"{source.file}: left out {listing(partial_periods)}"
            self.findings.append(Finding(name, "partial period", "note", detail))
        return averaged

    def _from_other_series(self, name: str, series: Series) -> Averaged:
        first, second = (self.build(part) for part in series.needs)
        if series.total_return:
            return _total_return(name, price=first, dividends=second)
        derived = first.combine(second, operator.sub if series.difference else operator.truediv)
        _require_finite(name, series, derived)
        derived = _anchored(name, series, derived)
        if series.ratio and series.unit != "index" and (series.transform or series.follows):
            require_rate_size(derived.quarterly, self.limits.rate_size, f"series {name}")
        return derived


# Splicing


def splice(
    name: str, series: Series, base: Averaged, extra: Averaged, source: Source, tolerance: float
) -> tuple[Averaged, Finding]:
    """`base` with the periods that it lacks filled from `extra`, and how far the two differ.

    `source` declares `extra`. If it is spliced by ratio, it is first rescaled to meet `base`.
    """
    origin = source.file or source.series
    base_values, extra_values = _comparable_values(base, extra)
    overlap = base_values.index.intersection(extra_values.index)
    detail = f"{origin} by {source.splice}: "
    if source.splice == "ratio":
        if overlap.empty:
            raise InputError(
                f"series {name}: {origin} shares no whole period with the sources before it, so "
                "it cannot be spliced by ratio. Use a file that overlaps them."
            )
        ratios = base_values[overlap] / extra_values[overlap]
        extra = extra.map(lambda values: _times_nearest_ratio(values, ratios))
        extends_forward = extra_values.index[-1] > base_values.index[-1]
        ratio_at_joint = ratios.iloc[-1] if extends_forward else ratios.iloc[0]
        extra_values = extra_values * ratio_at_joint
        detail += f"scaled by {ratio_at_joint:.6g}; "

    is_index = series.unit == "index"
    differences = (extra_values[overlap] - base_values[overlap]).abs()
    relative = differences / (base_values[overlap] if is_index else base_values.abs().mean())
    if overlap.empty:
        detail += "no overlap to compare"
    else:
        largest = f"{relative.max():.2%}" if is_index else f"{1e4 * differences.max():.1f} bp"
        worst_period = relative.idxmax()
        detail += f"{len(overlap)} periods overlap and differ by at most {largest}, "
        detail += f"in {worst_period}"
    rebased_above = _TOLERANCES_THAT_SHOW_REBASING * tolerance
    if source.splice == "level" and is_index and relative.median() > rebased_above:
        raise InputError(
            f"series {name}: {detail}. If the index was re-based, set `splice: ratio` on it."
        )
    status = "warn" if relative.max() > tolerance else "note"
    return _fill_periods(base, extra, series.average), Finding(name, "splice", status, detail)


def _comparable_values(base: Averaged, extra: Averaged) -> tuple[pd.Series, pd.Series]:
    """Both by month, or both by quarter if that would set a quarter's value against a month's."""
    shared_months = base.monthly.index.intersection(extra.monthly.index)
    for side in (base, extra):
        if _stands_for_quarter(side.monthly[shared_months], among=side.monthly).any():
            return base.quarterly, extra.quarterly
    return base.monthly, extra.monthly


def _stands_for_quarter(values: pd.Series, among: pd.Series) -> NDArray[np.bool_]:
    """Which values have no neighbouring month, as a quarterly source's have not."""
    return ~((values.index - 1).isin(among.index) | (values.index + 1).isin(among.index))


def _times_nearest_ratio(values: pd.Series, ratios: pd.Series) -> pd.Series:
    """Each value, rescaled by the ratio in the period of the overlap that is nearest to it."""
    periods = values.index.asfreq(ratios.index.freq, "end")
    nearest = ratios.index.get_indexer(periods, method="nearest")
    return values * ratios.iloc[nearest].to_numpy()


def _fill_periods(base: Averaged, extra: Averaged, how: str) -> Averaged:
    """`base` with the periods that it lacks. `how` makes a quarter of its months: mean or last."""
    extra_ends_later = extra.monthly.index.max() > base.monthly.index.max()
    joined = Averaged(
        monthly=_fill_months(base.monthly, extra.monthly),
        quarterly=base.quarterly.combine_first(extra.quarterly),
        month_end=_fill_months(base.month_end, extra.month_end),
        frequency=extra.frequency if extra_ends_later else base.frequency,
    )
    # A quarter that straddles two files is whole in neither, but its three months are.
    by_quarter = joined.monthly.groupby(joined.monthly.index.asfreq("Q"))
    from_three_months = by_quarter.agg(how)[by_quarter.size() == 3]
    return replace(joined, quarterly=joined.quarterly.combine_first(from_three_months))


def _fill_months(base: pd.Series, extra: pd.Series) -> pd.Series:
    """`base` with the months that it lacks, but never a quarter's mean beside true months of that
    quarter, which would be a false move."""
    base_quarters = base.index.asfreq("Q")
    extra_quarters = extra.index.asfreq("Q")
    clashing = extra_quarters.isin(base_quarters[_stands_for_quarter(base, among=base)])
    clashing |= extra_quarters.isin(base_quarters) & _stands_for_quarter(extra, among=extra)
    return base.combine_first(extra[~clashing])


def _join_days(base: pd.Series, extra: pd.Series) -> pd.Series | None:
    """Two runs of dated values as one, if they overlap or meet within a weekend."""
    first, last = base.index[[0, -1]]
    gap = max(extra.index[0] - last, first - extra.index[-1])
    if gap.days > MOST_DAYS_APART["daily"]:
        return None
    return pd.concat([extra[extra.index < first], base, extra[extra.index > last]])


# Deriving


def _total_return(name: str, price: Averaged, dividends: Averaged) -> Averaged:
    """The price P, with the dividends D a year reinvested in each of a year's n periods:

    index[t] / index[t-1] = (P[t] + D[t] / n) / P[t-1]
    """
    dividend_yield = dividends.combine(price, operator.truediv).monthly
    periods_a_year = 4 if price.frequency == "quarterly" else 12
    has_gap = (np.diff(dividend_yield.index.asi8) != 12 // periods_a_year).any()
    if dividend_yield.empty or has_gap or dividend_yield.max() > _HIGHEST_DIVIDEND_YIELD:
        raise InputError(
            f"series {name}: total_return needs a price and then its dividends a year, in the same "
            "points and for the same periods, without a gap. Check the two series."
        )
    shares = (1 + dividend_yield / periods_a_year).cumprod()  # that one share has become
    holding = Averaged(
        monthly=shares,
        quarterly=shares.groupby(shares.index.asfreq("Q")).mean(),
        month_end=shares,
        frequency=price.frequency,
    )
    return price.combine(holding, operator.mul)


def _require_finite(name: str, series: Series, derived: Averaged) -> None:
    infinite = derived.monthly[np.isinf(derived.monthly)]
    if len(infinite):
        raise InputError(
            f"series {name}: {series.needs[1]} is zero in {infinite.index[0]}, so the ratio "
            "does not exist. Correct the value."
        )


def _anchored(name: str, series: Series, derived: Averaged) -> Averaged:
    """Rescaled to its anchor's level in its anchor's quarter, if it has an anchor."""
    anchor = series.anchor
    if anchor is None:
        return derived
    if anchor.period not in derived.quarterly.index:
        raise InputError(
            f"series {name}: no value in {anchor.period} to anchor. Choose a quarter that "
            f"both {listing(series.needs)} cover."
        )
    level = anchor.level / 100 if series.unit == "percent" else anchor.level
    factor = level / derived.quarterly[anchor.period]
    return derived.map(lambda values: values * factor)

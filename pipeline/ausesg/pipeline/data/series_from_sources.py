"""Build each series from its sources: average, splice and derive."""

import operator
from functools import cache

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.data.declarations import Series, Source
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding, require_rate_size
from ausesg.pipeline.data.periods import Averaged, average, frequencies
from ausesg.pipeline.data.splicing import join_days, splice
from ausesg.pipeline.settings.params import Checks


def build_series(
    dataset: Dataset, observations: pd.DataFrame, limits: Checks
) -> tuple[dict[str, Averaged], list[Finding]]:
    declared = dataset.everything()
    read = {
        key: rows.set_index("date")["value"]
        for key, rows in observations.groupby(["series", "source"])
    }
    findings: list[Finding] = []

    def piece(name: str, i: int, source: Source) -> Averaged:
        if source.file is None:
            return build(source.series)
        values, partial = average(
            read[name, i], declared[name].average, source.last_period == "partial"
        )
        if partial:
            detail = f"{source.file}: left out {listing(partial)}"
            findings.append(Finding(name, "partial period", "note", detail))
        return values

    @cache
    def build(name: str) -> Averaged:
        series = declared[name]
        if series.total_return:
            return _total_return(name, *map(build, series.needs))
        if not series.sources:
            derived = _derive(name, series, *map(build, series.needs))
            if series.ratio and series.unit != "index" and (series.transform or series.follows):
                require_rate_size(derived.quarterly, limits.rate_size, f"series {name}")
            return derived
        built, days = piece(name, 0, series.sources[0]), read.get((name, 0))
        for i, source in enumerate(series.sources[1:], 1):
            extra = piece(name, i, source)
            built, finding = splice(name, series, built, extra, source, limits.overlap_tolerance)
            findings.append(finding)
            # A month in which one daily file hands over to the next is whole in neither.
            same_base = days is not None and source.file and source.splice == "level"
            days = join_days(days, read[name, i]) if same_base else None
            if days is not None and frequencies(read[name, i].index).iloc[-1] == "daily":
                together = average(days, series.average, last_is_partial=True)[0]
                built = built.combine(together, pd.Series.combine_first)
        return built

    return {name: build(name) for name in declared}, findings


def _total_return(name: str, price: Averaged, dividends: Averaged) -> Averaged:
    """Each period's return is (P[t] + D[t] / periods a year) / P[t-1], with D paid by the year."""
    income = dividends.combine(price, operator.truediv).monthly
    per_year = 4 if price.frequency == "quarterly" else 12
    if income.empty or (np.diff(income.index.asi8) != 12 // per_year).any() or income.max() > 0.25:
        raise InputError(
            f"series {name}: total_return needs a price and then its dividends a year, in the same "
            "points and for the same periods, without a gap. Check the two series."
        )
    shares = (1 + income / per_year).cumprod()  # held, with every dividend reinvested
    by_quarter = shares.groupby(shares.index.asfreq("Q")).mean()
    return price.combine(Averaged(shares, by_quarter, shares, price.frequency), operator.mul)


def _derive(name: str, series: Series, first: Averaged, second: Averaged) -> Averaged:
    derived = first.combine(second, operator.sub if series.difference else operator.truediv)
    if len(infinite := derived.monthly[np.isinf(derived.monthly)]):
        raise InputError(
            f"series {name}: {series.needs[1]} is zero in {infinite.index[0]}, so the ratio does "
            "not exist. Correct the value."
        )
    if series.anchor is None:
        return derived
    if series.anchor.period not in derived.quarterly.index:
        raise InputError(
            f"series {name}: no value in {series.anchor.period} to anchor. Choose a quarter that "
            f"both {listing(series.needs)} cover."
        )
    level = series.anchor.level / (100 if series.unit == "percent" else 1)
    return derived.scaled(level / derived.quarterly[series.anchor.period])

"""Join a series' sources. The earlier in the list wins wherever it has a value."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.declarations import Series, Source
from ausesg.pipeline.data.findings import Finding
from ausesg.pipeline.data.periods import FREQUENCIES, Averaged


def splice(
    name: str, series: Series, base: Averaged, extra: Averaged, source: Source, tolerance: float
) -> tuple[Averaged, Finding]:
    """Fill the periods that `base` lacks. By ratio, `extra` is rescaled where the two meet."""
    origin = source.file or source.series
    # A quarter's value cannot be compared with one month's.
    shared = base.monthly.index.intersection(extra.monthly.index)
    by_quarter = any(
        _stands_for_quarter(side.monthly[shared], side.monthly).any() for side in (base, extra)
    )
    old, new = (side.quarterly if by_quarter else side.monthly for side in (base, extra))
    common = old.index.intersection(new.index)
    detail = f"{origin} by {source.splice}: "
    if source.splice == "ratio":
        if common.empty:
            raise InputError(
                f"series {name}: {origin} shares no whole period with the sources before it, so "
                "it cannot be spliced by ratio. Use a file that overlaps them."
            )
        ratio = old[common] / new[common]

        def rescale(values: pd.Series) -> pd.Series:
            own = values.index.asfreq(ratio.index.freq, "end")
            return values * ratio.iloc[ratio.index.get_indexer(own, method="nearest")].to_numpy()

        extra = extra.map(rescale)
        joint = ratio.iloc[-1 if new.index[-1] > old.index[-1] else 0]
        new = new * joint
        detail += f"scaled by {joint:.6g}; "

    gap = (new[common] - old[common]).abs()
    relative = gap / (old[common] if series.unit == "index" else old.abs().mean())
    if common.empty:
        detail += "no overlap to compare"
    else:
        size = f"{relative.max():.2%}" if series.unit == "index" else f"{1e4 * gap.max():.1f} bp"
        detail += (
            f"{len(common)} periods overlap and differ by at most {size}, in {relative.idxmax()}"
        )
    if source.splice == "level" and series.unit == "index" and relative.median() > 3 * tolerance:
        raise InputError(
            f"series {name}: {detail}. If the index was re-based, set `splice: ratio` on it."
        )

    joined = Averaged(
        _fill_months(base.monthly, extra.monthly),
        base.quarterly.combine_first(extra.quarterly),
        _fill_months(base.month_end, extra.month_end),
        (extra if extra.monthly.index.max() > base.monthly.index.max() else base).frequency,
    )
    # A quarter that straddles two files is whole in neither, but its three months are.
    months = joined.monthly.groupby(joined.monthly.index.asfreq("Q"))
    straddling = months.agg(series.average)[months.size() == 3]
    joined = replace(joined, quarterly=joined.quarterly.combine_first(straddling))
    status = "warn" if relative.max() > tolerance else "note"
    return joined, Finding(name, "splice", status, detail)


def _stands_for_quarter(values: pd.Series, among: pd.Series) -> NDArray[np.bool_]:
    """Which values have no neighbouring month, as a quarterly source's have not."""
    return ~((values.index - 1).isin(among.index) | (values.index + 1).isin(among.index))


def _fill_months(base: pd.Series, extra: pd.Series) -> pd.Series:
    """A quarter's mean next to true months of that quarter would be a false move."""
    taken, quarters = base.index.asfreq("Q"), extra.index.asfreq("Q")
    clashing = quarters.isin(taken[_stands_for_quarter(base, base)])
    clashing |= quarters.isin(taken) & _stands_for_quarter(extra, extra)
    return base.combine_first(extra[~clashing])


def join_days(base: pd.Series, extra: pd.Series) -> pd.Series | None:
    """Two runs of dated values as one, if they overlap or meet within a weekend."""
    first, last = base.index[[0, -1]]
    if max(extra.index[0] - last, first - extra.index[-1]).days > FREQUENCIES["daily"]:
        return None
    return pd.concat([extra[extra.index < first], base, extra[extra.index > last]])

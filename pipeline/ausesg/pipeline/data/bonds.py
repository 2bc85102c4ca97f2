"""Check the zero-coupon curve against the yields of coupon bonds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.findings import Finding


def par_yields(curve: pd.DataFrame, years: float) -> pd.Series:
    """With half-yearly coupons at t: 2 (1 - P(T)) / sum of P(t), where P(t) = exp(-t y(t))."""
    t = np.arange(years, 0, -0.5)
    zero = np.array([np.interp(t, curve.columns, row) for row in curve.to_numpy()])
    prices = np.exp(-t * zero.reshape(-1, len(t)))
    return pd.Series((1 - prices[:, 0]) / (prices @ np.minimum(t, 0.5)), curve.index)


def compare_with_bonds(data: Data, limit: float) -> Iterator[Finding]:
    """By calendar year, the mean distance of each bond's yield from the one that the curve implies.

    Forward rates, or another country's curve, are tens of basis points out.
    """
    curve = data.curve.dropna()
    for name, series in data.dataset.series.items():
        years = series.bond_maturity or (10.0 if name == "bond_yield" else None)
        if not years or curve.empty or years > curve.columns.max():
            continue
        implied = par_yields(curve, years).groupby(curve.index.asfreq("Q"))
        gaps = (implied.mean()[implied.size() == 3] - data.quarterly[name]).abs().dropna()
        if gaps.empty:
            continue
        by_year = gaps.groupby(gaps.index.year).mean()
        detail = f"against {series.label}: {1e4 * gaps.mean():.0f} bp apart on average"
        if len(far := by_year[by_year > limit]):
            detail += (
                f", and up to {1e4 * far.max():.0f} bp in {listing(far.index, 20)}. Check that the "
                "curve's files hold zero-coupon yields, and not forward rates"
            )
        yield Finding("curve", "bond yields", "warn" if len(far) else "pass", detail)

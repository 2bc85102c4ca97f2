"""The equity model against the figures that the American Academy of Actuaries published in 2005."""

from math import nan

import numpy as np
import pandas as pd
from scipy.special import bdtrik

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.equity.model import EquityModel
from ausesg.generators.scenarios.engine import map_paths, simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.statistics.significance import StatisticalTest, z_test

PUBLISHED_PATHS = 10_000
MOMENTS = {"mean": 5e-5, "standard deviation": 5e-5, "skewness": 5e-3, "excess kurtosis": 5e-3}
PUBLISHED_MOMENTS = {  # of monthly log returns; MOMENTS holds half of the last printed digit
    "us_equity": (0.0060, 0.0436, -0.67, 4.02),
    "international_equity": (0.0062, 0.0492, -0.40, 2.69),
    "small_equity": (0.0063, 0.0590, -0.89, 5.33),
    "aggressive_equity": (0.0065, 0.0724, -0.91, 5.20),
}
PERCENTILES = (0.025, 0.05, 0.1, 0.9, 0.95, 0.975)
STANDARD = {  # US wealth ratios by years: at most these on the left, at least these on the right
    1: (0.78, 0.84, 0.90, 1.28, 1.35, 1.42),
    5: (0.72, 0.81, 0.94, 2.17, 2.45, 2.72),
    10: (0.79, 0.94, 1.16, 3.63, 4.36, 5.12),
    20: (nan, 1.51, 2.10, 9.02, 11.70, nan),
}


def _raw_moments(wealth: Array) -> Array:
    """(path, fund, power 1 to 4) of the monthly log returns."""
    r = np.diff(np.log(wealth), prepend=0)
    squares = r * r
    sums = r.sum(axis=2), squares.sum(axis=2), np.vecdot(squares, r), np.vecdot(squares, squares)
    return np.stack(sums).T / r.shape[2]


def _central(raw: Array) -> Array:
    m1, m2, m3, m4 = np.moveaxis(raw, -1, 0)
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return np.stack([m1, variance**0.5, third / variance**1.5, fourth / variance**2 - 3], axis=-1)


def moment_tests(model: EquityModel, paths: int, seed: int) -> list[StatisticalTest]:
    """Over 1,200 months. The standard error joins ours and that of the Academy's own paths."""
    funds = [name for name in PUBLISHED_MOMENTS if name in model.funds.equity_funds]
    if not funds:
        return []
    raw = map_paths(Request(model, Plan(100, "month", funds), paths, seed), _raw_moments)
    batches = np.array([_central(batch.mean(axis=0)) for batch in np.array_split(raw, 100)])
    variance = batches.var(axis=0, ddof=1) / 100 * (1 + paths / PUBLISHED_PATHS)
    errors = np.sqrt(variance)
    found = _central(raw.mean(axis=0))
    return [
        z_test(
            moment,
            fund,
            "as published",
            found[i, j],
            PUBLISHED_MOMENTS[fund][j],
            errors[i, j],
            half_digit,
        )
        for i, fund in enumerate(funds)
        for j, (moment, half_digit) in enumerate(MOMENTS.items())
    ]


def wealth_ratios(model: EquityModel, paths: int, seed: int) -> pd.DataFrame:
    """Percentiles of the first fund, with 95% intervals from order statistics.

    A point passes or fails only if its whole interval does; otherwise it is borderline.
    """
    fund = next(iter(model.funds.equity_funds))
    wealth = np.sort(simulate(Request(model, Plan(20, "year", [fund]), paths, seed))[2][0], axis=0)
    rows = []
    for years, limits in STANDARD.items():
        for percentile, limit in zip(PERCENTILES, limits, strict=True):
            ranks = np.clip(np.nan_to_num(bdtrik([0.025, 0.975], paths, percentile)), 0, paths - 1)
            low, high = wealth[np.ceil(ranks).astype(int), years - 1]
            meets = [end <= limit if percentile < 0.5 else end >= limit for end in (low, high)]
            status = "pass" if all(meets) else "borderline" if any(meets) else "fail"
            ratio = np.quantile(wealth[:, years - 1], percentile)
            rows.append(
                (fund, years, percentile, ratio, low, high, limit, status if limit > 0 else "")
            )
    columns = ["fund", "years", "percentile", "ratio", "low", "high", "standard", "status"]
    return pd.DataFrame(rows, columns=columns)

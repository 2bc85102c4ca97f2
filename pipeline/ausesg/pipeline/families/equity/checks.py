"""The equity models against the figures published by the American Academy of Actuaries in 2005."""

from collections.abc import Iterator
from math import isnan, nan

import numpy as np
import pandas as pd
from scipy.special import bdtrik

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.equity.model import EquityModel
from ausesg.generators.scenarios.engine import map_paths, simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.statistics.results import StatisticalTest, tabulate, z_test
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit

# The moments of monthly log returns, each with half of its last printed digit.
ROUNDING_BY_MOMENT = {
    "mean": 5e-5,
    "standard deviation": 5e-5,
    "skewness": 5e-3,
    "excess kurtosis": 5e-3,
}
ACADEMY_MOMENTS = {  # in that order
    "us_equity": (0.0060, 0.0436, -0.67, 4.02),
    "international_equity": (0.0062, 0.0492, -0.40, 2.69),
    "small_equity": (0.0063, 0.0590, -0.89, 5.33),
    "aggressive_equity": (0.0065, 0.0724, -0.91, 5.20),
}
ACADEMY_PATHS = 10_000  # behind those moments
BATCHES_FOR_MOMENT_ERRORS = 100

# The standard for US wealth ratios, by years and percentile. Below the median each is a ceiling,
# and above it a floor.
ACADEMY_PERCENTILES = (0.025, 0.05, 0.1, 0.9, 0.95, 0.975)
ACADEMY_WEALTH_STANDARD = {
    1: (0.78, 0.84, 0.90, 1.28, 1.35, 1.42),
    5: (0.72, 0.81, 0.94, 2.17, 2.45, 2.72),
    10: (0.79, 0.94, 1.16, 3.63, 4.36, 5.12),
    20: (nan, 1.51, 2.10, 9.02, 11.70, nan),
}


def checks(model: EquityModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    """Give the wealth ratios, and check the moments of any fund whose moments are published."""
    yield Exhibit("wealth_ratios", wealth_ratios(model, settings.paths, settings.seed))
    tests = moment_tests(model, settings.paths, settings.seed)
    if tests:
        yield Exhibit("academy_moments", tabulate(tests))
    for test in tests:
        yield Check(
            topic="published moments",
            check=test.test,
            series=test.subject,
            horizon="1 month",
            purposes=(),  # the figures are American, so they bear on none
            figure=np.inf if np.isnan(test.statistic) else abs(test.statistic),
            limits=settings.standard_errors,
            simulated=test.estimate,
            historic=test.expected,
        )


def moment_tests(model: EquityModel, paths: int, seed: int) -> list[StatisticalTest]:
    """Test the moments over 1,200 months against the published ones.

    A standard error joins that of our paths, from batches of them, and that of the Academy's.
    """
    funds = [name for name in ACADEMY_MOMENTS if name in model.funds.equity_funds]
    if not funds:
        return []
    raw = map_paths(Request(model, Plan(100, "month", funds), paths, seed), _raw_moments)
    moments = _standard_moments(raw.mean(axis=0))
    batches = np.array_split(raw, BATCHES_FOR_MOMENT_ERRORS)
    by_batch = np.array([_standard_moments(batch.mean(axis=0)) for batch in batches])
    our_variance = by_batch.var(axis=0, ddof=1) / BATCHES_FOR_MOMENT_ERRORS
    errors = np.sqrt(our_variance * (1 + paths / ACADEMY_PATHS))
    return [
        z_test(
            test=moment,
            subject=fund,
            null="as published",
            estimate=moments[i, j],
            expected=ACADEMY_MOMENTS[fund][j],
            standard_error=errors[i, j],
            rounding=rounding,
        )
        for i, fund in enumerate(funds)
        for j, (moment, rounding) in enumerate(ROUNDING_BY_MOMENT.items())
    ]


def _raw_moments(wealth: Array) -> Array:
    """Give the log returns' mean powers 1 to 4 (path, fund, 4), from wealth (fund, path, month)."""
    returns = np.diff(np.log(wealth), prepend=0)
    squares = returns * returns
    sums = [
        returns.sum(axis=2),
        squares.sum(axis=2),
        np.vecdot(squares, returns),
        np.vecdot(squares, squares),
    ]
    return np.stack(sums).T / returns.shape[2]


def _standard_moments(raw: Array) -> Array:
    """Turn raw moments (..., 4) into the mean, standard deviation, skewness and excess kurtosis."""
    m1, m2, m3, m4 = np.moveaxis(raw, -1, 0)
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return np.stack([m1, variance**0.5, third / variance**1.5, fourth / variance**2 - 3], axis=-1)


def wealth_ratios(model: EquityModel, paths: int, seed: int) -> pd.DataFrame:
    """Set the percentiles of the first fund's wealth against the Academy's standard."""
    fund = next(iter(model.funds.equity_funds))
    _, _, (wealth,) = simulate(Request(model, Plan(20, "year", [fund]), paths, seed))
    rows = []
    for years, limits in ACADEMY_WEALTH_STANDARD.items():
        ordered = np.sort(wealth[:, years - 1])
        for percentile, limit in zip(ACADEMY_PERCENTILES, limits, strict=True):
            ratio = np.quantile(ordered, percentile)
            low, high = _percentile_interval(ordered, percentile)
            status = _status(percentile, low, high, limit)
            rows.append((fund, years, percentile, ratio, low, high, limit, status))
    columns = ["fund", "years", "percentile", "ratio", "low", "high", "standard", "status"]
    return pd.DataFrame(rows, columns=columns)


def _percentile_interval(ordered: Array, percentile: float) -> Array:
    """Give the ends of a 95% interval. The number of values below a percentile is binomial."""
    ranks = np.nan_to_num(bdtrik([0.025, 0.975], len(ordered), percentile))
    return ordered[np.ceil(np.clip(ranks, 0, len(ordered) - 1)).astype(int)]


def _status(percentile: float, low: float, high: float, limit: float) -> str:
    """Pass or fail a percentile only if its whole interval, from `low` to `high`, does."""
    if isnan(limit):
        return ""
    ends_that_meet = [end <= limit if percentile < 0.5 else end >= limit for end in (low, high)]
    if all(ends_that_meet):
        return "pass"
    return "borderline" if any(ends_that_meet) else "fail"

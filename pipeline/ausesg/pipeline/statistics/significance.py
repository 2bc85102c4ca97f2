"""The one result type of every statistical test."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from math import copysign, erfc, inf, nan, sqrt

import pandas as pd


@dataclass(frozen=True)
class StatisticalTest:
    test: str
    subject: str
    null_hypothesis: str
    statistic: float
    p_value: float  # NaN where the test is not valid; `note` then says why
    lags: float = nan
    degrees_of_freedom: float = nan
    estimate: float = nan
    expected: float = nan
    standard_error: float = nan
    note: str = ""


def z_test(
    test: str,
    subject: str,
    null: str,
    estimate: float,
    expected: float,
    standard_error: float,
    rounding: float = 0.0,
) -> StatisticalTest:
    """Whether a Monte Carlo estimate differs from `expected`, beyond that figure's rounding."""
    gap = copysign(max(abs(estimate - expected) - rounding, 0), estimate - expected)
    z = gap / standard_error if standard_error else gap and gap * inf
    return StatisticalTest(
        test,
        subject,
        null,
        z,
        erfc(abs(z) / sqrt(2)),
        estimate=estimate,
        expected=expected,
        standard_error=standard_error,
    )


def tabulate(tests: Iterable[StatisticalTest]) -> pd.DataFrame:
    """A row per test, without the columns that none of them fills."""
    frame = pd.DataFrame(
        map(asdict, tests), columns=[field.name for field in fields(StatisticalTest)]
    )
    optional = frame.columns[5:]
    return frame.drop(columns=[c for c in optional if all(v != v or v == "" for v in frame[c])])

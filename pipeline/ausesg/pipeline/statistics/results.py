"""What the statistical tests give: one type of result, and the tables that the stages store.

These stand apart from the tests, so that reading them loads neither statsmodels nor arch.
"""

from collections.abc import Iterable
from dataclasses import MISSING, asdict, dataclass, fields
from math import copysign, erfc, inf, nan, sqrt

import pandas as pd

from ausesg.pipeline.store import Result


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
    """Test whether a Monte Carlo estimate differs from `expected` by more than its `rounding`."""
    difference = estimate - expected
    beyond_rounding = copysign(max(abs(difference) - rounding, 0), difference)
    if standard_error:
        z = beyond_rounding / standard_error
    elif beyond_rounding:
        z = beyond_rounding * inf
    else:
        z = beyond_rounding
    return StatisticalTest(
        test=test,
        subject=subject,
        null_hypothesis=null,
        statistic=z,
        p_value=erfc(abs(z) / sqrt(2)),
        estimate=estimate,
        expected=expected,
        standard_error=standard_error,
    )


def tabulate(tests: Iterable[StatisticalTest]) -> pd.DataFrame:
    """Give a row for each test, without the optional columns that none of them fills."""
    columns = fields(StatisticalTest)
    table = pd.DataFrame(map(asdict, tests), columns=[column.name for column in columns])
    optional = [column.name for column in columns if column.default is not MISSING]
    unfilled = [name for name in optional if (table[name].isna() | (table[name] == "")).all()]
    return table.drop(columns=unfilled)


@dataclass(frozen=True)
class UnitRoots(Result):
    folder = "stationarity"
    tests: pd.DataFrame
    published_variants: pd.DataFrame  # the tests as the paper ran them
    verdicts: pd.DataFrame  # whether the tests support each series' differencing


@dataclass(frozen=True)
class Causality(Result):
    folder = "causality"
    tests: pd.DataFrame


@dataclass(frozen=True)
class Lags(Result):
    folder = "lags"
    criteria: dict[str, pd.DataFrame]  # by model
    chosen: dict[str, pd.DataFrame]  # by model


@dataclass(frozen=True)
class Diagnostics(Result):
    folder = "diagnostics"
    tests: dict[str, pd.DataFrame]  # by model

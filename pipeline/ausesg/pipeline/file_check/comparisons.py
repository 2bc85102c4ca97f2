"""What every test gives, and the one limit that they are all held to."""

from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

FALSE_ALARMS = 0.01  # the most that a sound file's chance of any failure may be
FEWEST = 20  # independent paths, for a standard error to mean anything
EXACT = 1e-6  # what rounding may leave of an identity, even in a file saved with fewer digits


class Topic(StrEnum):
    UNCHANGED = "Unchanged since it was written"
    VALUES = "Possible values"
    # The rest ask whether the file agrees with its inputs.
    QUOTES = "Quoted curve"
    CURVE = "Starting curve"
    MARTINGALES = "Martingales"
    BLACK = "Black volatilities"
    SWAPTIONS = "Swaptions"
    OWN = "Own volatilities"
    CORRELATIONS = "Correlations"
    VIEWS = "Views"
    CONDITIONS = "Conditions"
    ASSETS = "Stated assets"


def compare(
    topic: Topic,
    subject: str,
    place: Any,
    found: Any,
    expected: Any,
    error: Any = 0.0,
    allowance: Any = 0.0,
    **shown: Any,
) -> pd.DataFrame:
    """A row for each place. `excess` is the gap beyond the allowance, in standard errors.

    Without an error the test is exact, and without an expected value or an allowance there is none.
    `shown` adds columns, or replaces them by the same figures in the reader's terms. A test that is
    `weak` can fail, but could have missed a gross error, and so never counts as a pass.
    """
    beyond = np.maximum(np.abs(np.atleast_1d(found) - expected) - allowance, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(beyond == 0, 0, beyond / error)
    tested = ~np.isnan(np.add(expected, allowance))
    excess = np.where(tested, np.where(np.isnan(excess), np.inf, excess), np.nan)
    columns = {"topic": topic, "subject": subject, "place": place, "excess": excess}
    figures = {
        "found": found,
        "expected": expected,
        "error": error,
        "sampled": np.not_equal(error, 0),
    }
    usual = {"years": np.nan, "given": np.nan, "form": ".2%", "detail": "", "weak": False}
    return pd.DataFrame(columns | figures | usual | shown)


def verdict(topic: Topic, subject: str, fault: str = "") -> pd.DataFrame:
    """Of a test that has no figure."""
    return compare(topic, subject, "", float(bool(fault)), 0.0, detail=fault)


def not_tested(topic: Topic, subject: str) -> pd.DataFrame:
    return compare(topic, subject, "", np.nan, np.nan)


def judge(table: pd.DataFrame, independent: int) -> tuple[pd.DataFrame, float]:
    """With each row's status, and the limit in standard errors.

    The limit is Bonferroni's: each of m sampled tests may fail by chance FALSE_ALARMS / m of the
    time. That holds however the tests are correlated.
    """
    excess = table["excess"].mask(table["sampled"] & (independent < FEWEST))
    sampled = max((table["sampled"] & excess.notna()).sum(), 1)
    limit = float(-stdtrit(max(independent, FEWEST) - 1, FALSE_ALARMS / 2 / sampled))
    status = np.select(
        [excess > limit, excess.isna() | table["weak"]], ["fail", "not tested"], "pass"
    )
    return table.assign(excess=excess, status=status), limit


def year(month: float) -> str:
    return f"year {month / 12:g}" if month % 3 == 0 else f"month {month:g}"


def years_to(first: int, last: int) -> str:
    return f"years {first} to {last}" if last > first else f"year {last}"

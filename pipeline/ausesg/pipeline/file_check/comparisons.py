"""What every test gives, and the one limit that they are all held to.

A test fails only if |observed - expected| > allowance + limit * standard error.
"""

from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

FALSE_ALARM_CHANCE = 0.01  # the most that a sound file's chance of any failure may be
FEWEST_PATHS_FOR_A_MEAN = 20  # independent ones, or its standard error means nothing
# What rounding may leave of an identity, even in a file that was saved with fewer digits.
ROUNDING_ALLOWANCE = 1e-6


class Topic(StrEnum):
    UNCHANGED = "Unchanged since it was written"
    VALUES = "Possible values"
    # The others ask whether the file agrees with its inputs.
    QUOTES = "Quoted curve"
    CURVE = "Starting curve"
    MARTINGALES = "Martingales"
    BLACK = "Black volatilities"
    SWAPTIONS = "Swaptions"
    OWN_VOLATILITIES = "Own volatilities"
    CORRELATIONS = "Correlations"
    VIEWS = "Views"
    CONDITIONS = "Conditions"
    ASSETS = "Stated assets"


def compare(
    topic: Topic,
    subject: str,
    place: Any,
    observed: Any,
    expected: Any,
    error: Any = 0.0,
    allowance: Any = 0.0,
    **more_columns: Any,
) -> pd.DataFrame:
    """A table with a row for each place, such as a date, at which two figures are compared.

    Its `excess` is the gap beyond the allowance, in standard errors. With an error of 0 the test
    is exact. If the expected value or the allowance is NaN, the figure is shown but not tested.
    """
    beyond_allowance = np.maximum(np.abs(np.atleast_1d(observed) - expected) - allowance, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(beyond_allowance == 0, 0, beyond_allowance / error)
    excess = np.where(np.isnan(excess), np.inf, excess)  # a figure that is no number fails
    is_tested = ~np.isnan(np.add(expected, allowance))
    columns = {
        "topic": topic,
        "subject": subject,
        "place": place,
        "excess": np.where(is_tested, excess, np.nan),
        "observed": observed,
        "expected": expected,
        "error": error,
        "sampled": np.not_equal(error, 0),
        # The caller may replace these.
        "years": np.nan,  # the term, against which a chart draws the row
        "quoted": np.nan,  # the user's quote, which is shown beside the model's figure
        "form": ".2%",  # how the figures are printed: a format, or "bp"
        "detail": "",  # what is wrong, where no figure says it
        "weak": False,  # the test can fail, but could miss a gross error, and so never passes
    }
    return pd.DataFrame(columns | more_columns)


def pass_or_fail(topic: Topic, subject: str, fault: str = "") -> pd.DataFrame:
    """The row of a test that has no figure. It fails if there is a fault."""
    return compare(topic, subject, "", observed=1.0 if fault else 0.0, expected=0.0, detail=fault)


def not_tested(topic: Topic, subject: str) -> pd.DataFrame:
    return compare(topic, subject, "", observed=np.nan, expected=np.nan)


def judge(table: pd.DataFrame, independent_paths: int) -> tuple[pd.DataFrame, float]:
    """The table with each row's status, and the limit in standard errors.

    The limit is Bonferroni's: each of m sampled tests may fail by chance FALSE_ALARM_CHANCE / m of
    the time. That holds however the tests are correlated.
    """
    excess = table["excess"]
    if independent_paths < FEWEST_PATHS_FOR_A_MEAN:
        excess = excess.mask(table["sampled"])
    sampled_count = max((table["sampled"] & excess.notna()).sum(), 1)
    degrees_of_freedom = max(independent_paths, FEWEST_PATHS_FOR_A_MEAN) - 1
    limit = float(-stdtrit(degrees_of_freedom, FALSE_ALARM_CHANCE / 2 / sampled_count))
    status = np.select(
        [excess > limit, excess.isna() | table["weak"]], ["fail", "not tested"], default="pass"
    )
    return table.assign(excess=excess, status=status), limit


def date_in_words(month: float) -> str:
    """The place of a comparison, so many months after the start."""
    return f"year {month / 12:g}" if month % 3 == 0 else f"month {month:g}"


def years_in_words(first: int, last: int) -> str:
    return f"years {first} to {last}" if last > first else f"year {last}"

"""What every look at the data shares: its findings, and the test that stops a rate's wrong unit."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing


class Finding(NamedTuple):
    """A row of the report's table of data checks."""

    series: str
    check: str
    status: str  # pass, note or warn; what is worse stops the run
    detail: str


def tabulate_findings(findings: Iterable[Finding]) -> pd.DataFrame:
    return pd.DataFrame(list(findings), columns=Finding._fields, dtype=str)


def list_days(dates: Iterable[pd.Timestamp]) -> str:
    """The first few of these dates, for a message."""
    return listing((day.date() for day in dates), 4)


def require_rate_size(rates: pd.Series, rate_size: list[float], place: str) -> None:
    """Stop unless the largest rate lies within `rate_size`, which is [lowest, highest]."""
    lowest, highest = rate_size
    sizes = rates.abs()
    if len(sizes) and not lowest <= sizes.max() <= highest:
        raise InputError(
            f"{place}: the largest rate reads as {100 * sizes.max():.4g}%, at "
            f"{str(sizes.idxmax())[:10]}. Per cent may be mistaken for decimals: set `unit` "
            "to percent (5.25) or decimal (0.0525), or correct the value. If it is right, widen "
            "checks.rate_size in params.yaml."
        )

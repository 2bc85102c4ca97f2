"""What a look at the data found."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing


class Finding(NamedTuple):
    series: str
    check: str
    status: str  # pass, note or warn; what is worse stops the run
    detail: str


def tabulate_findings(findings: Iterable[Finding]) -> pd.DataFrame:
    return pd.DataFrame(list(findings), columns=Finding._fields, dtype=str)


def require_rate_size(rates: pd.Series, limits: list[float], place: str) -> None:
    if len(rates) and not limits[0] <= rates.abs().max() <= limits[1]:
        raise InputError(
            f"{place}: the largest rate reads as {100 * rates.abs().max():.4g}%, at "
            f"{str(rates.abs().idxmax())[:10]}. Per cent may be mistaken for decimals: set `unit` "
            "to percent (5.25) or decimal (0.0525), or correct the value. If it is right, widen "
            "checks.rate_size in params.yaml."
        )


def days(dates: Iterable[pd.Timestamp]) -> str:
    return listing((day.date() for day in dates), 4)

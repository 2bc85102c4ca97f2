"""The series that a description adds to the economy model, and those that the model leaves out."""

from collections.abc import Iterator

import pandas as pd

from ausesg.generators.economy.satellites import CREDIT
from ausesg.generators.economy.variables import NEEDED_ROLES
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.findings import Finding

FEWEST_YEARS = 5


def months_between(data: Data, name: str) -> int:
    """1, or 3 if it, the shares or a series that it follows are mostly quarterly."""
    cast, months = data.dataset.cast(), data.month_ends.iloc[: 3 * len(data.quarterly)]
    others = ["ASX200", *filter(None, [data.dataset.added()[name].follows])]
    monthly = months[[name, *(cast.get(other, other) for other in others)]].diff().dropna()
    return 1 if len(monthly) >= 2 * months[name].iloc[2::3].diff().count() else 3


def own_span(data: Data, name: str) -> pd.Series:
    """Its last value in each of those periods of the window. It may have gaps."""
    months = data.month_ends[name].iloc[: 3 * len(data.quarterly)]
    quarterly = months.iloc[2::3].set_axis(data.quarterly.index)
    return months if months_between(data, name) == 1 else quarterly


def left_out(data: Data) -> dict[str, str]:
    """By series that the economy model does not use, the reason."""
    dataset, found = data.dataset, {}
    added = dataset.added()
    for name, joining in added.items():
        values = own_span(data, name)
        years = values.diff().count() * months_between(data, name) / 12
        base = joining.follows or ("spread_A" if name in CREDIT else None)
        if years < FEWEST_YEARS:
            found[name] = (
                f"it has {years:.1f} years of data in the window, and needs {FEWEST_YEARS}"
            )
        elif values.diff().std() < 1e-12:
            found[name] = "it does not vary"
        elif base and base not in dataset.cast() and (base in found or base not in added):
            found[name] = f"it rests on {base}, which the model has no data for"
    used = dataset.behind([*dataset.cast().values(), *added])
    for name, series in dataset.series.items():
        if name not in used and not series.bond_maturity and name != "bond_yield":
            found[name] = "it has no role there. To add it, give it `economy: true`"
    return found


def economy_findings(data: Data) -> Iterator[Finding]:
    if not set(NEEDED_ROLES) <= set(
        data.dataset.cast()
    ):  # there is no such model, and its fit says why
        return
    for name, reason in left_out(data).items():
        yield Finding(name, "economy model", "warn", f"left out, as {reason}")
    for name in data.dataset.added():
        if data.dataset.series[name].transform or data.dataset.series[name].follows:
            detail = "it is fitted on its own span, and so stays out of the quarterly models"
            yield Finding(name, "economy model", "note", detail)

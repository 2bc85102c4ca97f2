"""The series that a description adds to the economy model, and those that the model leaves out."""

import pandas as pd

from ausesg.generators.economy.satellites import CREDIT
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.sources import borrowed_months

FEWEST_YEARS_FOR_ADDED_SERIES = 5


def months_between(data: Data, name: str) -> int:
    """The months between the values to which an added series is fitted.

    That is 1, or 3 if it, the shares or a series that it follows are mostly quarterly.
    """
    cast = data.dataset.cast()
    needed = [name, cast["ASX200"]]
    if follows := data.dataset.added()[name].follows:
        needed.append(cast.get(follows, follows))
    month_ends = _month_ends_in_window(data)
    monthly_changes = len(month_ends[needed].diff().dropna())
    quarterly_changes = _quarter_ends(data, name).diff().count()
    return 1 if monthly_changes >= 2 * quarterly_changes else 3


def period_ends(data: Data, name: str) -> pd.Series:
    """An added series' last value in each month or quarter that it is fitted to, with any gaps."""
    if months_between(data, name) == 1:
        return _month_ends_in_window(data)[name]
    return _quarter_ends(data, name)


def months_shared_with_base(data: Data, name: str) -> pd.Series:
    """By month, whether an added series and the one that it follows hold the same figures.

    One then fills in for the other, and the month says nothing of the gap between them.
    """
    follows = data.dataset.added()[name].follows
    if not follows:
        return pd.Series(False, data.month_ends.index)
    return borrowed_months(data, name, data.dataset.cast().get(follows, follows))


def left_out(data: Data) -> dict[str, str]:
    """By series that the economy model does not use, the reason."""
    dataset = data.dataset
    added = dataset.added()
    reasons: dict[str, str] = {}
    for name, joining in added.items():
        changes = period_ends(data, name).diff()
        years = changes.count() * months_between(data, name) / 12
        rests_on = joining.follows or ("spread_A" if name in CREDIT else None)
        if years < FEWEST_YEARS_FOR_ADDED_SERIES:
            reasons[name] = (
                f"it has {years:.1f} years of data in the window, and needs "
                f"{FEWEST_YEARS_FOR_ADDED_SERIES}"
            )
        elif changes.std() < 1e-12:
            reasons[name] = "it does not vary"
        elif rests_on:
            in_model = {*dataset.cast(), *(added.keys() - reasons.keys())}
            if rests_on not in in_model:
                reasons[name] = f"it rests on {rests_on}, which the model has no data for"
            elif years - _years_shared_with_base(data, name) < FEWEST_YEARS_FOR_ADDED_SERIES:
                reasons[name] = (
                    f"it and {rests_on} hold the same figures in all but a few years, and their "
                    f"gap needs {FEWEST_YEARS_FOR_ADDED_SERIES}"
                )

    used = dataset.behind([*dataset.cast().values(), *added])
    for name, series in dataset.series.items():
        is_bond_yield = series.bond_maturity or name == "bond_yield"
        if name not in used and not is_bond_yield:
            reasons[name] = "it has no role there. To add it, give it `economy: true`"
    return reasons


def _years_shared_with_base(data: Data, name: str) -> float:
    shared = months_shared_with_base(data, name)
    return _month_ends_in_window(data)[name].where(shared).count() * months_between(data, name) / 12


def _month_ends_in_window(data: Data) -> pd.DataFrame:
    """Every series' month ends, over the panel's quarters. The monthly window may run on."""
    return data.month_ends.iloc[: 3 * len(data.quarterly)]


def _quarter_ends(data: Data, name: str) -> pd.Series:
    every_third_month = _month_ends_in_window(data)[name].iloc[2::3]
    return every_third_month.set_axis(data.quarterly.index)

"""A check's result in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import number

FIGURES = ("figure", "fail_below", "warn_above", "fail_above")


def cell(check: Mapping[str, Any], column: str) -> str:
    """One of its numbers. Where it compares two values, its figure is their distance."""
    value, compares = check[column], pd.notna(check["simulated"])
    if pd.isna(value) or abs(value) == float("inf"):
        return "" if pd.isna(value) else "undefined"
    if check["percent"] and compares != (column in FIGURES):
        return f"{number(round(100 * value, 3) + 0, 3)}%"
    return number(value, 5 if check["historic"] == 1 and column == "simulated" else 3)


def finding(context: Context, check: Mapping[str, Any]) -> str:
    name, figure = check["check"], cell(check, "figure")
    if pd.notna(check["simulated"]):
        past = check["topic"] in ("history", "tails", "drift") and "against the view" not in name
        whose = "history's " * past
        text = f"{name}: {cell(check, 'simulated')} against {whose}{cell(check, 'historic')}"
    elif name.startswith("share ") and not name.startswith("share of"):
        text = name.replace("share", f"{figure} of paths", 1)
    else:
        text = f"{name}: {figure}"
    if pd.notna(check["fail_below"]):
        text += f", outside {cell(check, 'fail_below')} to {cell(check, 'fail_above')}"
    return f"{context.label(check['series'])}, {text} ({check['horizon']})"


def gravest(context: Context, checks: pd.DataFrame) -> str:
    """The failure that is furthest out, in widths of the range that would not fail."""
    failed = checks[checks["status"] == "fail"]
    low, high = failed["fail_below"].fillna(0), failed["fail_above"]
    beyond = (failed["figure"] - failed["figure"].clip(low, high)).abs() / (high - low)
    return finding(context, failed.loc[beyond.idxmax()])

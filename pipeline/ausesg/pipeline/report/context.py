"""The results that a report describes, and how it words their names and their checks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, Self

import pandas as pd
from matplotlib.figure import Figure as Canvas

from ausesg.generators.calibration.document import Calibration, load_calibration, usable_models
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import DISCOUNT, zero_coupon_yield
from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.report.items import Figure, capital, number
from ausesg.pipeline.report.style import to_png
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import AR1, ECONOMY_PRIORS, RANDOM_WALK
from ausesg.pipeline.validation.check import Validated
from ausesg.pipeline.validation.scores import Backtests

FIGURE_AND_LIMIT_COLUMNS = ("figure", "fail_below", "warn_above", "fail_above")  # of a check

_FIXED_LABELS = {
    "curve": "Zero-coupon curve",
    RANDOM_WALK: "Random walk",
    "overall": "Overall",
    AR1: "AR(1) of each series",
    ECONOMY_PRIORS: "Economy model's priors alone",
    "afns": "AFNS",
    "house_index": "House index",
    "stock_price": "Stock price",
}
_TEXT_AROUND_NAMES = re.compile(r"(, lag \d+$|, last change$|^mean\[|^scale\[|\]$| with | ~ )")


@dataclass(frozen=True)
class Context:
    """What every section of the report is handed."""

    settings: Settings
    data: Data
    calibration: Calibration
    validated: Validated
    backtests: Backtests

    @classmethod
    def load(cls, settings: Settings) -> Self:
        return cls(
            settings=settings,
            calibration=load_calibration(store.OUTPUTS / "calibration.json"),
            validated=store.load(Validated),
            backtests=store.load(Backtests),
            data=store.load(Data),
        )

    @property
    def panel(self) -> Panel:
        return self.data.panel

    def figure(
        self,
        canvas: Canvas,
        name: str,
        title: str,
        sentence: str,
        units: str = "Rates in per cent a year; an index in its source's units",
    ) -> Figure:
        """Turn a finished drawing into a figure of the report."""
        png = to_png(canvas, self.calibration.provenance.synthetic)
        return Figure(name, title, units, sentence, png)

    @cached_property
    def labels(self) -> dict[str, str]:
        """The label of each series, generator's variable and model, by its name."""
        yields = [zero_coupon_yield(quarters / 4) for quarters in range(1, 201)]
        generated = [
            variable
            for model in usable_models(self.calibration).values()
            for variable in model.process(Plan(1, "year")).variables
        ]
        return (
            {variable.name: variable.label for variable in (*yields, DISCOUNT, *generated)}
            | {key: capital(model.label) for key, model in self.calibration.models.items()}
            | _FIXED_LABELS
            | {name: series.label for name, series in self.data.dataset.series.items()}
        )

    def label(self, text: str) -> str:
        """Give a name's label, even inside "name, lag 1", "mean[name]" or "name with name"."""
        if text in self.labels:
            return self.labels[text]
        return "".join(self.labels.get(part, part) for part in _TEXT_AROUND_NAMES.split(text))

    def transformed_label(self, name: str, differenced: bool = True) -> str:
        """Label a series as the VAR sees it, or as it does before differencing."""
        variable = next(variable for variable in self.panel.variables if variable.name == name)
        label = variable.label
        if variable.transform == "log_growth":
            label += ", growth"
        if differenced and name in self.settings.var.differenced:
            label += ", change"
        return label


def check_cell(check: Mapping[str, Any], column: str) -> str:
    """Write one of the numbers in a row of the table of checks."""
    value = check[column]
    if pd.isna(value):
        return ""
    if abs(value) == inf:
        return "undefined"
    # Where a check compares two values, its figure is their distance, and is not in their unit.
    compares = pd.notna(check["simulated"])
    percent_columns = ("simulated", "historic") if compares else FIGURE_AND_LIMIT_COLUMNS
    if check["percent"] and column in percent_columns:
        per_cent = round(100 * value, 3) + 0  # adding 0 turns -0 into 0
        return f"{number(per_cent, 3)}%"
    is_value_over_price = column == "simulated" and check["historic"] == 1
    return number(value, 5 if is_value_over_price else 3)


def describe_check(context: Context, check: Mapping[str, Any]) -> str:
    """Put a check's result in words."""
    name = check["check"]
    figure = check_cell(check, "figure")
    if pd.notna(check["simulated"]):
        target = check_cell(check, "historic")
        if check["topic"] in ("history", "tails", "drift") and "against the view" not in name:
            target = f"history's {target}"
        text = f"{name}: {check_cell(check, 'simulated')} against {target}"
    elif name.startswith("share ") and not name.startswith("share of"):
        text = name.replace("share", f"{figure} of paths", 1)
    else:
        text = f"{name}: {figure}"
    if pd.notna(check["fail_below"]):
        text += f", outside {check_cell(check, 'fail_below')} to {check_cell(check, 'fail_above')}"
    return f"{context.label(check['series'])}, {text} ({check['horizon']})"


def describe_worst_failure(context: Context, checks: pd.DataFrame) -> str:
    """Put in words the failure that is furthest out, in widths of the range that would not fail."""
    failed = checks[checks["status"] == "fail"]
    low = failed["fail_below"].fillna(0)
    high = failed["fail_above"]
    widths_outside = (failed["figure"] - failed["figure"].clip(low, high)).abs() / (high - low)
    return describe_check(context, failed.loc[widths_outside.idxmax()])

"""The results that a report describes, and the readable name of everything in them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from ausesg import store
from ausesg.calibration.document import Calibration, load_calibration, usable_models
from ausesg.data.alignment import Data
from ausesg.data.panel import Panel
from ausesg.models.afns.model import AFNS_TYPES, PRICES, YIELDS
from ausesg.models.base import Plan
from ausesg.report.items import Figure, capital
from ausesg.report.style import finish
from ausesg.settings import Settings
from ausesg.validation.plausibility import Check
from ausesg.validation.results import Academy, Martingales, Validated


@dataclass(frozen=True)
class Context:
    settings: Settings
    data: Data
    calibration: Calibration

    @classmethod
    def load(cls, settings: Settings) -> Self:
        return cls(settings, store.load(Data), load_calibration(store.OUTPUTS / "calibration.json"))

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
        png = finish(canvas, self.calibration.provenance.synthetic)
        return Figure(name, title, units, sentence, png)

    @property
    def usable(self) -> list[str]:
        return list(usable_models(self.calibration))

    @cached_property
    def labels(self) -> dict[str, str]:
        """By the name of a series, a generator's variable or a model."""
        generated = [
            variable
            for model in usable_models(self.calibration).values()
            for variable in model.process(Plan(1, "year")).variables
        ]
        declared = self.data.dataset.series
        return (
            {variable.name: variable.label for variable in (*YIELDS, *PRICES, *generated)}
            | {key: capital(model.label) for key, model in self.calibration.models.items()}
            | {"curve": "Zero-coupon curve", "random_walk": "Random walk", "overall": "Overall"}
            | {f"afns_{t}": f"{capital(t)} AFNS" for t in AFNS_TYPES}
            | {name: series.label for name, series in declared.items()}
        )

    def label(self, text: str) -> str:
        """Also inside `name, lag 1`, `mean[name]` and `name with name`."""
        if text in self.labels:
            return self.labels[text]
        parts = re.split(r"(, lag \d+$|, last change$|^mean\[|^scale\[|\]$| with | ~ )", text)
        return "".join(self.labels.get(part, part) for part in parts)

    def transformed_label(self, name: str, differenced: bool = True) -> str:
        variable = next(v for v in self.panel.variables if v.name == name)
        steps = ["growth"] * (variable.transform == "log_growth")
        steps += ["change"] * (differenced and name in self.settings.var.differenced)
        return ", ".join([variable.label, *steps])

    @cached_property
    def checks(self) -> pd.DataFrame:
        """The validation table, with the worst of each model's Monte Carlo tests."""
        limits, rows = self.settings.validation.standard_errors, []

        def add(model: str, check: str, horizon: str, tests: pd.DataFrame) -> None:
            worst = tests.iloc[np.argmax(tests["statistic"].abs())]
            found = Check(
                check,
                worst["subject"],
                horizon,
                abs(worst["statistic"]),
                limits,
                worst["estimate"],
                worst["expected"],
            )
            rows.append({"model": model, **found.row()})

        if len(martingale := store.load(Martingales).tests):
            for (model, steps), tests in martingale.groupby(["model", "steps"], sort=False):
                add(model, f"martingale by {steps}, worst", "10 years", tests)
        if len(moments := store.load(Academy).moments["equity.academy"]):
            add("equity.academy", "published moments, worst", "1 month", moments)
        table = pd.concat([store.load(Validated).checks, pd.DataFrame(rows)])
        order = table["model"].map(self.usable.index).to_numpy()
        return table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)

"""The results that a report describes, and the readable name of everything in them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from matplotlib.figure import Figure as Canvas

from ausesg.generators.calibration.document import Calibration, load_calibration, usable_models
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import DISCOUNT, zero_coupon_yield
from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.report.items import Figure, capital
from ausesg.pipeline.report.style import finish
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.origins import AR1, PRIORS
from ausesg.pipeline.validation.results import Validated
from ausesg.pipeline.validation.scores import Backtests


@dataclass(frozen=True)
class Context:
    settings: Settings
    data: Data
    calibration: Calibration
    validated: Validated
    backtests: Backtests

    @classmethod
    def load(cls, settings: Settings) -> Self:
        calibration = load_calibration(store.OUTPUTS / "calibration.json")
        results = store.load(Validated), store.load(Backtests)
        return cls(settings, store.load(Data), calibration, *results)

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

    @cached_property
    def labels(self) -> dict[str, str]:
        """By the name of a series, a generator's variable or a model."""
        generated = [
            variable
            for model in usable_models(self.calibration).values()
            for variable in model.process(Plan(1, "year")).variables
        ]
        yields = [zero_coupon_yield(quarters / 4) for quarters in range(1, 201)]
        declared = self.data.dataset.series
        return (
            {variable.name: variable.label for variable in (*yields, DISCOUNT, *generated)}
            | {key: capital(model.label) for key, model in self.calibration.models.items()}
            | {"curve": "Zero-coupon curve", "random_walk": "Random walk", "overall": "Overall"}
            | {AR1: "AR(1) of each series", PRIORS: "Economy model's priors alone"}
            | {"afns": "AFNS", "house_index": "House index", "stock_price": "Stock price"}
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

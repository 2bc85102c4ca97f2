"""The user's assets: the figures that were stated, beside those that the paths have."""

from collections.abc import Iterator
from math import log1p
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.assets.loadings import SET_BY_MODEL
from ausesg.generators.economy.inputs.assets.stated import MISSED, NOT_MET
from ausesg.generators.economy.pilot import YEARS
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check import pseudo_values
from ausesg.pipeline.file_check.comparisons import Topic, compare, years_to
from ausesg.pipeline.file_check.means import ADDED_PILOT, Mean
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject


class Figure(NamedTuple):
    kind: str  # return, volatility or correlation
    names: tuple[str, ...]
    value: float
    mean: Mean


class StatedAssets(Subject):
    """Of yearly log returns, pooled over the first ten years."""

    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.years = min(self.about["years"], YEARS)
        self.neutral = self.about["measure"] == "risk_neutral"
        stated: dict[tuple[str, tuple[str, ...]], float] = {}
        for name, own in self.assets.items():
            if "return" in own and not self.neutral:
                stated["return", (name,)] = (1 + own["return"]) * (1 - own.get("fee", 0)) - 1
            if "volatility" in own:
                stated["volatility", (name,)] = own["volatility"]
            for other, value in own.get("correlation", {}).items():
                if other != name and ("correlation", (other, name)) not in stated:
                    stated["correlation", (name, other)] = value
        self.figures = [
            Figure(kind, names, value, Mean(self.antithetic))
            for (kind, names), value in stated.items()
            if set(names) <= set(file.variables)
        ]
        if lacking := sorted({n for _, names in stated for n in names} - set(file.variables)):
            self.untested.append(f"What is stated of {listing(lacking)}: the file lacks them.")
        if self.holders:
            self.untested.append(
                f"The make-up of {listing(self.holders)}: no test compares a mix or a follower "
                "with what it holds."
            )
        reasons = (self._not_promised(figure) for figure in self.figures)
        self.untested += [
            f"Some of your assets' figures, which are only shown: {reason}."
            for reason in dict.fromkeys(filter(None, reasons))
        ]

    def _not_promised(self, figure: Figure) -> str:
        """Why sound paths might not have this figure."""
        if self.years < YEARS:
            return f"they hold over {YEARS} years, and the file is shorter"
        if self.stressed:
            return "conditions act on top of them"
        if set(figure.names) & set(SET_BY_MODEL):
            return "the model sets those of cash and the economy, and correlations with them"
        if figure.kind != "return" and any(NOT_MET in own for own in self.about["warnings"]):
            return "the file was written with a warning about them"
        if figure.kind == "correlation" and any(
            self.assets.get(name, {}).get("volatility") == 0 for name in figure.names
        ):
            return "an asset without volatility has no correlations"
        return ""

    def add(self, paths: Batch) -> None:
        names = {name for figure in self.figures for name in figure.names}
        returns = {name: self.yearly(paths, name, self.years) for name in names}
        for kind, pair, _, mean in self.figures:
            own = [returns[name] for name in pair]
            if kind == "correlation":
                mean.add(pseudo_values.correlation(*own))
            else:
                mean.add(
                    own[0].mean(axis=1) if kind == "return" else pseudo_values.volatility(*own)
                )

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for figure in self.figures:
            kind, names, value, mean = figure
            what = f"{self.label(names[0])}: " + " with ".join([kind, *map(self.label, names[1:])])
            missed = {"return": 0, "volatility": MISSED * value, "correlation": MISSED}[kind]
            allowed = mean.allowance(ADDED_PILOT) + missed
            row = compare(
                Topic.ASSETS,
                what,
                years_to(1, self.years),
                mean.value,
                log1p(value) if kind == "return" else value,
                mean.error,
                np.nan if self._not_promised(figure) else allowed,
                form=".3f" if kind == "correlation" else ".2%",
            )
            yield (
                row.assign(found=np.expm1(mean.value), expected=value) if kind == "return" else row
            )

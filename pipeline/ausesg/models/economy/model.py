"""The economy model as it is stored."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.models.base import Model, Plan, Process
from ausesg.models.economy import curve, readout, risk_neutral
from ausesg.models.economy.outputs import LONGEST
from ausesg.models.economy.real_world import RealWorld
from ausesg.models.economy.risk_neutral import RiskNeutral
from ausesg.models.matrices import Vector, require_shapes
from ausesg.models.variables import Array, Variable


class EconomyModel(Model):
    kind: Literal["economy"] = "economy"
    start_date: str
    variables: list[Variable]  # all but the yields
    curve_maturities: Vector  # of the starting curve
    curve_yields: Vector
    ultimate_forward: float
    real_world: RealWorld
    risk_neutral: RiskNeutral

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, curve_yields=self.curve_maturities.shape)
        return self

    def measures(self) -> list[str]:
        return ["real_world", "risk_neutral"]

    def longest_maturity(self) -> int:
        return LONGEST

    def starting_yields(self, tau: Array) -> Array:
        points = dict(zip(self.curve_maturities.tolist(), self.curve_yields.tolist(), strict=True))
        return curve.extend(points, self.ultimate_forward, np.asarray(tau, float))

    def process(self, plan: Plan) -> Process:
        measure = risk_neutral if plan.measure == "risk_neutral" else readout
        return measure.process(self, plan)

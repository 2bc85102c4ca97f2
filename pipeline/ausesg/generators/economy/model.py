"""The economy model as it is stored."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.matrices import Vector, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array, Variable, zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import monthly_process
from ausesg.generators.economy.real_world import paths as real_world
from ausesg.generators.economy.real_world.state import OPENING, RealWorld
from ausesg.generators.economy.risk_neutral import paths as risk_neutral
from ausesg.generators.economy.risk_neutral.parameters import FACTORS, RiskNeutral
from ausesg.generators.economy.risk_neutral.prices import todays_prices
from ausesg.generators.economy.variables import LONGEST, USUAL_MATURITIES, VARIABLES, maturity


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

    def payouts(self) -> dict[str, float]:
        """By risk-neutral index V, the rate q at which E[discount V(t)] = V(0) exp(-q t)."""
        funds = {name: 0.0 for name, own in VARIABLES.items() if own.kind == "return"}
        return funds | {name: own.income_yield for name, own in self.risk_neutral.assets.items()}

    def todays_prices(self, plan: Plan) -> Prices:
        return todays_prices(self.risk_neutral, self.starting_yields, self.payouts(), plan.years)

    def process(self, plan: Plan) -> Process:
        if plan.measure == "risk_neutral":
            offered = [DISCOUNT, *(v for v in self.variables if VARIABLES[v.name].neutral)]
            names = streams("economy.neutral", FACTORS + len(self.risk_neutral.assets))
            opening, chunks = (
                0,
                risk_neutral.chunks(self.risk_neutral, self.starting_yields, plan.years),
            )
        else:
            offered, names = self.variables, streams("economy", self.real_world.normals)
            opening, chunks = OPENING, real_world.chunks(self.real_world, self.starting_yields)
        chosen = self._choose(plan, offered)
        return monthly_process(self.start_date, plan, chosen, names, opening, chunks)

    def _choose(self, plan: Plan, offered: list[Variable]) -> list[Variable]:
        usual = [*map(zero_coupon_yield, USUAL_MATURITIES), *offered]
        names = plan.variables or ()
        own = {variable.name for variable in offered}
        if lacking := [
            v.name for v in (*self.variables, DISCOUNT) if v.name in names and v.name not in own
        ]:
            raise InputError(
                f"variables: the measure {plan.measure} has no {listing(lacking)}. Use the other "
                f"measure, or choose from the yields and: {listing((v.name for v in offered), 20)}."
            )
        return plan.choose(usual, [zero_coupon_yield(t) for t in map(maturity, names) if t])

"""The economy model as it is stored."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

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
from ausesg.generators.economy.satellites.paths import with_satellites
from ausesg.generators.economy.satellites.series import (
    RECESSION,
    Satellite,
    needed,
    streams_of,
)
from ausesg.generators.economy.variables import LONGEST, USUAL_MATURITIES, VARIABLES, maturity


class EconomyModel(Model):
    kind: Literal["economy"] = "economy"
    start_date: str
    variables: list[Variable]  # the core's, but for the yields
    curve_maturities: Vector  # of the starting curve
    curve_yields: Vector
    ultimate_forward: float
    real_world: RealWorld
    risk_neutral: RiskNeutral
    satellites: dict[str, list[Satellite]] = Field(default_factory=dict)  # by measure

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, curve_yields=self.curve_maturities.shape)
        for measure, satellites in self.satellites.items():
            known = {v.name for v in self.variables} | ({RECESSION} & set(self.real_world.readouts))
            for own in satellites:
                if unknown := sorted(n for n in own.drivers - known if not maturity(n)):
                    raise ValueError(f"{measure} {own.name} needs {listing(unknown)} before it")
                known.add(own.name)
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
        found = funds | {name: own.income_yield for name, own in self.risk_neutral.assets.items()}
        for own in self.satellites.get("risk_neutral", ()):
            if own.unit == "index":
                found[own.name] = own.payout(found)
        return found

    def todays_prices(self, plan: Plan) -> Prices:
        return todays_prices(self.risk_neutral, self.starting_yields, self.payouts(), plan.years)

    def offered(self, measure: str) -> dict[str, Variable]:
        """All but the yields, with those that come only on request."""
        core = self.variables
        if measure == "risk_neutral":
            core = [DISCOUNT, *(v for v in core if VARIABLES[v.name].neutral)]
        added = (own.variable for own in self.satellites.get(measure, ()))
        return {variable.name: variable for variable in (*core, *added)}

    def on_request(self, measure: str) -> list[str]:
        last = {own.name: own for own in self.satellites.get(measure, ())}
        return [name for name, own in last.items() if own.on_request]

    def with_satellites(self, measure: str, satellites: list[Satellite]) -> Self:
        return self.model_copy(update={"satellites": self.satellites | {measure: satellites}})

    def process(self, plan: Plan) -> Process:
        if plan.measure == "risk_neutral":
            core = streams("economy.neutral", FACTORS + len(self.risk_neutral.assets))
            opening = 0
            chunks = risk_neutral.chunks(self.risk_neutral, self.starting_yields, plan.years)
        else:
            core, opening = streams("economy", self.real_world.normals), OPENING
            chunks = real_world.chunks(self.real_world, self.starting_yields)
        chosen = self._choose(plan)
        added = needed(self.satellites.get(plan.measure, ()), (v.name for v in chosen))
        names = list(dict.fromkeys([*core, *streams_of(added)]))
        if added:
            indices = {v.name for v in self.variables if v.unit == "index"}
            chunks = with_satellites(chunks, len(core), opening, indices, added, names)
        process = monthly_process(self.start_date, plan, chosen, names, opening, chunks)
        return self.real_world.steered(process) if plan.measure == "real_world" else process

    def _choose(self, plan: Plan) -> list[Variable]:
        offered, names = self.offered(plan.measure), plan.variables or ()
        known = (*self.offered("real_world"), DISCOUNT.name)
        if lacking := [name for name in known if name in names and name not in offered]:
            raise InputError(
                f"variables: the measure {plan.measure} has no {listing(lacking)}. Use the other "
                f"measure, or choose from the yields and: {listing(offered, 20)}."
            )
        extra = [offered.pop(name) for name in self.on_request(plan.measure)]
        extra += [zero_coupon_yield(t) for t in map(maturity, names) if t]
        return plan.choose([*map(zero_coupon_yield, USUAL_MATURITIES), *offered.values()], extra)

"""The economy model as it is stored, and the process that it gives under each measure."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator
from pydantic.json_schema import SkipJsonSchema

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.matrices import Vector, require_shapes
from ausesg.generators.core.model import Model, Plan, Process, streams
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array, Variable, zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import monthly_process
from ausesg.generators.economy.real_world import paths as real_world
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES, with_cpi_outlook
from ausesg.generators.economy.real_world.state import OPENING_STEPS, RealWorld
from ausesg.generators.economy.real_world.stress import Stress
from ausesg.generators.economy.risk_neutral import paths as risk_neutral
from ausesg.generators.economy.risk_neutral.parameters import FACTOR_COUNT, RiskNeutral
from ausesg.generators.economy.risk_neutral.prices import todays_prices
from ausesg.generators.economy.satellites import (
    Satellite,
    satellites_behind,
    streams_of,
    with_satellites,
)
from ausesg.generators.economy.variables import (
    LONGEST_MATURITY,
    STATE_DRIVERS,
    USUAL_MATURITIES,
    VARIABLES,
    maturity,
)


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
    # A user's views and conditions set these two, which are never stored. The offsets are added to
    # the readouts, and run by month from the start to the horizon.
    view_offsets: SkipJsonSchema[dict[str, Vector]] = Field(default_factory=dict, exclude=True)
    stress: SkipJsonSchema[InstanceOf[Stress] | None] = Field(default=None, exclude=True)

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, curve_yields=self.curve_maturities.shape)
        readouts = self.real_world.readouts
        for measure, satellites in self.satellites.items():
            earlier = {variable.name for variable in self.variables}
            earlier |= {name for name in STATE_DRIVERS if STATE_DRIVERS[name] in readouts}
            for satellite in satellites:
                unknown = sorted(name for name in satellite.drivers - earlier if not maturity(name))
                if unknown:
                    raise ValueError(
                        f"{measure} {satellite.name} needs {listing(unknown)} before it"
                    )
                earlier.add(satellite.name)
        return self

    def process(self, plan: Plan) -> Process:
        """The core under the plan's measure, then its satellites, all on stressed normals if there
        are conditions."""
        variables = self._choose(plan)
        names = [variable.name for variable in variables]
        satellites = satellites_behind(names, self.satellites.get(plan.measure, ()))

        if plan.measure == "risk_neutral":
            core_streams = streams("economy.neutral", FACTOR_COUNT + len(self.risk_neutral.assets))
            opening_steps = 0
            chunks = risk_neutral.chunks(self.risk_neutral, self.starting_yields, plan.years)
        else:
            core_streams = streams("economy", self.real_world.normals)
            opening_steps = OPENING_STEPS
            world = self.real_world
            if any(CPI_SURPRISES in satellite.drivers for satellite in satellites):
                world = with_cpi_outlook(world)
            chunks = real_world.chunks(world, self.starting_yields, self.view_offsets)

        all_streams = list(dict.fromkeys([*core_streams, *streams_of(satellites)]))
        if satellites:
            indices = {variable.name for variable in self.variables if variable.unit == "index"}
            chunks = with_satellites(
                chunks, satellites, all_streams, len(core_streams), opening_steps, indices
            )

        process = monthly_process(
            self.start_date, plan, variables, all_streams, opening_steps, chunks
        )
        if self.stress and plan.measure == "real_world":
            unstressed = self.model_copy(update={"stress": None})
            return self.stress.applied_to(process, self.real_world, unstressed.process)
        return process

    def _choose(self, plan: Plan) -> list[Variable]:
        offered = self.offered(plan.measure)
        asked = plan.variables or ()
        of_either_measure = (*self.offered("real_world"), DISCOUNT.name)
        lacking = [name for name in of_either_measure if name in asked and name not in offered]
        if lacking:
            raise InputError(
                f"variables: the measure {plan.measure} has no {listing(lacking)}. Use the other "
                f"measure, or choose from the yields and: {listing(offered, 20)}."
            )
        on_request = [offered.pop(name) for name in self.on_request(plan.measure)]
        on_request += [zero_coupon_yield(term) for term in map(maturity, asked) if term]
        usual = [*map(zero_coupon_yield, USUAL_MATURITIES), *offered.values()]
        return plan.choose(usual, on_request)

    def offered(self, measure: str) -> dict[str, Variable]:
        """All but the yields, with those that come only on request."""
        core = self.variables
        if measure == "risk_neutral":
            core = [DISCOUNT, *(variable for variable in core if VARIABLES[variable.name].neutral)]
        added = (satellite.variable for satellite in self.satellites.get(measure, ()))
        return {variable.name: variable for variable in (*core, *added)}

    def on_request(self, measure: str) -> list[str]:
        """Of two satellites with one name, the later decides."""
        by_name = {satellite.name: satellite for satellite in self.satellites.get(measure, ())}
        return [name for name, satellite in by_name.items() if satellite.on_request]

    def satellite_names(self) -> set[str]:
        return {satellite.name for satellite in self.satellites.get("real_world", ())}

    def with_satellites(self, measure: str, satellites: list[Satellite]) -> Self:
        return self.model_copy(update={"satellites": self.satellites | {measure: satellites}})

    def measures(self) -> list[str]:
        return ["real_world", "risk_neutral"]

    def longest_maturity(self) -> int:
        return LONGEST_MATURITY

    def starting_yields(self, terms: Array) -> Array:
        points = dict(zip(self.curve_maturities.tolist(), self.curve_yields.tolist(), strict=True))
        return curve.extend(points, self.ultimate_forward, np.asarray(terms, float))

    def payouts(self) -> dict[str, float]:
        """By risk-neutral index V, the rate q at which E[discount V(t)] = V(0) exp(-q t)."""
        payouts = {name: 0.0 for name in VARIABLES if VARIABLES[name].kind == "return"}
        for name, asset in self.risk_neutral.assets.items():
            payouts[name] = asset.income_yield
        for satellite in self.satellites.get("risk_neutral", ()):
            if satellite.unit == "index":
                payouts[satellite.name] = satellite.payout(payouts)
        return payouts

    def todays_prices(self, plan: Plan) -> Prices:
        return todays_prices(self.risk_neutral, self.starting_yields, self.payouts(), plan.years)

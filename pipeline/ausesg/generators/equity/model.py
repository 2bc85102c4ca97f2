"""The stochastic log volatility model of the American Academy of Actuaries, and its bond funds."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.afns.model import AfnsModel
from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.matrices import (
    Matrix,
    Vector,
    lower_factor,
    require_factor,
    require_shapes,
)
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan, Process, judge, streams
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array, Variable, accumulate
from ausesg.generators.equity.funds import EquityFund, Funds


class BondYields(Record):
    """The monthly AFNS factors, and each bond fund's yield: loadings X - adjustment."""

    state: Vector
    step: Step
    loadings: Matrix
    adjustment: Vector


class EquityModel(Model):
    kind: Literal["equity"] = "equity"
    start_date: str
    stream: str
    funds: Funds
    cholesky: Matrix
    dividend_yield: float = 0.0  # added to A
    curve: str = ""  # the key of the AFNS model that bond_yields comes from
    bond_yields: BondYields | None = None

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        require_shapes(self, cholesky=self.funds.correlation.shape)
        require_factor(self.funds.correlation, self.cholesky, "correlation")
        return self

    def process(self, plan: Plan) -> Process:
        funds, rates = self.funds, self.bond_yields
        parts = {name: {name} for name in (*funds.equity_funds, *funds.bond_funds)}
        for name, weights in funds.blends.items():
            parts[name] = {name}.union(*(parts[part] for part in weights))
        chosen = plan.choose(
            [
                _variable(name, "index")
                for name, needs in parts.items()
                if rates or needs.isdisjoint(funds.bond_funds)
            ],
            [_variable(f"{name}_volatility", "decimal") for name in funds.equity_funds],
        )
        needed = set().union(*(parts.get(variable.name, ()) for variable in chosen))
        if needed.isdisjoint(funds.bond_funds):
            rates = None
        # The factor is triangular, so the equity funds need only their own normals.
        k = 2 * len(funds.equity_funds)
        n = len(self.cholesky) if rates else k
        stride = 12 // STEPS_A_YEAR[plan.frequency]

        def evolve(shocks: Array, out: Array) -> None:
            z = (self.cholesky[:n, :n] @ shocks[:n].reshape(n, -1)).reshape(n, *shocks.shape[1:])
            self._equity(z[0:k:2], z[1:k:2])
            paths = {f"{name}_volatility": z[2 * i] for i, name in enumerate(funds.equity_funds)}
            paths |= {name: z[2 * i + 1] for i, name in enumerate(funds.equity_funds)}
            if rates:
                paths |= self._bonds(rates, z[k:], shocks[n:])
            for name, weights in funds.blends.items():
                if name in needed:
                    paths[name] = np.log(sum(w * np.exp(paths[p]) for p, w in weights.items()))
            for variable, target in zip(chosen, out, strict=True):
                values = paths[variable.name]
                if variable.unit == "index":
                    np.exp(accumulate(values, 0.0), out=values)
                target[:] = values[stride - 1 :: stride].T

        start = dict.fromkeys(parts, 1.0)
        start |= {f"{name}_volatility": fund.sigma_0 for name, fund in funds.equity_funds.items()}
        names = streams(self.stream, n) + streams("afns", 3 if rates else 0)
        return Process(chosen, start, self.start_date, names, 12 * plan.years, evolve)

    def _equity(self, v: Array, r: Array) -> None:
        """Turn shocks (fund, month, path) into volatilities and log returns, in place."""
        funds = list(self.funds.equity_funds.values())
        p = {key: np.array([[getattr(f, key)] for f in funds]) for key in EquityFund.model_fields}
        keep, pull = 1 - p["phi"], p["phi"] * np.log(p["tau"])
        low, plus, high = np.log([p["sigma_min"], p["sigma_plus"], p["sigma_max"]])
        v *= p["sigma_v"][..., None]
        previous = np.log(p["sigma_0"])
        for now in v.swapaxes(0, 1):
            now += np.minimum(keep * previous + pull, plus)
            previous = np.minimum(np.maximum(now, low, out=now), high, out=now)
        for fund, s, returns in zip(funds, v, r, strict=True):
            np.exp(s, out=s)
            returns *= 12**-0.5
            returns += s * (fund.C / 12) + fund.B / 12
            returns *= s
            returns += (fund.A + self.dividend_yield) / 12

    def _bonds(self, rates: BondYields, z: Array, shocks: Array) -> dict[str, Array]:
        """Log returns (month, path) of each bond fund."""
        states = rates.step.run(rates.state, shocks)
        returns = {}
        for j, (name, fund) in enumerate(self.funds.bond_funds.items()):
            i = np.tensordot(rates.loadings[j], states, 1) - rates.adjustment[j]
            change = np.diff(
                i, axis=0, prepend=rates.loadings[j] @ rates.state - rates.adjustment[j]
            )
            noise = fund.sigma * np.sqrt(np.maximum(i - change, 0)) * z[j]
            returns[name] = np.log1p((i + fund.kappa) / 12 - fund.beta * change + noise)
        return returns


def _variable(name: str, unit: Literal["decimal", "index"]) -> Variable:
    label = name.replace("us_", "US_", 1) if name.startswith("us_") else name[0].upper() + name[1:]
    return Variable(name=name, label=label.replace("_", " "), unit=unit)


def academy_model(funds: Funds, key: str, curve: Model | None, start_date: str) -> EquityModel:
    """The Academy's funds, with Australian AFNS yields in place of its Treasury model."""
    rates, warnings = None, []
    if funds.bond_funds and isinstance(curve, AfnsModel):
        tau = np.array([fund.maturity for fund in funds.bond_funds.values()])
        rates = BondYields(
            state=curve.state,
            step=curve.real_world.month,
            loadings=loadings(curve.decay, tau),
            adjustment=convexity(curve.decay, curve.Sigma, tau),
        )
        warnings = [f"the bond funds' yield model: {why}" for why in curve.verdict.reasons]
    elif funds.bond_funds:
        warnings = [
            f"there are no bond funds, as their yield model {'failed' if curve else 'was skipped'}"
        ]
    return EquityModel(
        label="Academy equity model",
        verdict=judge(warnings=warnings),
        start_date=start_date,
        stream="academy",
        curve=key,
        funds=funds,
        cholesky=lower_factor(funds.correlation),
        bond_yields=rates,
    )

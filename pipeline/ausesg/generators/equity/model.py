"""The stochastic log volatility model of the American Academy of Actuaries, and its bond funds."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.afns.model import YIELD_FACTORS, AfnsModel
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
from ausesg.generators.equity.funds import Funds


class BondYields(Record):
    """The monthly AFNS factors, and each bond fund's yield: loadings X - adjustment."""

    state: Vector
    step: Step
    loadings: Matrix
    adjustment: Vector


class EquityModel(Model):
    kind: Literal["equity"] = "equity"
    start_date: str
    stream: str  # the name of its random numbers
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
        funds = self.funds
        ingredients = _ingredients(funds)
        indices = [
            _variable(name, "index")
            for name, parts in ingredients.items()
            if self.bond_yields or parts.isdisjoint(funds.bond_funds)
        ]
        volatilities = [_variable(f"{name}_volatility", "decimal") for name in funds.equity_funds]
        chosen = plan.choose(indices, volatilities)
        needed = set().union(*(ingredients.get(variable.name, ()) for variable in chosen))

        bond_yields = None if needed.isdisjoint(funds.bond_funds) else self.bond_yields
        if bond_yields:
            stream_names = streams(self.stream, len(self.cholesky)) + streams("afns", YIELD_FACTORS)
        else:  # the factor is triangular, so the equity funds need only their own normals
            stream_names = streams(self.stream, 2 * len(funds.equity_funds))
        months_a_date = 12 // STEPS_A_YEAR[plan.frequency]

        def evolve(shocks: Array, out: Array) -> None:
            monthly = self._monthly_paths(shocks, needed, bond_yields)
            for variable, target in zip(chosen, out, strict=True):
                values = monthly[variable.name]
                if variable.unit == "index":  # from log returns to wealth
                    np.exp(accumulate(values, 0.0), out=values)
                target[:] = values[months_a_date - 1 :: months_a_date].T

        start = dict.fromkeys(ingredients, 1.0)
        start |= {f"{name}_volatility": fund.sigma_0 for name, fund in funds.equity_funds.items()}
        return Process(
            variables=chosen,
            start=start,
            start_date=self.start_date,
            streams=stream_names,
            steps=12 * plan.years,
            evolve=evolve,
        )

    def _monthly_paths(
        self, shocks: Array, needed: set[str], bond_yields: BondYields | None
    ) -> dict[str, Array]:
        """Give the funds' log returns and the equity funds' volatilities, each (month, path).

        Of the blends, only those that are `needed` are worked out.
        """
        equity_count = 2 * len(self.funds.equity_funds)  # of shocks
        count = len(self.cholesky) if bond_yields else equity_count
        correlated = self.cholesky[:count, :count] @ shocks[:count].reshape(count, -1)
        correlated = correlated.reshape(count, *shocks.shape[1:])

        volatilities = self._volatilities(z1=correlated[0:equity_count:2])
        returns = self._equity_returns(volatilities, z2=correlated[1:equity_count:2])
        paths = {}
        for i, name in enumerate(self.funds.equity_funds):
            paths[f"{name}_volatility"] = volatilities[i]
            paths[name] = returns[i]
        if bond_yields:
            paths |= self._bond_returns(bond_yields, correlated[equity_count:], shocks[count:])
        for blend, weights in self.funds.blends.items():
            if blend in needed:
                growth = sum(weight * np.exp(paths[part]) for part, weight in weights.items())
                paths[blend] = np.log(growth)
        return paths

    def _volatilities(self, z1: Array) -> Array:
        """Give the volatilities s, written over their shocks z1 (fund, month, path).

        ln s = min(ln sigma_plus, (1 - phi) ln s_before + phi ln tau) + sigma_v z1, within bounds
        """

        def by_fund(parameter: str) -> Array:
            funds = self.funds.equity_funds.values()
            return np.array([[getattr(fund, parameter)] for fund in funds])

        persistence = 1 - by_fund("phi")
        pull = by_fund("phi") * np.log(by_fund("tau"))
        log_min = np.log(by_fund("sigma_min"))
        log_plus = np.log(by_fund("sigma_plus"))
        log_max = np.log(by_fund("sigma_max"))

        logs = np.multiply(z1, by_fund("sigma_v")[..., None], out=z1)
        last_month = np.log(by_fund("sigma_0"))
        for this_month in logs.swapaxes(0, 1):
            this_month += np.minimum(persistence * last_month + pull, log_plus)
            np.maximum(this_month, log_min, out=this_month)
            np.minimum(this_month, log_max, out=this_month)
            last_month = this_month
        for fund_logs in logs:
            np.exp(fund_logs, out=fund_logs)
        return logs

    def _equity_returns(self, volatilities: Array, z2: Array) -> Array:
        """Give the log returns, written over their shocks z2 (fund, month, path).

        log return = s (z2 / sqrt(12) + (C s + B) / 12) + (A + dividend_yield) / 12
        """
        funds = self.funds.equity_funds.values()
        for fund, s, returns in zip(funds, volatilities, z2, strict=True):
            returns *= 12**-0.5
            returns += s * (fund.C / 12) + fund.B / 12
            returns *= s
            returns += (fund.A + self.dividend_yield) / 12
        return z2

    def _bond_returns(
        self, bond_yields: BondYields, z: Array, afns_shocks: Array
    ) -> dict[str, Array]:
        """Give each bond fund's log returns (month, path), from the equation in `BondFund`."""
        states = bond_yields.step.run(bond_yields.state, afns_shocks)
        log_returns = {}
        for i, (name, fund) in enumerate(self.funds.bond_funds.items()):
            fund_loadings = bond_yields.loadings[i]
            adjustment = bond_yields.adjustment[i]
            starting_yield = fund_loadings @ bond_yields.state - adjustment
            yields = np.tensordot(fund_loadings, states, axes=1) - adjustment
            changes = np.diff(yields, axis=0, prepend=starting_yield)
            previous_yields = yields - changes
            noise = fund.sigma * np.sqrt(np.maximum(previous_yields, 0)) * z[i]
            log_returns[name] = np.log1p((yields + fund.kappa) / 12 - fund.beta * changes + noise)
        return log_returns


def _ingredients(funds: Funds) -> dict[str, set[str]]:
    """Give for each fund and blend its own name, with the names of all that it is made from."""
    ingredients = {name: {name} for name in (*funds.equity_funds, *funds.bond_funds)}
    for blend, weights in funds.blends.items():
        ingredients[blend] = {blend}.union(*(ingredients[part] for part in weights))
    return ingredients


def _variable(name: str, unit: Literal["decimal", "index"]) -> Variable:
    label = name.replace("us_", "US_", 1) if name.startswith("us_") else name[0].upper() + name[1:]
    return Variable(name=name, label=label.replace("_", " "), unit=unit)


def academy_model(funds: Funds, key: str, curve: Model | None, start_date: str) -> EquityModel:
    """Give the Academy's funds, with Australian AFNS yields in place of its Treasury model.

    `curve` is the AFNS model that has this `key` in the calibration, or None if it was skipped.
    """
    bond_yields = None
    warnings = []
    if funds.bond_funds and isinstance(curve, AfnsModel):
        maturities = np.array([fund.maturity for fund in funds.bond_funds.values()])
        bond_yields = BondYields(
            state=curve.state,
            step=curve.real_world.month,
            loadings=loadings(curve.decay, maturities),
            adjustment=convexity(curve.decay, curve.Sigma, maturities),
        )
        warnings = [f"the bond funds' yield model: {reason}" for reason in curve.verdict.reasons]
    elif funds.bond_funds:
        outcome = "failed" if curve else "was skipped"
        warnings = [f"there are no bond funds, as their yield model {outcome}"]
    return EquityModel(
        label="Academy equity model",
        verdict=judge(warnings=warnings),
        start_date=start_date,
        stream="academy",
        curve=key,
        funds=funds,
        cholesky=lower_factor(funds.correlation),
        bond_yields=bond_yields,
    )

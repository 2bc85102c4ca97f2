"""The AFNS generator.

The state is X = (level, slope, curvature), with the logs of the house index and the stock price
after them in the five-factor model. The short rate is level + slope. Under the risk-neutral measure
the state ends with one more element: I, the integral of the short rate.
"""

from collections.abc import Mapping
from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.errors import InputError, require_choice
from ausesg.basics.remarks import Code, Noted, Remark, as_remarks
from ausesg.basics.schema import Record
from ausesg.generators.afns.deflator import AFNS_DEFLATOR, Deflator, log_bond_prices, state_moments
from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.matrices import Matrix, Vector, require_shapes
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan, Process, streams
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array, Variable, zero_coupon_yield

AFNS_MODELS = ("interest_rate", "interest_house_stock")
AFNS_TYPES = ("independent", "correlated")
AFNS_FACTORS = ("level", "slope", "curvature", "house", "stock")
YIELD_FACTORS = 3  # how many of those move the curve
# The mean reversion of the yield factors, which a few decades cannot pin down.
SLOW_AFNS_PARAMETERS = {
    *(f"K[{row},{column}]" for row, column in product(AFNS_FACTORS[:YIELD_FACTORS], repeat=2)),
    *(f"theta[{factor}]" for factor in AFNS_FACTORS[:YIELD_FACTORS]),
    *(f"mean[{factor}]" for factor in AFNS_FACTORS[:YIELD_FACTORS]),
}

# The variables that the generator gives.
AFNS_MATURITY_MONTHS = np.arange(3, 121, 3)
AFNS_MATURITY_YEARS = AFNS_MATURITY_MONTHS / 12
AFNS_YIELDS = [zero_coupon_yield(years) for years in AFNS_MATURITY_YEARS]
AFNS_PRICES = [
    Variable(name="house_index", label="House index", unit="index"),
    Variable(name="stock_price", label="Stock price", unit="index"),
]


class Steps(Record):
    year: Step
    quarter: Step
    month: Step

    @classmethod
    def exact(cls, K: Array, theta: Array, Sigma: Array) -> Self:
        """Give the exact steps of dX = (theta - K X) dt + Sigma dW at each frequency."""
        steps = {
            frequency: Step.exact(K, theta, Sigma, 1 / steps_a_year)
            for frequency, steps_a_year in STEPS_A_YEAR.items()
        }
        return cls(**steps)


def risk_neutral_steps(decay: float, Sigma: Array) -> Steps:
    """Give the risk-neutral steps of X and I. The prices' income is taken off afterwards."""
    factor_count = len(Sigma)
    K = np.zeros((factor_count + 1, factor_count + 1))
    K[1:3, 1:3] = [[decay, -decay], [0, decay]]  # of the slope and the curvature
    K[YIELD_FACTORS:, :2] = -1  # the log prices and I grow at the short rate
    theta = np.zeros(factor_count + 1)
    price_variances = (Sigma[YIELD_FACTORS:] ** 2).sum(axis=1)
    theta[YIELD_FACTORS:factor_count] = -price_variances / 2
    return Steps.exact(K, theta, np.pad(Sigma, (0, 1)))


def log_discount(curve: Mapping[float, float], t: Array) -> Array:
    """Give ln P(0, t) on a curve of yields by maturity.

    Forward rates are flat between the maturities, and stay at the last year's beyond them.
    """
    maturities = np.array([0.0, *sorted(curve)])
    yields = np.array([0.0, *(curve[maturity] for maturity in sorted(curve))])
    log_prices = -maturities * yields
    longest = maturities[-1]
    span = min(1.0, longest)
    last_forward = (np.interp(longest - span, maturities, log_prices) - log_prices[-1]) / span
    return np.interp(t, maturities, log_prices) - last_forward * np.maximum(t - longest, 0)


class AfnsModel(Model):
    """dX = (theta - K X) dt + Sigma dW; yields = loadings X[:3] - adjustment."""

    kind: Literal["afns"] = "afns"
    start_date: str
    variables: list[Variable]  # the yields, then any prices
    state: Vector
    decay: float  # the manual's lambda
    K: Matrix
    theta: Vector
    Sigma: Matrix
    loadings: Matrix
    adjustment: Vector  # for convexity: the manual's a(tau)
    real_world: Steps
    risk_neutral: Steps
    curve_maturities: Vector  # of the last observed curve
    curve_yields: Vector
    income_yields: dict[str, float]

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        factor_count = YIELD_FACTORS + len(self.prices)
        square = (factor_count, factor_count)
        require_shapes(
            self,
            state=(factor_count,),
            K=square,
            theta=(factor_count,),
            Sigma=square,
            loadings=(len(AFNS_YIELDS), YIELD_FACTORS),
            adjustment=(len(AFNS_YIELDS),),
            curve_yields=self.curve_maturities.shape,
        )
        for frequency in STEPS_A_YEAR:
            require_shapes(getattr(self.real_world, frequency), intercept=(factor_count,))
            require_shapes(getattr(self.risk_neutral, frequency), intercept=(factor_count + 1,))
        return self

    def measures(self) -> list[str]:
        return ["real_world", "risk_neutral"]

    def longest_maturity(self) -> int:
        return int(AFNS_MATURITY_YEARS[-1])

    @property
    def prices(self) -> list[Variable]:
        return self.variables[len(AFNS_YIELDS) :]

    @property
    def curve(self) -> dict[float, float]:
        return dict(zip(self.curve_maturities.tolist(), self.curve_yields.tolist(), strict=True))

    def process(self, plan: Plan) -> Process:
        is_risk_neutral = plan.measure == "risk_neutral"
        stream_names = streams("afns", len(self.state))
        if is_risk_neutral:
            offered = [*self.variables, DISCOUNT]
            chosen = plan.choose(offered)
            state = np.append(self.state, 0.0)
            stream_names.append("afns.integral")
        else:
            offered = self.variables
            chosen = plan.choose(offered, [AFNS_DEFLATOR])
            state = self.state
        step: Step = getattr(getattr(self, plan.measure), plan.frequency)
        deflator = self._deflator(plan)
        if deflator:
            offered = [*offered, AFNS_DEFLATOR]

        weights, offsets = self._output_map(plan, len(offered), len(state))
        start = {
            variable.name: float(np.exp(value) if variable.unit == "index" else value)
            for variable, value in zip(offered, weights @ state + offsets[:, 0], strict=True)
        }
        # The start's offset weights a state that is always 1, so that one product writes an output.
        rows = [offered.index(variable) for variable in chosen]
        weights_and_offset = np.column_stack([weights, offsets[:, 0]])[rows]
        changes_in_offset = (offsets[:, 1:] - offsets[:, :1])[rows]

        def evolve(shocks: Array, out: Array) -> None:
            states = np.ones((len(state) + 1, *out.shape[1:]))  # (factor, path, date)
            states[:-1] = step.run(state, shocks).transpose(0, 2, 1)
            flat_states = states.reshape(len(states), -1)
            np.matmul(weights_and_offset, flat_states, out=out.reshape(len(out), -1))
            if is_risk_neutral:
                out += changes_in_offset[:, None, :]
            if deflator:
                out[chosen.index(AFNS_DEFLATOR)] = deflator.logs(states[:-1])
            for variable, values in zip(chosen, out, strict=True):
                if variable.unit == "index":
                    np.exp(values, out=values)

        return Process(
            variables=chosen,
            start=start,
            start_date=self.start_date,
            streams=stream_names,
            steps=plan.dates,
            evolve=evolve,
        )

    def _output_map(self, plan: Plan, output_count: int, state_size: int) -> tuple[Array, Array]:
        """Give weights (output, factor) and offsets (output, date from 0) that turn the state into
        the outputs: a yield, or the log of an index, is weights . state + offset.

        The outputs are the yields, the prices, and then the discount factor or the deflator. The
        deflator is not linear in the state, so its rows are zero.
        """
        yield_count = len(AFNS_YIELDS)
        weights = np.zeros((output_count, state_size))
        offsets = np.zeros((output_count, plan.dates + 1))
        weights[:yield_count, :YIELD_FACTORS] = self.loadings
        offsets[:yield_count] = -self.adjustment[:, None]
        for i in range(state_size - YIELD_FACTORS):  # each log price, and I, is an output itself
            weights[yield_count + i, YIELD_FACTORS + i] = 1
        if plan.measure == "risk_neutral":
            weights[-1] *= -1  # the discount factor is exp(-I)
            offsets += self._risk_neutral_offsets(plan)
        return weights, offsets

    def _risk_neutral_offsets(self, plan: Plan) -> Array:
        """Give what the short rate's shift and the income add to each output (output, date)."""
        income = self._income_yields(plan)
        last_month = 12 * plan.years + AFNS_MATURITY_MONTHS[-1]
        shift = self._integrated_shift(plan.curve or self.curve, last_month)
        months = np.arange(plan.dates + 1) * (12 // STEPS_A_YEAR[plan.frequency])
        shift_to_maturity = shift[months + AFNS_MATURITY_MONTHS[:, None]] - shift[months]
        yields = shift_to_maturity / AFNS_MATURITY_YEARS[:, None]
        log_prices = [shift[months] - income[price.name] * months / 12 for price in self.prices]
        log_discount_factor = -shift[months]
        return np.vstack([yields, *log_prices, log_discount_factor])

    def _integrated_shift(self, curve: Mapping[float, float], last_month: int) -> Array:
        """Give the integral of the shift in the short rate that makes the model fit `curve`.

        By month t from 0, it is ln P_model(0, t) - ln P_curve(0, t).
        """
        moments = state_moments(self.risk_neutral.month, np.append(self.state, 0.0), last_month)
        unshifted = np.append(0.0, log_bond_prices(*moments))
        return unshifted - log_discount(curve, np.arange(last_month + 1) / 12)

    def todays_prices(self, plan: Plan) -> Prices:
        """Give the curve, the income yields, and each price's Black volatility by month.

        A price's Black variance to T is the variance of its log at T.
        """
        years = np.arange(1, 12 * (plan.years + self.longest_maturity()) + 1) / 12
        months = 12 * plan.years
        _, covariances = state_moments(self.risk_neutral.month, np.append(self.state, 0.0), months)
        volatilities = {
            price.name: np.sqrt(covariances[:, i, i] / years[:months])
            for i, price in enumerate(self.prices, start=YIELD_FACTORS)
        }
        yields = -log_discount(plan.curve or self.curve, years) / years
        return Prices(yields, self._income_yields(plan), volatilities)

    def remarks(self, plan: Plan, paths: int) -> Noted[None]:
        if not (deflator := self._deflator(plan)):
            return Noted(None)
        note = (
            "the deflator prices what depends on its own date's yields and stock price; for the "
            "house, or a payoff that depends on the path, use the measure risk_neutral"
        )
        return Noted(None, as_remarks(deflator.warnings(paths), Code.TOO_FEW_PATHS), [Remark(note)])

    def _deflator(self, plan: Plan) -> Deflator | None:
        """Give the deflator, if the plan asks for it."""
        if plan.measure != "real_world" or AFNS_DEFLATOR.name not in (plan.variables or ()):
            return None
        income = self._income_yields(plan)
        return Deflator(
            self.state,
            real_world=getattr(self.real_world, plan.frequency),
            risk_neutral=getattr(self.risk_neutral, plan.frequency),
            years=np.arange(1, plan.dates + 1) / STEPS_A_YEAR[plan.frequency],
            income=[income[price.name] for price in self.prices],
        )

    def _income_yields(self, plan: Plan) -> dict[str, float]:
        """Give each price's income yield: the plan's if it states one, or else the model's."""
        stated = plan.income_yields or {}
        names = [price.name for price in self.prices]
        if stated and not names:
            raise InputError("income_yields needs the model interest_house_stock.")
        for name in stated:
            require_choice("income_yields", name, names)
        return {**self.income_yields, **stated}

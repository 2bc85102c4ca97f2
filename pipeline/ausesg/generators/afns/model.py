"""The AFNS generator. X = (level, slope, curvature[, log house index, log stock price])."""

from collections.abc import Mapping
from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ausesg.basics.errors import InputError, require_choice
from ausesg.basics.remarks import Code, Noted, Remark, as_remarks
from ausesg.basics.schema import Record
from ausesg.generators.afns.deflator import DEFLATOR, Deflator
from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.matrices import Matrix, Vector, require_shapes
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan, Process, streams
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import DISCOUNT, Array, Variable, zero_coupon_yield

AFNS_MODELS = ("interest_rate", "interest_house_stock")
AFNS_TYPES = ("independent", "correlated")
FACTORS = ("level", "slope", "curvature", "house", "stock")
YIELD_FACTORS = 3
# The mean reversion of the yield factors, which a few decades cannot pin down.
SLOW = {f"K[{a},{b}]" for a, b in product(FACTORS[:YIELD_FACTORS], repeat=2)}
SLOW |= {f"{symbol}[{a}]" for symbol, a in product(("theta", "mean"), FACTORS[:YIELD_FACTORS])}
QUARTERS = np.arange(1, 41)  # the maturities of the output
MATURITIES = QUARTERS / 4
YIELDS = [zero_coupon_yield(tau) for tau in MATURITIES]
PRICES = [
    Variable(name="house_index", label="House index", unit="index"),
    Variable(name="stock_price", label="Stock price", unit="index"),
]


class Steps(Record):
    year: Step
    quarter: Step
    month: Step

    @classmethod
    def exact(cls, K: Array, theta: Array, Sigma: Array) -> Self:
        return cls(**{f: Step.exact(K, theta, Sigma, 1 / n) for f, n in STEPS_A_YEAR.items()})


def risk_neutral_steps(decay: float, Sigma: Array) -> Steps:
    """Steps of X and, last, the integrated short rate. Income is taken off afterwards."""
    n = len(Sigma)
    K, theta = np.zeros((n + 1, n + 1)), np.zeros(n + 1)
    K[1:3, 1:3] = [[decay, -decay], [0, decay]]
    K[3:, :2] = -1
    theta[3:n] = -(Sigma[3:] ** 2).sum(axis=1) / 2
    return Steps.exact(K, theta, np.pad(Sigma, (0, 1)))


def log_discount(curve: Mapping[float, float], t: Array) -> Array:
    """ln P(0, t), with flat forward rates between maturities, and the last year's after them."""
    tau = np.array([0.0, *sorted(curve)])
    known = -tau * np.array([0.0, *(curve[maturity] for maturity in sorted(curve))])
    span = min(1.0, tau[-1])
    forward = (np.interp(tau[-1] - span, tau, known) - known[-1]) / span
    return np.interp(t, tau, known) - forward * np.maximum(t - tau[-1], 0)


class AfnsModel(Model):
    """dX = (theta - K X) dt + Sigma dW; yields = loadings X[:3] - adjustment."""

    kind: Literal["afns"] = "afns"
    start_date: str
    variables: list[Variable]
    state: Vector
    decay: float
    K: Matrix
    theta: Vector
    Sigma: Matrix
    loadings: Matrix
    adjustment: Vector
    real_world: Steps
    risk_neutral: Steps
    curve_maturities: Vector  # of the last observed curve
    curve_yields: Vector
    income_yields: dict[str, float]

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        n, m = YIELD_FACTORS + len(self.prices), len(YIELDS)
        require_shapes(
            self, state=(n,), K=(n, n), theta=(n,), Sigma=(n, n), loadings=(m, YIELD_FACTORS)
        )
        require_shapes(self, adjustment=(m,), curve_yields=self.curve_maturities.shape)
        for frequency in STEPS_A_YEAR:
            require_shapes(getattr(self.real_world, frequency), intercept=(n,))
            require_shapes(getattr(self.risk_neutral, frequency), intercept=(n + 1,))
        return self

    def measures(self) -> list[str]:
        return ["real_world", "risk_neutral"]

    def longest_maturity(self) -> int:
        return int(MATURITIES[-1])

    @property
    def prices(self) -> list[Variable]:
        return self.variables[len(YIELDS) :]

    @property
    def curve(self) -> dict[float, float]:
        return dict(zip(self.curve_maturities.tolist(), self.curve_yields.tolist(), strict=True))

    def shift(self, curve: Mapping[float, float], months: int) -> Array:
        """By month from 0, the integral of the short-rate shift that makes the model fit `curve`.

        It is ln P_model(0, t) - ln P(0, t), where ln P_model = -E[I] + Var[I] / 2.
        """
        step = self.risk_neutral.month
        mean, covariance = np.append(self.state, 0.0), np.zeros_like(step.covariance)
        own = np.zeros(months + 1)
        for t in range(1, months + 1):
            mean = step.intercept + step.transition @ mean
            covariance = step.covariance + step.transition @ covariance @ step.transition.T
            own[t] = covariance[-1, -1] / 2 - mean[-1]
        return own - log_discount(curve, np.arange(months + 1) / 12)

    def process(self, plan: Plan) -> Process:
        neutral = plan.measure == "risk_neutral"
        offered = [*self.variables, DISCOUNT] if neutral else self.variables
        chosen = plan.choose(offered, [] if neutral else [DEFLATOR])
        deflator = self._deflator(plan)
        if deflator:
            offered = [*offered, DEFLATOR]
        step: Step = getattr(getattr(self, plan.measure), plan.frequency)
        state = np.append(self.state, 0.0) if neutral else self.state

        # Each output is weights . X + offset, by date from the start; then exp for an index.
        m, k = self.loadings.shape
        weights = np.zeros((len(offered), len(state)))
        weights[:m, :k], weights[m : m + len(state) - k, k:] = self.loadings, np.eye(len(state) - k)
        offsets = np.zeros((len(offered), plan.dates + 1))
        offsets[:m] = -self.adjustment[:, None]
        if neutral:
            weights[-1] *= -1
            offsets += self._fit_to_curve(plan)
        start = {
            variable.name: float(np.exp(value) if variable.unit == "index" else value)
            for variable, value in zip(offered, weights @ state + offsets[:, 0], strict=True)
        }
        rows = [offered.index(variable) for variable in chosen]
        # A constant offset rides on a row of ones, so that each output is written only once.
        weights = np.column_stack([weights, offsets[:, 0]])[rows]
        moving = (offsets[:, 1:] - offsets[:, :1])[rows]

        def evolve(shocks: Array, out: Array) -> None:
            states = np.ones((len(state) + 1, *out.shape[1:]))
            states[:-1] = step.run(state, shocks).transpose(0, 2, 1)
            np.matmul(weights, states.reshape(len(states), -1), out=out.reshape(len(out), -1))
            if neutral:
                out += moving[:, None, :]
            if deflator:
                out[chosen.index(DEFLATOR)] = deflator.logs(states[:-1])
            for variable, values in zip(chosen, out, strict=True):
                if variable.unit == "index":
                    np.exp(values, out=values)

        names = streams("afns", len(self.state)) + ["afns.integral"] * neutral
        return Process(chosen, start, self.start_date, names, plan.dates, evolve)

    def todays_prices(self, plan: Plan) -> Prices:
        """A price's Black variance to T is that of its log at T."""
        t = np.arange(1, 12 * (plan.years + self.longest_maturity()) + 1) / 12
        step, variances = self.risk_neutral.month, []
        covariance = np.zeros_like(step.covariance)
        for _ in range(12 * plan.years):
            covariance = step.covariance + step.transition @ covariance @ step.transition.T
            variances.append(covariance.diagonal()[YIELD_FACTORS:-1])
        black = np.sqrt(np.transpose(variances) / t[: len(variances)])
        return Prices(
            -log_discount(plan.curve or self.curve, t) / t,
            self._income(plan),
            {price.name: own for price, own in zip(self.prices, black, strict=True)},
        )

    def remarks(self, plan: Plan, paths: int) -> Noted[None]:
        if not (deflator := self._deflator(plan)):
            return Noted(None)
        note = (
            "the deflator prices what depends on its own date's yields and stock price; for the "
            "house, or a payoff that depends on the path, use the measure risk_neutral"
        )
        return Noted(None, as_remarks(deflator.warnings(paths), Code.TOO_FEW_PATHS), [Remark(note)])

    def _deflator(self, plan: Plan) -> Deflator | None:
        if plan.measure != "real_world" or DEFLATOR.name not in (plan.variables or ()):
            return None
        years = np.arange(1, plan.dates + 1) / STEPS_A_YEAR[plan.frequency]
        real, neutral = (
            getattr(own, plan.frequency) for own in (self.real_world, self.risk_neutral)
        )
        income = self._income(plan)
        return Deflator(self.state, real, neutral, years, [income[p.name] for p in self.prices])

    def _income(self, plan: Plan) -> dict[str, float]:
        prices = [variable.name for variable in self.prices]
        if plan.income_yields and not prices:
            raise InputError("income_yields needs the model interest_house_stock.")
        for name in plan.income_yields or {}:
            require_choice("income_yields", name, prices)
        return {**self.income_yields, **(plan.income_yields or {})}

    def _fit_to_curve(self, plan: Plan) -> Array:
        """What the shift and the income add to the yields, log prices and log discount factor."""
        income = self._income(plan)
        shift = self.shift(plan.curve or self.curve, 12 * plan.years + 3 * QUARTERS[-1])
        now = np.arange(plan.dates + 1) * (12 // STEPS_A_YEAR[plan.frequency])
        yields = (shift[now + 3 * QUARTERS[:, None]] - shift[now]) / MATURITIES[:, None]
        growth = [shift[now] - income[price.name] * now / 12 for price in self.prices]
        return np.vstack([yields, *growth, -shift[now]])

"""The parameters of the Academy's funds, which users can replace."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ausesg.basics.errors import suggest
from ausesg.basics.schema import Record
from ausesg.generators.core.matrices import Matrix, lower_factor, require_shapes

Volatility = Annotated[float, Field(gt=0, le=3)]
Drift = Annotated[float, Field(ge=-50, le=50)]


class EquityFund(Record):
    """With v = ln s, each month:

    v = clip(min(ln sigma_plus, (1 - phi) v + phi ln tau) + sigma_v z1, ln sigma_min, ln sigma_max)
    log return = (A + B s + C s^2) / 12 + s z2 / sqrt(12)
    """

    tau: Volatility
    phi: float = Field(ge=0, le=1)
    sigma_v: float = Field(ge=0, le=3)
    A: float = Field(ge=-1, le=1)
    B: Drift
    C: Drift
    sigma_0: Volatility
    sigma_min: Volatility
    sigma_plus: Volatility
    sigma_max: Volatility

    @model_validator(mode="after")
    def _bounds_are_ordered(self) -> Self:
        for sigma in (self.sigma_0, self.sigma_plus):
            if not self.sigma_min <= sigma <= self.sigma_max:
                raise ValueError("sigma_0 and sigma_plus must lie between sigma_min and sigma_max")
        return self


class BondFund(Record):
    """Simple return = (i + kappa) / 12 - beta (i - i_prev) + sigma sqrt(max(i_prev, 0)) z."""

    maturity: float = Field(gt=0, le=10)
    kappa: float = Field(ge=-0.1, le=0.1)
    beta: float = Field(ge=-30, le=30)
    sigma: float = Field(ge=0, le=1)


class Funds(Record):
    equity_funds: dict[str, EquityFund] = Field(min_length=1)
    bond_funds: dict[str, BondFund] = Field(default_factory=dict)
    blends: dict[str, dict[str, float]] = Field(default_factory=dict)  # each part's weight
    correlation: Matrix  # of each equity fund's z1 and z2 in turn, then each bond fund's z

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        shock_count = 2 * len(self.equity_funds) + len(self.bond_funds)
        require_shapes(self, correlation=(shock_count, shock_count))
        if (self.correlation.diagonal() != 1).any():
            raise ValueError("the correlation matrix needs ones on its diagonal")
        lower_factor(self.correlation, "correlation")  # it raises unless positive definite

        names = [*self.equity_funds, *self.bond_funds]
        for blend, weights in self.blends.items():
            _check_blend(blend, weights, earlier_funds=names)
            names.append(blend)
        names += [f"{name}_volatility" for name in self.equity_funds] + ["path", "date"]
        if len(set(names)) < len(names):
            raise ValueError("each fund and blend needs a name of its own, and not path or date")
        return self


def _check_blend(blend: str, weights: dict[str, float], earlier_funds: list[str]) -> None:
    for part in weights:
        if part not in earlier_funds:
            advice = suggest(part, earlier_funds)[:-1]  # without its last stop
            raise ValueError(f"blend {blend} holds unknown {part!r}. {advice}")
    if abs(sum(weights.values()) - 1) > 1e-9 or min(weights.values()) < 0:
        raise ValueError(f"the weights of blend {blend} must be positive and sum to 1")

"""What `assets` may hold."""

from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from ausesg.basics.schema import Record, Text
from ausesg.generators.economy.inputs.given import Named, decimal

WEIGHTS_TOLERANCE = 0.0015  # as three thirds rounded to 0.333 miss


def _correlation(value: float) -> float:
    if not -1 <= value <= 1:
        raise ValueError(f"{value:g} is no correlation. Write one from -1 to 1, such as 0.6")
    return value


def _weights(mix: dict[str, float]) -> dict[str, float]:
    if abs((total := sum(mix.values())) - 1) > WEIGHTS_TOLERANCE:
        raise ValueError(
            f"the weights add up to {total:g}. Write decimals that add up to 1; any rest is cash"
        )
    return mix


Volatility = Annotated[float, decimal(0, 1, "0.12 for 12%")]
Weight = Annotated[float, decimal(-5, 5, "0.3 for 30%")]


class Asset(Record):
    """It is stated by its figures, follows another, or is a mix."""

    compound: Annotated[float, decimal(-0.2, 0.4, "0.068 for 6.8%")] | None = Field(
        default=None, alias="return"
    )
    volatility: Volatility | None = None
    correlation: dict[str, Annotated[float, AfterValidator(_correlation)]] = Field(
        default_factory=dict
    )
    follows: Text | None = None
    own_volatility: Volatility | None = None
    mix: Annotated[dict[str, Weight], AfterValidator(_weights)] | None = None
    fee: Annotated[float, decimal(0, 0.1, "0.006 for 0.6%")] = 0.0

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        figures = self.compound is not None or self.volatility is not None or bool(self.correlation)
        if figures + (self.follows is not None) + (self.mix is not None) > 1:
            raise ValueError(
                "give only one of: return, volatility and correlation; follows; mix. For more, "
                "define two assets"
            )
        if self.own_volatility is not None and self.follows is None:
            raise ValueError("own_volatility needs follows. Add it, or write volatility")
        return self

    @property
    def holds(self) -> list[str]:
        """What a mix or a follower is made from."""
        return list(self.mix or ()) if self.follows is None else [self.follows]


class Assets(Named):
    __pydantic_extra__: dict[str, Asset]
    levels_of_names: ClassVar[int] = 3  # down to those in a mix

    @property
    def by_name(self) -> dict[str, Asset]:
        return dict(self.__pydantic_extra__)

"""What a market may hold."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ausesg.basics.schema import Record
from ausesg.generators.economy.inputs.given import Input, decimal


def _day(text: str) -> str:
    try:
        if 1900 <= (day := date.fromisoformat(text)).year <= 2200:
            return day.isoformat()
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date. Write it like 2026-12-31")


def _flat(value: Any) -> Any:
    return value if isinstance(value, dict) else {FLAT: value}


FLAT = 150.0  # the term of a single volatility, which then holds at every term
Rate = Annotated[float, decimal(-0.05, 0.25, "0.043 for 4.3%")]
Term = Annotated[float, Field(gt=0, le=FLAT)]  # in years
Curve = Annotated[dict[Term, Rate], Field(min_length=1)]
Black = Annotated[float, decimal(0.001, 1, "0.16 for 16%")]
Volatilities = Annotated[dict[Term, Black], Field(min_length=1), BeforeValidator(_flat)]


class Swaption(Record):
    """At the money, on a swap with yearly fixed payments."""

    expiry: float = Field(gt=0, le=60)
    tenor: float = Field(ge=1, le=50, multiple_of=1)
    volatility: Annotated[float, decimal(0.0001, 0.05, "a normal volatility of 95 bp is 0.0095")]


class Market(Input):
    date: Annotated[str, AfterValidator(_day)] | None = None
    curve: Curve | None = None
    ultimate_forward: Rate | None = None
    breakeven: Curve | None = None
    levels: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    volatilities: dict[Literal["ASX200", "home_index", "world_shares"], Volatilities] = Field(
        default_factory=dict
    )
    income_yields: dict[Literal["ASX200", "home_index"], Rate] = Field(default_factory=dict)
    swaptions: list[Swaption] = Field(default_factory=list)

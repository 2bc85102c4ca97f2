"""What conditions may say, and the months that each one covers."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, PlainValidator, model_validator

from ausesg.basics.errors import InputError
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.economy.inputs.given import Named, decimal
from ausesg.generators.economy.variables import SHORT

LAST_YEAR = 50
MOST_CONDITIONS = 600  # beyond which the search takes minutes, and often fails


def _when(key: Any) -> int | str:
    """A year of the projection, a calendar year, or a calendar quarter."""
    if type(key) is int and (1 <= key <= LAST_YEAR or 1900 <= key <= 2250):
        return key
    if found := re.fullmatch(r"(\d{4})[ -]?[Qq]([1-4])", str(key)):
        return "{}Q{}".format(*found.groups())
    raise ValueError(
        f"should be a year of the projection from 1 to {LAST_YEAR}, a calendar year, or a quarter "
        "like 2027Q2"
    )


When = Annotated[Any, PlainValidator(_when)]
Value = Annotated[float, decimal(-0.9, 0.9, "0.07 for 7%")]


class Conditions(Named):
    __pydantic_extra__: dict[str, Annotated[dict[When, Value], Field(min_length=1)]]

    @model_validator(mode="after")
    def _is_within_the_limit(self) -> Self:
        count = sum(map(len, self.__pydantic_extra__.values()))
        if count > MOST_CONDITIONS:
            raise ValueError(
                f"{count:,} conditions are over the limit of {MOST_CONDITIONS}. Give the later "
                "ones by year and not by quarter, or use a view for the long run"
            )
        return self


class Outcome(NamedTuple):
    """A rate at month `last`, or an index's simple growth from month `first` to it."""

    label: str
    variable: str
    first: int
    last: int
    value: float


def outcomes(conditions: Mapping[str, Mapping[Any, float]], start_date: str) -> list[Outcome]:
    """A calendar period ends at the nearest whole month from the start."""
    start, found = date.fromisoformat(start_date), []
    now = 12 * start.year + start.month - (start.day <= 15)
    for name, values in conditions.items():
        for when, value in values.items():
            year, _, quarter = str(when).partition("Q")
            last = (
                12 * int(year)
                if int(year) <= LAST_YEAR
                else 12 * int(year) + 3 * int(quarter or 4) - now
            )
            if not 0 < last <= 12 * LAST_YEAR:
                raise InputError(
                    f"conditions: {name}.{when} must end after the start, {start_date}, and within "
                    f"{LAST_YEAR} years of it. Leave it out, or set the market's date."
                )
            variable = zero_coupon_yield(0.25).name if name == SHORT else name
            found.append(
                Outcome(f"{name}.{when}", variable, last - (3 if quarter else 12), last, value)
            )
    return found

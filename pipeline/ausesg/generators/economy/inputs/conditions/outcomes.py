"""What conditions may say, and the months that each one covers."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from ausesg.basics.errors import InputError
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.economy.inputs.given import Named, decimal
from ausesg.generators.economy.real_world.outcomes import Outcome
from ausesg.generators.economy.variables import SHORT_YIELD

LAST_CONDITION_YEAR = 50
MOST_CONDITIONS = 600  # beyond which the search takes minutes, and often fails


def _when(key: Any) -> int | str:
    """A year of the projection, a calendar year, or a calendar quarter."""
    if type(key) is int and (1 <= key <= LAST_CONDITION_YEAR or 1900 <= key <= 2250):
        return key
    if match := re.fullmatch(r"(\d{4})[ -]?[Qq]([1-4])", str(key)):
        year, quarter = match.groups()
        return f"{year}Q{quarter}"
    raise ValueError(
        f"should be a year of the projection from 1 to {LAST_CONDITION_YEAR}, a calendar year, "
        "or a quarter like 2027Q2"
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


def as_outcomes(conditions: Mapping[str, Mapping[Any, float]], start_date: str) -> list[Outcome]:
    outcomes = []
    for name, by_period in conditions.items():
        variable = zero_coupon_yield(0.25).name if name == SHORT_YIELD else name
        for period, value in by_period.items():
            label = f"{name}.{period}"
            first_month, last_month = _months(period, date.fromisoformat(start_date))
            if not 0 < last_month <= 12 * LAST_CONDITION_YEAR:
                raise InputError(
                    f"conditions: {label} must end after the start, {start_date}, and within "
                    f"{LAST_CONDITION_YEAR} years of it. Leave it out, or set the market's date."
                )
            outcomes.append(Outcome(label, variable, first_month, last_month, value))
    return outcomes


def _months(period: int | str, start: date) -> tuple[int, int]:
    """Those at which it begins and ends. A calendar period ends at the nearest whole month."""
    year, _, quarter = str(period).partition("Q")
    if int(year) <= LAST_CONDITION_YEAR:
        last = 12 * int(year)
    else:
        start_month = start.month if start.day > 15 else start.month - 1  # the nearest month-end
        last = 12 * (int(year) - start.year) + 3 * int(quarter or 4) - start_month
    length = 3 if quarter else 12
    return last - length, last

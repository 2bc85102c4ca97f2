"""What a user may tell the economy model: today's market, views and conditions."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ausesg.files import read_yaml
from ausesg.schema import Record, parse

Given = Mapping[str, Any] | str | os.PathLike[str] | None  # the values, or a YAML file of them


def _decimal(low: float, high: float, example: str) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(
                f"{value:g} means {100 * value:g}%, outside {100 * low:g}% to {100 * high:g}%. "
                f"Write decimals: {example}"
            )
        return value

    return AfterValidator(check)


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
Rate = Annotated[float, _decimal(-0.05, 0.25, "0.043 for 4.3%")]
Term = Annotated[float, Field(gt=0, le=FLAT)]  # in years
Curve = Annotated[dict[Term, Rate], Field(min_length=1)]
Black = Annotated[float, _decimal(0.001, 1, "0.16 for 16%")]
Volatilities = Annotated[dict[Term, Black], Field(min_length=1), BeforeValidator(_flat)]


class Swaption(Record):
    """At the money, on a swap with yearly fixed payments."""

    expiry: float = Field(gt=0, le=60)
    tenor: float = Field(ge=1, le=50, multiple_of=1)
    volatility: Annotated[float, _decimal(0.0001, 0.05, "a normal volatility of 95 bp is 0.0095")]


class _Input(Record):
    @model_validator(mode="before")
    @classmethod
    def _from_any_container(cls, content: Any) -> Any:
        return _plain(content)


class Market(_Input):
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


class _Named(_Input):
    """Values by a variable's name. The names are the model's to check."""

    model_config = Record.model_config | {"extra": "allow"}


class Views(_Named):
    __pydantic_extra__: dict[str, Annotated[float, _decimal(-0.2, 0.2, "0.025 for 2.5%")]]


class Conditions(_Named):
    __pydantic_extra__: dict[
        str,
        Annotated[
            dict[
                Annotated[int, Field(ge=1, le=50)],
                Annotated[float, _decimal(-0.9, 0.9, "0.07 for 7%")],
            ],
            Field(min_length=1),
        ],
    ]


I = TypeVar("I", bound=_Input)  # noqa: E741


def read(kind: type[I], given: Given) -> I:
    if isinstance(given, str | os.PathLike):
        return read_yaml(Path(given), kind)
    return parse(kind, {} if given is None else given, lambda _: kind.__name__.lower())


def _plain(content: Any) -> Any:
    """Series, numpy's numbers, dates and JSON's quoted numeric keys as YAML would give them."""
    if isinstance(content, pd.DataFrame):
        quotes = "expiry" in content  # a row each, where conditions have a column each
        content = (
            content.to_dict("records") if quotes else {k: v.dropna() for k, v in content.items()}
        )
    if isinstance(content, Mapping | pd.Series):
        pairs = [(_key(_plain(key)), _plain(value)) for key, value in content.items()]
        keys = [key for key, _ in pairs]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise ValueError(f"{twice[0]} is given twice. Keep one")
        return dict(pairs)
    if isinstance(content, list | tuple):
        return list(map(_plain, content))
    if isinstance(content, date | np.datetime64):
        return str(content)[:10]
    return content.item() if isinstance(content, np.number) else content


def _key(key: Any) -> Any:
    if isinstance(key, str) and key.isascii() and key.replace(".", "", 1).isdigit():
        key = float(key)
    return int(key) if isinstance(key, float) and key.is_integer() else key

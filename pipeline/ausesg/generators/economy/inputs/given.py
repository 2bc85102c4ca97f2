"""Read an input that is given as a dict, a pandas object or a YAML file."""

import os
import re
from collections import Counter
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from pydantic import ValidatorFunctionWrapHandler, WrapValidator, model_validator

from ausesg.basics.errors import InputError
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Record, number_as_text, parse
from ausesg.generators.economy.model import EconomyModel

Given = Mapping[str, Any] | str | os.PathLike[str] | None  # the values, or a YAML file of them


def as_number(value: Any) -> Any:
    """Text such as 4.3% or 95 bp as a decimal. Anything else stays as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip().lower().replace("\N{MINUS SIGN}", "-")
    found = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(%|bp|)(?:(?<=bp)s)?", text)
    return float(found[1] + {"%": "e-2", "bp": "e-4", "": ""}[found[2]]) if found else value


def decimal(low: float, high: float, example: str) -> WrapValidator:
    def check(given: Any, as_float: ValidatorFunctionWrapHandler) -> float:
        if given is None or given is pd.NA or (isinstance(given, float) and np.isnan(given)):
            raise ValueError("the value is blank or NaN. Fill it in, or leave this entry out")
        if isinstance(given := as_number(given), str):
            raise ValueError(f"{given!r:.40} is not a number. Write decimals: {example}")
        value: float = as_float(given)
        if not low <= value <= high:
            raise ValueError(
                f"{value:g} means {100 * value:g}%, outside {100 * low:g}% to {100 * high:g}%. "
                f"Write decimals: {example}"
            )
        return value

    return WrapValidator(check)


class Input(Record):
    levels_of_names: ClassVar[int] = 0  # of keys, from the top, that stay text if they are numbers

    @model_validator(mode="before")
    @classmethod
    def _from_any_container(cls, content: Any) -> Any:
        return plain(content, cls.levels_of_names)


class Named(Input):
    """Values by a variable's name. The names are the model's to check."""

    model_config = Record.model_config | {"extra": "allow"}
    levels_of_names: ClassVar[int] = 1


class Applied(NamedTuple):
    """The model with some inputs applied, and what the user should know of them."""

    model: EconomyModel
    inputs: dict[str, Any]  # by keyword, as they can be given again
    warnings: list[str]
    notes: list[str]


I = TypeVar("I", bound=Input)  # noqa: E741


def read(kind: type[I], given: Given) -> I:
    if isinstance(given, str | os.PathLike):
        return read_yaml(Path(given), kind)
    return parse(kind, {} if given is None else given, lambda _: kind.__name__.lower())


def require_real_world(what: str, measure: str) -> None:
    if measure != "real_world":
        raise InputError(
            f"{what} apply only under the measure real_world, as risk-neutral drifts follow from "
            "the market. Leave them out."
        )


def plain(content: Any, levels_of_names: int = 0) -> Any:
    """Series, numpy's numbers, dates and JSON's quoted numeric keys as YAML would give them."""
    if isinstance(content, pd.DataFrame):
        quotes = "expiry" in content  # a row each, where conditions have a column each
        content = (
            content.to_dict("records") if quotes else {k: v.dropna() for k, v in content.items()}
        )
    if isinstance(content, Mapping | pd.Series):
        as_key = number_as_text if levels_of_names > 0 else _key
        pairs = [(as_key(key), plain(value, levels_of_names - 1)) for key, value in content.items()]
        if twice := [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]:
            raise ValueError(f"{twice[0]} is given twice. Keep one")
        return dict(pairs)
    if isinstance(content, np.ndarray):
        return plain(content.tolist())
    if isinstance(content, list | tuple):
        return list(map(plain, content))
    if isinstance(content, date | np.datetime64):
        return str(content)[:10]
    return content.item() if isinstance(content, np.number) else content


def _key(key: Any) -> Any:
    key = key if isinstance(key, tuple) else plain(key)
    if isinstance(key, str) and key.isascii() and key.replace(".", "", 1).isdigit():
        key = float(key)
    return int(key) if isinstance(key, float) and key.is_integer() else key

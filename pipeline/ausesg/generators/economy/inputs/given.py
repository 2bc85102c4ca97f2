"""Read an input that is given as a dict, a pandas object or a YAML file, and check its figures."""

import os
import re
from collections import Counter
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from pydantic import ValidatorFunctionWrapHandler, WrapValidator, model_validator

from ausesg.basics.errors import InputError
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Record, number_as_text, parse
from ausesg.generators.economy.satellites import Satellite

Given = Mapping[str, Any] | str | os.PathLike[str] | None  # the values, or a YAML file of them
HIGHEST_RATE = 0.25  # a level or a view above this was probably written in per cent


def as_number(value: Any) -> Any:
    """Text such as 4.3% or 95 bp as a decimal. Anything else stays as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip().lower().replace("\N{MINUS SIGN}", "-")
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(%|bps?|)", text)
    if not match:
        return value
    digits, unit = match.groups()
    exponent = {"%": "e-2", "bp": "e-4", "bps": "e-4", "": ""}[unit]
    return float(digits + exponent)


def decimal(low: float, high: float, example: str) -> WrapValidator:
    """Checks a field that holds a decimal from `low` to `high`."""

    def check(given: Any, as_float: ValidatorFunctionWrapHandler) -> float:
        if given is None or given is pd.NA or (isinstance(given, float) and np.isnan(given)):
            raise ValueError("the value is blank or NaN. Fill it in, or leave this entry out")
        given = as_number(given)
        if isinstance(given, str):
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


InputKind = TypeVar("InputKind", bound=Input)


def read(kind: type[InputKind], given: Given) -> InputKind:
    if isinstance(given, str | os.PathLike):
        return read_yaml(Path(given), kind)
    return parse(kind, {} if given is None else given, lambda _: kind.__name__.lower())


def require_real_world(what: str, measure: str) -> None:
    if measure != "real_world":
        raise InputError(
            f"{what} apply only under the measure real_world, as risk-neutral drifts follow from "
            "the market. Leave them out."
        )


def require_possible(place: str, satellite: Satellite, value: float, above: float) -> None:
    """Refuse a level or a view that a satellite cannot have, when its base rate is at `above`."""
    if satellite.unit != "index" and value > HIGHEST_RATE:
        raise InputError(f"{place} is {value:g}. Write decimals: 0.04 for 4%.")
    low, high = satellite.limits(above)
    if low < value < high:
        return
    side, bound = ("above", low) if value <= low else ("below", high)
    fault = f"{place} is {value:.2%}, and the model keeps it {side} {bound:.2%}"
    if satellite.above:
        raise InputError(f"{fault}, as {satellite.above} is {above:.2%}. Change one, or give both.")
    raise InputError(f"{fault}. Move it inside.")


def plain(content: Any, levels_of_names: int = 0) -> Any:
    """Series, numpy's numbers, dates and JSON's quoted numeric keys as YAML would give them."""
    if isinstance(content, pd.DataFrame):
        if "expiry" in content:  # a row for each swaption
            content = content.to_dict("records")
        else:  # a column for each variable's conditions
            content = {name: column.dropna() for name, column in content.items()}
    if isinstance(content, Mapping | pd.Series):
        as_key = number_as_text if levels_of_names > 0 else _key
        pairs = [(as_key(key), plain(value, levels_of_names - 1)) for key, value in content.items()]
        counts = Counter(key for key, _ in pairs)
        if twice := [key for key, count in counts.items() if count > 1]:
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

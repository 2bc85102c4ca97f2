"""Strict records for everything that is read from YAML or JSON, and their error messages."""

import json
import re
from collections.abc import Callable, Sequence
from datetime import date
from numbers import Real
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from ausesg.basics.errors import InputError, listing

Location = Sequence[str | int]  # the keys and indices that lead to a value

_MOST_FAULTS_EXAMINED = 200  # placing each is linear in the content
_MOST_FAULTS_SHOWN = 8


class Record(BaseModel):
    """Immutable; refuses unknown keys, values of the wrong type, and NaN."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
    )


R = TypeVar("R", bound=Record)


def _check_quarter(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"(19|20)[0-9]{2}Q[1-4]", value):
        raise ValueError(f"{_shown(value)} is not a quarter; write it like 2021Q1")
    return value


def number_as_text(value: Any) -> Any:
    """A number as text, since YAML makes a number of a name such as 2050."""
    return str(value) if isinstance(value, Real) and not isinstance(value, bool) else value


Quarter = Annotated[str, BeforeValidator(_check_quarter)]
Text = Annotated[str, BeforeValidator(number_as_text)]


def parse(kind: type[R], content: Any, place: Callable[[Location], str]) -> R:
    """Validate content, or raise one message per fault; `place` names the file and line."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        faults = error.errors(include_url=False)[:_MOST_FAULTS_EXAMINED]
    lines = []
    for keys, problem in _problems(content, faults).items():
        dotted_keys = ".".join(map(str, keys))
        lines.append(": ".join(filter(None, [place(keys), dotted_keys, problem])))
    raise InputError("\n".join(lines))


def _problems(content: Any, faults: list[ErrorDetails]) -> dict[Location, str]:
    """The first problem at each location, with missing keys last."""
    # An unknown key beside a missing one is a misspelling: say that once.
    with_unknown_key = {fault["loc"][:-1] for fault in faults if fault["type"] == "extra_forbidden"}
    problems: dict[Location, str] = {}
    for fault in sorted(faults, key=lambda fault: fault["type"] == "missing"):
        if fault["type"] == "missing" and fault["loc"][:-1] in with_unknown_key:
            continue
        problems.setdefault(_location(content, fault), _describe(fault, faults))
        if len(problems) == _MOST_FAULTS_SHOWN:
            break
    return problems


def _location(content: Any, fault: ErrorDetails) -> Location:
    """The fault's location, without the names that pydantic gives to the choices of a union."""
    keys = []
    for step in fault["loc"]:
        children = dict(enumerate(content)) if isinstance(content, list) else content
        if not isinstance(children, dict):
            break
        matching_keys = [key for key in children if step in (key, repr(key))]
        if matching_keys:
            keys.append(matching_keys[0])
            content = children[matching_keys[0]]
    if fault["type"] == "missing":
        keys.append(fault["loc"][-1])
    return tuple(keys)


def _describe(fault: ErrorDetails, faults: list[ErrorDetails]) -> str:
    """What is wrong, and the remedy. The other faults show what an unknown key may have meant."""
    kind, value = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        missing_beside = [
            other["loc"][-1]
            for other in faults
            if other["type"] == "missing" and other["loc"][:-1] == fault["loc"][:-1]
        ]
        if missing_beside:
            return f"unknown key. Did you mean {listing(missing_beside)}?"
        return "unknown key. Correct or remove it."
    if kind == "missing":
        return "missing. Add it."
    if kind == "value_error":
        return f"{fault['ctx']['error']}."
    if kind == "model_type":
        return f"should hold keys and values, not {_shown(value)}."
    problem = f"{fault['msg'].removeprefix('Input ')}; found {_shown(value)}."
    if kind in ("string_type", "invalid_key") and isinstance(value, date | int | float):
        problem += " If that is the text, put it in quotes."
    return problem


def _shown(value: object) -> str:
    """A value as a user would write it."""
    if isinstance(value, date):
        return f"the date {value}"
    if isinstance(value, str):
        return f"{value!r:.60}"
    try:
        return f"{json.dumps(value, default=str, ensure_ascii=False):.60}"
    except (TypeError, ValueError):
        return "something else"


def check_version(content: Any, supported: int, place: object) -> None:
    """Refuse content whose `format_version` is newer than the one supported."""
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > supported:
        raise InputError(
            f"{place}: format version {version} is newer than this ausesg reads ({supported}). "
            "Upgrade ausesg."
        )

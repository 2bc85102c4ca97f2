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

Location = Sequence[str | int]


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
    """YAML makes a number of a name such as 2050."""
    return str(value) if isinstance(value, Real) and not isinstance(value, bool) else value


Quarter = Annotated[str, BeforeValidator(_check_quarter)]
Text = Annotated[str, BeforeValidator(number_as_text)]


def parse(kind: type[R], content: Any, place: Callable[[Location], str]) -> R:
    """Validate content, or raise one message per fault; `place` names the file and line."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        faults = error.errors(include_url=False)[:200]  # placing each is linear in the content
    # An unknown key beside a missing one is a misspelling: say that once.
    unknown = {fault["loc"][:-1] for fault in faults if fault["type"] == "extra_forbidden"}
    problems: dict[Location, str] = {}
    for fault in sorted(faults, key=lambda fault: fault["type"] == "missing"):
        if fault["type"] != "missing" or fault["loc"][:-1] not in unknown:
            problems.setdefault(_keys(content, fault), _problem(fault, faults))
        if len(problems) == 8:
            break
    raise InputError(
        "\n".join(
            ": ".join(filter(None, [place(keys), ".".join(map(str, keys)), problem]))
            for keys, problem in problems.items()
        )
    )


def _keys(content: Any, fault: ErrorDetails) -> Location:
    """The fault's location, without the names that pydantic gives to the choices of a union."""
    keys = []
    for key in fault["loc"]:
        inner = dict(enumerate(content)) if isinstance(content, list) else content
        found = [own for own in inner if key in (own, repr(own))] if isinstance(inner, dict) else []
        if found:
            content = inner[found[0]]
        keys += found[:1]
    return (*keys, fault["loc"][-1]) if fault["type"] == "missing" else tuple(keys)


def _problem(fault: ErrorDetails, faults: list[ErrorDetails]) -> str:
    kind, found = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        lacking = [
            other["loc"][-1]
            for other in faults
            if other["type"] == "missing" and other["loc"][:-1] == fault["loc"][:-1]
        ]
        return "unknown key. " + (
            f"Did you mean {listing(lacking)}?" if lacking else "Correct or remove it."
        )
    if kind == "missing":
        return "missing. Add it."
    if kind == "value_error":
        return f"{fault['ctx']['error']}."
    if kind == "model_type":
        return f"should hold keys and values, not {_shown(found)}."
    scalar = isinstance(found, date | int | float) and kind in ("string_type", "invalid_key")
    remedy = " If that is the text, put it in quotes." * scalar
    return f"{fault['msg'].removeprefix('Input ')}; found {_shown(found)}.{remedy}"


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
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > supported:
        raise InputError(
            f"{place}: format version {version} is newer than this ausesg reads ({supported}). "
            "Upgrade ausesg."
        )

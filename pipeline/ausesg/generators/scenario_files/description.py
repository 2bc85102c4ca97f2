"""What a scenario file says of itself: all that is needed to read it, or to make it again."""

import json
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ausesg.basics.errors import InputError
from ausesg.basics.schema import Record, check_version, parse
from ausesg.basics.version import __version__
from ausesg.generators.core.model import Verdict
from ausesg.generators.core.variables import Variable
from ausesg.generators.scenario_files import value_sums
from ausesg.generators.scenarios.request import MOST_YEARS, Request

About = dict[str, Any]
FORMAT_VERSION = 1
PART_SUMS = "ausesg_value_sums"  # the key in a part's metadata


def describe(request: Request, format: str) -> About:
    process, plan = request.process(), request.plan
    about = {
        "format_version": FORMAT_VERSION,
        "format": format,
        "package_version": __version__,
        **request.origin._asdict(),
        "label": request.model.label,
        "verdict": request.model.verdict.model_dump(),
        "seed": request.seed,
        "paths": request.paths,
        "antithetic": request.antithetic,
        "matched": request.matched,
        "subset": request.subset,
        "years": plan.years,
        "frequency": plan.frequency,
        "averaged": process.averaged,
        "measure": plan.measure,
        "curve": plan.curve,
        "income_yields": plan.income_yields,
        "start_date": process.start_date,
        "variables": [
            {"name": v.name, "label": v.label, "unit": v.unit, "start": process.start[v.name]}
            for v in process.variables
        ],
        "prices": request.prices(),  # what risk-neutral paths must give back
    }
    return json.loads(json.dumps(about))


def beside(path: Path) -> Path:
    """Where a CSV file's description is."""
    return path.with_name(f"{path.name}.json")


def as_metadata(about: About) -> dict[str, str]:
    """For Parquet. pandas keeps the second copy in `attrs`, and saves it again with the table.

    The parts of a folder must all have one description, so each keeps its sums apart from that.
    """
    shared, texts = dict(about), {}
    if about["format"] == "parts":
        texts[PART_SUMS] = json.dumps(shared.pop(value_sums.KEY))
    texts["ausesg"] = json.dumps(shared)
    return texts | {"PANDAS_ATTRS": json.dumps(texts)}


def from_metadata(metadata: Mapping[bytes, bytes] | None, key: str = "ausesg") -> str | None:
    found = metadata or {}
    if key.encode() in found:
        return found[key.encode()].decode()
    return json.loads(found.get(b"PANDAS_ATTRS", "{}")).get(key)


class _Started(Variable):
    model_config = Record.model_config | {"extra": "ignore"}
    start: float


class _Needed(Record):
    """What every release has written, and a reader cannot do without."""

    model_config = Record.model_config | {"extra": "ignore"}
    format: str
    model: str
    calibration_id: str
    synthetic: bool
    verdict: Verdict
    seed: int
    paths: Annotated[int, Field(ge=1)]
    subset: Annotated[int, Field(ge=1)] | None
    antithetic: bool
    years: Annotated[int, Field(ge=1, le=MOST_YEARS)]
    frequency: Literal["year", "quarter", "month"]
    measure: Literal["real_world", "risk_neutral"]
    start_date: Annotated[str, AfterValidator(date.fromisoformat)]
    variables: Annotated[list[_Started], Field(min_length=1)]


def read_description(text: str | bytes, place: Path) -> About:
    """Checked, and with the keys that earlier releases did not write."""
    try:
        about = json.loads(text)
    except ValueError:
        about = None
    if not isinstance(about, dict) or "format_version" not in about:
        raise InputError(
            f"{place}: does not hold the description that ausesg writes, or it is damaged. Copy "
            "it again, or write the scenarios again with `ausesg simulate`."
        )
    check_version(about, FORMAT_VERSION, place)
    needed = parse(_Needed, about, lambda _: f"{place}: its description")
    quarterly = needed.model in ("var", "cascade", "anchored")
    earlier = {
        "label": f"{needed.model} model",
        "averaged": quarterly and needed.frequency == "year",
        "matched": False,
        "prices": None,
        "warnings": [],
        "notes": [],
    }
    return earlier | about | {"inputs": _as_given(about.get("inputs") or {})}


def _as_given(inputs: dict[str, Any]) -> dict[str, Any]:
    """JSON made text of the maturities and the years. A name such as 2050 was text already."""
    given = dict(inputs)
    if "market" in inputs:
        given["market"] = _with_numbers_as_keys(inputs["market"])
    if isinstance(inputs.get("conditions"), dict):
        by_variable = inputs["conditions"].items()
        given["conditions"] = {name: _with_numbers_as_keys(held) for name, held in by_variable}
    return given


def _with_numbers_as_keys(content: Any) -> Any:
    if not isinstance(content, dict):
        return content
    number = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?")
    return {
        json.loads(key) if number.fullmatch(key) else key: _with_numbers_as_keys(value)
        for key, value in content.items()
    }

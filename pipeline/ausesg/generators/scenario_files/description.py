"""What a scenario file says of itself: all that is needed to read it, or to make it again."""

import json
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, InstanceOf, model_validator

from ausesg.basics.errors import InputError
from ausesg.basics.remarks import Code, Remark
from ausesg.basics.schema import R, Record, check_version, parse
from ausesg.basics.version import __version__
from ausesg.generators.core.model import Plan, Verdict
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import Variable
from ausesg.generators.scenarios.request import MOST_YEARS, Request
from ausesg.generators.scenarios.scenario_set import dates_after

Frequency = Literal["year", "quarter", "month"]
Measure = Literal["real_world", "risk_neutral"]
SCENARIO_FORMAT_VERSION = 1
_IGNORING_UNKNOWN_KEYS = Record.model_config | {"extra": "ignore"}  # a later release may add some
_IF_DESCRIPTION_DAMAGED = "Copy it again, or write the scenarios again with `ausesg simulate`."

# Release 1.2 and those before it stored no codes. These are their words, which cannot now change.
_CODES_BY_WORDS = {
    r"volatilities\.(?P<subject>.+?) is less than the rates alone give it": Code.VOLATILITY_MISSED,
    r"volatilities\.(?P<subject>.+?) is met by giving it a duration": Code.DURATION_ADDED,
    "the fit misses a swaption's volatility": Code.SWAPTION_MISSED,
    "the fit to the swaptions ends at a bound": Code.SWAPTION_FIT_AT_BOUND,
    "some of the assets' figures cannot be met": Code.ASSETS_NOT_MET,
}


class DescribedVariable(Variable):
    model_config = _IGNORING_UNKNOWN_KEYS
    start: float | int  # its value on the start date


class DescribedVerdict(Verdict):
    model_config = _IGNORING_UNKNOWN_KEYS


def _check_date(text: str) -> str:
    date.fromisoformat(text)
    return text


class Description(Record):
    """A field for each stored key, in the stored order. A file may lack those with defaults."""

    model_config = _IGNORING_UNKNOWN_KEYS

    format_version: int
    format: str  # parquet, parts, csv, wide or academy
    package_version: str | None = None
    model: str  # its key in a calibration
    calibration_id: str
    synthetic: bool
    own_parameters: dict[str, Any] | None = None  # a user's, for the equity model
    inputs: dict[str, Any] = Field(default_factory=dict)  # as the user could give them again
    warnings: list[InstanceOf[Remark]] = Field(default_factory=list)  # the verdict has the model's
    notes: list[InstanceOf[Remark]] = Field(default_factory=list)
    label: str  # the model's
    verdict: DescribedVerdict
    seed: int
    paths: Annotated[int, Field(ge=1)]  # how many were simulated
    antithetic: bool
    matched: bool = False
    subset: Annotated[int, Field(ge=1)] | None  # how many were kept, if not all
    years: Annotated[int, Field(ge=1, le=MOST_YEARS)]
    frequency: Frequency
    averaged: bool  # a year's value is the mean of its quarters
    measure: Measure
    curve: dict[str, float] | None = None  # an AFNS model's yields, by the term in years as text
    income_yields: dict[str, float] | None = None  # an AFNS model's
    start_date: Annotated[str, AfterValidator(_check_date)]
    variables: Annotated[list[DescribedVariable], Field(min_length=1)]
    prices: InstanceOf[Prices] | None = None  # what risk-neutral paths must give back
    # The numbers of a subset's paths, from 1. In Parquet only the rows tell them.
    chosen_paths: list[Annotated[int, Field(ge=1, lt=2**53)]] | None = None
    # A list of value_sums.Group, as stored. Only `ausesg check` needs them, and it validates them.
    value_sums: Any = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_chosen_paths(self) -> Self:
        if self.chosen_paths is not None and len(self.chosen_paths) != self.path_count:
            raise ValueError(f"chosen_paths should list {self.path_count:,} paths")
        return self

    @property
    def market(self) -> dict[str, Any]:
        return self.inputs.get("market", {})

    @property
    def views(self) -> dict[str, float]:
        return self.inputs.get("views", {})

    @property
    def assets(self) -> dict[str, Any]:
        return self.inputs.get("assets", {})

    @property
    def conditions(self) -> dict[str, Any]:
        return self.inputs.get("conditions", {})

    @property
    def cause(self) -> str | None:
        return self.inputs.get("cause")

    @property
    def exact(self) -> bool:
        """Whether every path meets the conditions, and not only their mean."""
        return self.inputs.get("exact", False)

    @property
    def path_count(self) -> int:
        """How many paths the file holds."""
        return self.subset or self.paths

    @property
    def variable_names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def start(self) -> dict[str, float]:
        """Each variable's value on the start date."""
        return {variable.name: variable.start for variable in self.variables}

    @property
    def future_dates(self) -> pd.DatetimeIndex:
        return dates_after(self.start_date, Plan(self.years, self.frequency))

    @property
    def future_days(self) -> list[str]:
        """The same dates as text, such as 2026-12-31."""
        return list(self.future_dates.strftime("%Y-%m-%d"))

    @property
    def days_from_start(self) -> list[str]:
        """The start date and then the future days: the columns of a wide file or a workbook."""
        return [self.start_date, *self.future_days]

    def with_sums(self, groups: Sequence[Any]) -> Self:
        return self.model_copy(update={"value_sums": list(groups)})

    def to_json(self) -> dict[str, Any]:
        """The keys and values to store.

        Warnings and notes are lists of text, as every release reads them. `remark_codes` gives the
        code and subject of each text that has a code.
        """
        stored = dict(self) | {
            "inputs": self.inputs or None,
            "warnings": [warning.text for warning in self.warnings],
            "notes": [note.text for note in self.notes],
            "verdict": dict(self.verdict),
            "variables": [dict(variable) for variable in self.variables],
            "prices": self.prices.to_json() if self.prices else None,
            "remark_codes": {
                remark.text: {"code": remark.code, "subject": remark.subject}
                for remark in [*self.warnings, *self.notes]
                if remark.code
            },
        }
        for key in ("chosen_paths", "value_sums"):
            if not stored[key]:
                del stored[key]
        return stored


def describe(request: Request, format: str) -> Description:
    """The description of a file that is yet to be written, and so has no sums."""
    process = request.process()
    model, plan, origin = request.model, request.plan, request.origin
    return Description(
        format_version=SCENARIO_FORMAT_VERSION,
        format=format,
        package_version=__version__,
        model=origin.model,
        calibration_id=origin.calibration_id,
        synthetic=origin.synthetic,
        own_parameters=origin.own_parameters,
        inputs=origin.inputs or {},
        warnings=list(origin.warnings),
        notes=list(origin.notes),
        label=model.label,
        verdict=DescribedVerdict(status=model.verdict.status, reasons=model.verdict.reasons),
        seed=request.seed,
        paths=request.paths,
        antithetic=request.antithetic,
        matched=request.matched,
        subset=request.subset,
        years=plan.years,
        frequency=cast(Frequency, plan.frequency),
        averaged=process.averaged,
        measure=cast(Measure, plan.measure),
        curve={str(term): rate for term, rate in plan.curve.items()} if plan.curve else None,
        income_yields=dict(plan.income_yields) if plan.income_yields else None,
        start_date=process.start_date,
        variables=[
            DescribedVariable(
                name=variable.name,
                label=variable.label,
                unit=variable.unit,
                start=process.start[variable.name],
            )
            for variable in process.variables
        ],
        prices=model.todays_prices(plan) if plan.measure == "risk_neutral" else None,
    )


def beside(path: Path) -> Path:
    """Where a CSV file's description is."""
    return path.with_name(f"{path.name}.json")


class _StoredCode(Record):
    model_config = _IGNORING_UNKNOWN_KEYS
    code: str
    subject: str | None = None


class _StoredInputs(Record):
    model_config = _IGNORING_UNKNOWN_KEYS
    market: dict[str, Any] = Field(default_factory=dict)
    views: dict[str, Any] = Field(default_factory=dict)
    assets: dict[str, Any] = Field(default_factory=dict)
    conditions: dict[str, Any] = Field(default_factory=dict)
    cause: str | None = None
    exact: bool = False


class _StoredParts(Record):
    """The keys that are stored in another form than a Description has."""

    model_config = _IGNORING_UNKNOWN_KEYS
    inputs: _StoredInputs | None = None
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    remark_codes: dict[str, _StoredCode] | None = None


def read_description(text: str | bytes, place: Path, essentials_only: bool = False) -> Description:
    """The description that any release stored as `text`. Errors name the file `place`.

    The essentials are the keys that every release has written. They show that ausesg wrote a file,
    so one with damage elsewhere can be written again.
    """
    try:
        stored = json.loads(text)
    except ValueError:
        stored = None
    if not isinstance(stored, dict) or "format_version" not in stored:
        raise InputError(
            f"{place}: does not hold the description that ausesg writes, or it is damaged. "
            + _IF_DESCRIPTION_DAMAGED
        )
    check_version(stored, SCENARIO_FORMAT_VERSION, place)
    if essentials_only:
        required = {key for key, field in Description.model_fields.items() if field.is_required()}
        essentials = {key: value for key, value in stored.items() if key in required}
        return _validated(Description, essentials | _implied_by_the_model(stored), place)
    parts = _validated(_StoredParts, stored, place)
    converted = {
        "inputs": _as_given(stored.get("inputs") or {}),
        "warnings": [_remark(warning, parts.remark_codes) for warning in parts.warnings],
        "notes": [_remark(note, parts.remark_codes) for note in parts.notes],
        "prices": None,  # they are checked against the rest, so come after it
    }
    description = _validated(Description, _implied_by_the_model(stored) | stored | converted, place)
    if not stored.get("prices"):
        return description
    return description.model_copy(update={"prices": _prices(stored["prices"], description, place)})


def _validated(kind: type[R], content: dict[str, Any], place: Path) -> R:
    return parse(kind, content, lambda _: f"{place}: its description")


def _implied_by_the_model(stored: dict[str, Any]) -> dict[str, Any]:
    """Values for two keys that releases before 1.2 did not write."""
    model = stored.get("model")
    is_quarterly = model in ("var", "cascade", "anchored")
    return {
        "label": f"{model} model",
        "averaged": is_quarterly and stored.get("frequency") == "year",
    }


def _remark(text: str, codes: dict[str, _StoredCode] | None) -> Remark:
    """A stored warning or note with its code. Only a file without codes is read by its words."""
    if codes is None:
        for words, code in _CODES_BY_WORDS.items():
            if match := re.search(words, text):
                return Remark(text, code, match.groupdict().get("subject"))
    elif text in codes:
        return Remark(text, codes[text].code, codes[text].subject)
    return Remark(text)


def _prices(stored_prices: Any, description: Description, place: Path) -> Prices:
    """Today's prices, which must reach the file's last date."""
    last_month = np.array([12 * description.years])
    try:
        prices = Prices.from_json(stored_prices)
        list(prices.claims(description.start, last_month))
        for volatilities in prices.volatilities.values():
            volatilities.take(last_month - 1)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{place}: the prices in its description are damaged. {_IF_DESCRIPTION_DAMAGED}"
        ) from None
    return prices


def _as_given(stored_inputs: dict[str, Any]) -> dict[str, Any]:
    """The inputs with their maturities and years as numbers again, as JSON made text of them.

    A variable's name, such as 2050, was text already.
    """
    inputs = dict(stored_inputs)
    if "market" in inputs:
        inputs["market"] = _with_numbers_as_keys(inputs["market"])
    if "conditions" in inputs:
        inputs["conditions"] = {
            name: _with_numbers_as_keys(by_year) for name, by_year in inputs["conditions"].items()
        }
    return inputs


def _with_numbers_as_keys(content: Any) -> Any:
    if not isinstance(content, dict):
        return content
    number = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?")
    return {
        json.loads(key) if number.fullmatch(key) else key: _with_numbers_as_keys(value)
        for key, value in content.items()
    }

"""What a market may hold."""

import os
from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from ausesg.basics.errors import suggest
from ausesg.basics.schema import Record
from ausesg.generators.economy.inputs.given import Input, as_number, decimal, plain
from ausesg.generators.economy.inputs.market.spellings import is_number, points, quotes, years
from ausesg.generators.economy.variables import TOTAL_RETURNS, WITH_INCOME

FLAT_TERM = 150.0  # the longest term, and that of a single value, which holds at every term
MOST_BONDS = 600  # par yields, each of which needs a search
FOR_PRICING = ("volatilities", "own_volatilities", "correlations", "income_yields", "swaptions")
BY_TERM = ("curve", "par_yields", "breakeven", "volatilities", "own_volatilities")
Points = dict[float, float]  # by term in years
RateUnit = Literal["percent", "decimal"]
TermUnit = Literal["years", "quarters", "months", "weeks", "days"]


def _day(text: str) -> str:
    try:
        day = date.fromisoformat(text)
        if 1900 <= day.year <= 2200:
            return day.isoformat()
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date. Write it like 2026-12-31")


def _path_as_text(given: Any) -> Any:
    return str(given) if isinstance(given, os.PathLike) else given


def _term(label: Any) -> Any:
    term = years(label)
    if not isinstance(term, int | float) or not 0 <= term <= FLAT_TERM:
        raise ValueError(
            f"{label!r:.40} is not a term of up to {FLAT_TERM:g} years. Write years, not months "
            "or days; or a label such as 3M or 10Y"
        )
    return term


def _by_term(given: Any, validate: ValidatorFunctionWrapHandler) -> Points:
    """A value at term 0 says nothing about any price, so it is left out."""
    given = points(given)
    by_term: Points = validate({FLAT_TERM: given} if is_number(given) else given)
    if isinstance(given, dict) and len(by_term) < len(given):
        twice = Counter(map(years, given)).most_common(1)[0][0]
        raise ValueError(f"the term of {twice:g} years is given twice. Keep one")
    above_zero = {term: value for term, value in by_term.items() if term}
    if not above_zero:
        raise ValueError("it has no term above 0. Give values by term in years")
    return above_zero


def _by_name(*choices: str) -> WrapValidator:
    """A total return stands for the asset behind it: shares for ASX200."""

    def check(given: Any, validate: ValidatorFunctionWrapHandler) -> dict[str, Any]:
        by_asset: dict[str, Any] = {}
        given = dict(given) if isinstance(given, Mapping) else plain(given)
        for name, value in validate(given).items():
            asset = TOTAL_RETURNS.get(name, name)
            if asset not in choices:
                raise ValueError(f"{name!r:.40} is unknown. {suggest(name, choices)[:-1]}")
            if asset in by_asset:
                raise ValueError(f"{asset} is given twice, under two names. Keep one")
            by_asset[asset] = value
        return by_asset

    return WrapValidator(check)


Day = Annotated[str, AfterValidator(_day)]
Rate = Annotated[float, decimal(-0.05, 0.25, "0.043 for 4.3%")]
Level = Annotated[float, Field(gt=0), BeforeValidator(as_number)]
Term = Annotated[float, BeforeValidator(_term)]
Curve = Annotated[dict[Term, Rate], WrapValidator(_by_term)]
Volatility = Annotated[float, decimal(0.001, 1, "0.16 for 16%")]
ByAsset = Annotated[
    dict[str, Annotated[dict[Term, Volatility], WrapValidator(_by_term)]],
    _by_name(*TOTAL_RETURNS.values()),
]
CORRELATED = _by_name("bonds", *TOTAL_RETURNS.values())
Correlations = Annotated[dict[str, Annotated[float, decimal(-1, 1, "0.3")]], CORRELATED]
WITH_INCOMES = _by_name(*(price for price, _ in WITH_INCOME.values()))


class Swaption(Record):
    """At the money, on a swap with yearly fixed payments."""

    expiry: Annotated[float, Field(gt=0, le=60), BeforeValidator(_term)]
    tenor: Annotated[float, Field(ge=1, le=50, multiple_of=1), BeforeValidator(_term)]
    volatility: Annotated[float, decimal(0.0001, 0.05, "a normal volatility of 95 bp is 0.0095")]


class CurveFile(Record):
    """A file that holds a curve. Any other keys are the reader's options."""

    model_config = Record.model_config | {"extra": "allow"}
    file: Annotated[str, BeforeValidator(_path_as_text)]
    series: str | None = None
    unit: RateUnit | None = None
    term_column: str | None = None
    term_unit: TermUnit | None = None
    maturities: Annotated[list[Term], Field(min_length=1, max_length=MOST_BONDS)] | None = None


class CurveSource(Record):
    """Where a curve's points were read. It is a record only: the file is not opened again."""

    file: str
    sha256: str
    date: Day | None = None  # unless the file has no dates
    series: str
    unit: RateUnit


def _shape_of_curve(given: Any) -> Any:
    if isinstance(given, str | os.PathLike) and not is_number(given):
        return {"file": given}
    return points(given)


def _kind_of_curve(given: Any) -> str:
    if isinstance(given, dict) and given.keys() & {"file", "series", "unit"}:
        return "<file>"
    return "<flat>" if is_number(given) else "<points>"


AnyCurve = Annotated[
    Annotated[Curve, Tag("<points>")]
    | Annotated[Rate, Tag("<flat>")]
    | Annotated[CurveFile, Tag("<file>")],
    Discriminator(_kind_of_curve),
    BeforeValidator(_shape_of_curve),
]
ParYields = Annotated[
    Annotated[Curve, Field(max_length=MOST_BONDS), Tag("<points>")]
    | Annotated[Curve, Tag("<flat>")]
    | Annotated[CurveFile, Tag("<file>")],
    Discriminator(_kind_of_curve),
    BeforeValidator(_shape_of_curve),
]


class Market(Input):
    date: Day | None = None
    curve: AnyCurve | None = None
    curve_source: CurveSource | None = None
    par_yields: ParYields | None = None
    compounding: Literal["continuous", "annual", "semiannual", "quarterly"] | None = None
    ultimate_forward: Rate | None = None
    shift: Annotated[float, decimal(-0.1, 0.1, "0.01 for 100 bp")] = 0.0
    breakeven: Curve | None = None
    levels: dict[str, Level] = Field(default_factory=dict)
    volatilities: ByAsset = Field(default_factory=dict)
    own_volatilities: ByAsset = Field(default_factory=dict)
    correlations: Annotated[dict[str, Correlations], CORRELATED] = Field(default_factory=dict)
    income_yields: Annotated[dict[str, Rate], WITH_INCOMES] = Field(default_factory=dict)
    swaptions: Annotated[list[Swaption], BeforeValidator(quotes)] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_any_container(cls, content: Any) -> Any:
        """Tables of points and quotes go to their own fields, which know their shapes."""
        if not isinstance(content, Mapping):
            return plain(content)
        tables = (*BY_TERM, "swaptions")
        return {key: value if key in tables else plain(value) for key, value in content.items()}

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.curve is not None and self.par_yields:
            raise ValueError("curve and par_yields each set the whole curve. Keep one")
        if self.par_yields and self.compounding == "continuous":
            raise ValueError("par_yields pay coupons. Leave out compounding, or say how often")
        for key in ("compounding", "curve_source"):
            if getattr(self, key) and not self.has_curve:
                raise ValueError(f"{key} describes a curve, but there is none. Add curve")
        if both := [name for name in self.volatilities if name in self.own_volatilities]:
            raise ValueError(f"{both[0]} is in both volatilities and own_volatilities. Keep one")
        return self

    @property
    def has_curve(self) -> bool:
        return self.curve is not None or bool(self.par_yields)

    @property
    def curve_key(self) -> str:
        """The key that sets the curve, or would."""
        return "par_yields" if self.par_yields else "curve"

    def quoted_assets(self) -> list[str]:
        """The funds and prices whose risk-neutral volatility it gives."""
        quoted = {*self.volatilities, *self.own_volatilities}
        return [
            name
            for fund, price in TOTAL_RETURNS.items()
            if price in quoted
            for name in (fund, price)
        ]

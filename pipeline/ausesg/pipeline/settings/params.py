"""The sections of params.yaml, whose comments explain each key.

A key that was added since format 1 has a default here, equal to its value in that file.
"""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Quarter, Record
from ausesg.generators.equity.funds import Funds
from ausesg.pipeline.settings.economy import Economy
from ausesg.pipeline.settings.thresholds import PathCount, Range, Seed, Validation

PARAMS_FORMAT_VERSION = 4


def _check_decimal(rate: float) -> float:
    if abs(rate) > 0.2:
        raise ValueError(f"{rate:g} means {rate:.0%}; write rates as decimals, 0.025 for 2.5%")
    return rate


def _check_distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("names a series twice; give each once")
    return names


SeriesNames = Annotated[list[str], AfterValidator(_check_distinct)]
Count = Annotated[int, Field(gt=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, lt=1)]
Rate = Annotated[float, AfterValidator(_check_decimal)]


class Data(Record):
    dataset: str
    folder: str


class Sample(Record):
    seed: Seed


class Window(Record):
    """The first and the last quarter to fit. None takes all that the series have in common."""

    start: Quarter | None
    end: Quarter | None


class Checks(Record):
    """The thresholds of the data checks."""

    rate_size: Range
    overlap_tolerance: Positive
    constant_quarters: int = Field(ge=2)
    jump_size: Positive
    range_ratio: Positive
    stale_months: Count
    bond_gap: Positive = 0.003


class Tests(Record):
    """The significance level of the statistical tests, and the most lags that each tries."""

    significance: Share
    causality_lags: Count
    selection_lags: Count
    cascade_selection_lags: Count
    portmanteau_lags: Count


class Var(Record):
    lags: Count
    differenced: SeriesNames
    holdout: Share


class Cascade(Record):
    lags: Count
    second_level: SeriesNames


class Anchored(Record):
    views: dict[str, Rate]
    view_years: int = Field(ge=1, le=50)
    floor: Rate
    softness: float = Field(ge=0.0001, le=0.05)
    crisis_quarters: list[Quarter]
    shrinkage: float = Field(ge=1e-4, le=100)
    cross_shrinkage: float = Field(ge=1e-4, le=100)
    seed: Seed


class Afns(Record):
    measurement_error: Literal["common", "per_maturity"]
    starts: int = Field(ge=2)


class IncomeYields(Record):
    house_index: Rate
    stock_price: Rate


class RiskNeutral(Record):
    income_yields: IncomeYields


class Drift(Record):
    """The terms of the equity model's drift, A + B s + C s^2 at volatility s. None is estimated."""

    A: Rate | None
    B: Annotated[float, Field(ge=-10, le=10)] | None
    C: Annotated[float, Field(ge=-10, le=10)] | None


class Equity(Record):
    drift: Drift
    dividend_yield: Rate
    expected_return: Rate | None
    bond_curve: Literal["independent", "correlated"]


class Simulation(Record):
    paths: Count
    years: int = Field(ge=1, le=200)
    seed: Seed
    maturities: list[Annotated[float, Field(gt=0, le=10, multiple_of=0.25)]] = Field(min_length=1)


class Backtest(Record):
    first_origin: Count
    curve_months: int = Field(ge=36)
    horizons: list[Count] = Field(min_length=1)
    paths: PathCount
    seed: Seed


class Settings(Record):
    """The whole file."""

    format_version: Literal[1, 2, 3, 4]
    data: Data
    sample: Sample
    window: Window
    checks: Checks
    tests: Tests
    economy: Economy = Economy()
    var: Var
    cascade: Cascade
    anchored: Anchored
    afns: Afns
    risk_neutral: RiskNeutral
    equity: Equity
    simulation: Simulation
    validation: Validation
    backtest: Backtest
    academy: Funds


def read_settings(root: Path = Path()) -> Settings:
    return read_yaml(root / "params.yaml", Settings, PARAMS_FORMAT_VERSION)

"""The `validation` section of params.yaml. A pair is a band, or [warn above, fail above]."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from ausesg.basics.schema import Record
from ausesg.pipeline.settings.satellites import CreditBands


def _rising(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError("should be two numbers, the lower first")
    return pair


def _decimals(pair: list[float]) -> list[float]:
    if abs(largest := max(pair, key=abs)) > 1:
        raise ValueError(f"{largest:g} means {largest:.0%}; write decimals, 0.025 for 2.5%")
    return pair


def _pair(low: float, high: float) -> Any:
    return Field(default_factory=lambda: [low, high])


Range = Annotated[list[float], AfterValidator(_rising)]
Decimals = Annotated[Range, AfterValidator(_decimals)]
Small = Annotated[float, Field(gt=0, le=0.05)]
Seed = Annotated[int, Field(ge=0)]
Paths = Annotated[int, Field(ge=100)]


class Likeness(Record):
    volatility: Range
    autocorrelation: Range
    correlation: Range
    tails: Range


class Drift(Record):
    allowance: Small = 0.005
    history: Range = _pair(2.0, 3.0)
    view: Decimals = _pair(0.0025, 0.005)


class LongRun(Record):
    inflation: Decimals = _pair(0.02, 0.032)
    inflation_deviation: Decimals = _pair(0.008, 0.02)
    inflation_surges: Decimals = _pair(0.01, 0.15)
    real_short_rate: Decimals = _pair(0.0, 0.02)
    rates_with_inflation: Decimals = _pair(0.4, 0.9)
    negative_short_rates: Decimals = _pair(0.0, 0.05)
    high_short_rate: Decimals = _pair(0.065, 0.11)
    negative_long_yields: Decimals = _pair(0.0, 0.01)
    inverted_curves: Decimals = _pair(0.08, 0.25)
    real_wages: Decimals = _pair(0.005, 0.015)
    real_shares: Decimals = _pair(0.04, 0.07)
    real_shares_deviation: Decimals = _pair(0.025, 0.055)
    real_houses_deviation: Decimals = _pair(0.015, 0.035)
    share_fall: Decimals = _pair(0.3, 0.55)
    house_fall: Decimals = _pair(0.08, 0.25)
    rental_yield: Decimals = _pair(0.01, 0.09)
    rents_deviation: Decimals = _pair(0.01, 0.04)
    dollar: Range = _pair(0.5, 2.0)


class Links(Record):
    houses_with_unemployment: Range = _pair(-0.65, -0.3)
    unemployment_on_growth: Range = _pair(-0.45, -0.18)
    shares_before_unemployment: Range = _pair(-0.55, -0.2)
    recessions: Decimals = _pair(0.03, 0.1)
    houses_in_recessions: Decimals = _pair(-0.3, -0.1)
    unemployment_in_house_falls: Decimals = _pair(0.015, 0.06)
    share_crashes: Decimals = _pair(0.015, 0.05)
    falling_gdp: Decimals = _pair(0.03, 0.1)
    falling_prices: Decimals = _pair(0.0, 0.06)
    inflation_skewness: Range = _pair(0.5, 2.0)
    highest_unemployment: Decimals = _pair(0.12, 0.3)
    late_growth: Decimals = _pair(0.02, 0.027)


class Responses(Record):
    houses_to_unemployment: Decimals = _pair(-0.4, -0.08)
    highest_unemployment: Decimals = _pair(0.1, 0.3)
    unemployment_to_houses: Decimals = _pair(0.01, 0.06)
    gdp_to_policy: Decimals = _pair(-0.012, -0.002)
    houses_to_policy: Decimals = _pair(-0.1, -0.01)
    prices_to_policy: Decimals = _pair(-0.01, 0.0)
    shares_over_cash: Decimals = _pair(0.02, 0.05)
    world_shares_to_dollar: Decimals = _pair(0.02, 0.035)
    bond_sharpe_ratio: Range = _pair(-1.5, 1.5)


class TrackRecord(Record):
    outside_99: Decimals = _pair(0.025, 0.05)
    crps_to_walk: Range = _pair(1.0, 1.1)
    explosive: Decimals = _pair(0.0, 0.05)


class Validation(Record):
    paths: Paths
    seed: Seed
    rate_range: Range
    real_rate_range: Decimals = _pair(-0.04, 0.1)
    bound_width: Small = 0.001
    outside_range: Range
    impossible: Range
    drift: Drift = Drift()
    one_period: Likeness
    one_year: Likeness = Likeness(
        volatility=[1.4, 2.0], autocorrelation=[0.4, 0.75], correlation=[0.5, 0.8], tails=[1.5, 2.5]
    )
    five_years: Likeness
    extremes: Range = _pair(1.75, 3.0)
    track_record: TrackRecord = TrackRecord()
    standard_errors: Range
    martingale_paths: Paths
    pricing_tolerance: Small = 0.0001
    paths_per_effective: Range = _pair(10.0, 30.0)
    long_run: LongRun = LongRun()
    links: Links = Links()
    responses: Responses = Responses()
    credit: CreditBands = CreditBands()

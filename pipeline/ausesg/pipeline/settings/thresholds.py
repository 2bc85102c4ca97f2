"""The section `validation` of params.yaml. docs/validation.md defines each figure.

A pair of numbers is either a band, [lowest, highest], or [warn above, fail above].
"""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from ausesg.basics.schema import Record


def _rising_pair(message: str) -> AfterValidator:
    """The check that a setting is two numbers, the lower first."""

    def check(pair: list[float]) -> list[float]:
        if len(pair) != 2 or pair[0] > pair[1]:
            raise ValueError(message)
        return pair

    return AfterValidator(check)


def _check_decimals(pair: list[float]) -> list[float]:
    largest = max(pair, key=abs)
    if abs(largest) > 1:
        raise ValueError(f"{largest:g} means {largest:.0%}; write decimals, 0.025 for 2.5%")
    return pair


def _default(low: float, high: float) -> Any:
    return Field(default_factory=lambda: [low, high])


Range = Annotated[list[float], _rising_pair("should be two numbers, the lower first")]
Band = Annotated[list[float], _rising_pair("should be [lowest, highest]")]
DecimalRange = Annotated[Range, AfterValidator(_check_decimals)]
SmallDecimal = Annotated[float, Field(gt=0, le=0.05)]
Seed = Annotated[int, Field(ge=0)]
PathCount = Annotated[int, Field(ge=100)]


class Likeness(Record):
    """How unlike history the changes over one horizon may be: [warn above, fail above]."""

    volatility: Range
    autocorrelation: Range
    correlation: Range
    tails: Range


class Drift(Record):
    """How far a mean may lie from history's, in standard errors, or from a view, a year."""

    allowance: SmallDecimal = 0.005
    history: Range = _default(2.0, 3.0)
    view: DecimalRange = _default(0.0025, 0.005)


class LongRun(Record):
    """Bands for the figures at years 30 and 100."""

    inflation: DecimalRange = _default(0.02, 0.032)
    inflation_deviation: DecimalRange = _default(0.008, 0.02)
    inflation_surges: DecimalRange = _default(0.01, 0.15)
    real_short_rate: DecimalRange = _default(0.0, 0.02)
    rates_with_inflation: DecimalRange = _default(0.4, 0.9)
    negative_short_rates: DecimalRange = _default(0.0, 0.05)
    high_short_rate: DecimalRange = _default(0.065, 0.11)
    negative_long_yields: DecimalRange = _default(0.0, 0.01)
    inverted_curves: DecimalRange = _default(0.08, 0.25)
    real_wages: DecimalRange = _default(0.005, 0.015)
    real_shares: DecimalRange = _default(0.04, 0.07)
    real_shares_deviation: DecimalRange = _default(0.025, 0.055)
    real_houses_deviation: DecimalRange = _default(0.015, 0.035)
    share_fall: DecimalRange = _default(0.3, 0.55)
    house_fall: DecimalRange = _default(0.08, 0.25)
    rental_yield: DecimalRange = _default(0.01, 0.09)
    rents_deviation: DecimalRange = _default(0.01, 0.04)
    dollar: Range = _default(0.5, 2.0)


class Links(Record):
    """Bands for how series move together, over years 6 to 40."""

    houses_with_unemployment: Range = _default(-0.65, -0.3)
    unemployment_on_growth: Range = _default(-0.45, -0.18)
    shares_before_unemployment: Range = _default(-0.55, -0.2)
    recessions: DecimalRange = _default(0.03, 0.1)
    houses_in_recessions: DecimalRange = _default(-0.3, -0.1)
    unemployment_in_house_falls: DecimalRange = _default(0.015, 0.06)
    deep_recessions: DecimalRange = _default(0.005, 0.015)
    shares_in_high_inflation: DecimalRange = _default(-0.18, -0.05)
    share_crashes: DecimalRange = _default(0.015, 0.05)
    falling_gdp: DecimalRange = _default(0.03, 0.1)
    falling_prices: DecimalRange = _default(0.0, 0.06)
    inflation_skewness: Range = _default(0.5, 2.0)
    highest_unemployment: DecimalRange = _default(0.12, 0.3)
    late_growth: DecimalRange = _default(0.02, 0.027)


class Moves(Record):
    """Bands for how the economy model's shares and wages move, over its first 20 years."""

    crashes_a_century: Range = _default(0.7, 4.0)
    sudden_bear_markets: DecimalRange = _default(0.0, 0.4)
    momentum: Range = _default(-1.0, 0.15)
    long_run_share_risk: DecimalRange = _default(0.1, 0.15)
    world_shares_over_ours: DecimalRange = _default(-0.01, 0.01)
    falling_wages: DecimalRange = _default(0.0, 0.03)


class Responses(Record):
    """Bands for the economy model's responses to stresses."""

    houses_to_unemployment: DecimalRange = _default(-0.4, -0.08)
    highest_unemployment: DecimalRange = _default(0.1, 0.3)
    unemployment_to_houses: DecimalRange = _default(0.01, 0.06)
    gdp_to_policy: DecimalRange = _default(-0.012, -0.002)
    houses_to_policy: DecimalRange = _default(-0.1, -0.01)
    prices_to_policy: DecimalRange = _default(-0.01, 0.0)
    shares_to_inflation: DecimalRange = _default(-0.25, -0.02)
    shares_over_cash: DecimalRange = _default(0.02, 0.05)
    world_shares_to_dollar: DecimalRange = _default(0.02, 0.035)
    bond_sharpe_ratio: Range = _default(-1.5, 1.5)


class TrackRecord(Record):
    """Limits on the scores in the backtest: [warn above, fail above]."""

    outside_99: DecimalRange = _default(0.025, 0.05)
    crps_to_walk: Range = _default(1.0, 1.1)
    explosive: DecimalRange = _default(0.0, 0.05)


class CreditBands(Record):
    """Bands for credit spreads and the corporate bond funds."""

    spread_A: Band = _default(0.01, 0.016)
    spread_BBB: Band = _default(0.016, 0.024)
    widening: Band = _default(0.015, 0.04)
    share_correlation: Band = _default(-0.6, -0.25)
    excess_return: Band = _default(0.004, 0.014)


class Validation(Record):
    """The whole section."""

    paths: PathCount
    seed: Seed
    rate_range: Range
    real_rate_range: DecimalRange = _default(-0.04, 0.1)
    bound_width: SmallDecimal = 0.001
    outside_range: Range
    impossible: Range
    drift: Drift = Drift()
    one_period: Likeness
    one_year: Likeness = Likeness(
        volatility=[1.4, 2.0], autocorrelation=[0.4, 0.75], correlation=[0.5, 0.8], tails=[1.5, 2.5]
    )
    five_years: Likeness
    extremes: Range = _default(1.75, 3.0)
    track_record: TrackRecord = TrackRecord()
    standard_errors: Range
    martingale_paths: PathCount
    pricing_tolerance: SmallDecimal = 0.0001
    paths_per_effective: Range = _default(10.0, 30.0)
    long_run: LongRun = LongRun()
    links: Links = Links()
    moves: Moves = Moves()
    responses: Responses = Responses()
    credit: CreditBands = CreditBands()

"""The judgement in the economy model: the section `economy` of params.yaml.

docs/economy.md has the equations, and docs/assets.md those of credit and the added series. What
the settings call a `slump` is a recession there, and `bend` is the curve's curvature.
"""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ausesg.basics.schema import Record

# The shocks whose jumps may be as large as 1. Any other's is at most 0.25.
_LARGE_JUMPS = ("ASX200", "world_shares", "AUD", "dividends", "unemployment", "house_cycle")


def _prior_within(lowest: float, highest: float) -> AfterValidator:
    """The check of a [mean, standard deviation]. The deviation may run from 0 to `highest`."""

    def check(pair: list[float]) -> list[float]:
        if len(pair) != 2 or not lowest <= pair[0] <= highest or not 0 <= pair[1] <= highest:
            raise ValueError(
                f"should be [mean, standard deviation] as decimals a year, with the mean from "
                f"{lowest:g} to {highest:g}"
            )
        return pair

    return AfterValidator(check)


def _check_clustering(pair: list[float]) -> list[float]:
    if len(pair) != 2 or not 0 <= pair[0] <= 0.7 or not 0 < pair[1] <= 600:
        raise ValueError("should be [standard deviation up to 0.7, half-life in months]")
    return pair


def _check_jump(sizes: dict[str, float]) -> dict[str, float]:
    for name, size in sizes.items():
        largest = 1 if name in _LARGE_JUMPS else 0.25
        if abs(size) > largest:
            raise ValueError(f"{name} should be a decimal from {-largest} to {largest}")
    return sizes


# Priors, each written as [mean, standard deviation].
RatePrior = Annotated[list[float], _prior_within(-0.2, 0.2)]
LevelPrior = Annotated[list[float], _prior_within(0.001, 0.3)]
SpeedPrior = Annotated[list[float], _prior_within(0, 6)]
PositiveSpeedPrior = Annotated[list[float], _prior_within(0.1, 6)]
ResponsePrior = Annotated[list[float], _prior_within(-20, 20)]

Jump = Annotated[dict[str, float], AfterValidator(_check_jump)]  # by shock, its size
# [the standard deviation of the log of a volatility, its half-life in months]
Clustered = Annotated[list[float], AfterValidator(_check_clustering)]
Depth = Annotated[float, Field(gt=0, le=4)]  # of a recession, as a multiple of a typical one's
Volatility = Annotated[float, Field(gt=0, le=0.05)]
ShareOfBonds = Annotated[float, Field(ge=0, le=0.5)]
HalfLifeYears = Annotated[float, Field(ge=0.5, le=50)]


class Means(Record):
    """Priors of the long-run means. The data update them, and each path draws its own."""

    inflation: RatePrior = [0.025, 0.01]
    real_rate: RatePrior = [0.02, 0.005]
    spread: RatePrior = [0.01, 0.002]
    growth: RatePrior = [0.0225, 0.004]
    real_wages: RatePrior = [0.01, 0.003]
    real_rents: RatePrior = [0.01, 0.005]
    house_excess: RatePrior = [0.015, 0.015]
    real_shares: RatePrior = [0.015, 0.005]
    real_world_shares: RatePrior = [0.05, 0.005]
    unemployment: LevelPrior = [0.05, 0.01]
    mortgage_margin: LevelPrior = [0.035, 0.007]
    dividend_yield: LevelPrior = [0.04, 0.002]
    premium: RatePrior = [0.0, 0.005]


class Dynamics(Record):
    """Priors of the equations' coefficients. A standard deviation of 0 fixes one.

    A `pull` is a speed of mean reversion, a year. `x_on_y` is how far x's drift responds to y.
    """

    inflation_trend_pull: SpeedPrior = [0.08, 0]
    inflation_trend_gain: SpeedPrior = [0.09, 0]
    inflation_cycle_pull: SpeedPrior = [1.0, 0.25]
    inflation_on_growth: ResponsePrior = [0.2, 0.05]
    growth_trend_pull: SpeedPrior = [0.08, 0]
    growth_cycle_pull: SpeedPrior = [1.5, 0.4]
    growth_on_policy: ResponsePrior = [-0.6, 0.1]
    growth_on_houses: ResponsePrior = [0.15, 0.02]
    real_trend_pull: SpeedPrior = [0.25, 0]
    real_trend_gain: SpeedPrior = [0.6, 0]
    long_pull: SpeedPrior = [0.5, 0.1]
    long_on_policy: ResponsePrior = [0.15, 0.1]
    long_on_growth: ResponsePrior = [0.1, 0.1]
    short_pull: SpeedPrior = [1.2, 0.1]
    short_on_bend: ResponsePrior = [2.0, 1.0]
    short_on_inflation: ResponsePrior = [0.15, 0.1]
    short_on_growth: ResponsePrior = [0.15, 0.1]
    short_on_unemployment: ResponsePrior = [-0.012, 0.002]
    bend_pull: SpeedPrior = [1.5, 0.5]
    ultimate_pull: SpeedPrior = [0.05, 0]
    ripple_pull: SpeedPrior = [0.5, 0]
    premium_pull: SpeedPrior = [0.5, 0.2]
    wage_cycle_pull: SpeedPrior = [0.7, 0.2]
    wage_noise_pull: SpeedPrior = [3.0, 1.5]
    wage_catch_up: SpeedPrior = [0.15, 0]
    wages_on_growth: ResponsePrior = [0.35, 0.05]
    rent_cycle_pull: SpeedPrior = [0.6, 0.25]
    rent_gap_pull: SpeedPrior = [0.4, 0.2]
    rents_on_growth: ResponsePrior = [0.2, 0.1]
    house_cycle_pull: SpeedPrior = [1.5, 0.5]
    house_on_policy: ResponsePrior = [-1.5, 0.3]
    house_on_growth: ResponsePrior = [0.5, 0.3]
    house_trend_pull: SpeedPrior = [0.08, 0]
    house_valuation: SpeedPrior = [0.06, 0]
    share_valuation: SpeedPrior = [0.05, 0]
    shares_on_rates: ResponsePrior = [0.8, 0]
    shares_on_inflation: ResponsePrior = [-2.0, 0]
    dividend_pull: SpeedPrior = [0.7, 0]
    dollar_pull: SpeedPrior = [0.12, 0]
    unemployment_pull: SpeedPrior = [0.2, 0.05]
    unemployment_on_growth: ResponsePrior = [-7.0, 0.7]
    margin_pull: SpeedPrior = [0.1, 0]
    price_noise_share: ResponsePrior = [0.3, 0.2]
    output_noise_share: ResponsePrior = [0.6, 0.05]
    survey_noise_share: ResponsePrior = [0.7, 0.05]
    noise_pull: SpeedPrior = [6.0, 0]
    recession_pull: PositiveSpeedPrior = [0.8, 0]
    bear_market_pull: PositiveSpeedPrior = [3.0, 0]
    growth_in_recession: ResponsePrior = [-0.035, 0]
    unemployment_in_recession: ResponsePrior = [0.6, 0]
    house_in_recession: ResponsePrior = [-0.12, 0]
    shares_in_recession: ResponsePrior = [-0.22, 0]
    short_in_recession: ResponsePrior = [-0.015, 0]
    dollar_in_recession: ResponsePrior = [-0.04, 0]


class Trends(Record):
    """The volatilities of hidden states, of which a few decades say little."""

    inflation_trend: Volatility = 0.003
    growth_trend: Volatility = 0.002
    ultimate: Volatility = 0.005
    ripple: Volatility = 0.0006
    recession: float = Field(default=0.1, gt=0, le=1)


class Tails(Record):
    """Risk that history only hints at."""

    widening: float = Field(default=1.15, ge=0.5, le=3)  # of shocks, for parameter error
    markets: Clustered = [0.35, 5.0]
    policy: Clustered = [0.5, 4.0]
    rates: Clustered = [0.25, 24.0]
    activity: Clustered = [0.35, 24.0]
    prices: Clustered = [0.4, 18.0]
    leverage: float = Field(default=-0.6, ge=-0.95, le=0.95)
    inflation_leverage: float = Field(default=0.85, ge=-0.95, le=0.95)
    surges_a_century: float = Field(default=6.0, ge=0, le=100)
    surge: Jump = {
        "inflation_cycle": 0.05,
        "long": 0.0075,
        "bend": 0.005,
        "ASX200": -0.05,
        "world_shares": -0.05,
    }
    slumps_a_century: float = Field(default=7.0, ge=0, le=100)
    slump: Jump = {
        "GDP": -0.01,
        "ASX200": -0.12,
        "world_shares": -0.04,
        "AUD": -0.08,
        "short": -0.005,
        "long": -0.004,
    }
    slump_depths: list[Depth] = Field(
        default=[0.4, 0.6, 0.8, 1.2, 2.0], min_length=1, max_length=10
    )


class Rating(Record):
    """The assumptions about corporate bonds of one credit rating."""

    spread: float = Field(ge=0.001, le=0.1)  # the prior of its long-run mean
    defaults: ShareOfBonds  # over five years
    downgrades: ShareOfBonds  # a year, by one grade, less upgrades


class Credit(Record):
    """The assumptions behind credit spreads and the corporate bond funds."""

    A: Rating = Rating(spread=0.013, defaults=0.0035, downgrades=0.04)
    BBB: Rating = Rating(spread=0.02, defaults=0.015, downgrades=0.02)
    recovery: float = Field(default=0.4, ge=0, le=1)
    junk_multiple: float = Field(default=2.0, ge=1, le=5)  # a BB spread over a BBB spread
    ceiling: float = Field(default=0.1, ge=0.03, le=0.25)  # of A's spread
    recession: float = Field(default=0.5, ge=0, le=2)  # what one adds to the log of spreads
    # These three stand in for data, for the log of A's spread.
    volatility: float = Field(default=0.6, ge=0.05, le=1)
    share_correlation: float = Field(default=-0.5, ge=-0.9, le=0.9)
    half_life: HalfLifeYears = 1.5

    @model_validator(mode="after")
    def _is_ranked(self) -> Self:
        if self.BBB.spread <= self.A.spread:
            raise ValueError("BBB.spread must lie above A.spread")
        return self


class Added(Record):
    """The priors for the series that a dataset adds to the economy model."""

    # The standard deviation of the real growth that the drivers do not explain.
    excess_growth: float = Field(default=0.03, ge=0, le=0.2)
    gap_half_life: HalfLifeYears = 6.0  # of an index's distance from the one that it follows


class Economy(Record):
    """The whole section."""

    floor: float = Field(default=-0.004, ge=-0.2, le=0.02)  # of all yields
    softness: float = Field(default=0.0125, ge=0.0001, le=0.05)  # how far up the floor is felt
    ceiling: float = Field(default=0.28, ge=0.1, le=1)  # of the unemployment rate
    # What a surprise rise in the cash rate does at once.
    policy: Jump = {
        "short": 0.01,
        "long": 0.002,
        "bend": 0.002,
        "AUD": 0.02,
        "ASX200": -0.03,
        "world_shares": -0.02,
        "house_cycle": -0.02,
        "inflation_cycle": -0.002,
    }
    means: Means = Means()
    dynamics: Dynamics = Dynamics()
    trends: Trends = Trends()
    tails: Tails = Tails()
    credit: Credit = Credit()
    added: Added = Added()

"""The judgement in the economy model: the section `economy` of params.yaml."""

from typing import Annotated

from pydantic import AfterValidator, Field

from ausesg.basics.schema import Record
from ausesg.pipeline.settings.satellites import Added, Credit


def _prior(largest: float, least: float | None = None) -> AfterValidator:
    def check(pair: list[float]) -> list[float]:
        low = -largest if least is None else least
        if len(pair) != 2 or not low <= pair[0] <= largest or not 0 <= pair[1] <= largest:
            raise ValueError(
                f"should be [mean, standard deviation] as decimals a year, with the mean from "
                f"{low:g} to {largest:g}"
            )
        return pair

    return AfterValidator(check)


def _clustered(pair: list[float]) -> list[float]:
    if len(pair) != 2 or not 0 <= pair[0] <= 0.7 or not 0 < pair[1] <= 600:
        raise ValueError("should be [standard deviation up to 0.7, half-life in months]")
    return pair


def _jump(sizes: dict[str, float]) -> dict[str, float]:
    for name, size in sizes.items():
        if abs(size) > (largest := 1 if name in _LARGE_JUMPS else 0.25):
            raise ValueError(f"{name} should be a decimal from {-largest} to {largest}")
    return sizes


_LARGE_JUMPS = ("ASX200", "world_shares", "AUD", "dividends", "unemployment", "house_cycle")
Jump = Annotated[dict[str, float], AfterValidator(_jump)]
Clustered = Annotated[list[float], AfterValidator(_clustered)]
Rate = Annotated[list[float], _prior(0.2)]
Level = Annotated[list[float], _prior(0.3, least=0.001)]
Speed = Annotated[list[float], _prior(6, least=0)]
Response = Annotated[list[float], _prior(20)]
Volatility = Annotated[float, Field(gt=0, le=0.05)]


class Means(Record):
    """Priors of the long-run means. The data update them, and each path draws its own."""

    inflation: Rate = [0.025, 0.01]
    real_rate: Rate = [0.0175, 0.005]
    spread: Rate = [0.01, 0.002]
    growth: Rate = [0.0225, 0.004]
    real_wages: Rate = [0.01, 0.003]
    real_rents: Rate = [0.01, 0.005]
    house_excess: Rate = [0.015, 0.015]
    real_shares: Rate = [0.0225, 0.005]
    real_world_shares: Rate = [0.05, 0.01]
    unemployment: Level = [0.05, 0.01]
    mortgage_margin: Level = [0.035, 0.007]
    dividend_yield: Level = [0.04, 0.002]
    premium: Rate = [0.0, 0.005]


class Dynamics(Record):
    """Priors of the coefficients in equations.py. A standard deviation of 0 fixes one."""

    inflation_trend_pull: Speed = [0.08, 0]
    inflation_trend_gain: Speed = [0.09, 0]
    inflation_cycle_pull: Speed = [1.0, 0.25]
    inflation_on_growth: Response = [0.2, 0.05]
    growth_trend_pull: Speed = [0.08, 0]
    growth_cycle_pull: Speed = [1.5, 0.4]
    growth_on_policy: Response = [-0.6, 0.1]
    growth_on_houses: Response = [0.15, 0.02]
    real_trend_pull: Speed = [0.25, 0]
    real_trend_gain: Speed = [0.6, 0]
    long_pull: Speed = [0.5, 0.1]
    long_on_policy: Response = [0.15, 0.1]
    long_on_growth: Response = [0.1, 0.1]
    short_pull: Speed = [1.2, 0.1]
    short_on_bend: Response = [2.0, 1.0]
    short_on_inflation: Response = [0.15, 0.1]
    short_on_growth: Response = [0.15, 0.1]
    short_on_unemployment: Response = [-0.012, 0.002]
    bend_pull: Speed = [1.5, 0.5]
    ultimate_pull: Speed = [0.05, 0]
    ripple_pull: Speed = [0.5, 0]
    premium_pull: Speed = [0.5, 0.2]
    wage_cycle_pull: Speed = [0.7, 0.2]
    wage_noise_pull: Speed = [3.0, 1.5]
    wage_catch_up: Speed = [0.15, 0]
    wages_on_growth: Response = [0.35, 0.05]
    rent_cycle_pull: Speed = [0.6, 0.25]
    rent_gap_pull: Speed = [0.4, 0.2]
    rents_on_growth: Response = [0.2, 0.1]
    house_cycle_pull: Speed = [1.5, 0.5]
    house_on_policy: Response = [-1.5, 0.3]
    house_on_growth: Response = [0.5, 0.3]
    house_trend_pull: Speed = [0.08, 0]
    house_valuation: Speed = [0.06, 0]
    share_valuation: Speed = [0.08, 0]
    shares_on_rates: Response = [0.8, 0]
    dividend_pull: Speed = [0.7, 0]
    dollar_pull: Speed = [0.12, 0]
    unemployment_pull: Speed = [0.2, 0.05]
    unemployment_on_growth: Response = [-7.0, 0.7]
    margin_pull: Speed = [0.1, 0]
    price_noise_share: Response = [0.3, 0.2]
    output_noise_share: Response = [0.6, 0.05]
    survey_noise_share: Response = [0.7, 0.05]
    noise_pull: Speed = [6.0, 0]
    recession_pull: Annotated[list[float], _prior(6, least=0.1)] = [0.8, 0]
    growth_in_recession: Response = [-0.035, 0]
    unemployment_in_recession: Response = [0.6, 0]
    house_in_recession: Response = [-0.12, 0]
    shares_in_recession: Response = [-0.12, 0]
    short_in_recession: Response = [-0.02, 0]
    dollar_in_recession: Response = [-0.04, 0]


class Trends(Record):
    """The volatilities of hidden states, of which a few decades say little."""

    inflation_trend: Volatility = 0.003
    growth_trend: Volatility = 0.002
    ultimate: Volatility = 0.005
    ripple: Volatility = 0.0006
    recession: float = Field(default=0.1, gt=0, le=1)


class Tails(Record):
    """Risk that history only hints at."""

    widening: float = Field(default=1.15, ge=0.5, le=3)
    markets: Clustered = [0.35, 5.0]
    policy: Clustered = [0.5, 4.0]
    rates: Clustered = [0.25, 24.0]
    activity: Clustered = [0.35, 24.0]
    prices: Clustered = [0.4, 18.0]
    leverage: float = Field(default=-0.6, ge=-0.95, le=0.95)
    inflation_leverage: float = Field(default=0.85, ge=-0.95, le=0.95)
    surges_a_century: float = Field(default=6.0, ge=0, le=100)
    surge: Jump = {"inflation_cycle": 0.05, "long": 0.0075, "bend": 0.005}
    slumps_a_century: float = Field(default=9.0, ge=0, le=100)
    slump: Jump = {
        "GDP": -0.01,
        "ASX200": -0.32,
        "world_shares": -0.14,
        "AUD": -0.08,
        "short": -0.005,
        "long": -0.004,
    }


class Economy(Record):
    floor: float = Field(default=-0.004, ge=-0.2, le=0.02)
    softness: float = Field(default=0.0125, ge=0.0001, le=0.05)
    ceiling: float = Field(default=0.28, ge=0.1, le=1)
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

"""The judgement behind credit, and behind the series that a dataset adds to the economy model."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ausesg.basics.schema import Record

Share = Annotated[float, Field(ge=0, le=0.5)]
Spread = Annotated[float, Field(ge=0.001, le=0.1)]
Years = Annotated[float, Field(ge=0.5, le=50)]


class Rating(Record):
    spread: Spread  # the prior of its long-run mean
    defaults: Share  # over five years
    downgrades: Share  # a year, by one grade, less upgrades


class Credit(Record):
    A: Rating = Rating(spread=0.013, defaults=0.0035, downgrades=0.04)
    BBB: Rating = Rating(spread=0.02, defaults=0.015, downgrades=0.02)
    recovery: float = Field(default=0.4, ge=0, le=1)
    junk_multiple: float = Field(default=2.0, ge=1, le=5)
    ceiling: float = Field(default=0.1, ge=0.03, le=0.25)
    recession: float = Field(default=0.5, ge=0, le=2)
    # These three stand in for data.
    volatility: float = Field(default=0.6, ge=0.05, le=1)
    share_correlation: float = Field(default=-0.5, ge=-0.9, le=0.9)
    half_life: Years = 1.5

    @model_validator(mode="after")
    def _is_ranked(self) -> Self:
        if self.BBB.spread <= self.A.spread:
            raise ValueError("BBB.spread must lie above A.spread")
        return self


class Added(Record):
    excess_growth: float = Field(default=0.03, ge=0, le=0.2)
    gap_half_life: Years = 6.0


def _band(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError("should be [lowest, highest]")
    return pair


Band = Annotated[list[float], AfterValidator(_band)]


class CreditBands(Record):
    spread_A: Band = Field(default=[0.01, 0.016])
    spread_BBB: Band = Field(default=[0.016, 0.024])
    widening: Band = Field(default=[0.015, 0.04])
    share_correlation: Band = Field(default=[-0.6, -0.25])
    excess_return: Band = Field(default=[0.004, 0.014])

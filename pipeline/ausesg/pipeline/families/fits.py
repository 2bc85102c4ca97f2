"""What a family's fit hands to the calibration."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ausesg.basics.schema import Record
from ausesg.generators.calibration.families import AnyModel
from ausesg.pipeline.store import Result


class Fit(Record):
    model: AnyModel
    series: list[str]  # that it was fitted to, whose warnings it carries
    period: Literal["month", "quarter"]  # of the values that its paths start from


@dataclass(frozen=True)
class Fits(Result):
    fits: dict[str, Fit] = field(default_factory=dict)  # by the model's key in the calibration
    skipped: dict[str, str] = field(default_factory=dict)  # the reason, by the same key
    metrics: dict[str, Any] = field(default_factory=dict)  # these join outputs/metrics.json


# What a family's `run` returns: its fits, and any details that its part of the report shows.
Outcome = tuple[Fits, Result | None]


def breakdown_reason(fit: str, error: Exception) -> str:
    """Say why a model is skipped, when its arithmetic failed before there was a result to judge."""
    return (
        f"the {fit} broke down, as {error}. Look for a series that is constant, repeats another or "
        "has a wild value, and for extreme priors in params.yaml"
    )

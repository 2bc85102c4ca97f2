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
    """All by key in the calibration, but `metrics`, which joins outputs/metrics.json."""

    fits: dict[str, Fit] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)  # and why
    metrics: dict[str, Any] = field(default_factory=dict)


def broke_down(fit: str, error: Exception) -> str:
    """Why a model is skipped, when its arithmetic failed before there was any result to judge."""
    return (
        f"the {fit} broke down, as {error}. Look for a series that is constant, repeats another or "
        "has a wild value, and for extreme priors in params.yaml"
    )


Outcome = tuple[Fits, Result | None]  # the second is for the family's own part of the report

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


Outcome = tuple[Fits, Result | None]  # the second is for the family's own part of the report

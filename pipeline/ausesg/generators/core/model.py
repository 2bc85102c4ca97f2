"""What every model is: stored parameters, and a process that steps on shocks handed to it."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any, Literal

from pydantic import Field

from ausesg.basics.errors import require_choice
from ausesg.basics.remarks import Noted
from ausesg.basics.schema import Record
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import Array, Variable

STEPS_A_YEAR = {"year": 1, "quarter": 4, "month": 12}


class Verdict(Record):
    """Whether a fit converged and is plausible."""

    status: Literal["pass", "warn", "fail"] = "pass"
    reasons: list[str] = Field(default_factory=list)


def judge(failures: Iterable[str] = (), warnings: Iterable[str] = ()) -> Verdict:
    failures = list(failures)
    reasons = [*failures, *warnings]
    if failures:
        return Verdict(status="fail", reasons=reasons)
    return Verdict(status="warn" if reasons else "pass", reasons=reasons)


class Estimate(Record):
    """A parameter. The standard error is null if it was set, or could not be computed.

    That of a slow parameter is marked as understated: a few decades hold too few of its swings,
    and its interval misses the truth far more often than it claims.
    """

    value: float
    standard_error: float | None = None
    error_understated: bool = False


def estimates(
    names: Iterable[str],
    values: Iterable[float],
    errors: Iterable[float],
    slow: Container[str] = (),
) -> dict[str, Estimate]:
    return {
        name: Estimate(
            value=float(value),
            standard_error=float(error) if isfinite(error) else None,
            error_understated=name in slow,
        )
        for name, value, error in zip(names, values, errors, strict=True)
    }


@dataclass(frozen=True)
class Plan:
    """What a process is to produce."""

    years: int
    frequency: str
    variables: Sequence[str] | None = None
    measure: str = "real_world"
    curve: Mapping[float, float] | None = None
    income_yields: Mapping[str, float] | None = None

    @property
    def dates(self) -> int:
        """How many there are after the start."""
        return self.years * STEPS_A_YEAR[self.frequency]

    def choose(self, usual: list[Variable], extra: Sequence[Variable] = ()) -> list[Variable]:
        """Those that the plan names, from either list, or else the usual ones."""
        if self.variables is None:
            return usual
        offered = {variable.name: variable for variable in (*usual, *extra)}
        for name in self.variables:
            require_choice("variables", name, offered)
        return [offered[name] for name in dict.fromkeys(self.variables)]


@dataclass(frozen=True)
class Process:
    """`evolve(shocks, out)` turns independent standard normals (stream, step, path) into paths
    (variable, path, date). A stream's name decides its random numbers."""

    variables: list[Variable]
    start: dict[str, float]
    start_date: str
    streams: list[str]
    steps: int
    evolve: Callable[[Array, Array], None]
    averaged: bool = False  # its dates hold means over more than the start's period


class Model(Record):
    label: str
    verdict: Verdict = Verdict()
    parameters: dict[str, Estimate] = Field(default_factory=dict)

    def process(self, plan: Plan) -> Process:
        raise NotImplementedError

    def measures(self) -> list[str]:
        return ["real_world"]

    def todays_prices(self, plan: Plan) -> Prices | None:
        """What its risk-neutral paths must reprice."""
        return None

    def remarks(self, plan: Plan, paths: int) -> Noted[None]:
        """Warnings and notes that depend on what is asked for."""
        return Noted(None)

    def longest_maturity(self) -> int:
        """In years, if it has a curve."""
        return 0

    def stated_views(self, settings: Mapping[str, Any]) -> Mapping[str, float]:
        """The long-run means that it is held to, by variable: a rate's level, or an index's
        compound growth. `settings` are those that its calibration records."""
        return {}


class FailedModel(Model):
    """A fit that failed. It has no matrices, so nothing can simulate from it by mistake."""

    kind: Literal["failed"] = "failed"


def streams(name: str, count: int) -> list[str]:
    """The names of so many random streams."""
    return [f"{name}.{i}" for i in range(count)]

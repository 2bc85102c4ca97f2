"""A checked request for scenarios: all that decides the numbers, and nothing that does not."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, require_choice
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan, Process
from ausesg.generators.core.variables import zero_coupon_yield

MOST_YEARS = 200
FEWEST_MATCHED = 50  # paths


class Origin(NamedTuple):
    """Where a model came from."""

    model: str = ""
    calibration_id: str = ""
    synthetic: bool = False
    own_parameters: dict[str, Any] | None = None
    inputs: dict[str, Any] | None = None  # the market, views and conditions
    warnings: Sequence[str] = ()  # about this request; the model's own are in its verdict
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Request:
    model: Model
    plan: Plan
    paths: int
    seed: int
    antithetic: bool = False
    subset: int | None = None  # keep this many representative paths
    origin: Origin = field(default_factory=Origin)
    matched: bool = False

    @property
    def warnings(self) -> list[str]:
        return [*self.model.verdict.reasons, *self.origin.warnings]

    def process(self) -> Process:
        return self.model.process(self.plan)

    def prices(self) -> dict[str, Any] | None:
        """For a file's description, so that it can be checked without the calibration."""
        found = self.model.todays_prices(self.plan) if self.plan.measure == "risk_neutral" else None
        return found.to_json() if found else None


def whole_number(what: str, value: Any, least: int = 1, most: float = float("inf")) -> int:
    whole = isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0
    if not whole or not least <= value <= most:
        limits = f"from {least} to {most}" if isfinite(most) else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {limits}, not {value!r}.")
    return int(value)


def _rates(what: str, given: Any) -> dict[Any, float] | None:
    if given is None:
        return None
    try:
        pairs = [(key, float(rate)) for key, rate in given.items()]
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"{what} must be a dict or Series of numbers, not {given!r:.60}."
        ) from None
    for key, rate in pairs:
        if not abs(rate) <= 0.25:
            raise InputError(f"{what}: {key} is {rate:g}. Give decimals: 0.04 for 4%.")
    if not pairs or len(dict(pairs)) < len(pairs):
        raise InputError(f"{what} is empty or repeats an entry. Give each entry once.")
    return dict(pairs)


def make_request(
    model: Model,
    origin: Origin,
    years: Any,
    paths: Any,
    frequency: str,
    *,
    seed: Any = None,
    antithetic: bool = False,
    matched: bool = False,
    variables: Iterable[str] | None = None,
    subset: Any = None,
    measure: str = "real_world",
    curve: Any = None,
    income_yields: Any = None,
) -> Request:
    require_choice("frequency", frequency, STEPS_A_YEAR)
    require_choice("measure", measure, ("real_world", "risk_neutral"))
    for what, flag in (("antithetic", antithetic), ("matched", matched)):
        if np.ndim(flag) or flag not in (True, False):
            raise InputError(f"{what} must be True or False, not {flag!r}.")
    if curve := _rates("curve", curve):
        for maturity in curve:
            if not isinstance(maturity, Real) or not 0 < float(maturity) <= 150:
                raise InputError(f"curve: {maturity!r} is not a maturity in years, up to 150.")
        curve = {float(maturity): rate for maturity, rate in curve.items()}
    if variables is not None:
        variables = (
            list(variables)
            if isinstance(variables, Iterable) and not isinstance(variables, str)
            else [variables]
        )
        if not variables:
            raise InputError("variables is empty. Name some, or leave it out for all.")
    unused = curve is not None or (
        income_yields is not None and "deflator" not in (variables or ())
    )
    if measure == "real_world" and unused:
        raise InputError("a curve and income yields apply only under the measure risk_neutral.")
    years = whole_number("the number of years", years, most=MOST_YEARS)
    paths = whole_number("the number of paths", paths)
    if matched and measure != "risk_neutral":
        raise InputError(
            "matched applies only under the measure risk_neutral, as real-world paths have no "
            "prices to match. Choose that measure, or leave it out."
        )
    if matched and paths < FEWEST_MATCHED:
        raise InputError(
            f"matched needs {FEWEST_MATCHED} paths or more, not {paths}: matching fewer would "
            "distort them. Ask for more paths, or leave it out."
        )
    plan = Plan(years, frequency, variables, measure, curve, _rates("income_yields", income_yields))
    warnings, notes = model.remarks(plan, paths)
    if matched:
        notes.append(
            "matched: bonds and funds reprice exactly on this set. Its paths depend on their "
            "number, and are not independent"
        )
    return Request(
        model,
        plan,
        paths,
        secrets.randbits(48) if seed is None else whole_number("the seed", seed, 0),
        bool(antithetic),
        None if subset is None else whole_number("subset", subset, most=paths),
        origin._replace(warnings=warnings, notes=notes),
        bool(matched),
    )


def with_maturities(request: Request, maturities: Any) -> Request:
    """Of the yields, keep those of these maturities in years. Other variables stay."""
    longest = request.model.longest_maturity()
    if not longest:
        return request
    listed = list(maturities) if isinstance(maturities, Iterable) else [maturities]
    for tau in listed:
        whole = isinstance(tau, Real) and not isinstance(tau, bool) and float(tau) % 0.25 == 0
        if not whole or not 0 < tau <= longest:
            raise InputError(f"maturities: {tau} is not one of 0.25, 0.5, ..., {longest} years.")
    usual = replace(request, plan=replace(request.plan, variables=None)).process().variables
    others = request.plan.variables or [v.name for v in usual if not v.name.startswith("maturity_")]
    names = [*(zero_coupon_yield(float(tau)).name for tau in listed), *others]
    return replace(request, plan=replace(request.plan, variables=names))

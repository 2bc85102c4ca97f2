"""A checked request for scenarios: all that decides the numbers, and nothing that does not."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, require_choice
from ausesg.basics.remarks import Remark
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan, Process
from ausesg.generators.core.variables import zero_coupon_yield

MOST_YEARS = 200
FEWEST_MATCHED_PATHS = 50
MATCHING_NOTE = Remark(
    "matched: bonds and funds reprice exactly on this set. Its paths depend on their number, and "
    "are not independent"
)


class Origin(NamedTuple):
    """Where a request's model came from, and what the user should know of it."""

    model: str = ""
    calibration_id: str = ""
    synthetic: bool = False
    own_parameters: dict[str, Any] | None = None
    inputs: dict[str, Any] | None = None  # the market, views, assets, conditions, cause and exact
    warnings: Sequence[Remark] = ()  # about this request; the model's own are in its verdict
    notes: Sequence[Remark] = ()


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
        """The texts of the model's warnings, and then of the request's."""
        return [*self.model.verdict.reasons, *(warning.text for warning in self.origin.warnings)]

    def process(self) -> Process:
        return self.model.process(self.plan)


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
    """Check a generator's arguments. Without a seed, one is drawn."""
    require_choice("frequency", frequency, STEPS_A_YEAR)
    require_choice("measure", measure, ("real_world", "risk_neutral"))
    _require_flag("antithetic", antithetic)
    _require_flag("matched", matched)
    curve = _curve(curve)
    names = variable_names(variables)
    unused_income = income_yields is not None and "deflator" not in (names or ())
    if measure == "real_world" and (curve is not None or unused_income):
        raise InputError("a curve and income yields apply only under the measure risk_neutral.")
    years = whole_number("the number of years", years, most=MOST_YEARS)
    paths = whole_number("the number of paths", paths)
    if matched:
        _require_matchable(measure, paths)
    plan = Plan(years, frequency, names, measure, curve, _rates("income_yields", income_yields))

    remarks = model.remarks(plan, paths)
    notes = [*remarks.notes, MATCHING_NOTE] if matched else remarks.notes
    return Request(
        model,
        plan,
        paths,
        seed=secrets.randbits(48) if seed is None else whole_number("the seed", seed, least=0),
        antithetic=bool(antithetic),
        subset=None if subset is None else whole_number("subset", subset, most=paths),
        origin=origin._replace(warnings=remarks.warnings, notes=notes),
        matched=bool(matched),
    )


def with_maturities(request: Request, maturities: Any) -> Request:
    """Of the yields, keep those of these maturities in years. Other variables stay."""
    longest = request.model.longest_maturity()
    if not longest:
        return request
    terms = list(maturities) if isinstance(maturities, Iterable) else [maturities]
    for term in terms:
        in_quarters = _is_number(term) and float(term) % 0.25 == 0
        if not in_quarters or not 0 < term <= longest:
            raise InputError(f"maturities: {term} is not one of 0.25, 0.5, ..., {longest} years.")
    usual = request.model.process(replace(request.plan, variables=None)).variables
    usual_others = [
        variable.name for variable in usual if not variable.name.startswith("maturity_")
    ]
    yields = [zero_coupon_yield(float(term)).name for term in terms]
    names = [*yields, *(request.plan.variables or usual_others)]
    return replace(request, plan=replace(request.plan, variables=names))


def whole_number(what: str, value: Any, least: int = 1, most: float = float("inf")) -> int:
    whole = _is_number(value) and value % 1 == 0
    if not whole or not least <= value <= most:
        limits = f"from {least} to {most}" if isfinite(most) else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {limits}, not {value!r}.")
    return int(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _require_flag(what: str, flag: Any) -> None:
    if np.ndim(flag) or flag not in (True, False):
        raise InputError(f"{what} must be True or False, not {flag!r}.")


def _require_matchable(measure: str, paths: int) -> None:
    if measure != "risk_neutral":
        raise InputError(
            "matched applies only under the measure risk_neutral, as real-world paths have no "
            "prices to match. Choose that measure, or leave it out."
        )
    if paths < FEWEST_MATCHED_PATHS:
        raise InputError(
            f"matched needs {FEWEST_MATCHED_PATHS} paths or more, not {paths}: matching fewer "
            "would distort them. Ask for more paths, or leave it out."
        )


def variable_names(variables: Any) -> list[str] | None:
    """The `variables` argument as a list. One name needs no list."""
    if variables is None:
        return None
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        return [variables]
    names = list(variables)
    if not names:
        raise InputError("variables is empty. Name some, or leave it out for all.")
    return names


def _curve(given: Any) -> dict[float, float] | None:
    yields = _rates("curve", given)
    if yields is None:
        return None
    for maturity in yields:
        if not isinstance(maturity, Real) or not 0 < float(maturity) <= 150:
            raise InputError(f"curve: {maturity!r} is not a maturity in years, up to 150.")
    return {float(maturity): rate for maturity, rate in yields.items()}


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

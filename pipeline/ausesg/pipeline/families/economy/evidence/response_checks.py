"""Does the economy respond to a stress, a curve or a view as an actuary would expect?

A response is a mean over paths, less that of the same paths without the input.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array, zero_coupon_yield
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.variables import RATES, maturity
from ausesg.generators.route import with_inputs
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.bands import within_band
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, Purpose

RESPONSE_PATHS = 2000  # few are enough, as both sides of a response have the same random numbers
STRESS_YEARS = 6  # that the report shows
POLICY_YIELD = zero_coupon_yield(0.25).name  # the variable that the central bank moves
STRESS_VARIABLES = ("GDP", "unemployment_rate", "home_index", "shares", "CPI", POLICY_YIELD)
SHARPE_BOND_TERMS = (5, 10, 20, 30)  # years


class Stress(NamedTuple):
    name: str
    conditions: Mapping[str, Mapping[int, float]]  # by variable and year
    bands: Mapping[str, Sequence[float]]  # by the variable that responds
    cause: str | None = None
    checked_year: int = 3


def checks(model: EconomyModel, settings: Validation) -> Iterator[Evidence]:
    """The checks of every response, and the stresses' responses for the report's chart."""
    offered = {POLICY_YIELD, *(variable.name for variable in model.variables)}
    names = [name for name in STRESS_VARIABLES if name in offered]
    unstressed = _paths(model, names, STRESS_YEARS, settings.seed)
    for stress in _standard_stresses(unstressed, settings):
        if set(stress.conditions) <= set(names):
            yield from _responses_to(stress, model, unstressed, settings)
    for level in (0.02, 0.07):
        yield _shares_over_cash(model, level, settings)
    if "world_shares" in offered:
        yield _world_shares_as_dollar_falls(model, settings)
    yield _best_mix_of_bonds(model, settings)


def _paths(
    model: EconomyModel,
    names: list[str],
    years: int,
    seed: int,
    count: int = RESPONSE_PATHS,
    **inputs: Any,
) -> dict[str, Array]:
    """Each variable's paths (path, quarter), in antithetic pairs. `inputs` are as a user gives."""
    request = Request(model, Plan(years, "quarter", names), count, seed, antithetic=True)
    if inputs:
        request = with_inputs(request, **inputs)
    _, _, paths = simulate(request)
    return dict(zip(names, paths, strict=True))


def _standard_stresses(unstressed: dict[str, Array], settings: Validation) -> list[Stress]:
    bands = settings.responses
    expected_yield = float(unstressed[POLICY_YIELD][:, 3].mean())  # at the end of year 1
    return [
        Stress(
            "unemployment of 7%, then 10%",
            conditions={"unemployment_rate": {1: 0.07, 2: 0.1}},
            bands={"home_index": bands.houses_to_unemployment},
        ),
        Stress(
            "houses down 15% in each of two years",
            conditions={"home_index": {1: -0.15, 2: -0.15}},
            bands={"unemployment_rate": bands.unemployment_to_houses},
        ),
        Stress(
            "policy one point tighter at year 1",
            conditions={POLICY_YIELD: {1: expected_yield + 0.01}},
            bands={
                "GDP": bands.gdp_to_policy,
                "home_index": bands.houses_to_policy,
                "CPI": bands.prices_to_policy,
            },
            cause="policy",
        ),
        Stress(
            "inflation of 7% in each of two years",
            conditions={"CPI": {1: 0.07, 2: 0.07}},
            bands={"shares": bands.shares_to_inflation},
            checked_year=2,
        ),
    ]


def _responses_to(
    stress: Stress, model: EconomyModel, unstressed: dict[str, Array], settings: Validation
) -> Iterator[Evidence]:
    """The table of every variable's response to one stress, and that stress's checks."""
    names = list(unstressed)
    try:
        stressed = _paths(
            model,
            names,
            STRESS_YEARS,
            settings.seed,
            conditions=stress.conditions,
            cause=stress.cause,
        )
    except InputError:  # a model that cannot produce the stress fails its checks
        stressed = {name: np.full_like(unstressed[name], nan) for name in names}
    responses = pd.DataFrame(
        {name: _response(name, stressed[name], unstressed[name]) for name in names},
        index=pd.Index(np.arange(1, 4 * STRESS_YEARS + 1) / 4, name="years"),
    )
    yield Exhibit("responses", responses.reset_index().assign(stress=stress.name))

    for name, band in stress.bands.items():
        if name in names:
            yield _check(
                f"response to {stress.name}",
                series=name,
                horizon=f"year {stress.checked_year}",
                figure=responses.loc[stress.checked_year, name],
                band=band,
            )
    if "unemployment_rate" in stress.conditions:
        yield _check(
            f"highest on any path, with {stress.name}",
            series="unemployment_rate",
            horizon=f"{STRESS_YEARS} years",
            figure=stressed["unemployment_rate"].max(),
            band=settings.responses.highest_unemployment,
        )


def _response(name: str, stressed: Array, unstressed: Array) -> Array:
    """By quarter, the mean difference in a rate, or in the log of an index."""
    if name in RATES or maturity(name):
        return (stressed - unstressed).mean(axis=0)
    return np.log(stressed / unstressed).mean(axis=0)


def _shares_over_cash(model: EconomyModel, level: float, settings: Validation) -> Check:
    """Shares should earn a like premium over cash, from a low curve and from a high one."""
    years = 10
    flat_curve = dict.fromkeys((0.25, 10, 30), level)
    paths = _paths(model, ["shares", "cash"], years, settings.seed, market={"curve": flat_curve})
    return _check(
        f"return over cash from a flat curve of {level:.0%}",
        series="shares",
        horizon=f"{years} years",
        figure=np.log(paths["shares"] / paths["cash"])[:, -1].mean() / years,
        band=settings.responses.shares_over_cash,
    )


def _world_shares_as_dollar_falls(model: EconomyModel, settings: Validation) -> Check:
    """Unhedged world shares should gain what a view takes from the dollar."""
    years = 30
    viewed = _paths(model, ["world_shares"], years, settings.seed, count=2, views={"AUD": -0.03})
    plain = _paths(model, ["world_shares"], years, settings.seed, count=2)
    log_gain = np.log(viewed["world_shares"] / plain["world_shares"])
    in_last_decade = log_gain[:, -1] - log_gain[:, 4 * 20 - 1]
    return _check(
        "extra growth if the dollar falls 3% a year",
        series="world_shares",
        horizon="years 21 to 30",
        figure=in_last_decade.mean() / 10,
        band=settings.responses.world_shares_to_dollar,
    )


def _best_mix_of_bonds(model: EconomyModel, settings: Validation) -> Check:
    """A high Sharpe ratio would mean that an optimiser could find a near-arbitrage in the paths.

    The mix is chosen on one seed, and judged on the next.
    """
    chosen_on = _bond_excess_returns(model, settings.seed)
    judged_on = _bond_excess_returns(model, settings.seed + 1)
    weights = np.linalg.solve(np.cov(chosen_on), chosen_on.mean(axis=1))
    returns = weights @ judged_on
    return within_band(
        topic="responses",
        check="best fixed mix of four bonds, Sharpe ratio",
        series="curve",
        horizon="1 year",
        purposes=[Purpose.PROJECTING, Purpose.CURVES],
        figure=float(returns.mean() / returns.std()),
        band=settings.responses.bond_sharpe_ratio,
        percent=False,
    )


def _bond_excess_returns(model: EconomyModel, seed: int) -> Array:
    """A year's return over cash (term, path), of zero-coupon bonds that are rolled each quarter."""
    bought = [zero_coupon_yield(term).name for term in SHARPE_BOND_TERMS]
    sold = [zero_coupon_yield(term - 0.25).name for term in SHARPE_BOND_TERMS]
    paths = _paths(model, ["cash", *bought, *sold], years=1, seed=seed, count=2 * RESPONSE_PATHS)

    # Each is (term, path, quarter). A bond is bought at today's yield, or at the last quarter's.
    terms = np.array(SHARPE_BOND_TERMS)[:, None, None]
    today = model.starting_yields(np.array(SHARPE_BOND_TERMS))[:, None, None]
    at_quarter_ends = np.array([paths[name] for name in bought])
    buying_yields = np.insert(at_quarter_ends[..., :-1], [0], today, axis=2)
    selling_yields = np.array([paths[name] for name in sold])
    log_returns = terms * buying_yields - (terms - 0.25) * selling_yields
    return np.exp(log_returns.sum(axis=2)) - paths["cash"][:, -1]


def _check(what: str, series: str, horizon: str, figure: float, band: Sequence[float]) -> Check:
    return within_band("responses", what, series, horizon, [Purpose.PROJECTING], figure, band)

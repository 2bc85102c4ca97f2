"""Does the economy respond to a stress, a curve or a view as an actuary would expect?

A response is a mean over paths, less that of the same paths without the input.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array, zero_coupon_yield
from ausesg.generators.economy.inputs.conditions.meet_conditions import meet_conditions
from ausesg.generators.economy.inputs.conditions.outcomes import Conditions
from ausesg.generators.economy.inputs.given import read
from ausesg.generators.economy.inputs.market.start_from_market import start_from_market
from ausesg.generators.economy.inputs.views import hold_to_views
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.variables import RATES, maturity
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.bands import within_band
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, Purpose

PATHS = 2000  # few are enough, as both sides of a response have the same random numbers
YEARS, JUDGED = 6, 3  # of a stress: those shown, and the one that is checked
JOBLESS, HOUSES, SHORT = "unemployment_rate", "home_index", zero_coupon_yield(0.25).name
SHOWN = ("GDP", JOBLESS, HOUSES, "shares", "CPI", SHORT)
TERMS = (5, 10, 20, 30)
MEASURE = "real_world"


class Stress(NamedTuple):
    name: str
    conditions: Mapping[str, Mapping[int, float]]
    bands: Mapping[str, str]  # by the variable that responds, the setting
    cause: str | None = None


def checks(model: EconomyModel, settings: Validation) -> Iterator[Evidence]:
    offered = {SHORT, *(variable.name for variable in model.variables)}
    yield from _stresses(model, [name for name in SHOWN if name in offered], settings)
    bands, seed = settings.responses, settings.seed
    for level in (0.02, 0.07):
        market = {"curve": dict.fromkeys((0.25, 10, 30), level)}
        paths = _paths(
            start_from_market(model, market, MEASURE, 10).model, ["shares", "cash"], 10, seed
        )
        figure = np.log(paths["shares"] / paths["cash"])[:, -1].mean() / 10
        yield _check(
            f"return over cash from a flat curve of {level:.0%}",
            "shares",
            "10 years",
            figure,
            bands.shares_over_cash,
        )
    if "world_shares" in offered:
        viewed = hold_to_views(model, {"AUD": -0.03}, MEASURE, 30).model
        after, before = (
            _paths(own, ["world_shares"], 30, seed, 2)["world_shares"] for own in (viewed, model)
        )
        figure = np.diff(np.log(after / before)[:, [4 * 20 - 1, -1]]).mean() / 10
        yield _check(
            "extra growth if the dollar falls 3% a year",
            "world_shares",
            "years 21 to 30",
            figure,
            bands.world_shares_to_dollar,
        )
    figure = _best_sharpe_ratio(model, seed)
    yield _check(
        "best fixed mix of four bonds, Sharpe ratio",
        "curve",
        "1 year",
        figure,
        bands.bond_sharpe_ratio,
        False,
    )


def _check(
    what: str, name: str, horizon: str, figure: float, band: Sequence[float], percent: bool = True
) -> Check:
    purposes = [Purpose.PROJECTING, *[Purpose.CURVES] * (name == "curve")]
    return within_band("responses", what, name, horizon, purposes, figure, band, percent)


def _paths(
    model: EconomyModel, names: list[str], years: int, seed: int, count: int = PATHS
) -> dict[str, Array]:
    """(path, quarter)."""
    request = Request(model, Plan(years, "quarter", names), count, seed, antithetic=True)
    return dict(zip(names, simulate(request)[2], strict=True))


def _stresses(model: EconomyModel, names: list[str], settings: Validation) -> Iterator[Evidence]:
    base, bands = _paths(model, names, YEARS, settings.seed), settings.responses
    tighter = {SHORT: {1: float(base[SHORT][:, 3].mean()) + 0.01}}
    for stress in (
        Stress(
            "unemployment of 7%, then 10%",
            {JOBLESS: {1: 0.07, 2: 0.1}},
            {HOUSES: "houses_to_unemployment"},
        ),
        Stress(
            "houses down 15% in each of two years",
            {HOUSES: {1: -0.15, 2: -0.15}},
            {JOBLESS: "unemployment_to_houses"},
        ),
        Stress(
            "policy one point tighter at year 1",
            tighter,
            {"GDP": "gdp_to_policy", HOUSES: "houses_to_policy", "CPI": "prices_to_policy"},
            "policy",
        ),
    ):
        if not set(stress.conditions) <= set(names):
            continue
        try:
            conditions = read(Conditions, stress.conditions)
            held = meet_conditions(model, conditions, MEASURE, YEARS, stress.cause).model
            paths = _paths(held, names, YEARS, settings.seed)
        except InputError:  # a model that cannot produce the stress fails its checks
            paths = {name: np.full_like(base[name], nan) for name in names}
        response = {
            name: (
                paths[name] - base[name]
                if name in RATES or maturity(name)
                else np.log(paths[name] / base[name])
            ).mean(axis=0)
            for name in names
        }
        table = pd.DataFrame(response, pd.Index(np.arange(1, 4 * YEARS + 1) / 4, name="years"))
        yield Exhibit("responses", table.reset_index().assign(stress=stress.name))
        for name, setting in stress.bands.items():
            if name in names:
                yield _check(
                    f"response to {stress.name}",
                    name,
                    f"year {JUDGED}",
                    table.loc[JUDGED, name],
                    getattr(bands, setting),
                )
        if JOBLESS in stress.conditions:
            yield _check(
                f"highest on any path, with {stress.name}",
                JOBLESS,
                f"{YEARS} years",
                paths[JOBLESS].max(),
                bands.highest_unemployment,
            )


def _best_sharpe_ratio(model: EconomyModel, seed: int) -> float:
    """Zero-coupon bonds are rolled each quarter. The mix is chosen on one seed, and judged on the
    next. A high ratio means that an optimiser could find a near-arbitrage in the paths."""
    bought, sold = ([zero_coupon_yield(tau - less).name for tau in TERMS] for less in (0, 0.25))
    start, tau = model.starting_yields(np.array(TERMS)), np.array(TERMS)[:, None, None]

    def excess(seed: int) -> Array:
        paths = _paths(model, ["cash", *bought, *sold], 1, seed, 2 * PATHS)
        before = np.insert(
            np.array([paths[name] for name in bought])[..., :-1], [0], start[:, None, None], axis=2
        )
        growth = tau * before - (tau - 0.25) * np.array([paths[name] for name in sold])
        return np.exp(growth.sum(axis=2)) - paths["cash"][:, -1]

    chosen_on, judged_on = excess(seed), excess(seed + 1)
    returns = np.linalg.solve(np.cov(chosen_on), chosen_on.mean(axis=1)) @ judged_on
    return float(returns.mean() / returns.std())

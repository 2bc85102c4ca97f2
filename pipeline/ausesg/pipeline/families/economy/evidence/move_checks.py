"""Do shares fall as history's have, are both markets alike in the long run, and are wages smooth?

These bands need every month of a path, which the checks that all models share do not keep.
"""

from collections.abc import Iterator, Mapping
from math import log

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import Moves
from ausesg.pipeline.validation.bands import within_band
from ausesg.pipeline.validation.check import Check, Purpose

MOVE_CHECK_YEARS = 20
MOST_MOVE_CHECK_PATHS = 6000
CRASH = log(0.8)  # in one month
BEAR_MARKET = log(0.7)  # over twelve
MOMENTUM_MONTHS = 1, 3, 12
WORLD_SHARES = "world_shares_hedged"


def checks(model: EconomyModel, bands: Moves, paths: int, seed: int) -> Iterator[Check]:
    """Each band that the model has the series for."""
    logs = _log_growth(model, min(paths, MOST_MOVE_CHECK_PATHS), seed)

    def check(
        setting: str,
        series: str,
        what: str,
        figure: float | np.floating,
        horizon: str = f"within {MOVE_CHECK_YEARS} years",
        percent: bool = True,
    ) -> Check:
        band = getattr(bands, setting)
        purposes = [Purpose.PROJECTING]
        return within_band("moves", what, series, horizon, purposes, float(figure), band, percent)

    is_crash = np.diff(logs["ASX200"]) <= CRASH
    yield check(
        "crashes_a_century",
        series="ASX200",
        what="months with a fall of 20% or more, a century",
        figure=1200 * is_crash.mean(),
        percent=False,
    )
    is_bear_market = _change(logs["ASX200"], 12) <= BEAR_MARKET
    holds_a_crash = sliding_window_view(is_crash, 12, axis=1).max(axis=2)
    yield check(
        "sudden_bear_markets",
        series="ASX200",
        what="twelve-month falls of 30% that hold a month's fall of 20%",
        figure=np.mean(holds_a_crash[is_bear_market]),
    )
    yield check(
        "momentum",
        series="shares",
        what="Sharpe ratio gained by holding only after a rise",
        figure=max(_gain_from_momentum(logs, months) for months in MOMENTUM_MONTHS),
        percent=False,
    )
    for market in [name for name in ("shares", WORLD_SHARES) if name in logs]:
        real_return = (logs[market] - logs["CPI"])[:, -1]
        yield check(
            "long_run_share_risk",
            series=market,
            what="real return's standard deviation, over the root of the years",
            figure=real_return.std() / MOVE_CHECK_YEARS**0.5,
            horizon=f"{MOVE_CHECK_YEARS} years",
        )
    if WORLD_SHARES in logs:
        yield check(
            "world_shares_over_ours",
            series=WORLD_SHARES,
            what="return over Australian shares, a year",
            figure=(logs[WORLD_SHARES] - logs["shares"])[:, 120].mean() / 10,
            horizon="10 years",
        )
    if "wages" in logs:
        yield check(
            "falling_wages",
            series="wages",
            what="quarters with a fall",
            figure=np.mean(np.diff(logs["wages"][:, ::3]) < 0),
        )


def _log_growth(model: EconomyModel, paths: int, seed: int) -> dict[str, Array]:
    """Each index's log growth (path, 1 + month) from its start."""
    wanted = ("ASX200", "shares", WORLD_SHARES, "cash", "CPI", "wages")
    names = [name for name in wanted if name in model.offered("real_world")]
    request = Request(model, Plan(MOVE_CHECK_YEARS, "month", names), paths, seed, antithetic=True)
    start = request.process().start
    _, _, levels = simulate(request)
    return {
        name: np.insert(np.log(of_index / start[name]), 0, 0, axis=1)
        for name, of_index in zip(names, levels, strict=True)
    }


def _change(logs: Array, months: int) -> Array:
    """Over every span of so many months."""
    return logs[:, months:] - logs[:, :-months]


def _gain_from_momentum(logs: Mapping[str, Array], months: int) -> float:
    """The Sharpe ratio of holding shares only after a rise over so many months, and otherwise cash,
    less that of always holding them. Slow bear markets could make this a free lunch."""
    have_risen = _change(logs["shares"], months)[:, :-1] > 0
    next_excess_return = np.diff(logs["shares"] - logs["cash"])[:, months:]
    return _sharpe_ratio(next_excess_return * have_risen) - _sharpe_ratio(next_excess_return)


def _sharpe_ratio(monthly_excess_returns: Array) -> float:
    return float(12**0.5 * monthly_excess_returns.mean() / monthly_excess_returns.std())

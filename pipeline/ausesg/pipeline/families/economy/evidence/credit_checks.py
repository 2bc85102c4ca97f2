"""Do credit spreads and corporate bonds lie in their bands?"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import CREDIT
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.thresholds import CreditBands
from ausesg.pipeline.validation.bands import within_band
from ausesg.pipeline.validation.check import Check, Purpose

CREDIT_CHECK_YEARS = 20
MOST_CREDIT_CHECK_PATHS = 4000


class _Summary(NamedTuple):
    """What is kept of each path."""

    last_a_spread: Array
    last_bbb_spread: Array
    first_year_widening: Array  # of the A spread
    excess_return: Array  # of the A fund over `bonds`, a year
    # Sums over the months, of the A spread's move and shares' log return, each less its mean.
    cross_products: Array
    spread_squares: Array
    share_squares: Array


def checks(model: EconomyModel, bands: CreditBands, paths: int, seed: int) -> Iterator[Check]:
    """The five checks of credit. Outside a band is a failure, as for the other long-run bands."""
    a_spread, bbb_spread = CREDIT
    a_fund = CREDIT[a_spread]
    if a_spread not in model.offered("real_world"):
        return
    plan = Plan(CREDIT_CHECK_YEARS, "month", [a_spread, bbb_spread, a_fund, "bonds", "shares"])
    request = Request(model, plan, min(paths, MOST_CREDIT_CHECK_PATHS), seed)
    starting_spread = request.process().start[a_spread]
    table = map_paths(request, lambda block: np.column_stack(_summarise(block, starting_spread)))
    by_path = _Summary(*table.T)
    mean = _Summary(*table.mean(axis=0))

    last_year = f"year {CREDIT_CHECK_YEARS}"
    yield _check("mean", a_spread, last_year, mean.last_a_spread, bands.spread_A)
    yield _check("mean", bbb_spread, last_year, mean.last_bbb_spread, bands.spread_BBB)
    widening = np.quantile(by_path.first_year_widening, 0.995)
    yield _check("1-in-200 widening", a_spread, "1 year", widening, bands.widening)
    yield _check(
        "correlation with shares",
        a_spread,
        horizon="1 month",
        figure=mean.cross_products / np.sqrt(mean.spread_squares * mean.share_squares),
        band=bands.share_correlation,
        percent=False,
    )
    yield _check(
        "return over bonds, a year",
        a_fund,
        horizon=f"within {CREDIT_CHECK_YEARS} years",
        figure=mean.excess_return,
        band=bands.excess_return,
    )


def _summarise(block: Array, starting_spread: float) -> _Summary:
    """The summary of a block of paths (variable, path, month)."""
    a_spread, bbb_spread, a_fund, bonds, shares = block
    spread_moves = np.diff(a_spread)
    spread_moves -= spread_moves.mean()
    share_moves = np.diff(np.log(shares))
    share_moves -= share_moves.mean()
    return _Summary(
        last_a_spread=a_spread[:, -1],
        last_bbb_spread=bbb_spread[:, -1],
        first_year_widening=a_spread[:, 11] - starting_spread,
        excess_return=np.log(a_fund[:, -1] / bonds[:, -1]) / CREDIT_CHECK_YEARS,
        cross_products=np.vecdot(spread_moves, share_moves),
        spread_squares=np.vecdot(spread_moves, spread_moves),
        share_squares=np.vecdot(share_moves, share_moves),
    )


def _check(
    what: str,
    series: str,
    horizon: str,
    figure: Array | np.floating,
    band: Sequence[float],
    percent: bool = True,
) -> Check:
    purposes = [Purpose.PROJECTING]
    return within_band("credit", what, series, horizon, purposes, float(figure), band, percent)

"""Do credit spreads and corporate bonds lie in their bands?"""

from collections.abc import Iterator

import numpy as np

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import CREDIT
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.settings.satellites import CreditBands
from ausesg.pipeline.validation.bands import within_band
from ausesg.pipeline.validation.check import Check, Purpose

YEARS, MOST_PATHS = 20, 4000
A, BBB = CREDIT


def checks(model: EconomyModel, bands: CreditBands, paths: int, seed: int) -> Iterator[Check]:
    """Outside a band is a failure, as for the other long-run bands."""
    if A not in model.offered("real_world"):
        return
    plan = Plan(YEARS, "month", [A, BBB, CREDIT[A], "bonds", "shares"])
    request = Request(model, plan, min(paths, MOST_PATHS), seed)
    start = request.process().start[A]

    def reduce(block: Array) -> Array:
        a, bbb, fund, bonds, shares = block
        moves = np.diff(a), np.diff(np.log(shares))
        x, y = (own - own.mean() for own in moves)
        return np.column_stack(
            [
                *(a[:, -1], bbb[:, -1]),
                *(a[:, 11] - start, np.log(fund[:, -1] / bonds[:, -1]) / YEARS),
                *(np.vecdot(x, y), np.vecdot(x, x), np.vecdot(y, y)),
            ]
        )

    found = map_paths(request, reduce)
    a, bbb, _, excess, xy, xx, yy = found.mean(axis=0)
    within, last = f"within {YEARS} years", f"year {YEARS}"
    for check, name, horizon, figure, band in (
        ("mean", A, last, a, bands.spread_A),
        ("mean", BBB, last, bbb, bands.spread_BBB),
        ("1-in-200 widening", A, "1 year", np.quantile(found[:, 2], 0.995), bands.widening),
        ("correlation with shares", A, "1 month", xy / np.sqrt(xx * yy), bands.share_correlation),
        ("return over bonds, a year", CREDIT[A], within, excess, bands.excess_return),
    ):
        about = check, name, horizon, [Purpose.PROJECTING]
        yield within_band("credit", *about, figure, band, percent="correlation" not in check)

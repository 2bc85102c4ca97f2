"""Matched paths: risk-neutral sets on which bonds and funds reprice exactly.

Each batch of paths is matched on its own, in two steps. Its shocks are whitened, which removes
most of an option's sampling error. Then each variable is moved, by one small amount a date for
all paths, so that its mean discounted payoff is today's price. As every batch reprices, so does
the set, and a worker needs nothing from the others.
"""

from dataclasses import replace

import numpy as np

from ausesg.generators.core.prices import CPI, REAL_YIELD
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.scenarios.randomness import BLOCK, draw_block
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.whitening import whiten


def batch_of(block: int, paths: int) -> range:
    """The paths that are matched together. A part block is too small alone, and joins the last."""
    last = max(paths // BLOCK - 1, 0)
    return (
        range(last * BLOCK, paths) if block >= last else range(block * BLOCK, (block + 1) * BLOCK)
    )


def matched_block(request: Request, names: list[str], block: int, out: Array) -> None:
    """Fill `out` (variable, path, date), as far as the request's paths go."""
    needed = [*names, DISCOUNT.name, *[CPI] * (REAL_YIELD in names)]
    process = request.model.process(replace(request.plan, variables=needed))
    batch = batch_of(block, request.paths)
    drawn = [
        draw_block(process, request.seed, first // BLOCK, request.antithetic)[
            ..., : batch.stop - first
        ]
        for first in batch[::BLOCK]
    ]
    shocks = drawn.pop() if len(batch) == BLOCK else np.concatenate(drawn, axis=2)
    del drawn
    whiten(shocks, process.streams, request.antithetic)
    values = np.empty((len(process.variables), len(batch), request.plan.dates))
    process.evolve(shocks, values)

    paths = {variable.name: own for variable, own in zip(process.variables, values, strict=True)}
    prices = request.model.todays_prices(request.plan)
    assert prices, "a model that can be matched knows today's prices"
    months = np.arange(1, request.plan.dates + 1) * (12 * request.plan.years // request.plan.dates)
    claims = list(prices.claims(process.start, months))
    indices = {variable.name for variable in process.variables if variable.unit == "index"}
    assert not (unpriced := indices - {claim.variable for claim in claims}), unpriced
    for claim in claims:
        excess = claim.discounted(paths).mean(axis=0)
        if claim.term:
            paths[claim.variable] += np.log(excess) / claim.term
        else:
            paths[claim.variable] /= excess

    own = values[: len(names), block * BLOCK - batch.start :][:, :BLOCK]
    out[:, : own.shape[1]] = own

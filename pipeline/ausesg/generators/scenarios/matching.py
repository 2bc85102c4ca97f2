"""Matched paths: risk-neutral sets on which bonds and funds reprice exactly.

Each batch of paths is matched on its own, in two steps. Its shocks are whitened, which removes
most of an option's sampling error. Then each variable is moved, by one small amount a date for
all paths, so that its mean discounted payoff is today's price. As every batch reprices, so does
the set, and a worker needs nothing from the others.
"""

from dataclasses import replace

import numpy as np

from ausesg.generators.core.model import STEPS_A_YEAR, Process
from ausesg.generators.core.prices import CPI, REAL_YIELD
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.scenarios.randomness import BLOCK, draw_block
from ausesg.generators.scenarios.request import Request

WHITENED_SHARE = 0.8  # the most dimensions that are whitened together, per independent path


def batch_of(block: int, paths: int) -> range:
    """The paths that are matched together. A part block is too small alone, and joins the last."""
    last_whole_block = max(paths // BLOCK - 1, 0)
    if block >= last_whole_block:
        return range(last_whole_block * BLOCK, paths)
    return range(block * BLOCK, (block + 1) * BLOCK)


def matched_block(request: Request, names: list[str], block: int, out: Array) -> None:
    """Fill `out` (variable, path, date), as far as the request's paths go."""
    needed = [*names, DISCOUNT.name]
    if REAL_YIELD in names:  # its bond pays the CPI
        needed.append(CPI)
    process = request.model.process(replace(request.plan, variables=needed))
    batch = batch_of(block, request.paths)

    shocks = _draw_batch(request, process, batch)
    whiten(shocks, process.streams, request.antithetic)
    values = np.empty((len(process.variables), len(batch), request.plan.dates))
    process.evolve(shocks, values)
    _reprice(request, process, values)

    first = block * BLOCK - batch.start
    in_block = values[: len(names), first : first + BLOCK]
    out[:, : in_block.shape[1]] = in_block


def _draw_batch(request: Request, process: Process, batch: range) -> Array:
    blocks = []
    for first in batch[::BLOCK]:
        shocks = draw_block(process, request.seed, first // BLOCK, request.antithetic)
        blocks.append(shocks[..., : batch.stop - first])
    return blocks[0] if len(batch) == BLOCK else np.concatenate(blocks, axis=2)


def _reprice(request: Request, process: Process, values: Array) -> None:
    """Move `values` (variable, path, date) in place: add to a yield, and scale an index."""
    names = [variable.name for variable in process.variables]
    paths = dict(zip(names, values, strict=True))
    prices = request.model.todays_prices(request.plan)
    assert prices, "a model that can be matched knows today's prices"
    months = np.arange(1, request.plan.dates + 1) * (12 // STEPS_A_YEAR[request.plan.frequency])
    claims = list(prices.claims(process.start, months))
    indices = {variable.name for variable in process.variables if variable.unit == "index"}
    unpriced = indices - {claim.variable for claim in claims}
    assert not unpriced, unpriced
    for claim in claims:
        value_over_price = claim.discounted(paths).mean(axis=0)
        if claim.term:
            paths[claim.variable] += np.log(value_over_price) / claim.term
        else:
            paths[claim.variable] /= value_over_price


def whiten(shocks: Array, streams: list[str], antithetic: bool) -> None:
    """Give monthly normals (stream, month, path) the sample moments of theory, in place.

    Over the paths, each month's shocks get a mean of 0, and the years' totals get a covariance
    matrix of exactly 1. A path's own shocks stay all but normal: in any direction their kurtosis is
    3 n / (n + 2), for n independent paths.

    The streams that share the first one's prefix are whitened together. Any other is whitened
    against those alone, so adding one changes no others. n paths hold fewer than n uncorrelated
    dimensions, so with few paths the years are whitened in separate spans.
    """
    paths = shocks.shape[2]
    if not antithetic:  # pairs already have that mean
        shocks -= shocks.mean(axis=2, keepdims=True)
        shocks *= np.sqrt(paths / (paths - 1))
    prefixes = [name.rpartition(".")[0] for name in streams]
    shared = prefixes.count(prefixes[0])
    span = span_of_years(paths, antithetic, shared)
    for first in range(0, shocks.shape[1], 12 * span):
        months = shocks[:, first : first + 12 * span].reshape(len(shocks), -1, 12, paths)
        totals = months.sum(axis=2) / np.sqrt(12)  # (stream, year, path)
        white = np.empty_like(totals)
        basis = _orthonormal(totals[:shared].swapaxes(0, 1).reshape(-1, paths))  # year by year
        white[:shared] = basis.reshape(-1, shared, paths).swapaxes(0, 1)
        for other, out in zip(totals[shared:], white[shared:], strict=True):
            out[:] = _orthonormal(other - other @ basis.T @ basis / paths)
        months += (white - totals)[:, :, None] / np.sqrt(12)


def span_of_years(paths: int, antithetic: bool, shared: int) -> int:
    """How many years of `shared` streams, and of one more, can be whitened together."""
    independent_paths = paths / 2 if antithetic else paths
    return max(int(WHITENED_SHARE * independent_paths / (shared + 1)), 1)


def _orthonormal(rows: Array) -> Array:
    """Gram-Schmidt, L^-1 X with L L' = X X' / n. A row depends only on those before it."""
    factor = np.linalg.cholesky(rows @ rows.T / rows.shape[1])
    return np.asarray(np.linalg.solve(factor, rows), float)

"""Users' correlations: collect them by pair, and complete them to a matrix that can hold."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array

Pair = frozenset[str]
FURTHEST_CORRELATION_MOVE = 0.02  # of a stated one, so that all hold together
LOOSE, FIRM, FIXED = 0.03, 1.0, 1000.0  # relative weights on a squared miss
NEARLY_SINGULAR = 0.003  # a least eigenvalue at which more weight would change little
# The weights are multiplied by each of these in turn. Each stage starts near its answer, which
# Newton's method needs when the matrix is almost singular.
WEIGHT_BY_STAGE = 4.0 ** np.arange(-3, 11)
MOST_COMPLETION_STEPS = 50  # at each stage
STEP_SHARES = 0.5 ** np.arange(30)  # of these, the longest that gains is taken


class Correlation(NamedTuple):
    """One statement of a correlation."""

    name: str
    other: str
    value: float
    source: Any = None  # for an error to name, such as the cell that holds it


def collect_pairs(
    statements: Iterable[Correlation],
    tolerance: float,
    refusal: Callable[[Correlation, Correlation | None], InputError],
) -> dict[Pair, float]:
    """One correlation for each pair of different names, which is the first that is stated.

    `refusal` words the error for a statement that contradicts an earlier one. It gets None for
    the earlier one if a correlation of something with itself is not 1.
    """
    first_of: dict[Pair, Correlation] = {}
    for statement in statements:
        if statement.name == statement.other and abs(statement.value - 1) > tolerance:
            raise refusal(statement, None)
        first = first_of.setdefault(Pair((statement.name, statement.other)), statement)
        if abs(statement.value - first.value) > tolerance:
            raise refusal(statement, first)
    return {pair: first.value for pair, first in first_of.items() if len(pair) == 2}


def spelt(pair: Pair) -> str:
    return " with ".join(sorted(pair))


def require_consistent(
    stated: Mapping[Pair, float], of_model: Mapping[Pair, float], restated: Collection[str]
) -> None:
    """Refuse correlations that cannot hold, even with the model's for the pairs left unstated."""
    possible = nearest(stated, of_model, restated)
    misses = {pair: abs(possible[pair] - value) for pair, value in stated.items()}
    worst_miss = max(misses.values(), default=0)
    if worst_miss <= FURTHEST_CORRELATION_MOVE:
        return
    worst_first = sorted(misses, key=lambda pair: misses[pair])[::-1]
    blamed = [pair for pair in worst_first if misses[pair] > worst_miss / 2]
    involved = {name for pair in blamed for name in pair}
    models_part = [
        f"{spelt(pair)} at {value:.2f}"
        for pair, value in of_model.items()
        if pair <= involved and pair not in stated
    ]
    because = f", as the model has {listing(models_part, 4)}" if models_part else ""
    offers = [
        f"{spelt(pair)} {stated[pair]:.2f} (nearest: {possible[pair]:.2f})" for pair in blamed
    ]
    raise InputError(
        f"assets: these correlations cannot hold together{because}: {listing(offers, 6)}. "
        "Correct them, or leave some out."
    )


def nearest(
    stated: Mapping[Pair, float],
    of_model: Mapping[Pair, float],
    restated: Collection[str],
    yielding: Collection[str] = (),
) -> dict[Pair, float]:
    """Every pair's correlation, in a matrix that moves the given ones no further than it must.

    Where nothing is stated, the model's correlations hold, though those of restated assets may give
    way. So may the stated ones with the variables that are `yielding`.
    """
    targets = {**of_model, **stated}
    weights = {pair: FIXED if pair.isdisjoint(restated) else LOOSE for pair in of_model}
    weights |= {pair: FIRM if pair.isdisjoint(yielding) else LOOSE for pair in stated}

    names = sorted(set().union(*stated))
    diagonal = [(i, i) for i in range(len(names))]
    others = [sorted(names.index(name) for name in pair) for pair in targets]
    matrix = _complete(
        len(names),
        np.array([*diagonal, *others]),
        targets=np.array([1.0 for _ in diagonal] + list(targets.values())),
        weights=np.array([FIXED for _ in diagonal] + [weights[pair] for pair in targets]),
    )
    return {
        Pair((name, other)): float(matrix[i, j])
        for i, name in enumerate(names)
        for j, other in enumerate(names[:i])
    }


def _complete(size: int, places: Array, targets: Array, weights: Array) -> Array:
    """The matrix C that maximises ln det C - sum of w miss^2 / 4, over the entries at `places`.

    The first term keeps C positive definite, and makes each missing entry what the others imply
    (Dempster's covariance selection). The inverse of C is nil where nothing is given, so Newton's
    method works on its other entries k, whose misses are k / w. The weights w rise by stages.
    """
    i, j = places.T

    def inverse_of_C(k: Array) -> Array:
        half = np.zeros((size, size))
        half[i, j] = k
        return half + half.T

    def dual(k: Array, slack: Array) -> float:
        eigenvalues = np.linalg.eigvalsh(inverse_of_C(k))
        if eigenvalues[0] > 0:
            return np.log(eigenvalues).sum() / 2 - k @ (targets + slack * k / 2)
        return -np.inf

    k = np.where(i == j, 0.5, 0.0)  # so C starts as the identity
    for stage_weight in WEIGHT_BY_STAGE:
        slack = 1 / weights / stage_weight  # 1 / w
        for _ in range(MOST_COMPLETION_STEPS):
            C = np.linalg.inv(inverse_of_C(k))
            gradient = C[i, j] - targets - slack * k
            hessian = C[i][:, i] * C[j][:, j] + C[i][:, j] * C[j][:, i] + np.diag(slack)
            step = np.linalg.solve(hessian, gradient)
            if step @ gradient < 1e-6:
                break
            before = dual(k, slack)
            for share in STEP_SHARES:
                if dual(k + share * step, slack) > before:
                    k = k + share * step
                    break
        if np.linalg.eigvalsh(C)[0] < NEARLY_SINGULAR:
            break
    return np.asarray(C, float)

"""Complete a correlation matrix, moving the given entries no further than it must."""

from collections.abc import Collection, Mapping

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array

Pair = frozenset[str]
ROUNDING = 0.02  # how far a stated correlation may be moved, so that all hold together
LOOSE, FIRM, FIXED = 0.03, 1.0, 1000.0  # relative weights on a squared miss
SINGULAR = 0.003  # a least eigenvalue at which more weight would change little
MOST_STEPS, SHARES = 50, 0.5 ** np.arange(30)  # of a step, the longest that gains is taken


def nearest(
    stated: Mapping[Pair, float],
    of_model: Mapping[Pair, float],
    restated: Collection[str],
    yielding: Collection[str] = (),
) -> dict[Pair, float]:
    """Every pair's correlation, from the matrix C that maximises ln det C - sum of w miss^2 / 4.

    The first term keeps C positive definite, and makes each missing entry what the others imply
    (Dempster's covariance selection). The inverse of C is nil where nothing is given, so Newton's
    method works on its other entries k, whose misses are k / w. The weights w rise by stages.

    Where nothing is stated, the model's correlations hold, though those of restated assets may give
    way. So may the stated ones with the variables that are `yielding`.
    """
    given, names = {**of_model, **stated}, sorted(set().union(*stated))
    firm = {p: FIXED for p in of_model if p.isdisjoint(restated)}
    firm |= {p: FIRM if p.isdisjoint(yielding) else LOOSE for p in stated}
    weights = [firm.get(pair, LOOSE) for pair in given]
    pairs = [(name, name) for name in names] + [tuple(sorted(pair)) for pair in given]
    i, j = np.array([[names.index(name) for name in pair] for pair in pairs]).T
    target = np.array([1.0] * len(names) + list(given.values()))
    slacks = 1 / np.array([FIXED] * len(names) + weights)

    def inverse(k: Array) -> Array:
        half = np.zeros((len(names), len(names)))
        half[i, j] = k
        return half + half.T

    def dual(k: Array, slack: Array) -> float:
        roots = np.linalg.eigvalsh(inverse(k))
        return np.log(roots).sum() / 2 - k @ (target + slack * k / 2) if roots[0] > 0 else -np.inf

    k = np.where(i == j, 0.5, 0.0)
    for slack in (slacks / 4.0**stage for stage in range(-3, 11)):
        for _ in range(MOST_STEPS):
            C = np.linalg.inv(inverse(k))
            gradient = C[i, j] - target - slack * k
            hessian = C[i][:, i] * C[j][:, j] + C[i][:, j] * C[j][:, i] + np.diag(slack)
            step = np.linalg.solve(hessian, gradient)
            if step @ gradient < 1e-6:
                break
            before = dual(k, slack)
            k = k + next((s * step for s in SHARES if dual(k + s * step, slack) > before), 0)
        if np.linalg.eigvalsh(C)[0] < SINGULAR:
            break
    return {
        Pair((a, b)): float(C[m, n]) for m, a in enumerate(names) for n, b in enumerate(names[:m])
    }


def require_consistent(
    stated: Mapping[Pair, float], of_model: Mapping[Pair, float], restated: Collection[str]
) -> None:
    """Refuse correlations that cannot hold, even with the model's for the pairs left unstated."""
    found = nearest(stated, of_model, restated)
    misses = {pair: abs(found[pair] - value) for pair, value in stated.items()}
    if (worst := max(misses.values(), default=0)) <= ROUNDING:
        return
    blamed = [p for p in sorted(misses, key=misses.__getitem__)[::-1] if misses[p] > worst / 2]
    involved = {name for pair in blamed for name in pair}
    given = [
        f"{spelt(p)} at {of_model[p]:.2f}" for p in of_model if p <= involved and p not in stated
    ]
    raise InputError(
        "assets: these correlations cannot hold together"
        + f", as the model has {listing(given, 4)}" * bool(given)
        + ": "
        + listing((f"{spelt(p)} {stated[p]:.2f} (nearest: {found[p]:.2f})" for p in blamed), 6)
        + ". Correct them, or leave some out."
    )


def spelt(pair: Pair) -> str:
    return " with ".join(sorted(pair))

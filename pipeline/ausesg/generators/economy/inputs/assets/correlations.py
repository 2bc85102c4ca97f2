"""Complete a correlation matrix, moving the given entries no further than it must."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array

Pair = frozenset[str]
ROUNDING = 0.02  # how far a stated correlation may be moved, so that all hold together
FIRM, FIXED = 1e5, 1e11  # weights on a squared miss


def nearest(
    names: Sequence[str], given: Mapping[Pair, float], fixed: Collection[Pair] = ()
) -> dict[Pair, float]:
    """Every pair's correlation, from the matrix C that maximises ln det C - sum of w miss^2 / 4.

    The first term keeps C positive definite, and makes each missing entry what the others imply
    (Dempster's covariance selection). The inverse of C is nil where nothing is given, so Newton's
    method works on its other entries k, whose misses are k / w.
    """
    pairs = [(name, name) for name in names] + [tuple(sorted(pair)) for pair in given]
    i, j = np.array([[names.index(name) for name in pair] for pair in pairs]).T
    target = np.array([1.0] * len(names) + list(given.values()))
    slack = 1 / np.array([FIXED if a == b or {a, b} in fixed else FIRM for a, b in pairs])
    k = np.where(i == j, 0.5, 0.0)
    for _ in range(1000):
        half = np.zeros((len(names), len(names)))
        half[i, j] = k
        C: Array = np.linalg.inv(half + half.T)
        gradient = C[i, j] - target - slack * k
        hessian = C[i][:, i] * C[j][:, j] + C[i][:, j] * C[j][:, i] + np.diag(slack)
        step = np.linalg.solve(hessian, gradient)
        if (distance := np.sqrt(abs(2 * step @ gradient))) < 1e-6:
            break
        k += _longest_step(C, i, j, step) * step if distance > 0.5 else step
    return {
        Pair((a, b)): float(C[m, n]) for m, a in enumerate(names) for n, b in enumerate(names[:m])
    }


def _longest_step(C: Array, i: Array, j: Array, step: Array) -> float:
    """The share of a step that at most halves the inverse of C in any direction."""
    half = np.zeros_like(C)
    half[i, j] = step
    shrinking = -np.linalg.eigvals(C @ (half + half.T)).real.min()
    return 0.5 / max(float(shrinking), 0.5)


def require_consistent(
    names: Sequence[str], stated: Mapping[Pair, float], of_model: Mapping[Pair, float]
) -> None:
    """Refuse correlations that cannot hold, even with the model's for the pairs left unstated."""
    own = {pair: value for pair, value in of_model.items() if pair not in stated}
    found = nearest(names, {**own, **stated}, own)
    misses = {pair: abs(found[pair] - value) for pair, value in stated.items()}
    if (worst := max(misses.values(), default=0)) <= ROUNDING:
        return
    blamed = [p for p in sorted(misses, key=misses.__getitem__)[::-1] if misses[p] > worst / 2]
    involved = {name for pair in blamed for name in pair}
    given = [f"{spelt(pair)} at {value:.2f}" for pair, value in own.items() if pair <= involved]
    raise InputError(
        "assets: these correlations cannot hold together"
        + f", as the model has {listing(given, 4)}" * bool(given)
        + ": "
        + listing((f"{spelt(p)} {stated[p]:.2f} (nearest: {found[p]:.2f})" for p in blamed), 6)
        + ". Correct them, or leave some out."
    )


def spelt(pair: Pair) -> str:
    return " with ".join(sorted(pair))

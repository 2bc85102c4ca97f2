"""Give the risk-neutral assets the market's correlations, with one another and with bonds.

A correlation is that of two funds' log returns over cash, in any month.
"""

from collections.abc import Mapping

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral

Pairs = dict[tuple[int, int], float]  # by row and column, with bonds first
SMALLEST = 1e-3  # the eigenvalue that a repair aims for
ROUNDS = 500


def correlated(
    own: RiskNeutral, stated: Mapping[str, Mapping[str, float]]
) -> tuple[RiskNeutral, list[str]]:
    """With a warning if other pairs had to move, to make room for those that were stated."""
    names = ["bonds", *own.assets]
    pairs, usual = _pairs(names, stated), np.eye(len(names))
    usual[1:, 1:] = own.cholesky @ own.cholesky.T
    if (matrix := _completed(usual, pairs)) is None:
        for pair in list(pairs):  # drop each pair without which the rest still fail
            rest = {other: value for other, value in pairs.items() if other != pair}
            pairs = rest if _completed(usual, rest) is None else pairs
        blamed = listing(f"{names[j]} with {names[i]} at {c:g}" for (i, j), c in pairs.items())
        raise InputError(
            f"market: correlations cannot hold together: {blamed}. Their matrix would not be "
            "positive definite. Bring one of them closer to zero."
        )
    factor = np.linalg.cholesky(matrix)
    assets = {
        name: asset.model_copy(update={"with_bonds": float(with_bonds)})
        for (name, asset), with_bonds in zip(own.assets.items(), factor[1:, 0], strict=True)
    }
    moved = listing(
        f"{names[j]} with {names[i]} from {usual[i, j]:.2f} to {matrix[i, j]:.2f}"
        for i, j in np.argwhere(np.triu(abs(matrix - usual) > 0.005)).tolist()
        if (i, j) not in pairs
    )
    warnings = [f"to make room for the market's correlations, others moved: {moved}"] * bool(moved)
    return own.model_copy(update={"assets": assets, "cholesky": factor[1:, 1:]}), warnings


def _pairs(names: list[str], stated: Mapping[str, Mapping[str, float]]) -> Pairs:
    pairs: Pairs = {}
    for name, row in stated.items():
        for other, value in row.items():
            i, j = sorted((names.index(name), names.index(other)))
            if i == j and abs(value - 1) > 1e-9:
                raise InputError(
                    f"market: correlations gives {name} a correlation of {value:g} with itself "
                    "(a price and its total return are one asset). Remove it."
                )
            if i != j and abs(pairs.setdefault((i, j), value) - value) > 1e-9:
                raise InputError(
                    f"market: correlations gives {name} with {other} both {pairs[i, j]:g} and "
                    f"{value:g}. Keep one."
                )
    return pairs


def _completed(usual: Array, pairs: Pairs) -> Array | None:
    """A positive definite matrix near the usual one that has these entries, if there is one.

    By alternating projections: put the entries in, raise the smallest eigenvalues, and repeat.
    """
    matrix = usual.copy()
    for _ in range(ROUNDS):
        np.fill_diagonal(matrix, 1)
        for (i, j), value in pairs.items():
            matrix[i, j] = matrix[j, i] = value
        values, vectors = np.linalg.eigh(matrix)
        if values[0] > 1e-9:
            return matrix
        matrix = vectors * np.maximum(values, SMALLEST) @ vectors.T
    return None

"""The loadings that give stated assets their volatilities and correlations.

A yearly log return is a sum of monthly ones, so an asset that is linear in others by the month is
so by the year. Each return is held here as a vector, such that dot products are covariances.
"""

from collections.abc import Collection, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.assets.correlations import Pair, nearest, require_consistent

CASH = "cash"
REAL = ("GDP", "AUD")  # the indices that do not grow with the cash rate
SET_BY_MODEL = (CASH, "CPI", "wages", *REAL)
MOST_CARRY = 0.9  # of the volatility that an asset's correlations leave unexplained
TINY = 1e-12  # a variance


class Vectors(dict[str, Array]):
    def volatility(self, name: str) -> float:
        return float(np.linalg.norm(self[name]))

    def correlation(self, pair: Pair) -> float:
        a, b = sorted(pair)
        both = self.volatility(a) * self.volatility(b)
        return float(self[a] @ self[b]) / both if both > TINY else 0.0

    def among(self, pairs: Collection[Pair]) -> dict[Pair, float]:
        """The correlations of all those that these pairs name."""
        names = sorted(set(self) & set().union(*pairs))
        return {pair: self.correlation(pair) for pair in map(Pair, combinations(names, 2))}


class Solved(NamedTuple):
    loadings: dict[str, dict[str, float]]  # by asset. Its own name is the model's variable
    own: dict[str, float]  # the volatility of each new asset's own shock
    returns: Vectors  # of the assets, and of the model's variables that are not restated


class Solver:
    """`returns` are the model's (year, path). `assets` are in the order in which they are built."""

    def __init__(self, returns: Mapping[str, Array], assets: Collection[str]) -> None:
        n, samples = len(returns), np.array(list(returns.values()))
        means = samples.mean(axis=2)
        blocks = (samples - means[..., None]).reshape(n, -1), means - means.mean(1, keepdims=True)
        # The axes are surprises about each year's mean, those means, and the assets' own shocks.
        roots = [_root(block @ block.T / block.shape[1]) for block in blocks]
        rows = np.hstack([*roots, np.zeros((n, len(assets)))])
        self.model = Vectors(zip(returns, rows, strict=True))
        self.shocks = dict(zip(assets, np.eye(rows.shape[1])[2 * n :], strict=True))
        self.is_mean = np.arange(rows.shape[1]) // n == 1

    def solve(
        self, volatilities: Mapping[str, float], pairs: Mapping[Pair, float], neutral: bool
    ) -> Solved:
        """Part of each return is given: in the real world its mean by year, which is that of cash
        plus a constant, and under the risk-neutral measure cash itself. The rest is free, and must
        make up the stated covariances. What the given parts add is known after one round."""
        cash = self.model[CASH]
        given = {n: cash if neutral else v * self.is_mean for n, v in self.model.items()}
        given |= dict.fromkeys(volatilities, given[CASH])
        free = Vectors({n: (v - neutral * cash) * ~self.is_mean for n, v in self.model.items()})
        stated = {name: self.model.volatility(name) for name in free} | dict(volatilities)
        found = Solved({}, {}, Vectors(dict.fromkeys(volatilities, 0 * cash) | free))

        def added(a: str, b: str) -> float:
            return float(given[a] @ (given[b] + found.returns[b]) + found.returns[a] @ given[b])

        for _ in range(1 + 2 * neutral):
            left = {name: stated[name] ** 2 - added(name, name) for name in stated}
            # An asset that is little more volatile than its given part keeps half its volatility.
            room = {name for name in stated if left[name] > stated[name] ** 2 / 4 + TINY}
            sd = {name: left[name] ** 0.5 if name in room else stated[name] / 2 for name in stated}
            sd |= {name: free.volatility(name) for name in free if name not in volatilities}
            wanted = {p: value for p, value in pairs.items() if not p.isdisjoint(volatilities)}
            wanted = {p: value for p, value in wanted.items() if not (neutral and CASH in p)}
            for a, b in (sorted(pair) for pair in wanted if pair <= room):
                covariance = pairs[Pair((a, b))] * stated[a] * stated[b] - added(a, b)
                wanted[Pair((a, b))] = float(np.clip(covariance / (sd[a] * sd[b]), -1, 1))
            sizes = {name: sd[name] for name in volatilities}
            found, possible = self._build(free, sizes, wanted)
            if not possible:  # one at a time, so all pairs are settled at once
                require_consistent(pairs, self.model.among(pairs), volatilities)
                whole = nearest(wanted, free.among(wanted), volatilities, SET_BY_MODEL)
                found = self._build(free, sizes, whole)[0]
        return found._replace(returns=Vectors({n: v + given[n] for n, v in found.returns.items()}))

    def _build(
        self, model: Vectors, volatilities: Mapping[str, float], pairs: Mapping[Pair, float]
    ) -> tuple[Solved, bool]:
        """X = b . T + carry cash + k E, where T holds the assets that X names, and E is its own
        shock, or for a restated asset the model's return over cash. Given k, the correlations are
        linear in b, and the variance is then quadratic in k."""
        found, possible = Solved({}, {}, Vectors(model)), True
        ready, cash = set(model) - set(volatilities), model[CASH]
        for name, volatility in volatilities.items():
            named = sorted(other for other in ready if Pair((name, other)) in pairs)
            T = np.array([found.returns[other] for other in named]).reshape(-1, len(cash))
            E = model[name] - cash if name in model else self.shocks[name]
            stated = volatility * np.array([pairs[Pair((name, other))] for other in named])
            covariances = np.column_stack([stated * np.linalg.norm(T, axis=1), T @ cash, T @ E])
            b, on_cash, on_own = (np.linalg.pinv(T @ T.T, 1e-10) @ covariances).T
            left = volatility**2 - b @ covariances[:, 0]
            c, e = cash - on_cash @ T, E - on_own @ T  # what T leaves of each
            possible &= left > -TINY and np.allclose(T @ T.T @ b, covariances[:, 0], atol=1e-9)
            # A lasting point on the cash rate adds a point to the return, if there is room for it.
            nominal = np.array([other not in REAL for other in named], float)
            carry = 1.0 if name in model else (1 - nominal @ b) / max(1 - nominal @ on_cash, 0.2)
            most = MOST_CARRY * (max(left, 0) / (c @ c)) ** 0.5 if c @ c > TINY else 0.0
            carry = float(np.clip(carry, -most, most))
            roots = np.roots([e @ e, 2 * carry * c @ e, carry**2 * c @ c - max(left, 0)])
            k = float(roots.real.max(initial=0)) if e @ e > TINY else 0.0
            b = b - carry * on_cash - k * on_own
            loadings = dict(zip(named, b.tolist(), strict=True))
            loadings[CASH] = loadings.get(CASH, 0) + carry - k * (name in model)
            found.loadings[name] = loadings | ({name: k} if name in model else {})
            found.own[name] = 0.0 if name in model else k
            found.returns[name] = b @ T + carry * cash + k * E
            ready.add(name)
        return found, bool(possible)


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(values.clip(0))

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
MOST_CARRY = 0.9  # of the volatility that an asset's correlations leave unexplained


class Solved(NamedTuple):
    loadings: dict[str, dict[str, float]]  # by asset. Its own name is the model's variable
    own: dict[str, float]  # the volatility of each new asset's own shock
    vectors: dict[str, Array]  # of the assets, and of the model's variables that are not restated

    def volatility(self, name: str) -> float:
        return float(np.linalg.norm(self.vectors[name]))

    def correlation(self, pair: Pair) -> float:
        a, b = pair
        both = self.volatility(a) * self.volatility(b)
        return float(self.vectors[a] @ self.vectors[b]) / both if both else 0.0


class Solver:
    """`returns` are the model's (year, path). `assets` are in the order in which they are built."""

    def __init__(self, returns: Mapping[str, Array], assets: Collection[str]) -> None:
        n, samples = len(returns), np.array(list(returns.values()))
        means = samples.mean(axis=2)
        blocks = (samples - means[..., None]).reshape(n, -1), means - means.mean(1, keepdims=True)
        # The axes are surprises about each year's mean, those means, and the assets' own shocks.
        roots = [_root(block @ block.T / block.shape[1]) for block in blocks]
        rows = np.hstack([*roots, np.zeros((n, len(assets)))])
        self.model = Solved({}, {}, dict(zip(returns, rows, strict=True)))
        self.shocks = dict(zip(assets, np.eye(rows.shape[1])[2 * n :], strict=True))
        self.is_mean = np.arange(rows.shape[1]) // n == 1

    def real_world(self, volatilities: Mapping[str, float], pairs: Mapping[Pair, float]) -> Solved:
        """An asset's mean by year is that of cash plus a constant, whatever it loads on."""
        return self._solve(self.model.vectors, volatilities, pairs, pairs)

    def risk_neutral(
        self, volatilities: Mapping[str, float], pairs: Mapping[Pair, float]
    ) -> Solved:
        """Every asset earns cash, so the solving is of returns over cash, whose covariances are
        the stated ones less what cash adds. A second round corrects that amount."""
        cash = self.model.vectors[CASH]
        over = {n: (v - cash) * ~self.is_mean for n, v in self.model.vectors.items()}
        stated = {name: self.model.volatility(name) for name in over} | dict(volatilities)
        with_cash = {name: float(over.get(name, 0 * cash) @ cash) for name in stated}
        for _ in range(2):
            added = {name: cash @ cash / 2 + with_cash[name] for name in stated}
            left = {name: stated[name] ** 2 - 2 * added[name] for name in stated}
            # An asset that is little more volatile than cash keeps half its volatility over it.
            room = {name for name in stated if left[name] > stated[name] ** 2 / 4}
            sd = {name: left[name] ** 0.5 if name in room else stated[name] / 2 for name in stated}
            wanted = {pair: value for pair, value in pairs.items() if CASH not in pair}
            for a, b in (pair for pair in wanted if pair <= room):
                covariance = pairs[Pair((a, b))] * stated[a] * stated[b] - added[a] - added[b]
                wanted[Pair((a, b))] = float(np.clip(covariance / (sd[a] * sd[b]), -1, 1))
            found = self._solve(over, {name: sd[name] for name in volatilities}, wanted, pairs)
            with_cash = {name: float(found.vectors[name] @ cash) for name in stated}
        return found._replace(vectors={name: v + cash for name, v in found.vectors.items()})

    def _solve(
        self,
        model: Mapping[str, Array],
        volatilities: Mapping[str, float],
        pairs: Mapping[Pair, float],
        as_stated: Mapping[Pair, float],
    ) -> Solved:
        """One asset at a time, on those that it names. Failing that, all pairs are set at once."""
        wanted = {pair: value for pair, value in pairs.items() if pair & set(volatilities)}
        if found := self._build(model, volatilities, wanted):
            return found
        require_consistent(*self._involved(self.model.vectors, as_stated))
        names, wanted, own = self._involved(model, wanted)
        fixed = [pair for pair in own if not pair & set(volatilities)]
        found = self._build(model, volatilities, nearest(names, own | wanted, fixed), forced=True)
        assert found
        return found

    @staticmethod
    def _involved(
        model: Mapping[str, Array], pairs: Mapping[Pair, float]
    ) -> tuple[list[str], dict[Pair, float], dict[Pair, float]]:
        """The names in these pairs, the pairs, and the model's correlations among those names."""
        names, own = sorted(set().union(*pairs)), Solved({}, {}, dict(model))
        among = map(Pair, combinations([name for name in names if name in model], 2))
        return names, dict(pairs), {pair: own.correlation(pair) for pair in among}

    def _build(
        self,
        model: Mapping[str, Array],
        volatilities: Mapping[str, float],
        pairs: Mapping[Pair, float],
        forced: bool = False,
    ) -> Solved | None:
        """X = carry cash + b . T + k E, where T holds the assets that X names, and E is its own
        shock, or for a restated asset the model's return over cash. Given k, the correlations are
        linear in b, and the variance is then quadratic in k."""
        found = Solved({}, {}, dict(model))
        ready, cash = set(model) - set(volatilities), model[CASH] * ~self.is_mean
        for name, volatility in volatilities.items():
            named = sorted(other for other in ready if Pair((name, other)) in pairs)
            T = np.array([found.vectors[other] for other in named]).reshape(-1, len(cash))
            stated = [pairs[Pair((name, other))] * found.volatility(other) for other in named]
            D, mean = T * ~self.is_mean, model[CASH] * self.is_mean
            E = model[name] * ~self.is_mean - cash if name in model else self.shocks[name]
            covariances = np.column_stack(
                [volatility * np.array(stated) - T @ mean, T @ cash, T @ E]
            )
            b, on_cash, on_own = (slopes := np.linalg.pinv(T @ D.T, 1e-10) @ covariances).T
            exact = np.allclose(T @ D.T @ slopes, covariances, atol=1e-9)
            unexplained = volatility**2 - (b @ D) @ (b @ D) - mean @ mean
            if not forced and named and (unexplained < -1e-12 or not exact):
                return None
            unexplained, c, e = max(unexplained, 0), cash - on_cash @ D, E - on_own @ D
            # A lasting point on the cash rate adds a point to the return, if there is room for it.
            nominal = np.array([other not in REAL for other in named], float)
            carry = 1.0 if name in model else (1 - nominal @ b) / max(1 - nominal @ on_cash, 0.2)
            most = MOST_CARRY * (unexplained / (c @ c)) ** 0.5 if c @ c > 1e-12 else 0.0
            carry = float(np.clip(carry, -most, most))
            roots = np.roots([e @ e, 2 * carry * c @ e, carry**2 * c @ c - unexplained])
            k = float(roots.real.max(initial=0)) if e @ e > 1e-12 else 0.0
            b = b - carry * on_cash - k * on_own
            loadings = dict(zip(named, b.tolist(), strict=True))
            loadings[CASH] = loadings.get(CASH, 0) + carry - k * (name in model)
            found.loadings[name] = loadings | ({name: k} if name in model else {})
            found.own[name] = 0.0 if name in model else k
            found.vectors[name] = mean + carry * cash + b @ D + k * E
            ready.add(name)
        return found


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(values.clip(0))

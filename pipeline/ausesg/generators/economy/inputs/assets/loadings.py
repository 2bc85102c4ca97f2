"""The loadings that give stated assets their volatilities and correlations.

An asset's log return is, as in the manual,

    r = a + sum of b_j r_j + c r_cash + sigma z

where the r_j are its drivers, the variables that its correlations name, and z is its own shock.
This file solves for b, c and sigma. stated.py then sets the drift a. The CPI is no driver:
cpi_link.py meets a correlation with it.

A yearly log return is a sum of monthly ones, so the equation holds by the year too. Each yearly
return is held here as a vector, such that the dot product of two is their covariance. A volatility
is then a length, and a regression is a projection.

Read equation.py first, which solves for one asset. `Solver` gives it its targets. stated.py
compares the result with what was stated, and reports any miss.
"""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.assets.cpi_link import CPI, Blend, link_to_cpi
from ausesg.generators.economy.inputs.assets.equation import NO_VARIANCE, solve_asset
from ausesg.generators.economy.inputs.correlations import Pair, nearest, require_consistent
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES
from ausesg.generators.economy.variables import CASH, REAL_INDICES, SET_BY_MODEL

LEAST_FREE_SHARE = 0.5  # of an asset's volatility, that its free part is given
# Under the risk-neutral measure, the targets depend a little on the solution, through its
# covariance with cash. Each round starts from the last one's.
RISK_NEUTRAL_ROUNDS = 3


class ReturnVectors(dict[str, Array]):
    def volatility(self, name: str) -> float:
        return float(np.linalg.norm(self[name]))

    def correlation(self, pair: Pair) -> float:
        name, other = sorted(pair)
        scale = self.volatility(name) * self.volatility(other)
        return float(self[name] @ self[other]) / scale if scale > NO_VARIANCE else 0.0

    def among(self, pairs: Collection[Pair]) -> dict[Pair, float]:
        """The correlations of all those that these pairs name."""
        names = sorted(set(self) & set().union(*pairs))
        return {pair: self.correlation(pair) for pair in map(Pair, combinations(names, 2))}


class Solution(NamedTuple):
    # By asset, b and c by driver. A restated asset also loads on the model's variable of its name.
    loadings: dict[str, dict[str, float]]
    own_volatilities: dict[str, float]  # sigma, which is 0 for a restated asset
    returns: ReturnVectors  # of the assets, and of the model's variables that are not restated


class _Targets(NamedTuple):
    volatilities: Mapping[str, float]  # by asset, in the order in which they are built
    correlations: Mapping[Pair, float]  # those that are met by a loading on the other of the pair
    with_cpi: Mapping[Pair, float] = {}  # those that cpi_link.py is to meet

    def with_cpi_apart(self) -> Self:
        with_cpi = {pair: value for pair, value in self.correlations.items() if CPI in pair}
        others = {pair: value for pair, value in self.correlations.items() if CPI not in pair}
        return self._replace(correlations=others, with_cpi=with_cpi)


class Solver:
    """`returns` are the model's (year, path). `assets` are the names of those to be built."""

    def __init__(self, returns: Mapping[str, Array], assets: Collection[str]) -> None:
        # A vector has three groups of axes: for the surprises about each year's mean, for those
        # means, and for the assets' own shocks.
        count = len(returns)
        samples = np.array(list(returns.values()))  # (variable, year, path)
        yearly_means = samples.mean(axis=2)
        on_surprises = _as_vectors((samples - yearly_means[..., None]).reshape(count, -1))
        on_means = _as_vectors(yearly_means - yearly_means.mean(axis=1, keepdims=True))
        vectors = np.hstack([on_surprises, on_means, np.zeros((count, len(assets)))])
        axes = np.arange(vectors.shape[1])

        self.model = ReturnVectors(zip(returns, vectors, strict=True))
        self.own_shocks = dict(zip(assets, np.eye(len(axes))[2 * count :], strict=True))
        self.is_mean_axis = (count <= axes) & (axes < 2 * count)

    def solve(
        self, volatilities: Mapping[str, float], pairs: Mapping[Pair, float], neutral: bool
    ) -> Solution:
        """Part of each return is fixed: in the real world its mean by year, which is that of cash
        plus a constant, and under the risk-neutral measure cash itself. The rest is free, and must
        make up the stated covariances."""
        fixed, free = self._fixed_and_free(volatilities, neutral)
        to_meet = {pair: value for pair, value in pairs.items() if pair & volatilities.keys()}
        if neutral:
            to_meet = {pair: value for pair, value in to_meet.items() if CASH not in pair}
        stated = _Targets(volatilities, to_meet)

        free_so_far = ReturnVectors(dict.fromkeys(volatilities, 0 * free[CASH]) | free)
        for _ in range(RISK_NEUTRAL_ROUNDS if neutral else 1):
            targets = self._for_free_parts(stated, fixed, free, free_so_far)
            _, can_hold = self._build_in_order(free, targets)  # a trial, with the CPI as a driver
            if not can_hold:
                require_consistent(pairs, self.model.among(pairs), volatilities)
            targets = targets.with_cpi_apart()
            solution, is_met = self._build_in_order(free, targets)
            if not is_met:  # one asset at a time, so settle all the pairs together
                of_model = free.among(targets.correlations)
                settled = nearest(targets.correlations, of_model, volatilities, SET_BY_MODEL)
                solution, _ = self._build_in_order(free, targets._replace(correlations=settled))
            free_so_far = solution.returns
        whole = {name: vector + fixed[name] for name, vector in solution.returns.items()}
        return solution._replace(returns=ReturnVectors(whole))

    def _fixed_and_free(
        self, assets: Collection[str], neutral: bool
    ) -> tuple[ReturnVectors, ReturnVectors]:
        """The fixed parts of all the returns, and the free parts of the model's."""
        cash = self.model[CASH]
        fixed, free = ReturnVectors(), ReturnVectors()
        for name, vector in self.model.items():
            if neutral:
                fixed[name] = cash
                free[name] = np.where(self.is_mean_axis, 0, vector - cash)
            else:
                fixed[name] = np.where(self.is_mean_axis, vector, 0)
                free[name] = np.where(self.is_mean_axis, 0, vector)
        fixed.update(dict.fromkeys(assets, fixed[CASH]))
        return fixed, free

    def _for_free_parts(
        self,
        stated: _Targets,
        fixed: ReturnVectors,
        free: ReturnVectors,
        free_so_far: ReturnVectors,
    ) -> _Targets:
        """What the free parts must have, so that the whole returns have what is stated.

        A return has no room if its fixed part takes nearly all of its variance. Solving for its
        free part would then divide by almost nothing. So that part gets the least share of the
        volatility, and the stated correlations as they are, and the whole may miss both.
        """

        def from_fixed_parts(a: str, b: str) -> float:
            """The covariance of two whole returns, less that of their free parts."""
            return float(fixed[a] @ (fixed[b] + free_so_far[b]) + free_so_far[a] @ fixed[b])

        whole_sd = {name: self.model.volatility(name) for name in free} | dict(stated.volatilities)
        free_sd, with_room = {}, set()
        for name, volatility in whole_sd.items():
            free_variance = volatility**2 - from_fixed_parts(name, name)
            if free_variance > (LEAST_FREE_SHARE * volatility) ** 2 + NO_VARIANCE:
                with_room.add(name)
            if name not in stated.volatilities:
                free_sd[name] = free.volatility(name)
            elif name in with_room:
                free_sd[name] = free_variance**0.5
            else:
                free_sd[name] = LEAST_FREE_SHARE * volatility

        correlations = dict(stated.correlations)
        for pair, correlation in stated.correlations.items():
            if pair <= with_room:
                a, b = sorted(pair)
                covariance = correlation * whole_sd[a] * whole_sd[b] - from_fixed_parts(a, b)
                correlations[pair] = float(np.clip(covariance / (free_sd[a] * free_sd[b]), -1, 1))
        return _Targets({name: free_sd[name] for name in stated.volatilities}, correlations)

    def _build_in_order(self, model: ReturnVectors, targets: _Targets) -> tuple[Solution, bool]:
        """Each asset on the model's variables and the assets before it, and whether all met their
        targets."""
        solution = Solution({}, {}, ReturnVectors(model))
        cash = model[CASH]
        built = set(model) - set(targets.volatilities)
        all_are_met = True
        for name, volatility in targets.volatilities.items():
            drivers = sorted(
                other for other in built if Pair((name, other)) in targets.correlations
            )
            is_restated = name in model
            shock = model[name] - cash if is_restated else self.own_shocks[name]
            solve = partial(
                solve_asset,
                volatility,
                correlations=np.array([targets.correlations[Pair((name, d))] for d in drivers]),
                drivers=np.array([solution.returns[d] for d in drivers]).reshape(-1, len(cash)),
                is_nominal=np.array([d not in REAL_INDICES for d in drivers], float),
                is_restated=is_restated,
            )
            with_cpi = targets.with_cpi.get(Pair((name, CPI)))
            if with_cpi is None:
                equation, blend = solve(cash=cash, shock=shock), Blend()
            else:
                equation, blend = link_to_cpi(solve, with_cpi, model, shock, is_restated)

            loadings = dict(zip(drivers, equation.b.tolist(), strict=True))
            loadings[CASH] = loadings.get(CASH, 0) + equation.c * (1 - blend.k)
            if with_cpi is not None:
                loadings[CPI] = equation.c * blend.k
                loadings[CPI_SURPRISES] = equation.sigma * blend.on_surprises
            on_shock = equation.sigma * blend.on_shock
            if is_restated:  # its z is the model's return over cash
                loadings[CASH] -= on_shock
                loadings[name] = on_shock
            solution.loadings[name] = loadings
            solution.own_volatilities[name] = 0.0 if is_restated else on_shock
            solution.returns[name] = equation.r
            all_are_met = all_are_met and equation.is_met
            built.add(name)
        return solution, all_are_met


def _as_vectors(deviations: Array) -> Array:
    """From samples (variable, sample) about their means, a row for each variable, such that the
    rows' dot products are the covariances."""
    eigenvalues, eigenvectors = np.linalg.eigh(deviations @ deviations.T / deviations.shape[1])
    return eigenvectors * np.sqrt(eigenvalues.clip(0))

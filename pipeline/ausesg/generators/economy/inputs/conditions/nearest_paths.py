"""Which events do conditions bring? Those of the free paths that come nearest to meeting them.

Each free path gets a weight, so that the weighted means of the outcomes y are the conditions c. Of
all such weights, these are the most even, by their sum of squares. With x = y - c, the misses in
standard deviations,

    weight = max(0, alpha + w . x + lambda mean(x^2))

The last term keeps the weighted paths close around c. Without it, a mean could be met by a few
catastrophes among many calm paths.

For a mild condition they are all near 1. For a severe one they pick out the tail. Exponential
weights would go to the tail's very end, and so bring deeper recessions than such a tail has.
"""

from dataclasses import dataclass

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.trials import FreePaths
from ausesg.generators.economy.real_world.events import RECESSIONS, SURGE

FEWEST_EFFECTIVE_PATHS = 100  # (sum of the weights)^2 / (sum of their squares)
RIDGES = 10.0 ** np.arange(2, -6.1, -0.5)  # how loosely the means are held, from loose to tight
MOST_WEIGHT_STEPS = 30
LEAST_CHANCE = 1e-12  # of an event in a month


@dataclass(frozen=True)
class Nearness:
    """alpha + w . x + lambda (mean(x^2) - width^2): a path's weight, where it is positive."""

    conditions: Array  # c (outcome, 1)
    deviations: Array  # (outcome, 1), of the free paths
    width: float | None  # with None there is no last term
    coefficients: Array  # alpha, w and lambda

    def of(self, outcomes: Array) -> Array:
        """For each path of the outcomes (outcome, path)."""
        return self.coefficients @ _features(
            (outcomes - self.conditions) / self.deviations, self.width
        )


def nearness(free_outcomes: Array, conditions: Array, width: float | None = None) -> Nearness:
    """`width` is the most that the misses' root mean square may be, in standard deviations.

    Conditions may lie beyond all the free paths. So the means are held ever more tightly, for as
    long as enough paths share the weight.
    """
    deviations = free_outcomes.std(axis=1, keepdims=True).clip(1e-9)
    X = _features((free_outcomes - conditions[:, None]) / deviations, width)
    coefficients = np.eye(len(X))[0]  # every weight is 1
    for ridge in RIDGES:
        tighter = _solve(X, ridge, coefficients)
        weights = (tighter @ X).clip(0)
        if weights.sum() ** 2 < FEWEST_EFFECTIVE_PATHS * (weights @ weights):
            break
        coefficients = tighter
    if width is not None and coefficients[-1] > 0:  # the paths lie within the width unaided
        return nearness(free_outcomes, conditions)
    return Nearness(conditions[:, None], deviations, width, coefficients)


def _features(misses: Array, width: float | None) -> Array:
    """X (feature, path): 1, and then what should have a weighted mean of zero."""
    excess_squares = [] if width is None else [np.mean(misses**2, axis=0) - width**2]
    return np.vstack([np.ones(misses.shape[1]), misses, *excess_squares])


def _solve(X: Array, ridge: float, coefficients: Array) -> Array:
    """The coefficients b at which mean(weight X) + ridge w = (1, 0, ..., 0), by Newton's method.

    Among the paths with any weight that is linear in b. So solve it, and see which those now are.
    """
    penalty = np.diag([0, *np.full(len(X) - 1, ridge)])
    has_weight = coefficients @ X > 0
    for _ in range(MOST_WEIGHT_STEPS):
        weighted = X[:, has_weight]
        coefficients = np.linalg.inv(weighted @ weighted.T / X.shape[1] + penalty)[0]
        had_weight, has_weight = has_weight, coefficients @ X > 0
        if (has_weight == had_weight).all():
            break
    return coefficients


def event_odds(free: FreePaths, near: Nearness, with_each_event: Array, usual: Array) -> Array:
    """(event, month): each event's chance on the weighted paths, over its `usual` one (event).

    The weights add (weight - 1) / paths to that chance, for each free path on which it started. One
    month has few of those. So the events are ranked by how near each brings the calm path, whose
    outcomes with it are `with_each_event` (outcome, event, month). Their odds are then pooled until
    they rise with that rank, which is isotonic regression.
    """
    from scipy.optimize import isotonic_regression  # slow to load

    weights = near.of(free.outcomes).clip(0)
    added = np.zeros(with_each_event.shape[1:])
    np.add.at(added, (free.events, free.months), (weights[free.paths] - 1) / len(weights))
    chances = np.broadcast_to(usual[:, None].clip(LEAST_CHANCE), added.shape)
    ranks = near.of(with_each_event.reshape(-1, added.size)).reshape(added.shape)

    odds = np.empty_like(added)
    for kinds in (SURGE, RECESSIONS):
        _, tie = np.unique(ranks[kinds].ravel(), return_inverse=True)
        of_tie = np.bincount(tie, chances[kinds].ravel())
        added_to_tie = np.bincount(tie, added[kinds].ravel())
        pooled = isotonic_regression(1 + added_to_tie / of_tie, weights=of_tie).x
        odds[kinds] = pooled[tie].reshape(odds[kinds].shape)
    return odds.clip(0)

"""Solve for the weights w, under whose tilt the pilot paths meet the conditions on average.

The tilt takes the outcomes as linear, and they are not. So each step of the search

    1. measures the gaps between the conditions and the pilot paths' means,
    2. works out how much further the linear outcomes must move, to close those gaps,
    3. asks the tilt for the w that moves them so far, which needs no paths, and
    4. runs the pilot paths again under that w.
"""

from concurrent.futures import ThreadPoolExecutor
from math import erfc
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.processes import cores
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.outcome_model import OutcomeModel
from ausesg.generators.economy.inputs.conditions.tilt import Tilt
from ausesg.generators.economy.real_world.stress import Stress

FURTHEST_CONDITION = 15.0  # from its outcome's mean, in standard deviations
# The length of the normals' shift, beyond which conditions are taken to contradict one another.
LONGEST_SHIFT = 15.0
# Near a floor an outcome hardly responds, and takes a longer shift. That is allowed if, by the
# outcomes' own covariance, the conditions together lie no further than one may.
LONGEST_SHIFT_IF_CONSISTENT = 30.0
# In each outcome's standard deviations: on the first block alone, which is quick, then on all.
ROUGH_TOLERANCE, FINAL_TOLERANCE = 1 / 40, 1 / 500
MOST_NEWTON_STEPS = 40
LEAST_LOG_RATIO = -50  # of likelihoods, so that its exponential cannot overflow


class Solved(NamedTuple):
    stress: Stress
    chance: float  # that a path without conditions goes as far in their direction
    added_events: Array  # (event): how many the tilt adds, on average


class _Trial(NamedTuple):
    """Some pilot paths, under the tilt of the weights w."""

    w: Array
    blocks: list[Array]  # their normals, before the tilt
    outcomes: Array  # y (outcome, path)
    gaps: Array  # from the outcomes' means to the conditions, in standard deviations

    def is_within(self, tolerance: float) -> bool:
        return bool(abs(self.gaps).max() < tolerance)


def solve(model: OutcomeModel, cause: str | None) -> Solved:
    tilt = model.tilt(cause)
    blocks = model.pilot_normals()
    search = _Search(model, tilt, blocks[0])
    if abs(search.untilted.gaps).max() > FURTHEST_CONDITION:
        raise _refusal(model, search.untilted.gaps, cause)

    trial = search.improve(search.untilted, ROUGH_TOLERANCE)
    if trial.is_within(1):
        trial = search.improve(search.run(trial.w, blocks), FINAL_TOLERANCE)
    if not trial.is_within(FINAL_TOLERANCE):
        raise _refusal(model, trial.gaps, cause)

    w = trial.w
    if cause:  # policy's shocks alone are normal, and the shift's length is how far out they lie
        chance = erfc(float(np.linalg.norm(tilt.shifts(w))) / 2**0.5) / 2
    else:
        chance = _chance_of_going_as_far(tilt, trial, search.conditions)
    added_events = (tilt.event_chances(w) - tilt.event_chances(0 * w)).sum(axis=1)
    return Solved(search.stress(w), chance, added_events)


def _chance_of_going_as_far(tilt: Tilt, trial: _Trial, conditions: Array) -> float:
    """P(w . y >= w . conditions) without the tilt, by importance sampling: each tilted path counts
    for its likelihood without the tilt, over that with it."""
    log_ratios = np.hstack([tilt.log_likelihood_ratio(trial.w, z) for z in trial.blocks])
    goes_as_far = trial.w @ trial.outcomes >= trial.w @ conditions
    return float(np.mean(np.where(goes_as_far, np.exp(-log_ratios.clip(LEAST_LOG_RATIO)), 0)))


class _Search:
    """Newton's method for w. The steps are those at the top of this file."""

    def __init__(self, model: OutcomeModel, tilt: Tilt, first_block: Array) -> None:
        self.model = model
        self.tilt = tilt
        self.conditions = np.array([outcome.value for outcome in model.outcomes])

        # The first block, without a tilt, gives the outcomes' sizes.
        no_weights = np.zeros(len(self.conditions))
        outcomes = self._outcomes(no_weights, [first_block])
        distances = self.conditions - outcomes.mean(axis=1)
        self.deviations = outcomes.std(axis=1).clip(1e-9)
        self.untilted = _Trial(no_weights, [first_block], outcomes, distances / self.deviations)

        self.longest_shift = LONGEST_SHIFT
        if abs(self.untilted.gaps).max() <= FURTHEST_CONDITION:  # or else there is no search
            precision = np.linalg.pinv(np.atleast_2d(np.cov(outcomes)), 1e-12)
            if distances @ precision @ distances < FURTHEST_CONDITION**2:
                self.longest_shift = LONGEST_SHIFT_IF_CONSISTENT

    def stress(self, w: Array) -> Stress:
        by_stream = zip(self.model.process.streams, self.tilt.shifts(w), strict=True)
        return Stress(
            shifts={name: shift for name, shift in by_stream if shift.any()},
            thresholds=self.tilt.thresholds(w),
            event_stream=self.tilt.event_stream,
            certain_normals=self.model.world.jumps.certain_normals,
        )

    def run(self, w: Array, blocks: list[Array]) -> _Trial:
        outcomes = self._outcomes(w, blocks)
        gaps = (self.conditions - outcomes.mean(axis=1)) / self.deviations
        return _Trial(w, blocks, outcomes, gaps)

    def _outcomes(self, w: Array, blocks: list[Array]) -> Array:
        stress = self.stress(w)

        def of_block(z: Array) -> Array:
            return self.model.values(stress.stressed(self.model.process.streams, z))

        with ThreadPoolExecutor(min(cores(), len(blocks))) as pool:
            return np.hstack(list(pool.map(of_block, blocks)))

    def improve(self, trial: _Trial, tolerance: float) -> _Trial:
        for _ in range(MOST_NEWTON_STEPS):
            if trial.is_within(tolerance):
                break
            better = self._step(trial)
            if better is None:
                break
            trial = better
        return trial

    def _step(self, trial: _Trial) -> _Trial | None:
        """A step is halved until it narrows the gaps. None if that never happens."""
        extra_moves = np.linalg.lstsq(self._jacobian(trial), trial.gaps)[0] * self.deviations
        for share in 0.5 ** np.arange(6):
            w = self.tilt.weights(self.tilt.moves(trial.w) + share * extra_moves, trial.w)
            if np.linalg.norm(self.tilt.shifts(w)) < self.longest_shift:
                tried = self.run(w, trial.blocks)
                if tried.gaps @ tried.gaps < trial.gaps @ trial.gaps:
                    return tried
        return None

    def _jacobian(self, trial: _Trial) -> Array:
        """(outcome, outcome): the slopes of the outcomes' means in those of their linear parts.

        The tilt weights by exp(w . linear), so d E[x] / dw = Cov(x, linear) for any x. The slopes
        are thus Cov(y, linear) Var(linear)^-1, a regression. Only y - linear is regressed, so that
        they are the identity where the paths say nothing. All are in standard deviations.
        """
        deviations = self.deviations[:, None]
        linear = np.hstack([self.tilt.linear_outcomes(trial.w, z) for z in trial.blocks])
        linear = linear / deviations
        nonlinear = trial.outcomes / deviations - linear
        regressors = linear.T - linear.mean(axis=1)
        remainders = nonlinear.T - nonlinear.mean(axis=1)
        return np.eye(len(deviations)) + np.linalg.lstsq(regressors, remainders, 1e-7)[0].T


def _refusal(model: OutcomeModel, gaps: Array, cause: str | None) -> InputError:
    """It blames those whose gap is at least half the worst, or is no number."""
    is_near = abs(gaps) < np.nanmax(abs(gaps)) / 2
    blamed = listing(
        outcome.label for outcome, near in zip(model.outcomes, is_near, strict=True) if not near
    )
    if cause:
        return InputError(
            f"conditions: {blamed} cannot be met by monetary policy alone. Make them milder, keep "
            "only those on short rates, or leave out cause."
        )
    return InputError(
        f"conditions: {blamed} cannot be met: the model all but rules them out, or they contradict "
        "one another. Check that they are decimals, or make them milder."
    )

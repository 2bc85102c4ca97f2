"""Shift the normals, so that the pilot paths meet the conditions on average.

If the outcomes were linear in the normals, y = J z + a constant, the shortest shift that moved
their means by m would be J' (J J')^-1 m. They are not, so each step of the search

    1. measures the gaps between the conditions and the pilot paths' means,
    2. works out how much further the linear outcomes must move, to close those gaps, and
    3. runs the pilot paths again, with the shift that moves them so far.

The slopes J are first those of a calm path with the stress's events. There a group's volatility has
no slope, as it scales shocks of zero. So after a long shift they are measured again where it led,
and the next shift also raises the volatility of the shocks that it needs.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.processes import in_threads
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.trials import pilot_normals, policy_slopes, slopes
from ausesg.generators.economy.real_world.outcomes import Gauge
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.real_world.stress import Stress

FURTHEST_CONDITION = 15.0  # from its outcome's mean, in standard deviations
FURTHEST_IN_RANGES = 3.0  # or if that is more, in the pilot paths' ranges, as for a credit spread
# The length of the normals' shift, beyond which conditions are taken to contradict one another.
LONGEST_SHIFT = 15.0
# Near a floor an outcome hardly responds, and takes a longer shift. That is allowed if, by the
# outcomes' own covariance, the conditions together lie no further than one may.
LONGEST_SHIFT_IF_CONSISTENT = 30.0
# In each outcome's standard deviations: on the first two batches, which is quick, then on all.
# The last is half of the pilot paths' own sampling error.
ROUGH_TOLERANCE, FINAL_TOLERANCE = 1 / 40, 1 / 200
MOST_NEWTON_STEPS = 40
LONGEST_UNTRIED_STEP = 0.15  # of the shift. One so short does as the slopes say, and needs no run
LONGEST_SHIFT_ON_FIRST_SLOPES = 1.0
SLOPE_RENEWALS = 2


class Trial(NamedTuple):
    """Some pilot paths, under a stress."""

    stress: Stress
    slopes: Array  # J (outcome, stream, step), along which its shift lies
    batches: list[Array]  # their normals, before the stress
    outcomes: Array  # y (outcome, path), as they were last run
    gaps: Array  # from the outcomes' means to the conditions, in standard deviations

    def is_within(self, tolerance: float) -> bool:
        return bool(abs(self.gaps).max() < tolerance)


class Search:
    """Newton's method for the shift. The steps are those at the top of this file."""

    def __init__(self, gauge: Gauge, world: RealWorld, cause: str | None) -> None:
        """It refuses at once a condition that is far out of reach."""
        self.gauge = gauge
        self.world = world
        self.cause = cause
        self.batches = pilot_normals(gauge, world)

        # The first pair of batches, without a stress, gives the outcomes' sizes.
        outcomes = np.hstack(in_threads(lambda z: gauge.values(z[:-1]), self.batches[:2]))
        distances = gauge.conditions - outcomes.mean(axis=1)
        self.deviations = outcomes.std(axis=1).clip(1e-9)
        reach = FURTHEST_IN_RANGES * np.ptp(outcomes, axis=1)
        if (abs(distances) > np.maximum(FURTHEST_CONDITION * self.deviations, reach)).any():
            raise self._refusal(distances / self.deviations)

        precision = np.linalg.pinv(np.atleast_2d(np.cov(outcomes)), 1e-12)
        self.is_consistent = distances @ precision @ distances < FURTHEST_CONDITION**2
        self.longest_shift = LONGEST_SHIFT_IF_CONSISTENT if self.is_consistent else LONGEST_SHIFT

    def solve(self, event_odds: Array | None) -> Trial:
        """All the pilot paths, under the stress that has these odds and meets the conditions."""
        gauge, world = self.gauge, self.world
        stress = Stress(gauge.streams, np.zeros((len(gauge.streams), gauge.steps)), event_odds)
        if self.cause:
            J = policy_slopes(gauge, world)
        else:
            J = slopes(gauge, at=stress.central_normals(world))
        trial = self._improve(self._run(stress, J, self.batches[:2]), ROUGH_TOLERANCE)
        # Enough volatility would meet even a contradiction on average, by a few absurd paths.
        may_renew = not self.cause and (self.is_consistent or trial.is_within(ROUGH_TOLERANCE))
        for _ in range(SLOPE_RENEWALS if may_renew else 0):
            if np.linalg.norm(trial.stress.shifts) > LONGEST_SHIFT_ON_FIRST_SLOPES:
                trial = self._improve(self._on_renewed_slopes(trial), ROUGH_TOLERANCE)

        if trial.is_within(1):
            on_all_batches = self._run(trial.stress, trial.slopes, self.batches)
            trial = self._improve(on_all_batches, FINAL_TOLERANCE)
        if not trial.is_within(FINAL_TOLERANCE):
            raise self._refusal(trial.gaps)
        return trial

    def _on_renewed_slopes(self, trial: Trial) -> Trial:
        """With J halfway to the slopes where the stress has led, and as much of its shift as lies
        along them. The whole way would overshoot."""
        J = (trial.slopes + slopes(self.gauge, at=trial.stress.central_normals(self.world))) / 2
        shifts = _shortest_shift(J, moves=np.tensordot(J, trial.stress.shifts))
        return self._run(replace(trial.stress, shifts=shifts), J, trial.batches)

    def _run(self, stress: Stress, J: Array, batches: list[Array]) -> Trial:
        by_batch = in_threads(lambda z: self.gauge.values(stress.stressed(z, self.world)), batches)
        outcomes = np.hstack(by_batch)
        gaps = (self.gauge.conditions - outcomes.mean(axis=1)) / self.deviations
        return Trial(stress, J, batches, outcomes, gaps)

    def _improve(self, trial: Trial, tolerance: float) -> Trial:
        for _ in range(MOST_NEWTON_STEPS):
            if trial.is_within(tolerance):
                break
            better = self._step(trial)
            if better is None:
                break
            trial = better
        return trial

    def _step(self, trial: Trial) -> Trial | None:
        """A step is halved until it narrows the gaps. None if that never happens."""
        jacobian = self._jacobian(trial)
        extra_moves = np.linalg.lstsq(jacobian, trial.gaps)[0] * self.deviations
        extra_shifts = _shortest_shift(trial.slopes, extra_moves)
        for share in 0.5 ** np.arange(6):
            stress = replace(trial.stress, shifts=trial.stress.shifts + share * extra_shifts)
            if np.linalg.norm(stress.shifts) >= self.longest_shift:
                continue
            if np.linalg.norm(extra_shifts) < LONGEST_UNTRIED_STEP:
                closed = jacobian @ (
                    np.tensordot(trial.slopes, share * extra_shifts) / self.deviations
                )
                tried = trial._replace(stress=stress, gaps=trial.gaps - closed)
            else:
                tried = self._run(stress, trial.slopes, trial.batches)
            if tried.gaps @ tried.gaps < trial.gaps @ trial.gaps:
                return tried
        return None

    def _jacobian(self, trial: Trial) -> Array:
        """(outcome, outcome): the slopes of the outcomes' means in those of their linear parts.

        For the shift J' w, d E[x] / dw = Cov(x, J z) for any x. The slopes are thus
        Cov(y, J z) Var(J z)^-1, a regression. Only y - J z is regressed, so that they are the
        identity where the paths say nothing. All are in standard deviations.
        """
        deviations = self.deviations[:, None]
        linear = np.hstack([np.tensordot(trial.slopes, z[:-1]) for z in trial.batches]) / deviations
        nonlinear = trial.outcomes / deviations - linear
        regressors = linear.T - linear.mean(axis=1)
        remainders = nonlinear.T - nonlinear.mean(axis=1)
        return np.eye(len(deviations)) + np.linalg.lstsq(regressors, remainders, 1e-7)[0].T

    def _refusal(self, gaps: Array) -> InputError:
        """It blames those whose gap is at least half the worst, or is no number."""
        is_near = abs(gaps) < np.nanmax(abs(gaps)) / 2
        blamed = listing(
            self.gauge.outcomes[row].label for row in np.flatnonzero(~is_near).tolist()
        )
        if self.cause:
            return InputError(
                f"conditions: {blamed} cannot be met by monetary policy alone. Make them milder, "
                "keep only those on short rates, or leave out cause."
            )
        return InputError(
            f"conditions: {blamed} cannot be met: the model all but rules them out, or they "
            "contradict one another. Check that they are decimals, or make them milder."
        )


def _shortest_shift(J: Array, moves: Array) -> Array:
    """J' (J J')^-1 m (stream, step)."""
    w = np.linalg.lstsq(np.tensordot(J, J, ((1, 2), (1, 2))), moves)[0]
    return np.tensordot(w, J, 1)

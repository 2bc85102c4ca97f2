"""The likeliest way for the model's random numbers to move some outcomes y.

Of all the changes that move their means by a given amount, the one nearest to the model, in
relative entropy, weights each path by

    exp(sum of w_i y_i)

with a weight w_i for each outcome (Robertson, Tallman and Whiteman, 2005). Take the outcomes as
linear: y = J z + a I + a constant, for the normals z, and I = 1 where an event starts. The weight
is then a product over the random numbers, and each can be drawn from a changed distribution. So it

    shifts the normals' means by J' w, and
    multiplies each month's odds of a surge, and of a recession of each depth, by exp(w . a).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.events import starts, thresholds_for

LEAST_CHANCE = 1e-12  # of an event in a month, or of none


@dataclass(frozen=True)
class Tilt:
    """Its methods take the weights w, one for each outcome."""

    slopes: Array  # J (outcome, stream, step)
    effects: Array  # a (outcome, event, step); zero if their chances are to stay
    usual_chances: Array  # of each event, in a month
    event_stream: int  # the number of the stream that brings them

    def shifts(self, w: Array) -> Array:
        """J' w (stream, step)."""
        return np.tensordot(w, self.slopes, 1)

    def chances(self, w: Array) -> Array:
        """(each event and then none, step): the usual ones times exp(w . a), rescaled."""
        usual = np.append(self.usual_chances, 1 - self.usual_chances.sum())[:, None]
        of_events = np.tensordot(w, self.effects, 1)
        log_factors = np.vstack([of_events, np.zeros(of_events.shape[1])])
        log_factors -= log_factors.max(axis=0)  # so that none overflows
        odds = usual * np.exp(log_factors.clip(-300))
        return odds / odds.sum(axis=0)

    def event_chances(self, w: Array) -> Array:
        """(event, step)."""
        return self.chances(w)[:-1]

    def thresholds(self, w: Array) -> Array | None:
        """(event, step), which give those chances. None if the chances stay."""
        if not self.effects.any():
            return None
        chances = self.chances(w).clip(LEAST_CHANCE)
        return thresholds_for((chances / chances.sum(axis=0))[:-1])

    def moves(self, w: Array) -> Array:
        """Of the outcomes' means, if they were linear: J shifts + a (the rise in the chances)."""
        added_chances = self.event_chances(w) - self.usual_chances[:, None]
        return np.tensordot(self.slopes, self.shifts(w)) + np.tensordot(self.effects, added_chances)

    def weights(self, moves: Array, w: Array) -> Array:
        """The inverse of `moves`, by Newton's method from w. Its Jacobian is the outcomes'
        covariance under the tilt."""
        all_but_outcomes = (1, 2), (1, 2)
        from_normals = np.tensordot(self.slopes, self.slopes, all_but_outcomes)  # J J'
        for _ in range(200):
            expected_effects = self.effects * self.event_chances(w)
            event_squares = np.tensordot(expected_effects, self.effects, all_but_outcomes)
            event_means = expected_effects.sum(axis=1)  # (outcome, step)
            covariance = from_normals + event_squares - event_means @ event_means.T
            step = np.linalg.lstsq(covariance, moves - self.moves(w))[0]
            change_in_log_odds = abs(np.tensordot(step, self.effects, 1)).max()
            w = w + step / max(change_in_log_odds, 1)  # no odds move by more than a factor of e
            if change_in_log_odds < 1e-6:
                break
        return w

    def linear_outcomes(self, w: Array, z: Array) -> Array:
        """J z + a I (outcome, path), on normals z (stream, step, path) from before the tilt."""
        outcomes = np.tensordot(self.slopes, z)
        if (events := self._events(w, z)) is not None:
            outcomes += np.tensordot(self.effects, events.astype(float))
        return outcomes

    def log_likelihood_ratio(self, w: Array, z: Array) -> Array:
        """How much likelier the tilt makes each path, whose normals before it are z."""
        shifts = self.shifts(w)
        of_normals = np.tensordot(shifts, z) + (shifts**2).sum() / 2
        if (events := self._events(w, z)) is None:
            return of_normals
        tilted = self.chances(w).clip(LEAST_CHANCE)
        usual = self.chances(0 * w).clip(LEAST_CHANCE)
        *if_event, if_none = np.log(tilted / usual)[..., None]
        of_events = np.select(list(events), if_event, if_none)
        return of_normals + of_events.sum(axis=0)

    def _events(self, w: Array, z: Array) -> NDArray[np.bool_] | None:
        """I (event, step, path) under the tilt. None if the chances stay."""
        thresholds = self.thresholds(w)
        return None if thresholds is None else starts(z[self.event_stream], thresholds)

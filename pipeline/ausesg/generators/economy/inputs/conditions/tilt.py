"""The likeliest way for the model's random numbers to move some outcomes.

Of all the changes that move their means by a given amount, the one nearest to the model, in
relative entropy, reweights it by exp(w . outcomes), with a weight w for each outcome (Robertson,
Tallman and Whiteman, 2005). Where the outcomes are linear, that

    shifts the normals by J' w, for the slopes J, and
    multiplies each month's odds of a surge or a recession by exp(w . a), for its effects a.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ausesg.generators.core.variables import Array

RAREST = 1e-12  # a chance
_quantile = np.vectorize(NormalDist().inv_cdf, otypes=[float])


@dataclass(frozen=True)
class Tilt:
    slopes: Array  # (outcome, stream, step)
    effects: Array  # (outcome, surge and recession, step); zero if their chances are to stay
    usual: Array  # the two chances
    events: int  # the stream that brings them

    def shifts(self, w: Array) -> Array:
        return np.tensordot(w, self.slopes, 1)

    def chances(self, w: Array) -> Array:
        """(surge, recession and neither, step)."""
        logs = np.pad(np.tensordot(w, self.effects, 1), ((0, 1), (0, 0)))
        usual = np.append(self.usual, 1 - self.usual.sum())[:, None]
        odds = usual * np.exp((logs - logs.max(axis=0)).clip(-300))
        return odds / odds.sum(axis=0)

    def thresholds(self, w: Array) -> Array | None:
        """The values of the last normal that give those chances."""
        if not self.effects.any():
            return None
        return _quantile(self.chances(w)[:2].clip(RAREST, 1 - RAREST)) * [[-1], [1]]

    def moves(self, w: Array) -> Array:
        """Of the outcomes' means, if they were linear."""
        more = self.chances(w)[:2] - self.usual[:, None]
        return np.tensordot(self.slopes, self.shifts(w)) + np.tensordot(self.effects, more)

    def weights(self, moves: Array, w: Array) -> Array:
        """The inverse of `moves`, by Newton's method from w. Its Jacobian is the outcomes'
        covariance under the tilt."""
        normal = np.tensordot(self.slopes, self.slopes, ((1, 2), (1, 2)))
        for _ in range(200):
            weighted = self.effects * self.chances(w)[:2]
            by_step = weighted.sum(axis=1)
            covariance = (
                normal
                + np.tensordot(weighted, self.effects, ((1, 2), (1, 2)))
                - by_step @ by_step.T
            )
            step = np.linalg.lstsq(covariance, moves - self.moves(w))[0]
            change = abs(np.tensordot(step, self.effects, 1)).max()  # in the log of any odds
            w = w + step / max(change, 1)
            if change < 1e-6:
                break
        return w

    def linear(self, w: Array, z: Array) -> Array:
        """(outcome, path): the outcomes' linear parts, but for a constant, on normals z."""
        found = np.tensordot(self.slopes, z)
        if (thresholds := self.thresholds(w)) is not None:
            high, low = thresholds[..., None]
            found += np.tensordot(
                self.effects, np.array([z[self.events] > high, z[self.events] < low], float)
            )
        return found

    def log_ratio(self, w: Array, z: Array) -> Array:
        """How much likelier the tilt makes each path, whose normals before it are z."""
        shifts = self.shifts(w)
        ratio = np.tensordot(shifts, z) + (shifts**2).sum() / 2
        if (thresholds := self.thresholds(w)) is None:
            return ratio
        high, low = thresholds[..., None]
        which = np.where(z[self.events] > high, 0, np.where(z[self.events] < low, 1, 2))
        odds = (self.chances(w).clip(RAREST) / self.chances(0 * w).clip(RAREST)).T
        return ratio + np.take_along_axis(np.log(odds), which, axis=1).sum(axis=0)

"""Move each path's normals until it meets every condition.

The normals move along the outcomes' slopes J, by z + J' w with a w for each path. If the outcomes
were linear and normal, that would be an exact draw from the model given the conditions: whatever
they do not bear on stays as uncertain as it was. They are nearly so on the right scales, and if
each path keeps its events and its volatilities. Broyden's method then finds each w in a few runs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.outcomes import Gauge, Outcome
from ausesg.generators.economy.real_world.state import OPENING_STEPS, RealWorld

EXACT_TOLERANCE = 1e-4  # that users are promised
SEARCH_TOLERANCE = 1e-5
MOST_EXACT_RUNS = 50
CALMER_SHARES = 0.75, 0.5, 0.25, 0.0
LONGEST_STEP = 3.0  # of the normals, for each root of the number of conditions


@dataclass(frozen=True)
class Scales:
    """By outcome, x = ln(exp((y - floor) / softness) - 1), which undoes a soft floor.

    Near the floor, or if the softness is large, that is the log of the distance from the floor.
    """

    floors: Array
    softnesses: Array

    def of(self, outcomes: Array) -> Array:
        """x (outcome, path)."""
        above = ((outcomes - self.floors[:, None]) / self.softnesses[:, None]).clip(1e-300)
        return above + np.log(-np.expm1(-above))


@dataclass(frozen=True)
class Exact:
    """The search has the coordinates m, in which a typical path's misses rise one for one."""

    outcomes: Sequence[Outcome]
    scales: Scales
    directions: Array  # (coordinate, stream, step): the normals move by m . these
    to_coordinates: Array  # (coordinate, outcome): from misses on their scales

    @classmethod
    def along(
        cls, slopes: Array, moves: Array, outcomes: Array, gauge: Gauge, scales: Scales
    ) -> Self:
        """From the slopes (outcome, stream, step) of a path with these outcomes (outcome, 1).

        `moves` (step, stream, move) are the ways in which the normals may move. The slopes in them,
        on the outcomes' scales and with rows of length 1, are J = U S V'. The directions are V'.
        """
        scale_slopes = (scales.of(outcomes + 1e-7) - scales.of(outcomes)) / 1e-7
        J = scale_slopes * np.einsum("ost,tsm->omt", slopes, moves).reshape(len(slopes), -1)
        lengths = np.linalg.norm(J, axis=1, keepdims=True).clip(1e-12)
        U, S, Vt = np.linalg.svd(J / lengths, full_matrices=False)
        is_free = S > 1e-6  # the rest belong to conditions that the others fix
        directions = np.einsum("tsm,cmt->cst", moves, Vt[is_free].reshape(-1, *slopes.shape[1:]))
        return cls(gauge.outcomes, scales, directions, (U[:, is_free] / S[is_free] / lengths).T)

    def moved(self, drawn: Array, stressed: Callable[[Array], Array], gauge: Gauge) -> Array:
        """The normals stressed(drawn) (stream, step, path), moved to meet every condition.

        On a rare path the shocks are so wild that the search fails. It then starts again from a
        calmer path, with a share of the normals that were drawn.
        """
        z, is_met = self._search(stressed(drawn), gauge)
        for share in CALMER_SHARES:
            unmet = ~is_met.all(axis=0)
            if unmet.any():
                calmer = stressed(share * drawn[..., unmet])
                z[..., unmet], is_met[:, unmet] = self._search(calmer, gauge)
        if is_met.all():
            return z
        rows = np.flatnonzero(~is_met.all(axis=1)).tolist()
        blamed = listing(self.outcomes[row].label for row in rows)
        raise InputError(
            f"conditions: {blamed} cannot be met exactly on every path. The others may all but fix "
            "them, or they may lie too near a floor. Leave some out, or leave out exact."
        )

    def _search(self, z: Array, gauge: Gauge) -> tuple[Array, NDArray[np.bool_]]:
        """z moved in place, and whether each condition is then met (outcome, path)."""
        conditions = gauge.conditions[:, None]
        is_met = np.zeros((len(conditions), z.shape[2]), bool)
        searching = np.arange(z.shape[2])  # the paths that still miss
        broyden = _Broyden(LONGEST_STEP * len(self.directions) ** 0.5)
        for _ in range(MOST_EXACT_RUNS):
            with np.errstate(all="ignore"):  # a wild step may overflow, and is then taken back
                outcomes = gauge.values(z[..., searching])
                is_met[:, searching] = abs(outcomes - conditions) < SEARCH_TOLERANCE
                goes_on = np.logical_not(is_met[:, searching].all(axis=0))
                if not goes_on.any():
                    break
                misses = self.scales.of(outcomes) - self.scales.of(conditions)
                step = broyden.step(self.to_coordinates @ misses, goes_on)
            searching = searching[goes_on]
            z[..., searching] += np.tensordot(self.directions, step, (0, 0))
        return z, is_met


def moves_that_keep_volatility(world: RealWorld, gauge: Gauge) -> Array:
    """(step, stream, move): one move for each normal, but none for those that draw a volatility.

    A shock with leverage also moves its group's volatility, so the group's own normal offsets that.
    """
    moves = np.tile(np.eye(len(gauge.streams)), (gauge.steps, 1, 1))
    shock_count = len(world.shocks)
    on_shocks, on_groups = np.split(world.clustering.loading[:, :-1], [shock_count], axis=1)
    of_groups = slice(shock_count, world.normals - 1)
    moves[OPENING_STEPS:, of_groups] = 0
    moves[OPENING_STEPS:, of_groups, :shock_count] = -np.linalg.pinv(on_groups) @ on_shocks
    steps, streams = np.divmod(len(world.states) + np.arange(len(on_groups)), world.normals)
    moves[steps, streams] = 0  # these draw the first volatilities
    return moves


class _Broyden:
    """Broyden's method for r(m) = 0 on many paths at once. Arrays are (coordinate, path).

    A step is -H r. H estimates the inverse of r's slopes. It starts as the identity, and after a
    step s that changes r by d it gains the term (s - H d) s' H / (s' H d). A step that makes r much
    larger is half taken back.
    """

    def __init__(self, longest_step: float) -> None:
        self.longest_step = longest_step
        self.terms: list[tuple[Array, Array]] = []  # H = I + the sum of u v'
        self.last: tuple[Array, Array] | None = None  # r where the last step began, and that step

    def step(self, r: Array, goes_on: NDArray[np.bool_]) -> Array:
        """The next step of the paths that go on, from r on those of the last step."""
        r = r[:, goes_on]
        self.terms = [(u[:, goes_on], v[:, goes_on]) for u, v in self.terms]
        if self.last is None:
            self.last = r, self._limited(-r)
            return self.last[1]
        last_r, s = (each[:, goes_on] for each in self.last)
        is_better = np.linalg.norm(r, axis=0) < 2 * np.linalg.norm(last_r, axis=0)
        r = np.where(is_better, r, last_r)

        Hd = self._times_H(r - last_r)
        sHd = _dot(s, Hd)
        is_sound = abs(sHd) > 1e-3 * _dot(s, s)
        u = np.divide(s - Hd, sHd, out=np.zeros_like(s), where=is_sound)
        self.terms.append((u, s + sum(v * _dot(u, s) for u, v in self.terms)))

        onward = self._limited(-self._times_H(r))
        self.last = r, np.where(is_better, onward, s / 2)
        return np.where(is_better, onward, -s / 2)

    def _times_H(self, x: Array) -> Array:
        return x + sum(u * _dot(v, x) for u, v in self.terms)

    def _limited(self, step: Array) -> Array:
        return step / np.maximum(np.linalg.norm(step, axis=0) / self.longest_step, 1)


def _dot(a: Array, b: Array) -> Array:
    """For each path."""
    return np.einsum("cp,cp->p", a, b)

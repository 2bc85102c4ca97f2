"""Find the tilt under which the pilot paths meet the conditions on average."""

from concurrent.futures import ThreadPoolExecutor
from math import erfc
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.processes import cores
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.pilot import Pilot
from ausesg.generators.economy.inputs.conditions.tilt import Tilt
from ausesg.generators.economy.real_world.steering import Steered

# In standard deviations: the furthest that any one outcome may lie, and the longest shift of the
# normals. Conditions that together lie no further may take a shift of twice that.
FURTHEST = 15.0
# In each outcome's standard deviations: on the first block alone, which is quick, then on all.
ROUGHLY, CLOSELY = 1 / 40, 1 / 500
MOST_STEPS = 40


class Solved(NamedTuple):
    world: Steered
    chance: float  # that a path without conditions goes as far in their direction
    events: Array  # the surges and recessions that the tilt adds, on average


def solve(pilot: Pilot, cause: str | None) -> Solved:
    search = _Search(pilot, pilot.tilt(cause))
    tilt, blocks = search.tilt, pilot.draw()
    first = search.run(np.zeros(len(pilot.outcomes)), blocks[:1])
    if abs(first.gap).max() > FURTHEST:
        raise _refusal(pilot, first.gap, cause)
    gap = search.target - first.values.mean(axis=1)
    if gap @ np.linalg.pinv(np.atleast_2d(np.cov(first.values)), 1e-12) @ gap < FURTHEST**2:
        search.longest *= 2
    rough = search.improved(first, ROUGHLY)
    found = search.improved(search.run(rough.w, blocks), CLOSELY) if rough.within(1) else rough
    if not found.within(CLOSELY):
        raise _refusal(pilot, found.gap, cause)

    w = found.w
    if cause:  # its shocks alone are normal, and the shift's length is how far out they lie
        chance = erfc(float(np.linalg.norm(tilt.shifts(w))) / 2**0.5) / 2
    else:  # importance sampling: each tilted path counts for its likelihood without the tilt
        ratios = np.hstack([tilt.log_ratio(w, z) for z in blocks])
        as_far = w @ found.values >= w @ search.target
        chance = float(np.mean(np.exp(-ratios.clip(-50)) * as_far))
    return Solved(
        search.steered(w), chance, (tilt.chances(w) - tilt.chances(0 * w))[:2].sum(axis=1)
    )


class _Trial(NamedTuple):
    w: Array
    blocks: list[Array]
    values: Array  # (outcome, path)
    gap: Array  # from their means to the conditions, in standard deviations

    def within(self, tolerance: float) -> bool:
        return bool(abs(self.gap).max() < tolerance)


class _Search:
    """Newton's method, on the moves that are asked of the tilt."""

    def __init__(self, pilot: Pilot, tilt: Tilt) -> None:
        self.pilot, self.tilt, self.usual = pilot, tilt, Steered(**dict(pilot.world))
        self.target = np.array([own.value for own in pilot.outcomes])
        self.longest = FURTHEST
        self.scale: Array | None = None  # each outcome's standard deviation, in the first trial

    def steered(self, w: Array) -> Steered:
        named = zip(self.pilot.process.streams, self.tilt.shifts(w), strict=True)
        shifts = {name: own for name, own in named if own.any()}
        return self.usual.model_copy(
            update={"shifts": shifts, "thresholds": self.tilt.thresholds(w)}
        )

    def run(self, w: Array, blocks: list[Array]) -> _Trial:
        world, names = self.steered(w), self.pilot.process.streams
        with ThreadPoolExecutor(min(cores(), len(blocks))) as pool:
            parts = pool.map(lambda z: self.pilot.values(world.steer(names, z.copy())), blocks)
            values = np.hstack(list(parts))
        if self.scale is None:
            self.scale = values.std(axis=1).clip(1e-9)
        return _Trial(w, blocks, values, (self.target - values.mean(axis=1)) / self.scale)

    def improved(self, trial: _Trial, tolerance: float) -> _Trial:
        for _ in range(MOST_STEPS):
            if trial.within(tolerance) or not (better := self._step(trial)):
                break
            trial = better
        return trial

    def _step(self, trial: _Trial) -> _Trial | None:
        """The outcomes are not quite linear. Under a tilt, their means respond to the moves asked
        for as they regress on their linear parts. A step is halved until it narrows the gap."""
        assert self.scale is not None
        tilt, scale = self.tilt, self.scale[:, None]
        linear = np.hstack([tilt.linear(trial.w, z) for z in trial.blocks]) / scale
        X, rest = (own.T - own.mean(axis=1) for own in (linear, trial.values / scale - linear))
        response = np.eye(len(scale)) + np.linalg.lstsq(X, rest, 1e-7)[0].T
        step = np.linalg.lstsq(response, trial.gap)[0] * self.scale
        for share in 0.5 ** np.arange(6):
            w = tilt.weights(tilt.moves(trial.w) + share * step, trial.w)
            if np.linalg.norm(tilt.shifts(w)) < self.longest:
                tried = self.run(w, trial.blocks)
                if tried.gap @ tried.gap < trial.gap @ trial.gap:
                    return tried
        return None


def _refusal(pilot: Pilot, distance: Array, cause: str | None) -> InputError:
    far = ~(abs(distance) < np.nanmax(abs(distance)) / 2)
    worst = listing(own.label for own, blamed in zip(pilot.outcomes, far, strict=True) if blamed)
    if cause:
        return InputError(
            f"conditions: {worst} cannot be met by monetary policy alone. Make them milder, keep "
            "only those on short rates, or leave out cause."
        )
    return InputError(
        f"conditions: {worst} cannot be met: the model all but rules them out, or they contradict "
        "one another. Check that they are decimals, or make them milder."
    )

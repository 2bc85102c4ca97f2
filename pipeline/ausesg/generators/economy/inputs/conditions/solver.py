"""Find the tilt under which the pilot paths meet the conditions on average."""

from concurrent.futures import ThreadPoolExecutor
from math import erfc
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.processes import cores
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.pilot import Pilot
from ausesg.generators.economy.real_world.steering import Steered

FURTHEST = 30.0  # the length of the normals' shift
FURTHEST_ALONE = 15.0  # standard deviations, for any one outcome
# In each outcome's standard deviations: on the first block alone, which is quick, then on all.
TOLERANCES = 1 / 40, 1 / 500
MOST_STEPS = 40


class Solved(NamedTuple):
    world: Steered
    chance: float  # that a path without conditions goes as far in their direction
    events: Array  # the surges and recessions that the tilt adds, on average


def solve(pilot: Pilot, cause: str | None) -> Solved:
    """The outcomes are not quite linear. So Broyden's method corrects the moves that are asked of
    the linear tilt, until the pilot's means are right."""
    tilt, blocks = pilot.tilt(cause), pilot.draw()
    target, names = np.array([own.value for own in pilot.outcomes]), pilot.process.streams
    usual = Steered(**dict(pilot.world))

    def steered(w: Array) -> Steered:
        shifts = {name: own for name, own in zip(names, tilt.shifts(w), strict=True) if own.any()}
        return usual.model_copy(update={"shifts": shifts, "thresholds": tilt.thresholds(w)})

    def run(w: Array, some: list[Array]) -> Array:
        world = steered(w)
        with ThreadPoolExecutor(min(cores(), len(some))) as pool:
            return np.hstack(
                list(pool.map(lambda z: pilot.values(world.steer(names, z.copy())), some))
            )

    w, asked, response = np.zeros(len(target)), np.zeros(len(target)), np.eye(len(target))
    values = run(w, blocks[:1])
    scale = values.std(axis=1).clip(1e-9)
    distance = gap = (target - values.mean(axis=1)) / scale
    if abs(distance).max() > FURTHEST_ALONE:
        raise _refusal(pilot, distance, cause)
    for some, tolerance in zip((blocks[:1], blocks), TOLERANCES, strict=True):
        if len(some) > 1:
            gap = (target - (values := run(w, some)).mean(axis=1)) / scale
        for _ in range(MOST_STEPS):
            if abs(gap).max() < tolerance:
                break
            asked += (step := np.linalg.lstsq(response, gap)[0])
            w = tilt.weights(asked * scale, w)
            if np.linalg.norm(tilt.shifts(w)) > FURTHEST:
                raise _refusal(pilot, distance, cause)
            before, gap = gap, (target - (values := run(w, some)).mean(axis=1)) / scale
            response += np.outer(before - gap - response @ step, step) / (step @ step)
    if not abs(gap).max() < TOLERANCES[-1]:
        raise _refusal(pilot, gap, cause)

    if cause:  # its shocks alone are normal, and the shift's length is how far out they lie
        chance = erfc(float(np.linalg.norm(tilt.shifts(w))) / 2**0.5) / 2
    else:  # importance sampling: each tilted path counts for its likelihood without the tilt
        ratios = np.hstack([tilt.log_ratio(w, z, names.index(usual.events)) for z in blocks])
        chance = float(np.mean(np.exp(-ratios.clip(-50)) * (w @ values >= w @ target)))
    return Solved(steered(w), chance, (tilt.chances(w) - tilt.chances(0 * w))[:2].sum(axis=1))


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

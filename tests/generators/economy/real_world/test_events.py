"""Which event a normal brings, and recessions of several depths."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.stats import norm

from ausesg.generators.calibration.document import resolve
from ausesg.generators.economy.real_world.events import Jumps
from ausesg.generators.economy.real_world.state import OPENING_STEPS, moments
from ausesg.generators.economy.real_world.stress import Stress
from ausesg.pipeline.families.economy.estimation.shocks import stated_events
from ausesg.pipeline.families.economy.real_world import _jumps
from ausesg.pipeline.settings.economy import Economy
from helpers import assert_mean

WORLD = resolve("latest").models["economy"].real_world
DECAY = 0.8 / 12  # of the recession state, a month


def marked_jumps(chances):
    """Each event has a shock of its own, of size 1."""
    count = len(chances)
    thresholds = [norm.isf(chances[0]), *(norm.ppf(chances[i:].sum()) for i in range(1, count))]
    return Jumps(thresholds=thresholds, sizes=np.eye(count), mean=np.zeros(count))


def events_brought(jumps, normals):
    """I (event, path), as the paths' step finds it."""
    shocks = np.zeros((1, len(jumps.sizes), len(normals)))
    jumps.add_surges(shocks, normals[None])
    jumps.add_recessions(shocks[0], normals, states=None)
    return shocks[0]


@pytest.mark.parametrize("seed", range(10))
def test_events_start_as_often_as_stated_with_and_without_a_stress(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 8)
    usual = rng.uniform(0.002, 0.015, count)
    jumps = marked_jumps(usual)
    normals = rng.standard_normal(50_000)
    np.testing.assert_allclose(jumps.chances, usual)
    assert_mean(events_brought(jumps, normals).T, usual)

    months = 6
    world = WORLD.model_copy(update={"jumps": jumps})
    odds = rng.uniform(0, 3, (count, months))
    stress = Stress(streams=[], shifts=np.zeros((world.normals, 1)), event_odds=odds)
    drawn = rng.standard_normal((world.normals + 1, OPENING_STEPS + months, 10_000))
    by_month = world.event_normals(stress.stressed(drawn, world))
    brought = np.array([events_brought(jumps, of_month) for of_month in by_month])
    expected = odds * usual[:, None]
    errors = (expected / 10_000) ** 0.5
    # An added event takes the place of any other in its month, so a few are lost.
    assert (abs(brought.mean(axis=2).T - expected) < 4.5 * errors + 0.05 * expected).all()


def test_added_chances_that_sum_to_one_give_every_path_one_recession_more():
    rng, months = np.random.default_rng(0), 12
    chances = WORLD.jumps.chances[:, None]
    added = np.vstack([np.zeros(months), rng.dirichlet(np.ones(5 * months)).reshape(5, months)])
    stress = Stress([], np.zeros((WORLD.normals, 1)), event_odds=1 + added / chances)
    drawn = rng.standard_normal((WORLD.normals + 1, OPENING_STEPS + months, 20_000))
    WORLD.event_normals(drawn)[:] = 0  # no path has an event of its own
    events, started, paths = WORLD.jumps.started(WORLD.event_normals(stress.stressed(drawn, WORLD)))
    assert sorted(paths) == list(range(20_000))
    shares = np.zeros_like(added)
    np.add.at(shares, (events, started), 1 / 20_000)
    np.testing.assert_allclose(shares, added, atol=4.5 * (added.max() / 20_000) ** 0.5)


def test_thresholds_out_of_order_are_refused():
    with pytest.raises(ValidationError, match="from the highest down"):
        Jumps(thresholds=[2, -3, -2], sizes=np.eye(3), mean=np.zeros(3))


def recession_states(world, start, months, rng):
    """R (month, path) with events and no ordinary shock, and whether a recession started."""
    z = np.zeros((world.normals, OPENING_STEPS + months, 4000))
    z[-1, OPENING_STEPS:] = rng.standard_normal((months, 4000))
    chunks = world.pinned({"recession": start}).run(z)
    states = np.vstack([chunk["recession"][1:].copy() for chunk in chunks])
    return states, z[-1, OPENING_STEPS:] < world.jumps.thresholds[1]


@pytest.mark.parametrize("seed", range(5))
def test_recessions_have_their_depths_last_and_never_pass_the_deepest(seed):
    """The state is stored less its mean, at which the jumps balance the decay."""
    rng = np.random.default_rng(seed)
    depths = rng.uniform(0.2, 3, rng.integers(1, 6))
    per_century = rng.uniform(4, 20)
    tails = {"slump_depths": depths.tolist(), "slumps_a_century": per_century}
    world = WORLD.model_copy(update={"jumps": _jumps(stated_events(Economy(tails=tails)))})
    inflow = per_century / 1200 * depths.mean()
    usual = inflow / (DECAY + inflow / depths.max())

    states, has_started = recession_states(world, -usual, 120, rng)
    depth = usual + states
    np.testing.assert_allclose(np.unique(depth[0, has_started[0]].round(9)), np.sort(depths))
    assert depth.max() < depths.max() + 1e-9
    assert_mean(depth[-1], usual)
    only_at_first = has_started[0] & ~has_started[1:13].any(axis=0)
    np.testing.assert_allclose(
        depth[12, only_at_first], depth[0, only_at_first] * (1 - DECAY) ** 12
    )


def test_the_closed_form_moments_hold_with_several_depths():
    without_noise = WORLD.model_copy(update={"cholesky": 1e-9 * WORLD.cholesky})
    start = 1.2  # deep in a recession, where crowding matters
    states, _ = recession_states(without_noise, start, 24, np.random.default_rng(0))
    means, covariances = moments(without_noise.pinned({"recession": start}), 24)
    row = list(WORLD.readouts).index("recession")
    assert_mean(states[-1], means[-1, row])
    assert_mean((states[-1] - means[-1, row]) ** 2, covariances[-1, row, row])

"""Make the paths meet a user's conditions, and say what that implies.

outcomes.py turns each condition into an outcome y, and trials.py runs the model to measure them.
nearest_paths.py finds the events that such outcomes come with, solver.py shifts the other shocks,
and odds.py counts how rare they are. The result is a Stress, which the model applies to the normals
of every path.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.generators.economy.inputs.conditions import checks, notes, odds, trials
from ausesg.generators.economy.inputs.conditions.nearest_paths import event_odds, nearness
from ausesg.generators.economy.inputs.conditions.outcomes import as_outcomes
from ausesg.generators.economy.inputs.conditions.solver import Search, Trial
from ausesg.generators.economy.inputs.given import require_real_world
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.exact import Exact, Scales, moves_that_keep_volatility
from ausesg.generators.economy.real_world.outcomes import Gauge
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.real_world.stress import Stress

MOST_FREE_PATHS = 100_000
ENOUGH_GOING_AS_FAR = 40  # of the free paths, for no more to be needed
MOST_FREE_OUTCOMES = 20_000_000  # over all the free paths, which limits the memory
EXACT_TRIAL_PATHS = 100


def meet_conditions(
    model: EconomyModel,
    conditions: Mapping[str, Mapping[Any, float]],
    measure: str,
    years: int,
    cause: str | None = None,
    exact: bool = False,
) -> Noted[EconomyModel]:
    """`conditions` are by variable and period."""
    checks.check_options(model, cause, exact, bool(conditions))
    if not conditions:
        return Noted(model)
    require_real_world("conditions", measure)
    outcomes = as_outcomes(conditions, model.start_date)
    for outcome in outcomes:
        checks.check_outcome(model, outcome, years)

    world = model.real_world
    gauge = Gauge(model.process, outcomes)
    search = Search(gauge, world, cause)
    free = _enough_free_paths(gauge, world)
    changed_odds = None
    if not cause:
        near = nearness(free.outcomes, gauge.conditions, width=0 if exact else 1)
        with_each_event = trials.with_each_event(gauge, world)
        changed_odds = event_odds(free, near, with_each_event, world.jumps.chances)
    solved = search.solve(changed_odds)
    stress = _made_exact(model, gauge, solved) if exact else solved.stress

    said = [odds.note_of_policy(stress.shifts) if cause else odds.note_of_all(gauge, free.outcomes)]
    if len(outcomes) > 1:
        said.append(odds.note_of_each_variable(gauge, free.outcomes))
    if changed_odds is not None:
        said += notes.of_events(changed_odds, world.jumps)
    if not exact:
        said.append(notes.of_ranges(gauge, solved.outcomes))
    if not cause:
        said += notes.of_rates(model, gauge)
    warnings = as_remarks(checks.slips(outcomes), Code.LIKELY_SLIP)
    return Noted(model.model_copy(update={"stress": stress}), warnings, as_remarks(said))


def _enough_free_paths(gauge: Gauge, world: RealWorld) -> trials.FreePaths:
    """They are drawn until enough go as far as the conditions, or until there are too many."""
    free = trials.free_paths(gauge, world)
    if odds.count_together(gauge, free.outcomes) < ENOUGH_GOING_AS_FAR:  # this gets one more round
        free = trials.free_paths(gauge, world, free)
    while min(odds.count_worst_years(gauge, free.outcomes).values()) < ENOUGH_GOING_AS_FAR:
        if free.outcomes.shape[1] >= MOST_FREE_PATHS or free.outcomes.size >= MOST_FREE_OUTCOMES:
            break
        free = trials.free_paths(gauge, world, free)
    return free


def _made_exact(model: EconomyModel, gauge: Gauge, solved: Trial) -> Stress:
    """It is tried on a few paths, so that a refusal comes before any of the user's are made."""
    world = model.real_world
    floors, softnesses = np.array(
        [_floor(model, gauge, each.variable) for each in gauge.outcomes]
    ).T
    central_outcomes = gauge.values(solved.stress.central_normals(world)[..., None])
    moves = moves_that_keep_volatility(world, gauge)
    exact = Exact.along(solved.slopes, moves, central_outcomes, gauge, Scales(floors, softnesses))
    few_paths = solved.batches[0][..., :EXACT_TRIAL_PATHS]
    exact.moved(few_paths, partial(solved.stress.stressed, world=world), gauge)
    return replace(solved.stress, exact=exact)


def _floor(model: EconomyModel, gauge: Gauge, variable: str) -> tuple[float, float]:
    """The floor and the softness of the scale on which its outcomes are most nearly linear."""
    as_a_log, as_it_is = 1000.0, 0.01
    if variable in gauge.indices:
        return -1, as_a_log
    low, _ = checks.limits(model, variable)
    if low == -inf:
        return -1, as_it_is
    return low, model.real_world.softness if checks.has_soft_floor(variable) else as_a_log

"""The economy model with all of a user's inputs applied, each on top of those before it."""

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.conditions import Conditions, shifts
from ausesg.generators.economy.inputs.given import Applied, Given, read
from ausesg.generators.economy.inputs.market.apply import with_market
from ausesg.generators.economy.inputs.views import Views, offsets
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import Steered


def apply(
    fitted: EconomyModel, measure: str, years: int, market: Given, views: Given, conditions: Given
) -> Applied:
    stated, held = read(Views, views).model_dump(), read(Conditions, conditions).model_dump()
    if measure == "risk_neutral" and (stated or held):
        raise InputError(
            f"{'views' if stated else 'conditions'} apply only under the measure real_world, as "
            "risk-neutral drifts follow from the market. Leave them out."
        )
    model, inputs, warnings, notes = with_market(fitted, market, measure, years)
    nothing = np.empty((0, 0))
    if stated or held:
        moved = offsets(model, stated, years) if stated else nothing
        world = Steered(**dict(model.real_world), offsets=moved, shifts=nothing)
        model = model.model_copy(update={"real_world": world})
    if held:
        shift, note = shifts(model, held, years)
        model = model.model_copy(update={"real_world": world.model_copy(update={"shifts": shift})})
        notes.append(note)
    return Applied(model, inputs | {"views": stated, "conditions": held}, warnings, notes)

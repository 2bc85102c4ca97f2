"""The economy model with all of a user's inputs applied. None of them needs a refit."""

from typing import Any, NamedTuple

import numpy as np

from ausesg.errors import InputError
from ausesg.models.economy import market as markets
from ausesg.models.economy import quotes
from ausesg.models.economy.conditions import shifts
from ausesg.models.economy.inputs import FLAT, Conditions, Given, Market, Views, read
from ausesg.models.economy.model import EconomyModel
from ausesg.models.economy.real_world import Steered
from ausesg.models.economy.views import offsets


class Prepared(NamedTuple):
    model: EconomyModel
    inputs: dict[str, Any]  # as they can be given again
    warnings: list[str]
    notes: list[str]


def prepare(
    fitted: EconomyModel, measure: str, years: int, market: Given, views: Given, conditions: Given
) -> Prepared:
    today = read(Market, market)
    stated, held = read(Views, views).model_dump(), read(Conditions, conditions).model_dump()
    if measure == "risk_neutral" and (stated or held):
        raise InputError(
            f"{'views' if stated else 'conditions'} apply only under the measure real_world, as "
            "risk-neutral drifts follow from the market. Leave them out."
        )
    given = today.model_dump(exclude_defaults=True)
    model = markets.restart(fitted, today, measure) if given else fitted
    warnings, notes = (
        list(markets.warnings(fitted, today)),
        list(markets.notes(fitted, today, measure)),
    )
    if measure == "risk_neutral":
        model = quotes.quoted(model, today, years)
        warnings += quotes.warnings(model, today, years)
        notes += quotes.notes(model, today, years)

    nothing = np.empty((0, 0))
    if stated or held:
        moved = offsets(model, stated, years) if stated else nothing
        world = Steered(**dict(model.real_world), offsets=moved, shifts=nothing)
        model = model.model_copy(update={"real_world": world})
    if held:
        shift, note = shifts(model, held, years)
        model = model.model_copy(update={"real_world": world.model_copy(update={"shifts": shift})})
        notes.append(note)
    for name, terms in given.get("volatilities", {}).items():
        given["volatilities"][name] = terms[FLAT] if list(terms) == [FLAT] else terms
    return Prepared(model, {"market": given, "views": stated, "conditions": held}, warnings, notes)

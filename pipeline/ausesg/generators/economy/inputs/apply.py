"""The economy model with all of a user's inputs applied, each on top of those before it."""

from ausesg.generators.economy.inputs.conditions import with_conditions
from ausesg.generators.economy.inputs.given import Applied, Given
from ausesg.generators.economy.inputs.market.apply import with_market
from ausesg.generators.economy.inputs.views import with_views
from ausesg.generators.economy.model import EconomyModel


def apply(
    fitted: EconomyModel, measure: str, years: int, market: Given, views: Given, conditions: Given
) -> Applied:
    model, inputs, warnings, notes = with_market(fitted, market, measure, years)
    viewed = with_views(model, views, measure, years)
    held = with_conditions(viewed.model, conditions, measure, years)
    inputs |= viewed.inputs | held.inputs
    return Applied(held.model, inputs, warnings + held.warnings, notes + held.notes)

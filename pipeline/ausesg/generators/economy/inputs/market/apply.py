"""Apply a market to the economy model."""

from ausesg.generators.economy.inputs.given import Applied, Given, read
from ausesg.generators.economy.inputs.market import option_fit, start
from ausesg.generators.economy.inputs.market.schema import FLAT, Market
from ausesg.generators.economy.model import EconomyModel


def with_market(fitted: EconomyModel, market: Given, measure: str, years: int) -> Applied:
    today = read(Market, market)
    given = today.model_dump(exclude_defaults=True)
    model = start.restart(fitted, today, measure) if given else fitted
    warnings, notes = list(start.warnings(fitted, today)), list(start.notes(fitted, today, measure))
    if measure == "risk_neutral":
        model = option_fit.quoted(model, today, years)
        warnings += option_fit.warnings(model, today, years)
        notes += option_fit.notes(model, today, years)
    for name, terms in given.get("volatilities", {}).items():
        given["volatilities"][name] = terms[FLAT] if list(terms) == [FLAT] else terms
    return Applied(model, {"market": given}, warnings, notes)

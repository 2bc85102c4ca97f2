"""Apply a market to the economy model."""

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.given import Applied, Given
from ausesg.generators.economy.inputs.market import rate_fit, start, volatilities
from ausesg.generators.economy.inputs.market.doubts import doubts
from ausesg.generators.economy.inputs.market.reading import read_market, recorded, with_points
from ausesg.generators.economy.inputs.market.schema import Market
from ausesg.generators.economy.inputs.market.zero_curve import zero_yields
from ausesg.generators.economy.model import EconomyModel


def with_market(fitted: EconomyModel, market: Given | Market, measure: str, years: int) -> Applied:
    today, warnings, file_notes = with_points(read_market(market))
    given, zeros = recorded(today), zero_yields(today)
    warnings += doubts(today, zeros)
    unshifted = start.on_curve(fitted, today, zeros)
    try:
        model = start.restart(unshifted, today, measure) if given else fitted
    except InputError as error:  # a slip may be its cause
        raise InputError("\n".join([str(error), *(f"Also, {w}." for w in warnings)])) from None
    warnings += start.warnings(fitted, today)
    notes = [*start.notes(fitted, model, today, measure), *file_notes]
    if measure == "risk_neutral":
        # The rates come first, as the assets' Black volatilities depend on them.
        rates = rate_fit.quoted(
            model.risk_neutral, today.swaptions, unshifted.starting_yields, years
        )
        assets = volatilities.quoted(rates.model, today, years)
        model = model.model_copy(update={"risk_neutral": assets.model})
        warnings += assets.warnings + rates.warnings
        notes += rates.notes + assets.notes
    return Applied(model, {"market": given}, warnings, notes)

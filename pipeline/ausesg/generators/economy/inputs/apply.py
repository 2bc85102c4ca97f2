"""The economy model with all of a user's inputs applied, each on top of those before it."""

from collections.abc import Container, Mapping

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.economy.inputs.assets.apply import with_assets
from ausesg.generators.economy.inputs.assets.loadings import SET_BY_MODEL
from ausesg.generators.economy.inputs.assets.reading import read_assets
from ausesg.generators.economy.inputs.assets.steering import with_levels, with_satellite_views
from ausesg.generators.economy.inputs.conditions.apply import with_conditions
from ausesg.generators.economy.inputs.conditions.outcomes import Conditions
from ausesg.generators.economy.inputs.given import Applied, Given, read, require_real_world
from ausesg.generators.economy.inputs.market.apply import with_market
from ausesg.generators.economy.inputs.market.reading import read_market
from ausesg.generators.economy.inputs.views import Views, with_views
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import whole_decades
from ausesg.generators.economy.variables import TOTAL_RETURNS


@one_blas_thread()
def apply(
    fitted: EconomyModel,
    measure: str,
    years: int,
    market: Given,
    views: Given,
    conditions: Given,
    assets: object = None,
    cause: str | None = None,
) -> Applied:
    """Assets come after the market and views, so that they meet their figures from those, and
    before the conditions, so that a stress moves them."""
    stress = read(Conditions, conditions)  # first, as too many are refused before any work
    users_assets, held = read_assets(assets), read(Views, views).model_dump()
    stated = users_assets.by_name
    # Satellites are set from pilot paths of whole decades, whatever the horizon.
    span = whole_decades(years) if stated or _split(fitted, held)[1] else years
    steps = [_with_market(fitted, market, measure, years)]
    steps.append(_with_views(steps[-1].model, held, stated, measure, span))
    quoted = _quoted(steps[0], measure)
    steps.append(with_assets(steps[-1].model, users_assets, measure, span, quoted))
    steps.append(with_conditions(steps[-1].model, stress, measure, years, cause))
    return Applied(
        steps[-1].model,
        {key: value for step in steps for key, value in step.inputs.items()},
        [text for step in steps for text in step.warnings],
        [text for step in steps for text in step.notes] + users_assets.notes,
    )


def _quoted(market: Applied, measure: str) -> list[str]:
    """The funds and prices whose risk-neutral volatility the market gives."""
    given = market.inputs["market"] if measure == "risk_neutral" else {}
    names = {*given.get("volatilities", ()), *given.get("own_volatilities", ())}
    return [name for pair in TOTAL_RETURNS.items() if names & set(pair) for name in pair]


def _split(
    model: EconomyModel, values: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """The values for the core's variables, and those for the satellites."""
    names = {own.name for own in model.satellites.get("real_world", ())}
    own = {name: value for name, value in values.items() if name in names}
    return {name: value for name, value in values.items() if name not in own}, own


def _with_market(fitted: EconomyModel, market: Given, measure: str, years: int) -> Applied:
    today = read_market(market)
    core, own = _split(fitted, today.levels)
    found = with_market(fitted, today.model_copy(update={"levels": core}), measure, years)
    if own:
        found.inputs["market"]["levels"] = today.levels
    if unused := [f"levels.{name}" for name in own if name not in fitted.offered(measure)]:
        found.notes.append(f"risk-neutral paths do not use the market's {listing(unused)}")
    return found._replace(model=with_levels(found.model, own, measure))


def _with_views(
    model: EconomyModel, views: dict[str, float], assets: Container[str], measure: str, years: int
) -> Applied:
    if new := [name for name in views if name in assets and name not in model.offered(measure)]:
        raise InputError(f"views: {listing(new)} is in `assets`. Give its return there.")
    if views:
        require_real_world("views", measure)
    core, own = _split(model, views)
    found = with_views(model, core, measure, years)
    if overruled := [name for name in views if name in assets and name not in SET_BY_MODEL]:
        found.warnings.append(f"`assets` restates {listing(overruled)}, and so overrules the view")
    if "AUD" in views and "world_shares" in assets:
        found.warnings.append(
            "`assets` restates world_shares, so the view on AUD does not move their return"
        )
    viewed = with_satellite_views(found.model, own, years)
    return found._replace(model=viewed, inputs={"views": views})

"""The route of a request for the economy model: market, views, assets, conditions, paths.

Each input gives a new model, on top of the one before. So the engine, which makes the paths, runs a
stress exactly as it runs the base case.
"""

from dataclasses import replace
from typing import Any

from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.economy.inputs.assets.add_assets import add_assets, recorded_assets
from ausesg.generators.economy.inputs.assets.reading import read_assets
from ausesg.generators.economy.inputs.conditions.meet_conditions import meet_conditions
from ausesg.generators.economy.inputs.conditions.outcomes import Conditions
from ausesg.generators.economy.inputs.given import Given, read
from ausesg.generators.economy.inputs.market.reading import read_market, recorded, with_points
from ausesg.generators.economy.inputs.market.schema import Market
from ausesg.generators.economy.inputs.market.start_from_market import start_from_market
from ausesg.generators.economy.inputs.views import Views, hold_to_views
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import whole_decades
from ausesg.generators.scenarios.request import Request


@one_blas_thread()
def with_inputs(
    request: Request,
    *,
    market: Given | Market = None,
    views: Given = None,
    assets: Any = None,
    conditions: Given = None,
    cause: str | None = None,
    exact: bool = False,
) -> Request:
    """The request, with a model that has taken in the user's inputs. It is then ready for its
    paths: `generate` makes them in memory, and `write_scenarios` in a file."""
    fitted, measure, years = request.model, request.plan.measure, request.plan.years
    assert isinstance(fitted, EconomyModel)
    if assets is None:
        request.process()  # refuses unknown variables before the slower work

    # Read them all first, and the quickest to refuse before the others.
    by_period = read(Conditions, conditions).model_dump()
    users_assets = read_assets(assets)
    long_run_means = read(Views, views).model_dump()
    today = with_points(read_market(market))
    asset_names = users_assets.value.by_name.keys()

    # 1. The market sets where the paths start, and what risk-neutral ones must reprice.
    started = start_from_market(fitted, today, measure, years)

    # 2. Views set where they go in the long run. Assets, and views on satellites, are solved on
    # pilot paths of whole decades, so the views must then reach as far.
    on_satellites = fitted.satellite_names() & long_run_means.keys()
    solved_years = whole_decades(years) if asset_names or on_satellites else years
    viewed = hold_to_views(started.value, long_run_means, measure, solved_years, asset_names)

    # 3. Assets meet their figures from that start, and under those views.
    quoted = today.value.quoted_assets() if measure == "risk_neutral" else []
    extended = add_assets(viewed.value, users_assets, measure, solved_years, quoted)

    # 4. Conditions come last, so that a stress moves the assets too.
    stressed = meet_conditions(extended.value, by_period, measure, years, cause, exact)

    # 5. The paths carry the inputs, as they can be given again, and all that was said of them.
    inputs: dict[str, Any] = {"market": recorded(today.value), "views": long_run_means}
    if asset_names:
        inputs["assets"] = recorded_assets(users_assets.value)
    inputs["conditions"] = by_period
    if cause:
        inputs["cause"] = cause
    if exact:
        inputs["exact"] = True
    steps = started, viewed, extended, stressed
    warnings = [warning for step in steps for warning in step.warnings]
    notes = [note for step in steps for note in step.notes]
    notes += [*users_assets.notes, *request.origin.notes]
    origin = request.origin._replace(inputs=inputs, warnings=warnings, notes=notes)
    return replace(request, model=stressed.value, origin=origin)

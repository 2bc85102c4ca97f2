"""The report on the fit of the anchored model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.anchored.model import AnchoredModel
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import forward
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import (
    UNDERSTATED,
    Item,
    Table,
    count,
    parameter_cells,
    parameter_table,
    pivot_cells,
    words,
)


def items(context: Context) -> Iterator[Item]:
    model = context.calibration.models.get("anchored")
    if not isinstance(model, AnchoredModel):  # it failed or was skipped, and the overview says why
        return
    yield _long_run_means(context, model)
    yield _parameters(context, model)


def _long_run_means(context: Context, model: AnchoredModel) -> Table:
    """Set each series' mean in years 10 and 50 beside its view and its historic mean."""
    views = context.settings.anchored.views
    request = Request(model, Plan(50, "quarter"), paths=4000, seed=1, antithetic=True)
    _, _, all_paths = simulate(request)
    rows = []
    for series, paths in zip(model.series, all_paths, strict=True):
        history = forward(context.panel.levels[series.name].to_numpy(), series.transform)[1:]
        simulated = forward(paths.T, series.transform)  # (quarter, path)
        in_years = [simulated[4 * year - 4 : 4 * year].mean() for year in (10, 50)]
        means = np.array([history.mean(), *in_years])
        view = views.get(series.name, np.nan)
        if series.transform == "log_growth":
            rows.append((series.name, "growth", view, *np.expm1(4 * means)))
        else:
            rows.append((series.name, "level", view, *means))
    table = pd.DataFrame(rows, columns=["series", "of", "view", "history", "year 10", "year 50"])

    viewed = words(map(context.label, views), "no series")
    gaps = (table["year 50"] - table["history"]).abs()
    furthest = context.label(table["series"][gaps.idxmax()])
    return Table(
        name="anchored_means",
        title="Anchored model: long-run means",
        units="A year; the mean over paths",
        sentence=f"Views are stated for {viewed}; furthest from its history is {furthest}, by "
        f"{100 * gaps.max():.1f} points.",
        data=table,
        shown=table.map(_as_per_cent),
    )


def _as_per_cent(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else f"{cell:.2%}"


def _parameters(context: Context, model: AnchoredModel) -> Table:
    """Show the parameters with a column for each series' equation."""
    table = parameter_table(model)
    # A name is `mean[series]`, `scale[series]` or `equation ~ regressor`.
    parts = table["parameter"].str.extract(
        r"^(?:(?P<kind>mean|scale)\[(?P<series>.*)\]|(?P<equation>.*) ~ (?P<regressor>.*))$"
    )
    by_equation = table.assign(
        regressor=parts["kind"].fillna(parts["regressor"]),
        equation=parts["series"].fillna(parts["equation"]),
    ).dropna(subset="equation")

    degrees_of_freedom = model.parameters["degrees of freedom"].value
    quarters = context.panel.window.index.astype(str)
    crisis_count = quarters.isin(context.settings.anchored.crisis_quarters).sum()
    return Table(
        name="anchored_parameters",
        title="Anchored model: parameters",
        units="Posterior mean (standard deviation), in decimals a quarter, before bounds and "
        f"views; {UNDERSTATED}",
        sentence=f"Ordinary shocks have {degrees_of_freedom:.1f} degrees of freedom, and "
        f"{count(crisis_count, 'crisis quarter')} are replayed in the tails.",
        data=table,
        shown=pivot_cells(by_equation, "regressor", "equation", parameter_cells(by_equation)),
        folded=True,
    )

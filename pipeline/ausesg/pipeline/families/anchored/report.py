"""The fit of the anchored model."""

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
    model, views = context.calibration.models.get("anchored"), context.settings.anchored.views
    if not isinstance(model, AnchoredModel):  # it failed or was skipped, and the overview says why
        return
    paths = simulate(Request(model, Plan(50, "quarter"), 4000, 1, antithetic=True))[2]
    rows = []
    for series, values in zip(model.series, paths, strict=True):
        history = context.panel.levels[series.name].to_numpy()
        means = [np.mean(forward(history, series.transform)[1:])]
        means += [
            forward(values.T, series.transform)[4 * years - 4 : 4 * years].mean()
            for years in (10, 50)
        ]
        growth = series.transform == "log_growth"
        annual = np.expm1(4 * np.array(means)) if growth else means
        rows.append(
            (series.name, "growth" if growth else "level", views.get(series.name, np.nan), *annual)
        )
    table = pd.DataFrame(rows, columns=["series", "of", "view", "history", "year 10", "year 50"])
    gap = (table["year 50"] - table["history"]).abs()
    yield Table(
        "anchored_means",
        "Anchored model: long-run means",
        "A year; the mean over paths",
        f"Views are stated for {words(map(context.label, views), 'no series')}; furthest from its "
        f"history is {context.label(table['series'][gap.idxmax()])}, by {100 * gap.max():.1f} "
        "points.",
        table,
        table.map(lambda v: v if isinstance(v, str) else "" if np.isnan(v) else f"{v:.2%}"),
    )

    table = parameter_table(model)
    parts = table["parameter"].str.extract(r"^(?:(mean|scale)\[(.*)\]|(.*) ~ (.*))$")
    named = table.assign(regressor=parts[0].fillna(parts[3]), equation=parts[1].fillna(parts[2]))
    named = named.dropna(subset="equation")
    crises = context.panel.window.index.astype(str).isin(context.settings.anchored.crisis_quarters)
    yield Table(
        "anchored_parameters",
        "Anchored model: parameters",
        "Posterior mean (standard deviation), in decimals a quarter, before bounds and views; "
        + UNDERSTATED,
        f"Ordinary shocks have {model.parameters['degrees of freedom'].value:.1f} degrees of "
        f"freedom, and {count(crises.sum(), 'crisis quarter')} are replayed in the tails.",
        table,
        pivot_cells(named, "regressor", "equation", parameter_cells(named)),
        folded=True,
    )

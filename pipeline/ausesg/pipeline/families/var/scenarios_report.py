"""The scenarios of the VAR and the cascade, on the scale that they are fitted on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.var.model import VarModel
from ausesg.pipeline import store
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.digest import Digests
from ausesg.pipeline.report.items import Figure, Item
from ausesg.pipeline.report.sections.scenarios import SHOWN_HISTORY_YEARS, fan
from ausesg.pipeline.report.style import BLACK, panels, per_cent


def items(context: Context) -> Iterator[Item]:
    data = context.panel.transformed(context.settings.var.differenced)
    titles = {variable: context.transformed_label(variable) for variable in data}
    for key, digest in store.load(Digests).models.items():
        if isinstance(model := context.calibration.models[key], VarModel):
            yield fan(
                context,
                f"fan_{key}_transformed",
                f"Scenarios: {model.label}, transformed scale",
                digest.transformed,
                dict(data.iloc[-4 * SHOWN_HISTORY_YEARS :].items()),
                titles,
                dict.fromkeys(data, "decimal"),
            )
            yield _distributions(context, key, data, digest.percentiles)


def _distributions(
    context: Context, key: str, data: pd.DataFrame, simulated: pd.DataFrame
) -> Figure:
    canvas, axes = panels(map(context.transformed_label, data))
    distances = {}
    for ax, (name, history) in zip(axes, data.items(), strict=True):
        ax.plot(simulated[name], simulated.index, label="simulated")
        ax.ecdf(history, color=BLACK, ls="-", lw=1, label="historic")
        ax.xaxis.set_major_formatter(per_cent())
        ax.locator_params("x", nbins=4)
        below = np.searchsorted(np.sort(history), simulated[name]) / len(history)
        distances[name] = abs(below - simulated.index.to_numpy()).max()
    worst = max(distances, key=distances.__getitem__)
    return context.figure(
        canvas,
        f"ecdf_{key}",
        f"Historic against simulated distributions: {context.calibration.models[key].label}",
        f"The cumulative shares differ most for {context.label(worst)}, by {distances[worst]:.2f}.",
        "The cumulative share of quarters (up), against the transformed value (across)",
    )

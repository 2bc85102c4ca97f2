"""Credit and the added series beside their history, and the series that the model leaves out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, pilot
from ausesg.pipeline.data.added import left_out, months_between
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.satellites.history import SHARES, YEAR, changes, levels
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table, words


def items(context: Context) -> Iterator[Item]:
    model = context.calibration.models.get("economy")
    if not isinstance(model, EconomyModel):
        return
    if len(table := beside_history(model, context.data)):
        forms = {name: "{:.2%}" if "volatility" in name else "{:.2f}" for name in table.columns[5:]}
        yield Table(
            "economy_added",
            "Economy model: credit spreads and added series",
            "Of changes in a rate, or in an index's log. One period's volatility is scaled to a "
            f"year. The model's figures are over its first {DECADE} years",
            f"The model adds {len(table)} series, each fitted on its own span. They feed nothing "
            "back.",
            table,
            table.assign(**{name: table[name].map(form.format) for name, form in forms.items()}),
            folded=True,
        )
    if unused := left_out(context.data):
        yield Table(
            "economy_left_out",
            "Economy model: series that it leaves out",
            "Series of the dataset description that nothing in the economy model is fitted to",
            f"The economy model leaves out {words(map(context.label, unused))}.",
            pd.DataFrame({"series": list(unused), "why": list(unused.values())}),
        )


def beside_history(model: EconomyModel, data: Data) -> pd.DataFrame:
    added = set(data.dataset.added()) - set(left_out(data))
    fitted = [own for own in model.satellites.get("real_world", ()) if own.name in added]
    if not fitted:
        return pd.DataFrame()
    known = levels(data)
    paths = pilot(model, Plan(DECADE, "month", [SHARES, *(own.name for own in fitted)]), 1)
    rows = []
    for own in fitted:
        past, period = known[own.name], months_between(data, own.name)
        simulated = np.log(paths[own.name]) if own.unit == "index" else paths[own.name]
        row: dict[str, object] = {
            "series": own.name,
            "first": str(past.first_valid_index()),
            "last": str(past.last_valid_index()),
            "period": "month" if period == 1 else "quarter",
            "drivers": ", ".join(sorted(own.drivers)),
        }
        for over, span in (("period", period), ("year", YEAR)):
            theirs, shares = changes(past, span, period), changes(known[SHARES], span, period)
            ours, with_it = (np.diff(x[::span], axis=0) for x in (simulated, np.log(paths[SHARES])))
            row |= {
                f"{over}'s volatility, history": theirs.std() * (YEAR / span) ** 0.5,
                f"{over}'s volatility, model": ours.std() * (YEAR / span) ** 0.5,
                f"{over}'s correlation with shares, history": theirs.corr(shares),
                f"{over}'s correlation with shares, model": np.corrcoef(ours.flat, with_it.flat)[
                    0, 1
                ],
            }
        rows.append(row)
    return pd.DataFrame(rows)

"""What a stress implies, beyond how unlikely it is."""

from collections.abc import Iterator

import numpy as np

from ausesg.basics.errors import listing
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.checks import has_soft_floor
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.events import RECESSIONS, SURGE, Jumps
from ausesg.generators.economy.real_world.outcomes import Gauge
from ausesg.generators.economy.variables import CASH, UNEMPLOYMENT_ODDS

ADDED_EVENTS_TO_NOTE = 0.5  # on the average path


def of_ranges(gauge: Gauge, pilot_outcomes: Array) -> str:
    """The widest range around each variable's conditions."""
    lows, highs = np.quantile(pilot_outcomes, [0.05, 0.95], axis=1)
    widest_row = {gauge.outcomes[row].variable: row for row in np.argsort(highs - lows)}
    rows = [widest_row[name] for name in gauge.names]
    ranges = "; ".join(
        f"{gauge.outcomes[row].label} from {lows[row]:.1%} to {highs[row]:.1%}" for row in rows
    )
    return (
        f"the conditions hold on average, and nine paths in ten have {ranges}. To meet them on "
        "every path, use exact"
    )


def of_events(event_odds: Array, jumps: Jumps) -> Iterator[str]:
    added = jumps.added_chances(event_odds)
    for event, kinds in (("an inflation surge", SURGE), ("a recession", RECESSIONS)):
        if added[kinds].sum() > ADDED_EVENTS_TO_NOTE:
            yield f"the likeliest way to meet them includes {event}"


def of_rates(model: EconomyModel, gauge: Gauge) -> Iterator[str]:
    """How conditions on interest rates are read, if none on activity says otherwise."""
    on_rates = [
        outcome.label
        for outcome in gauge.outcomes
        if has_soft_floor(outcome.variable) or outcome.variable == CASH
    ]
    satellites = model.satellites.get("real_world", ())
    activity = {"GDP", "unemployment_rate"}
    activity |= {each.name for each in satellites if UNEMPLOYMENT_ODDS in each.follows}
    if on_rates and activity.isdisjoint(gauge.names):
        yield (
            f"{listing(on_rates, 3)}: rates move for their usual reasons, so higher ones are read "
            "as a boom, and lower ones as a downturn. For a move that the central bank causes, use "
            'cause="policy"'
        )

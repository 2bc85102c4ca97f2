"""A model's record in the backtest, as checks."""

from collections.abc import Iterator

import pandas as pd

from ausesg.pipeline.settings.thresholds import TrackRecord
from ausesg.pipeline.validation.check import Check, Purpose
from ausesg.pipeline.validation.scores import Backtests

JUDGES = {"series": Purpose.FORECASTING, "yields": Purpose.CURVES}


def record_checks(model: str, backtests: Backtests, settings: TrackRecord) -> Iterator[Check]:
    for target, scores in backtests.targets.items():
        for _, row in scores.overall[scores.overall["model"] == model].iterrows():
            yield from _record(row, target, settings)


def _record(row: pd.Series, target: str, settings: TrackRecord) -> Iterator[Check]:
    about = f"all {target}", "backtest", [JUDGES[target]]
    for name, score, (warn, fail) in (
        ("outcomes outside the 99% band", "outside_99", settings.outside_99),
        ("CRPS over a random walk's", "crps_to_walk", settings.crps_to_walk),
    ):
        # It fails only if its whole interval does, and without one it is not assessed.
        margin = row[score] - row[f"{score}_low"]
        figure, limits = row[score] + 0 * margin, [warn, fail + max(0, margin)]
        yield Check("backtest", name, *about, figure, limits, percent=score == "outside_99")
    if row["explosive"]:
        share, name = row["explosive"] / row["origins"], "origins with an explosive refit"
        yield Check("backtest", name, *about, share, settings.explosive, percent=True)
    if row["overflowed"]:
        yield Check("backtest", "forecasts that overflowed", *about, row["overflowed"], [0, 0])

"""Write what `dvc metrics` and `dvc plots` compare between runs."""

from math import isfinite
from typing import Any

import pandas as pd

from ausesg.basics import files
from ausesg.generators.calibration.families import FAMILIES
from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.fits import Fits
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.results import Lags
from ausesg.pipeline.validation.check import Validated
from ausesg.pipeline.validation.scores import Backtests
from ausesg.stages.runner import run

_SECTIONS = {"series": "backtest", "yields": "curve_backtest"}
_SCORES = ["crps_ratio", "coverage_90", "crps_ratio_stable", "crps_to_walk", "outside_99"]


def main(settings: Settings) -> None:
    metrics: dict[str, Any] = {}
    for family in FAMILIES:
        metrics |= store.load(Fits, f"{family}/fits").metrics
    validated, backtests = store.load(Validated), store.load(Backtests).targets
    for key in validated.offers:
        node = metrics.setdefault("validation", {})
        for part in key.split("."):
            node = node.setdefault(part, {})
        node |= validated.tally(key)
    for target, section in _SECTIONS.items():
        metrics[section] = _scores(backtests[target].overall) if target in backtests else {}
    metrics["synthetic"] = store.load(Data).dataset.synthetic
    files.write_json(store.OUTPUTS / "metrics.json", metrics)

    criteria = store.load(Lags).criteria["var"].query("sample == 'own'")
    plots = {"lag_criteria": criteria[["lags", "AIC", "SIC", "HQC"]]}
    plots["backtest"] = pd.DataFrame(columns=["horizon"])
    if scores := backtests.get("series"):
        ratios = scores.by_horizon.pivot(index="horizon", columns="model", values="crps_ratio")
        plots["backtest"] = ratios.reset_index()
    for name, table in plots.items():
        files.write(store.OUTPUTS / "plots" / f"{name}.csv", table.to_csv(index=False))


def _scores(overall: pd.DataFrame) -> dict[str, dict[str, float]]:
    """By model, with afns.interest_rate.<type> as afns_<type>. An undefined score is left out."""
    names = overall["model"].str.replace(r"\..*\.", "_", regex=True)
    table = overall.set_index(names)[[*_SCORES, "explosive", "overflowed"]]
    return {
        name: {score: value for score, value in row.items() if isfinite(value)}
        for name, row in table.to_dict("index").items()
    }


if __name__ == "__main__":
    run(main)

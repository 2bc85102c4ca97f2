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

_METRICS_KEY_BY_TARGET = {"series": "backtest", "yields": "curve_backtest"}
_COMPARED_SCORES = [
    "crps_ratio",
    "coverage_90",
    "crps_ratio_stable",
    "crps_to_walk",
    "outside_99",
    "explosive",
    "overflowed",
]


def main(settings: Settings) -> None:
    backtests = store.load(Backtests)
    files.write_json(store.OUTPUTS / "metrics.json", _metrics(backtests))
    for name, table in _plot_tables(backtests).items():
        files.write(store.OUTPUTS / "plots" / f"{name}.csv", table.to_csv(index=False))


def _metrics(backtests: Backtests) -> dict[str, Any]:
    """The families' measures of fit, the counts of validation checks, and the backtest scores."""
    metrics: dict[str, Any] = {}
    for family in FAMILIES:
        metrics |= store.load(Fits, f"{family}/fits").metrics
    validated = store.load(Validated)
    for model in validated.offers:
        # A dotted name, such as equity.fitted, becomes nested keys.
        section = metrics.setdefault("validation", {})
        for part in model.split("."):
            section = section.setdefault(part, {})
        section.update(validated.tally(model))
    for target, key in _METRICS_KEY_BY_TARGET.items():
        scores = backtests.targets.get(target)
        metrics[key] = _scores_by_model(scores.overall) if scores else {}
    metrics["synthetic"] = store.load(Data).dataset.synthetic
    return metrics


def _scores_by_model(overall: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Each model's defined scores. afns.interest_rate.<type> is named afns_<type>."""
    names = overall["model"].str.replace(r"\..*\.", "_", regex=True)
    table = overall.set_index(names)[_COMPARED_SCORES]
    return {
        name: {score: value for score, value in row.items() if isfinite(value)}
        for name, row in table.to_dict("index").items()
    }


def _plot_tables(backtests: Backtests) -> dict[str, pd.DataFrame]:
    """The VAR's information criteria by lag order, and each model's CRPS ratio by horizon."""
    criteria = store.load(Lags).criteria["var"].query("sample == 'own'")
    if scores := backtests.targets.get("series"):
        by_horizon = scores.by_horizon.pivot(index="horizon", columns="model", values="crps_ratio")
        crps_ratios = by_horizon.reset_index()
    else:
        crps_ratios = pd.DataFrame(columns=["horizon"])
    return {"lag_criteria": criteria[["lags", "AIC", "SIC", "HQC"]], "backtest": crps_ratios}


if __name__ == "__main__":
    run(main)

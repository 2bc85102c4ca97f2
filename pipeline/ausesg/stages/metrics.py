"""Write what `dvc metrics` and `dvc plots` compare between runs."""

from typing import Any

from ausesg import files, store
from ausesg.data.alignment import Data
from ausesg.models.fits import Fits
from ausesg.models.registry import FAMILIES
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.statistics.results import Lags
from ausesg.validation.scores import Scores


def main(settings: Settings) -> None:
    metrics: dict[str, Any] = {}
    for family in FAMILIES:
        metrics |= store.load(Fits, f"{family}/fits").metrics
    backtests = {stage: store.load(Scores, stage) for stage in ("backtest", "curve_backtest")}
    for stage, scores in backtests.items():
        overall = scores.overall.set_index("model")
        metrics[stage] = overall[["crps_ratio", "coverage_90"]].to_dict("index")
    metrics["synthetic"] = store.load(Data).dataset.synthetic
    files.write_json(store.OUTPUTS / "metrics.json", metrics)

    horizons = backtests["backtest"].by_horizon
    criteria = store.load(Lags).criteria["var"].query("sample == 'own'")
    plots = {
        "lag_criteria": criteria[["lags", "AIC", "SIC", "HQC"]],
        "backtest": horizons.pivot(
            index="horizon", columns="model", values="crps_ratio"
        ).reset_index(),
    }
    for name, table in plots.items():
        files.write(store.OUTPUTS / "plots" / f"{name}.csv", table.to_csv(index=False))


if __name__ == "__main__":
    run(main)

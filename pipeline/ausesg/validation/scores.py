"""Summaries of backtest forecasts, with intervals that allow for overlapping horizons."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.models.variables import Array
from ausesg.store import Result

RESAMPLES = 1000


@dataclass(frozen=True)
class Scores(Result):
    overall: pd.DataFrame
    by_horizon: pd.DataFrame
    by_cell: pd.DataFrame
    forecasts: pd.DataFrame


def score_tables(forecasts: pd.DataFrame, benchmark: str, seed: int) -> Scores:
    groups = {"overall": [], "by_horizon": ["horizon"], "by_cell": ["series", "horizon"]}
    tables = {name: summarise(forecasts, benchmark, by, seed) for name, by in groups.items()}
    return Scores(**tables, forecasts=forecasts)


def summarise(forecasts: pd.DataFrame, benchmark: str, by: list[str], seed: int) -> pd.DataFrame:
    """Scores for each model and value of `by`, with 90% intervals.

    A cell is a series at a horizon. `crps_ratio` and `rmse_ratio` are geometric means over cells
    of the score relative to the benchmark's; `coverage_90` is the mean over cells. Origins are
    resampled in circular blocks as long as the longest horizon, the same for every model, so
    forecasts that overlap stay together.
    """
    forecasts = forecasts.assign(
        square=forecasts["error"] ** 2,
        covered=forecasts["pit"].between(0.05, 0.95).astype(float),
        all=0,
    )
    rows = []
    for key, group in forecasts.groupby(by or ["all"], sort=False):
        cells = group.pivot(
            index="origin",
            columns=["model", "series", "horizon"],
            values=["crps", "square", "covered"],
        )
        counts = _resampled_counts(len(cells), max(4, group["horizon"].max()), seed)

        def means(
            measure: str, model: str, cells: pd.DataFrame = cells, counts: Array = counts
        ) -> Array:
            """(resample, cell); the first is the sample itself."""
            values = cells[measure][model].to_numpy()
            with np.errstate(invalid="ignore"):
                return counts @ np.nan_to_num(values) / (counts @ np.isfinite(values))

        for model in group["model"].unique():
            ratio = np.exp(np.log(means("crps", model) / means("crps", benchmark)).mean(axis=1))
            coverage = means("covered", model).mean(axis=1)
            squares = means("square", model)[0]
            row = {"model": model, **dict(zip(by, key, strict=False)), "origins": len(cells)}
            if len(by) == 2:
                row |= {"crps": means("crps", model)[0, 0], "rmse": squares[0] ** 0.5}
            row["rmse_ratio"] = np.exp(np.log(squares / means("square", benchmark)[0]).mean() / 2)
            for name, values in (("crps_ratio", ratio), ("coverage_90", coverage)):
                known = values[1:][np.isfinite(values[1:])]
                low, high = np.quantile(known, [0.05, 0.95]) if len(known) else (np.nan, np.nan)
                row |= {name: values[0], f"{name}_low": low, f"{name}_high": high}
            rows.append(row)
    return pd.DataFrame(rows or {name: [] for name in ("model", *by, "crps_ratio", "coverage_90")})


def _resampled_counts(origins: int, length: int, seed: int) -> Array:
    """How often each origin is drawn. Under two blocks' worth, nothing can be said."""
    if origins < 2 * length:
        return np.ones((1, origins))
    starts = np.random.default_rng(seed).integers(
        origins, size=(RESAMPLES, -(-origins // length), 1)
    )
    drawn = ((starts + np.arange(length)) % origins).reshape(RESAMPLES, -1)[:, :origins]
    counts = np.zeros((RESAMPLES, origins))
    np.add.at(counts, (np.arange(RESAMPLES)[:, None], drawn), 1)
    return np.vstack([np.ones(origins), counts])

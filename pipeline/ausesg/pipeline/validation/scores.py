"""Summaries of backtest forecasts, with intervals that allow for overlapping horizons."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array
from ausesg.pipeline.store import Result
from ausesg.pipeline.validation.origins import WALK

RESAMPLES = 1000
BENCHMARKS = {"series": "var", "yields": WALK}
WITH_INTERVALS = ("crps_ratio", "crps_to_walk", "coverage_90", "outside_99")
_MEASURES = ["crps", "error", "pit", "explosive"]


@dataclass(frozen=True)
class Scores:
    overall: pd.DataFrame
    by_horizon: pd.DataFrame
    by_cell: pd.DataFrame
    forecasts: pd.DataFrame


@dataclass(frozen=True)
class Backtests(Result):
    folder = "backtest"
    targets: dict[str, Scores]  # of the series and the yields, where a model forecast them


def score_tables(forecasts: pd.DataFrame, seed: int) -> Backtests:
    found = {}
    for target, benchmark in BENCHMARKS.items():
        own = forecasts[forecasts["target"] == target].drop(columns="target")
        if own["model"].nunique() > 1:
            groups: list[list[str]] = [[], ["horizon"], ["series", "horizon"]]
            overall, by_horizon, by_cell = (summarise(own, benchmark, by, seed) for by in groups)
            found[target] = Scores(overall, by_horizon, by_cell, own)
    return Backtests(found)


def summarise(forecasts: pd.DataFrame, benchmark: str, by: list[str], seed: int) -> pd.DataFrame:
    """Scores for each model and value of `by`, with 90% intervals.

    A cell is a series at a horizon. Ratios are geometric means over cells of a mean score over
    another model's, on the forecasts that both could score; shares are means over cells. Origins
    are resampled in circular blocks as long as the longest horizon, the same for every model, so
    forecasts that overlap stay together.
    """
    m, models = forecasts["model"].factorize()
    o, origins = forecasts["origin"].factorize(sort=True)
    c, found = pd.MultiIndex.from_frame(forecasts[["series", "horizon"]]).factorize()
    cells = found.to_frame(index=False, name=["series", "horizon"])
    values = np.full((len(models), len(_MEASURES), len(origins), len(cells)), np.nan)
    values[m, :, o, c] = forecasts[_MEASURES].to_numpy(float)
    rows: list[dict[str, object]] = []
    for key, group in cells.groupby(by, sort=False) if by else [((), cells)]:
        own = values[..., group.index]
        own = own[:, :, np.isfinite(own[:, -1]).any(axis=(0, 2))]
        counts = _resampled_counts(own.shape[2], max(4, group["horizon"].max()), seed)
        where = dict(zip(by, key, strict=True))
        with np.errstate(all="ignore"):
            scored = _rows(dict(zip(models, own, strict=True)), benchmark, counts)
            rows += [{"model": model, **where, **row} for model, row in scored]
    return pd.DataFrame(rows).drop(columns=[] if len(by) == 2 else ["crps", "rmse"])


def _rows(
    models: dict[str, Array], benchmark: str, counts: Array
) -> Iterator[tuple[str, dict[str, float]]]:
    """From each model's measures (measure, origin, cell), NaN where it made no forecast."""

    def means(values: Array, kept: Array) -> Array:
        """(resample, cell); the first is the sample itself."""
        return counts @ np.where(kept, values, 0) / (counts @ kept)

    def ratio(ours: Array, theirs: Array) -> Array:
        both = np.isfinite(ours + theirs)
        logs = np.log(means(ours, both) / means(theirs, both))[:, both.any(axis=0)]
        return np.exp(logs.sum(axis=1) / logs.shape[1])

    base, base_error, _, unstable = models[benchmark]
    for model, (crps, error, pit, explosive) in models.items():
        if not (made := np.isfinite(pit)).any():
            continue
        tail, scored = np.minimum(pit, 1 - pit).round(12), made.any(axis=0)
        resampled = {
            "crps_ratio": ratio(crps, base),
            "crps_to_walk": ratio(crps, models[WALK][0]),
            "coverage_90": means(tail >= 0.05, made)[:, scored].mean(axis=1),
            "outside_99": means(tail < 0.005, made)[:, scored].mean(axis=1),
        }
        row = {
            "origins": made.any(axis=1).sum(),
            "explosive": (explosive == 1).any(axis=1).sum(),
            "overflowed": (made & ~np.isfinite(crps)).sum(),
            "crps": crps[made].mean(),
            "rmse": (error[made] ** 2).mean() ** 0.5,
            "rmse_ratio": ratio(error**2, base_error**2)[0] ** 0.5,
            "crps_ratio_stable": ratio(crps, np.where(unstable == 1, np.nan, base))[0],
        }
        for name, values in resampled.items():
            known = np.sort(values[1:][np.isfinite(values[1:])])
            ends = known[[len(known) // 20, -1 - len(known) // 20]] if len(known) else [np.nan] * 2
            row |= {name: values[0], f"{name}_low": ends[0], f"{name}_high": ends[1]}
        yield model, row


@cache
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

"""Each model's record in the backtest: its scores with their intervals, and the checks on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from math import ceil, isfinite, nan
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array
from ausesg.pipeline.settings.thresholds import TrackRecord
from ausesg.pipeline.store import Result
from ausesg.pipeline.validation.backtest import RANDOM_WALK
from ausesg.pipeline.validation.check import Check, Purpose

BOOTSTRAP_RESAMPLES = 1000
SHORTEST_BOOTSTRAP_BLOCK_QUARTERS = 4
BENCHMARK_BY_TARGET = {"series": "var", "yields": RANDOM_WALK}
PURPOSE_BY_TARGET = {"series": Purpose.FORECASTING, "yields": Purpose.CURVES}
SCORES_WITH_INTERVALS = ("crps_ratio", "crps_to_walk", "coverage_90", "outside_99")


@dataclass(frozen=True)
class Scores:
    overall: pd.DataFrame
    by_horizon: pd.DataFrame
    by_cell: pd.DataFrame  # a cell is one series at one horizon
    forecasts: pd.DataFrame


@dataclass(frozen=True)
class Backtests(Result):
    folder = "backtest"
    targets: dict[str, Scores]  # of the series and the yields, where a model forecast them


class _Record(NamedTuple):
    """One model's scored forecasts. Each array is (origin, cell), and NaN where it made none."""

    crps: Array
    error: Array
    pit: Array  # the share of paths below the outcome
    explosive: Array  # 1 if the refit was unstable, and otherwise 0


def score_tables(forecasts: pd.DataFrame, seed: int) -> Backtests:
    """Summarise the forecasts of each target, if more than one model made any."""
    targets = {}
    for target, benchmark in BENCHMARK_BY_TARGET.items():
        of_target = forecasts[forecasts["target"] == target].drop(columns="target")
        if of_target["model"].nunique() > 1:
            targets[target] = Scores(
                overall=summarise(of_target, benchmark, [], seed),
                by_horizon=summarise(of_target, benchmark, ["horizon"], seed),
                by_cell=summarise(of_target, benchmark, ["series", "horizon"], seed),
                forecasts=of_target,
            )
    return Backtests(targets)


def summarise(forecasts: pd.DataFrame, benchmark: str, by: list[str], seed: int) -> pd.DataFrame:
    """Give the scores of each model for each value of `by`, with 90% intervals.

    Origins are resampled in circular blocks as long as the longest horizon, the same for every
    model, so forecasts that overlap stay together.
    """
    models, cells, values = _as_array(forecasts)
    groups = cells.groupby(by, sort=False) if by else [((), cells)]
    rows: list[dict[str, object]] = []
    for key, group in groups:
        records = _records(models, values[..., group.index])
        block_length = max(SHORTEST_BOOTSTRAP_BLOCK_QUARTERS, group["horizon"].max())
        draws = _bootstrap_draws(len(records[benchmark].crps), block_length, seed)
        labels = dict(zip(by, key, strict=True))
        for model, record in records.items():
            if np.isfinite(record.pit).any():
                with np.errstate(all="ignore"):
                    scores = _scores(record, records[benchmark], records[RANDOM_WALK], draws)
                rows.append({"model": model, **labels, **scores})
    table = pd.DataFrame(rows)
    is_by_cell = len(by) == 2
    # These two are in a series' own units, so they say nothing of several cells together.
    return table if is_by_cell else table.drop(columns=["crps", "rmse"])


def _as_array(forecasts: pd.DataFrame) -> tuple[pd.Index, pd.DataFrame, Array]:
    """Give the models, the cells, and an array (model, field of _Record, origin, cell)."""
    model_numbers, models = forecasts["model"].factorize()
    origin_numbers, origins = forecasts["origin"].factorize(sort=True)
    cell_numbers, cells = pd.MultiIndex.from_frame(forecasts[["series", "horizon"]]).factorize()
    fields = list(_Record._fields)
    values = np.full((len(models), len(fields), len(origins), len(cells)), np.nan)
    values[model_numbers, :, origin_numbers, cell_numbers] = forecasts[fields].to_numpy(float)
    return models, cells.to_frame(index=False, name=["series", "horizon"]), values


def _records(models: pd.Index, values: Array) -> dict[str, _Record]:
    """Split the array by model, leaving out the origins from which none forecast these cells."""
    made = np.isfinite(values[:, _Record._fields.index("explosive")])  # (model, origin, cell)
    values = values[:, :, made.any(axis=(0, 2))]
    return {model: _Record(*fields) for model, fields in zip(models, values, strict=True)}


@cache
def _bootstrap_draws(origins: int, block_length: int, seed: int) -> Array:
    """Count how often each origin is drawn, as (resample, origin). Row 0 is the sample itself.

    With under two blocks' worth of origins nothing can be said, and that is the only row.
    """
    if origins < 2 * block_length:
        return np.ones((1, origins))
    block_count = ceil(origins / block_length)
    rng = np.random.default_rng(seed)
    starts = rng.integers(origins, size=(BOOTSTRAP_RESAMPLES, block_count, 1))
    blocks = (starts + np.arange(block_length)) % origins
    drawn = blocks.reshape(BOOTSTRAP_RESAMPLES, -1)[:, :origins]
    draws = np.zeros((BOOTSTRAP_RESAMPLES, origins))
    np.add.at(draws, (np.arange(BOOTSTRAP_RESAMPLES)[:, None], drawn), 1)
    return np.vstack([np.ones(origins), draws])


def _scores(record: _Record, benchmark: _Record, walk: _Record, draws: Array) -> dict[str, float]:
    """Give one model's scores over some cells, as docs/validation.md defines them."""
    made = np.isfinite(record.pit)
    stable_benchmark_crps = np.where(benchmark.explosive == 1, np.nan, benchmark.crps)
    scores = {
        "origins": made.any(axis=1).sum(),
        "explosive": (record.explosive == 1).any(axis=1).sum(),
        "overflowed": (made & ~np.isfinite(record.crps)).sum(),
        "crps": record.crps[made].mean(),
        "rmse": (record.error[made] ** 2).mean() ** 0.5,
        "rmse_ratio": _ratio(record.error**2, benchmark.error**2, draws)[0] ** 0.5,
        "crps_ratio_stable": _ratio(record.crps, stable_benchmark_crps, draws)[0],
    }
    share_beyond_outcome = np.minimum(record.pit, 1 - record.pit).round(12)
    resampled = {
        "crps_ratio": _ratio(record.crps, benchmark.crps, draws),
        "crps_to_walk": _ratio(record.crps, walk.crps, draws),
        "coverage_90": _share(share_beyond_outcome >= 0.05, made, draws),
        "outside_99": _share(share_beyond_outcome < 0.005, made, draws),
    }
    for name, values in resampled.items():
        scores[name] = values[0]
        scores[f"{name}_low"], scores[f"{name}_high"] = _interval_90(values[1:])
    return scores


def _ratio(losses: Array, rival_losses: Array, draws: Array) -> Array:
    """Give, for each resample, the geometric mean over cells of a mean loss over a rival's.

    Only the forecasts that both could score count.
    """
    both = np.isfinite(losses + rival_losses)
    ratios = _cell_means(losses, both, draws) / _cell_means(rival_losses, both, draws)
    logs = np.log(ratios)[:, both.any(axis=0)]
    return np.exp(logs.sum(axis=1) / logs.shape[1])


def _share(happened: NDArray[np.bool_], made: NDArray[np.bool_], draws: Array) -> Array:
    """Give, for each resample, the mean over cells of the share of forecasts where it happened."""
    return _cell_means(happened, made, draws)[:, made.any(axis=0)].mean(axis=1)


def _cell_means(
    values: Array | NDArray[np.bool_], counted: NDArray[np.bool_], draws: Array
) -> Array:
    """Give the means (resample, cell) over the drawn origins, of the values that are counted."""
    return draws @ np.where(counted, values, 0) / (draws @ counted)


def _interval_90(resampled: Array) -> tuple[float, float]:
    ordered = np.sort(resampled[np.isfinite(resampled)])
    if not len(ordered):
        return nan, nan
    tail_count = len(ordered) // 20
    return ordered[tail_count], ordered[-1 - tail_count]


def record_checks(model: str, backtests: Backtests, settings: TrackRecord) -> Iterator[Check]:
    """Check a model's overall scores, for each target that it forecast."""
    for target, scores in backtests.targets.items():
        for _, overall in scores.overall[scores.overall["model"] == model].iterrows():
            yield from _target_checks(overall, target, settings)


def _target_checks(overall: pd.Series, target: str, settings: TrackRecord) -> Iterator[Check]:
    check = partial(
        Check,
        topic="backtest",
        series=f"all {target}",
        horizon="backtest",
        purposes=[PURPOSE_BY_TARGET[target]],
    )
    for name, score, (warn_above, fail_above) in (
        ("outcomes outside the 99% band", "outside_99", settings.outside_99),
        ("CRPS over a random walk's", "crps_to_walk", settings.crps_to_walk),
    ):
        # It fails only if its whole interval does, and without one it is not assessed.
        margin = overall[score] - overall[f"{score}_low"]
        yield check(
            check=name,
            figure=overall[score] if isfinite(margin) else nan,
            limits=[warn_above, fail_above + max(0, margin)],
            percent=score == "outside_99",
        )
    if overall["explosive"]:
        yield check(
            check="origins with an explosive refit",
            figure=overall["explosive"] / overall["origins"],
            limits=settings.explosive,
            percent=True,
        )
    if overall["overflowed"]:
        yield check(check="forecasts that overflowed", figure=overall["overflowed"], limits=[0, 0])

"""How the models would have forecast the past."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ausesg.basics.errors import listing
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import GREY, heat_map, panels, wrap
from ausesg.pipeline.validation.backtest import AR1, ECONOMY_PRIORS
from ausesg.pipeline.validation.scores import BENCHMARK_BY_TARGET, SCORES_WITH_INTERVALS, Scores

# The size of one box of the probability integral transforms, on a grid of unit squares.
_PIT_BOX_WIDTH = 0.92
_PIT_BOX_HEIGHT = 0.84


class _Subsection(NamedTuple):
    """The report's part on one target of the backtest."""

    name: str  # with which its items' names start
    title: str  # likewise
    benchmark: str  # the model to which its ratios are taken


def items(context: Context) -> Iterator[Item]:
    for target, name, title in (
        ("series", "backtest", "Quarterly models"),
        ("yields", "curve_backtest", "Yield forecasts"),
    ):
        subsection = _Subsection(name, title, BENCHMARK_BY_TARGET[target])
        if scores := context.backtests.targets.get(target):
            yield _overall(context, subsection, scores)
            yield _by_horizon(context, subsection, scores.by_horizon)
            yield _ratio_heat_maps(context, subsection, scores.by_cell)
            yield _by_cell(context, subsection, scores.by_cell)
            yield _pit_figure(context, subsection, scores.forecasts)
        elif target == "yields" and context.data.curve.empty:
            yield _no_scores(subsection, "The dataset has no curve.")
        else:
            reason = "The data are too few for any forecast: see `backtest` in params.yaml."
            yield _no_scores(subsection, reason)


def _no_scores(subsection: _Subsection, reason: str) -> Table:
    return Table(
        name=f"{subsection.name}_overall",
        title=f"{subsection.title}: backtest",
        units="No scores",
        sentence=reason,
        data=pd.DataFrame(columns=["model"]),
    )


def _overall(context: Context, subsection: _Subsection, scores: Scores) -> Table:
    best = scores.overall.loc[scores.overall["crps_ratio"].idxmin()]
    summary = (
        f"Over {best['origins']} origins the lowest CRPS is the {context.label(best['model'])}'s, "
        f"at {best['crps_to_walk']:.3f} times a random walk's. Its 90% intervals held "
        f"{best['coverage_90']:.0%} of outcomes, and {best['outside_99']:.1%} fell outside its 99% "
        "band."
    )
    return Table(
        name=f"{subsection.name}_overall",
        title=f"{subsection.title}: backtest",
        units=_ratio_units(context, subsection),
        sentence=" ".join([summary, *_explosions(context, scores, subsection.benchmark)]),
        data=scores.overall,
        shown=_shown(scores.overall),
    )


def _explosions(context: Context, scores: Scores, benchmark: str) -> Iterator[str]:
    """Give a sentence for each model that was explosive, and for each that overflowed."""
    for model, forecasts in scores.forecasts.query("explosive").groupby("model", sort=False):
        origins = listing(forecasts["origin"].unique())
        effect = ", which flatters every ratio to it" if model == benchmark else ""
        yield f"The {context.label(model)} was explosive at {origins}{effect}."
    for row in scores.overall.query("overflowed > 0").itertuples():
        yield (
            f"The {context.label(row.model)} overflowed in {count(row.overflowed, 'forecast')}, "
            "left out of both sides of each ratio that it enters."
        )


def _by_horizon(context: Context, subsection: _Subsection, by_horizon: pd.DataFrame) -> Table:
    best_rows = by_horizon.loc[by_horizon.groupby("horizon")["crps_ratio"].idxmin()]
    winners = (f"{context.label(row.model)} at {row.horizon}" for row in best_rows.itertuples())
    return Table(
        name=f"{subsection.name}_by_horizon",
        title=f"{subsection.title}: backtest by quarters ahead",
        units=_ratio_units(context, subsection),
        sentence=f"The best is {words(winners)}.",
        data=by_horizon,
        shown=_shown(by_horizon),
    )


def _by_cell(context: Context, subsection: _Subsection, by_cell: pd.DataFrame) -> Table:
    lowest = by_cell.loc[by_cell["coverage_90"].idxmin()]
    return Table(
        name=f"{subsection.name}_by_series",
        title=f"{subsection.title}: backtest by series and quarters ahead",
        units="CRPS and RMSE are decimals, of a rate or of cumulative log growth. "
        + _ratio_units(context, subsection),
        sentence=f"The lowest coverage is {lowest['coverage_90']:.0%}, {_place(context, lowest)}.",
        data=by_cell,
        shown=_shown(by_cell),
        folded=True,
    )


def _place(context: Context, row: pd.Series) -> str:
    """Say which model and cell a row of scores is for."""
    return (
        f"for the {context.label(row['model'])} on {context.label(row['series'])} "
        f"at horizon {row['horizon']}"
    )


def _ratio_units(context: Context, subsection: _Subsection) -> str:
    return (
        f"Ratios are to the {context.label(subsection.benchmark)}'s, so below 1 is better; in "
        "brackets, 90% intervals from a block bootstrap"
    )


def _shown(scores: pd.DataFrame) -> pd.DataFrame:
    """Put the intervals in brackets, and drop the columns that say nothing new."""
    shown = scores.copy()
    for name in SCORES_WITH_INTERVALS:
        lows = shown.pop(f"{name}_low")
        highs = shown.pop(f"{name}_high")
        shown[name] = list(map(_with_interval, scores[name], lows, highs))
    all_zero = [name for name in ("explosive", "overflowed") if not scores[name].any()]
    repeated = [
        name
        for name in ("crps_ratio_stable", "crps_to_walk")
        if scores[name].equals(scores["crps_ratio"])
    ]
    return shown.drop(columns=all_zero + repeated)


def _with_interval(score: float, low: float, high: float) -> str:
    if np.isnan(score):
        return ""
    return f"{score:.3f} ({low:.2f} to {high:.2f})" if low < high else f"{score:.3f}"


def _ratio_heat_maps(context: Context, subsection: _Subsection, by_cell: pd.DataFrame) -> Figure:
    rivals = by_cell[by_cell["model"] != subsection.benchmark]
    names = list(rivals["series"].unique())
    titles = map(context.label, rivals["model"].unique())
    canvas, axes = panels(titles, height=0.26 * len(names) + 0.7)
    for ax, (_, scores) in zip(axes, rivals.groupby("model", sort=False), strict=True):
        ratios = scores.pivot(index="series", columns="horizon", values="crps_ratio").loc[names]
        is_leftmost = ax.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        heat_map(
            ax,
            ratios,
            colours="RdBu_r",
            scale=LogNorm(0.4, 2.5),
            row_labels=[wrap(context.label(name), 30) if is_leftmost else "" for name in names],
            column_labels=[str(horizon) for horizon in ratios.columns],
            number_format=".2f",
        )
        ax.set_xlabel("Quarters ahead")
    worst = rivals.loc[rivals["crps_ratio"].idxmax()]
    return context.figure(
        canvas,
        name=f"{subsection.name}_crps",
        title=f"{subsection.title}: CRPS over the {context.label(subsection.benchmark)}'s",
        sentence=f"The highest ratio is {worst['crps_ratio']:.2f}, {_place(context, worst)}.",
        units="Ratios of mean CRPS; below 1, in blue, is better",
    )


def _pit_figure(context: Context, subsection: _Subsection, forecasts: pd.DataFrame) -> Figure:
    """Draw, in a box for each cell, where the outcomes fell in each model's forecasts."""
    # In a small box more than five lines look alike, so these two are left to the tables.
    forecasts = forecasts[~forecasts["model"].isin([AR1, ECONOMY_PRIORS])]
    names = list(forecasts["series"].unique())
    horizons = sorted(forecasts["horizon"].unique())
    # All the boxes are drawn on one pair of axes, which is far quicker than dozens.
    canvas, (ax,) = panels([""], height=0.95 * len(names) + 0.3)
    distances: dict[str, list[float]] = {}  # by model, each box's largest from the diagonal
    for (name, horizon), cell in forecasts.groupby(["series", "horizon"]):
        left = horizons.index(horizon) + 0.04
        bottom = -names.index(name) - 0.92
        _draw_pit_box(ax, left, bottom)
        for model, scored in cell.groupby("model", sort=False):
            pit = np.concatenate([[0], np.sort(scored["pit"]), [1]])
            cumulative_share = np.minimum(np.arange(len(pit)) / len(scored), 1)
            ax.step(
                left + _PIT_BOX_WIDTH * pit,
                bottom + _PIT_BOX_HEIGHT * cumulative_share,
                where="post",
                lw=1.1,
                label=context.label(model),
            )
            distances.setdefault(model, []).append(abs(cumulative_share - pit).max())
    _label_pit_grid(ax, [context.label(name) for name in names], horizons)
    mean_distance = pd.Series({model: np.mean(values) for model, values in distances.items()})
    return context.figure(
        canvas,
        name=f"{subsection.name}_pit",
        title=f"{subsection.title}: probability integral transforms",
        sentence=f"Of these the {context.label(mean_distance.idxmin())} is nearest to calibrated, "
        f"with a mean largest distance of {mean_distance.min():.2f} from the diagonal.",
        units="Shares from 0 to 1; above the diagonal, outcomes fell lower than forecast",
    )


def _draw_pit_box(ax: Axes, left: float, bottom: float) -> None:
    """Draw an empty box with its diagonal, and start the models' colours afresh."""
    right = left + _PIT_BOX_WIDTH
    top = bottom + _PIT_BOX_HEIGHT
    ax.fill([left, right, right, left], [bottom, bottom, top, top], color="#f3f3f3", lw=0)
    ax.plot([left, right], [bottom, top], "-", color=GREY, lw=0.8, label="calibrated")
    ax.set_prop_cycle(None)


def _label_pit_grid(ax: Axes, labels: list[str], horizons: list[int]) -> None:
    ax.set(xlim=(0, len(horizons)), ylim=(-len(labels), 0))
    headings = [f"{count(horizon, 'quarter')} ahead" for horizon in horizons]
    ax.set_xticks(np.arange(len(horizons)) + 0.5, headings)
    ax.set_yticks(-np.arange(len(labels)) - 0.5, [wrap(label, 18) for label in labels])
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set_xlabel(
        "In each box: the outcome's percentile in the forecast (across) and its cumulative share "
        "(up), both 0 to 1"
    )
    ax.grid(False)
    ax.spines[:].set_visible(False)

"""How the models would have forecast the past."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm

from ausesg.basics.errors import listing
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import GREY, heat_map, panels, wrap
from ausesg.pipeline.validation.origins import AR1, PRIORS
from ausesg.pipeline.validation.scores import BENCHMARKS, WITH_INTERVALS, Scores

SCORES = (
    "Ratios are to the {}'s, so below 1 is better; in brackets, 90% intervals from a block "
    "bootstrap"
)
TOO_SHORT = "The data are too few for any forecast: see `backtest` in params.yaml."
TITLES = {
    "series": ("backtest", "Quarterly models"),
    "yields": ("curve_backtest", "Yield forecasts"),
}


def items(context: Context) -> Iterator[Item]:
    for target, (name, title) in TITLES.items():
        if scores := context.backtests.targets.get(target):
            yield from _scores(context, scores, name, title, BENCHMARKS[target])
        else:
            lacking = target == "yields" and context.data.curve.empty
            sentence = "The dataset has no curve." if lacking else TOO_SHORT
            nothing = pd.DataFrame(columns=["model"])
            yield Table(f"{name}_overall", f"{title}: backtest", "No scores", sentence, nothing)


def _scores(
    context: Context, scores: Scores, name: str, title: str, benchmark: str
) -> Iterator[Item]:
    overall, horizons, cells = scores.overall, scores.by_horizon, scores.by_cell
    units, best = (
        SCORES.format(context.label(benchmark)),
        overall.loc[overall["crps_ratio"].idxmin()],
    )
    yield Table(
        f"{name}_overall",
        f"{title}: backtest",
        units,
        f"Over {best['origins']} origins the lowest CRPS is the {context.label(best['model'])}'s, "
        f"at {best['crps_to_walk']:.3f} times a random walk's. Its 90% intervals held "
        f"{best['coverage_90']:.0%} of outcomes, and {best['outside_99']:.1%} fell outside its 99% "
        f"band.{''.join(_explosions(context, scores, benchmark))}",
        overall,
        _shown(overall),
    )
    winners = horizons.loc[horizons.groupby("horizon")["crps_ratio"].idxmin()]
    yield Table(
        f"{name}_by_horizon",
        f"{title}: backtest by quarters ahead",
        units,
        "The best is "
        f"{words(f'{context.label(w.model)} at {w.horizon}' for w in winners.itertuples())}.",
        horizons,
        _shown(horizons),
    )
    yield _ratios(context, name, title, cells[cells["model"] != benchmark], benchmark)
    thin = cells.loc[cells["coverage_90"].idxmin()]
    yield Table(
        f"{name}_by_series",
        f"{title}: backtest by series and quarters ahead",
        f"CRPS and RMSE are decimals, of a rate or of cumulative log growth. {units}",
        f"The lowest coverage is {thin['coverage_90']:.0%}, for the {context.label(thin['model'])} "
        f"on {context.label(thin['series'])} at horizon {thin['horizon']}.",
        cells,
        _shown(cells),
        folded=True,
    )
    # The tables score these two yardsticks. In a small box, more than five lines look alike.
    yield _pit(
        context, name, title, scores.forecasts[~scores.forecasts["model"].isin([AR1, PRIORS])]
    )


def _explosions(context: Context, scores: Scores, benchmark: str) -> Iterator[str]:
    for model, own in scores.forecasts.query("explosive").groupby("model", sort=False):
        yield f" The {context.label(model)} was explosive at {listing(own['origin'].unique())}"
        yield ", which flatters every ratio to it." if model == benchmark else "."
    for row in scores.overall.query("overflowed > 0").itertuples():
        yield (
            f" The {context.label(row.model)} overflowed in {count(row.overflowed, 'forecast')}, "
            "left out of both sides of each ratio that it enters."
        )


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """With the intervals in brackets, and without the columns that say nothing new."""
    idle = [name for name in ("explosive", "overflowed") if not table[name].any()]
    idle += [
        n for n in ("crps_ratio_stable", "crps_to_walk") if table[n].equals(table["crps_ratio"])
    ]
    shown = table.copy()
    for score in WITH_INTERVALS:
        ends = zip(table[score], shown.pop(f"{score}_low"), shown.pop(f"{score}_high"), strict=True)
        shown[score] = [
            "" if np.isnan(v) else f"{v:.3f}" + (f" ({a:.2f} to {b:.2f})" if a < b else "")
            for v, a, b in ends
        ]
    return shown.drop(columns=idle)


def _ratios(context: Context, stem: str, title: str, cells: pd.DataFrame, benchmark: str) -> Figure:
    names = list(cells["series"].unique())
    canvas, axes = panels(
        map(context.label, cells["model"].unique()), height=0.26 * len(names) + 0.7
    )
    for ax, (_, table) in zip(axes, cells.groupby("model", sort=False), strict=True):
        ratios = table.pivot(index="series", columns="horizon", values="crps_ratio").loc[names]
        first = ax.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        rows = [wrap(context.label(name), 30) if first else "" for name in names]
        heat_map(ax, ratios, "RdBu_r", LogNorm(0.4, 2.5), rows, list(map(str, ratios)), ".2f")
        ax.set_xlabel("Quarters ahead")
    worst = cells.loc[cells["crps_ratio"].idxmax()]
    return context.figure(
        canvas,
        f"{stem}_crps",
        f"{title}: CRPS over the {context.label(benchmark)}'s",
        f"The highest ratio is {worst['crps_ratio']:.2f}, for the {context.label(worst['model'])} "
        "on "
        f"{context.label(worst['series'])} at horizon {worst['horizon']}.",
        "Ratios of mean CRPS; below 1, in blue, is better",
    )


def _pit(context: Context, stem: str, title: str, forecasts: pd.DataFrame) -> Figure:
    names, horizons = list(forecasts["series"].unique()), sorted(forecasts["horizon"].unique())
    canvas, (ax,) = panels([""], height=0.95 * len(names) + 0.3)
    # The grid of small plots is drawn on one pair of axes, which is far quicker than dozens.
    distances: dict[str, list[float]] = {}
    for (name, horizon), cell in forecasts.groupby(["series", "horizon"]):
        x, y = horizons.index(horizon) + 0.04, -names.index(name) - 0.92
        ax.fill([x, x + 0.92, x + 0.92, x], [y, y, y + 0.84, y + 0.84], color="#f3f3f3", lw=0)
        ax.plot([x, x + 0.92], [y, y + 0.84], "-", color=GREY, lw=0.8, label="calibrated")
        ax.set_prop_cycle(None)
        for model, table in cell.groupby("model", sort=False):
            pit = np.concatenate([[0], np.sort(table["pit"]), [1]])
            share = np.minimum(np.arange(len(pit)) / len(table), 1)
            ax.step(
                x + 0.92 * pit, y + 0.84 * share, where="post", lw=1.1, label=context.label(model)
            )
            distances.setdefault(model, []).append(abs(share - pit).max())
    ax.set(xlim=(0, len(horizons)), ylim=(-len(names), 0))
    ax.set_xticks(
        np.arange(len(horizons)) + 0.5,
        [f"{h} quarter{'s' * (h > 1)} ahead" for h in map(int, horizons)],
    )
    ax.set_yticks(-np.arange(len(names)) - 0.5, [wrap(context.label(name), 18) for name in names])
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set_xlabel(
        "In each box: the outcome's percentile in the forecast (across) and its cumulative share "
        "(up), both 0 to 1"
    )
    ax.grid(False)
    ax.spines[:].set_visible(False)
    mean = pd.Series({model: np.mean(values) for model, values in distances.items()})
    return context.figure(
        canvas,
        f"{stem}_pit",
        f"{title}: probability integral transforms",
        f"Of these the {context.label(mean.idxmin())} is nearest to calibrated, with a mean "
        f"largest distance of {mean.min():.2f} from the diagonal.",
        "Shares from 0 to 1; above the diagonal, outcomes fell lower than forecast",
    )

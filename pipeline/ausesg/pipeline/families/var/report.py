"""The fits of the VAR and the cascade."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline import store
from ausesg.pipeline.families.var.study import Studies, Study
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, pivot_cells, with_errors, words
from ausesg.pipeline.report.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    panels,
    plot_dates,
    time_axes,
    wrap,
)

SAMPLES = {"full": "full sample", "training": "training set"}


def items(context: Context) -> Iterator[Item]:
    studies = store.load(Studies).studies
    cascade = studies["cascade"].samples
    yield from _estimates(context, "var", studies["var"], "VAR")
    yield _structure(context, cascade["full"].second_level)
    yield from _estimates(context, "cascade", studies["cascade"], "Cascade, first level")
    for sample, words_for in SAMPLES.items():
        name, title = f"cascade_second_level_{sample}", f"Cascade, second level: {words_for}"
        yield _coefficients(context, name, title, cascade[sample].second_level, sample)
    roots = pd.concat({m: own.roots for m, own in studies.items()}, names=["model", "rank"])
    largest = roots["full"].groupby("model", sort=False).max()
    yield Table(
        "stability",
        "Stability",
        "Moduli of the companion matrix's roots; a model is stable if all are below 1",
        "On the full sample the largest root is "
        + words(f"{root:.3f} for the {context.label(model)}" for model, root in largest.items())
        + ".",
        roots.reset_index().assign(rank=lambda table: table["rank"] + 1),
        folded=True,
    )
    yield from _holdout(context, studies)


def _scale(context: Context) -> str:
    changes = words(map(context.label, context.settings.var.differenced))
    return f"Series are decimals: indices as quarterly log growth, and as changes: {changes}"


def _coefficients(
    context: Context, name: str, title: str, table: pd.DataFrame, sample: str
) -> Table:
    level = context.settings.tests.significance
    slopes = table[table["regressor"] != "intercept"]
    cells = with_errors(table["estimate"], table["standard_error"])
    return Table(
        name,
        title,
        f"Estimate (standard error), a column per equation. {_scale(context)}",
        f"{(slopes['p_value'] < level).sum()} of {len(slopes)} slopes are significant at "
        f"{level:.0%}.",
        table,
        pivot_cells(table, "regressor", "equation", cells),
        folded=sample != "full",
    )


def _estimates(context: Context, model: str, study: Study, title: str) -> Iterator[Table]:
    for sample, which in SAMPLES.items():
        own, name = study.samples[sample], f"{model}_coefficients_{sample}"
        yield _coefficients(
            context, name, f"{title} coefficients: {which}", own.coefficients, sample
        )
        covariance, correlation = own.covariance, own.correlation
        sd = pd.Series(np.sqrt(np.diag(covariance)), covariance.index)
        pairs = (correlation - np.eye(len(sd))).stack()
        pair = pairs.abs().idxmax()
        for kind, table, units, sentence in (
            (
                "covariance",
                covariance,
                f"Squares. {_scale(context)}",
                f"The largest shocks are to {context.label(sd.idxmax())}, {sd.max():.2%} a "
                "quarter.",
            ),
            (
                "correlation",
                correlation,
                "From -1 to 1",
                f"The strongest correlation is {pairs[pair]:.2f}, between "
                f"{words(map(context.label, pair))}.",
            ),
        ):
            frame = table.rename_axis("series").reset_index()
            yield Table(
                f"{model}_{kind}_{sample}",
                f"{title} residual {kind}: {which}",
                units,
                sentence,
                frame,
                folded=True,
            )


def _structure(context: Context, table: pd.DataFrame) -> Figure:
    level = context.settings.tests.significance
    table = table[table["regressor"] != "intercept"]
    canvas, (ax,) = panels(
        ["First level (top): a VAR. Second level: regressions on its same-quarter values"],
        height=2.9,
    )
    places = {}
    for names, y, colour in (
        (table["regressor"].unique(), 0.85, BLUE),
        (table["equation"].unique(), 0.12, ORANGE),
    ):
        for i, name in enumerate(names):
            places[name] = ((i + 0.5) / len(names), y)
            box = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": colour, "lw": 1.5}
            text = wrap(context.transformed_label(name), min(22, 110 // len(names)))
            ax.text(*places[name], text, ha="center", va="center", bbox=box)
    for row in table.itertuples():
        (x0, _), (x1, _), strong = places[row.regressor], places[row.equation], row.p_value < level
        label = f"{'' if strong else 'not '}significant at {level:.0%}"
        ax.plot(
            [x0, x1],
            [0.78, 0.18],
            "-" if strong else ":",
            color=BLACK if strong else GREY,
            label=label,
        )
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    sentence = f"{(table['p_value'] < level).sum()} of the {len(table)} links are significant."
    return context.figure(
        canvas,
        "cascade_structure",
        "The cascade's structure",
        sentence,
        "Each line is one regression coefficient, on the full sample",
    )


def _holdout(context: Context, studies: dict[str, Study]) -> Iterator[Item]:
    errors = {model: own.holdout.set_index("series") for model, own in studies.items()}
    table = pd.concat(errors, axis=1)
    table.columns = [f"{model}_{measure}" for model, measure in table.columns]
    overall = table.iloc[-1]
    yield Table(
        "holdout_errors",
        "Errors on the hold-out",
        "Decimals a quarter, on the transformed scale, for one forecast from the training set",
        f"Overall, the cascade's RMSE is {overall['cascade_rmse'] / overall['var_rmse']:.3f} times "
        f"the VAR's, and its MAE {overall['cascade_mae'] / overall['var_mae']:.3f} times.",
        table.reset_index(),
    )

    core, levels = context.panel.core, context.panel.window
    trained = {model: own.samples["training"].model for model, own in studies.items()}
    actual = levels.loc[pd.Period(trained["var"].start_date, "Q") + 1 :, [v.name for v in core]]
    plan = Plan(-(-len(actual) // 4), "quarter", list(actual))
    bands = {
        model: np.quantile(
            simulate(Request(fit, plan, 4000, 1))[2][..., : len(actual)],
            [0.025, 0.5, 0.975],
            axis=1,
        )
        for model, fit in trained.items()
    }
    (low, middle, high), dates, shown = (
        bands["var"],
        plot_dates(actual.index),
        levels.iloc[-2 * len(actual) :],
    )
    canvas, axes = panels(variable.label for variable in core)
    for i, (ax, variable) in enumerate(zip(axes, core, strict=True)):
        ax.fill_between(
            dates, low[i], high[i], color=BLUE, alpha=0.18, lw=0, label="VAR, 95% interval"
        )
        ax.plot(dates, middle[i], label="VAR, median")
        ax.plot(dates, bands["cascade"][1, i], label="cascade, median")
        ax.plot(plot_dates(shown.index), shown[variable.name], "-", color=BLACK, label="actual")
        time_axes(ax, variable.unit)
    inside = ((low <= actual.to_numpy().T) & (high >= actual.to_numpy().T)).mean()
    yield context.figure(
        canvas,
        "holdout_forecasts",
        "Forecasts against the hold-out",
        f"From {actual.index[0]} to {actual.index[-1]}, {inside:.0%} of the outcomes lie inside "
        "the VAR's 95% interval.",
    )

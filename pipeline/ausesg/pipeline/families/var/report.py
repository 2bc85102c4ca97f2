"""The report on the fits of the VAR and the cascade."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.generators.var.model import VarModel
from ausesg.pipeline import store
from ausesg.pipeline.families.var.estimation import Studies, Study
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

SAMPLE_TITLES = {"full": "full sample", "training": "training set"}


def items(context: Context) -> Iterator[Item]:
    studies = store.load(Studies).studies
    cascade = studies["cascade"]
    yield from _estimates(context, "var", "VAR", studies["var"])
    yield _cascade_structure(context, cascade.samples["full"].second_level)
    yield from _estimates(context, "cascade", "Cascade, first level", cascade)
    for sample, sample_title in SAMPLE_TITLES.items():
        yield _coefficients(
            context,
            cascade.samples[sample].second_level,
            name=f"cascade_second_level_{sample}",
            title=f"Cascade, second level: {sample_title}",
            folded=sample != "full",
        )
    yield _stability(context, studies)
    yield _holdout_errors(studies)
    yield _holdout_forecasts(context, studies)


def _estimates(context: Context, key: str, title: str, study: Study) -> Iterator[Table]:
    """Give one model's coefficients, covariances and correlations, on each sample."""
    for sample, sample_title in SAMPLE_TITLES.items():
        tables = study.samples[sample]
        yield _coefficients(
            context,
            tables.coefficients,
            name=f"{key}_coefficients_{sample}",
            title=f"{title} coefficients: {sample_title}",
            folded=sample != "full",
        )
        yield _covariance(
            context,
            tables.covariance,
            name=f"{key}_covariance_{sample}",
            title=f"{title} residual covariance: {sample_title}",
        )
        yield _correlation(
            context,
            tables.correlation,
            name=f"{key}_correlation_{sample}",
            title=f"{title} residual correlation: {sample_title}",
        )


def _coefficients(
    context: Context, coefficients: pd.DataFrame, name: str, title: str, folded: bool
) -> Table:
    significance = context.settings.tests.significance
    slopes = coefficients[coefficients["regressor"] != "intercept"]
    significant = slopes["p_value"] < significance
    cells = with_errors(coefficients["estimate"], coefficients["standard_error"])
    return Table(
        name=name,
        title=title,
        units=f"Estimate (standard error), a column per equation. {_units_of_series(context)}",
        sentence=f"{significant.sum()} of {len(slopes)} slopes are significant at "
        f"{significance:.0%}.",
        data=coefficients,
        shown=pivot_cells(coefficients, "regressor", "equation", cells),
        folded=folded,
    )


def _covariance(context: Context, covariance: pd.DataFrame, name: str, title: str) -> Table:
    deviations = pd.Series(np.sqrt(np.diag(covariance)), covariance.index)
    return Table(
        name=name,
        title=title,
        units=f"Squares. {_units_of_series(context)}",
        sentence=f"The largest shocks are to {context.label(deviations.idxmax())}, "
        f"{deviations.max():.2%} a quarter.",
        data=covariance.rename_axis("series").reset_index(),
        folded=True,
    )


def _correlation(context: Context, correlation: pd.DataFrame, name: str, title: str) -> Table:
    by_pair = (correlation - np.eye(len(correlation))).stack()
    strongest = by_pair.abs().idxmax()
    return Table(
        name=name,
        title=title,
        units="From -1 to 1",
        sentence=f"The strongest correlation is {by_pair[strongest]:.2f}, between "
        f"{words(map(context.label, strongest))}.",
        data=correlation.rename_axis("series").reset_index(),
        folded=True,
    )


def _units_of_series(context: Context) -> str:
    differenced = words(map(context.label, context.settings.var.differenced))
    return f"Series are decimals: indices as quarterly log growth, and as changes: {differenced}"


def _cascade_structure(context: Context, second_level: pd.DataFrame) -> Figure:
    """Draw each level as a row of boxes, with a line for each slope of the second level."""
    significance = context.settings.tests.significance
    slopes = second_level[second_level["regressor"] != "intercept"]
    canvas, (ax,) = panels(
        ["First level (top): a VAR. Second level: regressions on its same-quarter values"],
        height=2.9,
    )
    x_of_box = {}
    for column, y, colour in (("regressor", 0.85, BLUE), ("equation", 0.12, ORANGE)):
        names = slopes[column].unique()
        for position, name in enumerate(names):
            x_of_box[name] = (position + 0.5) / len(names)
            box = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": colour, "lw": 1.5}
            text = wrap(context.transformed_label(name), min(22, 110 // len(names)))
            ax.text(x_of_box[name], y, text, ha="center", va="center", bbox=box)
    label = f"significant at {significance:.0%}"
    for slope in slopes.itertuples():
        line = [x_of_box[slope.regressor], x_of_box[slope.equation]], [0.78, 0.18]
        if slope.p_value < significance:
            ax.plot(*line, "-", color=BLACK, label=label)
        else:
            ax.plot(*line, ":", color=GREY, label=f"not {label}")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    significant = slopes["p_value"] < significance
    return context.figure(
        canvas,
        name="cascade_structure",
        title="The cascade's structure",
        sentence=f"{significant.sum()} of the {len(slopes)} links are significant.",
        units="Each line is one regression coefficient, on the full sample",
    )


def _stability(context: Context, studies: dict[str, Study]) -> Table:
    roots = pd.concat({key: study.roots for key, study in studies.items()}, names=["model", "rank"])
    largest = roots["full"].groupby("model", sort=False).max()
    by_model = words(f"{root:.3f} for the {context.label(key)}" for key, root in largest.items())
    table = roots.reset_index()
    table["rank"] += 1
    return Table(
        name="stability",
        title="Stability",
        units="Moduli of the companion matrix's roots; a model is stable if all are below 1",
        sentence=f"On the full sample the largest root is {by_model}.",
        data=table,
        folded=True,
    )


def _holdout_errors(studies: dict[str, Study]) -> Table:
    errors = {key: study.holdout.set_index("series") for key, study in studies.items()}
    table = pd.concat(errors, axis=1)
    table.columns = [f"{key}_{measure}" for key, measure in table.columns]
    overall = table.iloc[-1]
    rmse_ratio = overall["cascade_rmse"] / overall["var_rmse"]
    mae_ratio = overall["cascade_mae"] / overall["var_mae"]
    return Table(
        name="holdout_errors",
        title="Errors on the hold-out",
        units="Decimals a quarter, on the transformed scale, for one forecast from the training "
        "set",
        sentence=f"Overall, the cascade's RMSE is {rmse_ratio:.3f} times the VAR's, and its MAE "
        f"{mae_ratio:.3f} times.",
        data=table.reset_index(),
    )


def _holdout_forecasts(context: Context, studies: dict[str, Study]) -> Figure:
    """Draw the forecasts from the training set against what then happened."""
    variables, history = context.panel.core, context.panel.window
    var = studies["var"].samples["training"].model
    cascade = studies["cascade"].samples["training"].model
    first_quarter = pd.Period(var.start_date, "Q") + 1
    actual = history.loc[first_quarter:, [variable.name for variable in variables]]
    low, median, high = _forecast_quantiles(var, actual)
    _, cascade_median, _ = _forecast_quantiles(cascade, actual)

    dates = plot_dates(actual.index)
    recent = history.iloc[-2 * len(actual) :]
    canvas, axes = panels(variable.label for variable in variables)
    for i, (ax, variable) in enumerate(zip(axes, variables, strict=True)):
        ax.fill_between(
            dates, low[i], high[i], color=BLUE, alpha=0.18, lw=0, label="VAR, 95% interval"
        )
        ax.plot(dates, median[i], label="VAR, median")
        ax.plot(dates, cascade_median[i], label="cascade, median")
        ax.plot(plot_dates(recent.index), recent[variable.name], "-", color=BLACK, label="actual")
        time_axes(ax, variable.unit)
    outcomes = actual.to_numpy().T
    share_inside = ((low <= outcomes) & (outcomes <= high)).mean()
    return context.figure(
        canvas,
        name="holdout_forecasts",
        title="Forecasts against the hold-out",
        sentence=f"From {actual.index[0]} to {actual.index[-1]}, {share_inside:.0%} of the "
        "outcomes lie inside the VAR's 95% interval.",
    )


def _forecast_quantiles(model: VarModel, actual: pd.DataFrame) -> Array:
    """Give the 2.5%, 50% and 97.5% points (point, series, quarter) over the `actual` quarters."""
    quarters = len(actual)
    plan = Plan(ceil(quarters / 4), "quarter", list(actual))
    _, _, paths = simulate(Request(model, plan, paths=4000, seed=1))
    return np.quantile(paths[..., :quarters], [0.025, 0.5, 0.975], axis=1)

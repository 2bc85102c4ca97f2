"""The report on how well the VAR and the cascade describe the series that they are fitted to.

It sets their residuals against independent normals, and their scenarios against history. Both are
on the transformed scale: indices as log growth, and the differenced series as changes.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ausesg.generators.var.model import VarModel
from ausesg.pipeline import store
from ausesg.pipeline.families.var.estimation import Studies
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.digest import Digests
from ausesg.pipeline.report.items import Figure, Item, Table, words
from ausesg.pipeline.report.sections.scenarios import SHOWN_HISTORY_YEARS, fan
from ausesg.pipeline.report.style import BLACK, GREY, panels, per_cent, plot_dates, time_axes
from ausesg.pipeline.statistics.results import Diagnostics


def residual_items(context: Context) -> Iterator[Item]:
    tests = store.load(Diagnostics).tests
    studies = store.load(Studies).studies
    for key, title in (("var", "VAR"), ("cascade", "Cascade's first level")):
        residuals = studies[key].samples["full"].residuals
        yield _residual_tests(context, key, title, tests[key])
        yield _residuals_over_time(context, key, title, residuals)
        yield _qq_plots(context, key, title, residuals)


def _residual_tests(context: Context, key: str, title: str, tests: pd.DataFrame) -> Table:
    significance = context.settings.tests.significance
    valid = tests[tests["sample"] == "full"].dropna(subset="p_value")
    rejecting = valid["test"][valid["p_value"] < significance]
    return Table(
        name=f"residual_tests_{key}",
        title=f"{title}: residual tests",
        units="Chi-squared statistics",
        sentence=f"On the full sample {len(rejecting)} of the {len(valid)} valid tests reject at "
        f"{significance:.0%}: {words(rejecting)}.",
        data=tests,
    )


def _residuals_over_time(context: Context, key: str, title: str, residuals: pd.DataFrame) -> Figure:
    canvas, axes = panels(map(context.transformed_label, residuals))
    for ax, name in zip(axes, residuals, strict=True):
        ax.plot(plot_dates(residuals.index), residuals[name], lw=1)
        time_axes(ax, "decimal")
    standardised = residuals / residuals.std()
    quarter, series = standardised.stack().abs().idxmax()
    return context.figure(
        canvas,
        name=f"residuals_{key}",
        title=f"{title}: residuals",
        sentence=f"The largest is {standardised.loc[quarter, series]:+.1f} standard deviations, "
        f"for {context.label(series)} in {quarter}.",
        units="Per cent; growth (in logs) and changes are per quarter",
    )


def _qq_plots(context: Context, key: str, title: str, residuals: pd.DataFrame) -> Figure:
    standardised = residuals / residuals.std()
    normal_quantiles = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
    canvas, axes = panels(map(context.transformed_label, residuals))
    for ax, name in zip(axes, residuals, strict=True):
        ax.plot(normal_quantiles, normal_quantiles, "-", color=GREY, lw=1, label="normal")
        ax.plot(
            normal_quantiles,
            np.sort(standardised[name]),
            ".",
            ms=4,
            label="residuals, in standard deviations, against normal quantiles",
        )
    kurtosis = residuals.kurt()
    return context.figure(
        canvas,
        name=f"qq_{key}",
        title=f"{title}: normal QQ plots",
        sentence=f"The heaviest tails are in {context.label(kurtosis.idxmax())}, with an excess "
        f"kurtosis of {kurtosis.max():.1f}.",
        units="Standard deviations, against the normal quantiles across",
    )


def scenario_items(context: Context) -> Iterator[Item]:
    history = context.panel.transformed(context.settings.var.differenced)
    for key, digest in store.load(Digests).models.items():
        model = context.calibration.models[key]
        if not isinstance(model, VarModel):
            continue
        yield fan(
            context,
            name=f"fan_{key}_transformed",
            title=f"Scenarios: {model.label}, transformed scale",
            summary=digest.transformed,
            history=dict(history.iloc[-4 * SHOWN_HISTORY_YEARS :].items()),
            titles={name: context.transformed_label(name) for name in history},
            units=dict.fromkeys(history, "decimal"),
        )
        yield _distributions(context, key, history, digest.percentiles)


def _distributions(
    context: Context, key: str, history: pd.DataFrame, percentiles: pd.DataFrame
) -> Figure:
    """Draw each series' simulated `percentiles` (cumulative share, series) against history's."""
    simulated_shares = percentiles.index.to_numpy()
    canvas, axes = panels(map(context.transformed_label, history))
    distances = {}
    for ax, (name, historic) in zip(axes, history.items(), strict=True):
        ax.plot(percentiles[name], simulated_shares, label="simulated")
        ax.ecdf(historic, color=BLACK, ls="-", lw=1, label="historic")
        ax.xaxis.set_major_formatter(per_cent())
        ax.locator_params("x", nbins=4)
        historic_shares = np.searchsorted(np.sort(historic), percentiles[name]) / len(historic)
        distances[name] = abs(historic_shares - simulated_shares).max()
    worst = max(distances, key=distances.__getitem__)
    return context.figure(
        canvas,
        name=f"ecdf_{key}",
        title=f"Historic against simulated distributions: {context.calibration.models[key].label}",
        sentence=f"The cumulative shares differ most for {context.label(worst)}, by "
        f"{distances[worst]:.2f}.",
        units="The cumulative share of quarters (up), against the transformed value (across)",
    )

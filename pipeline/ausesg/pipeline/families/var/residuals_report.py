"""The residuals of the VAR and of the cascade's first level."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from ausesg.pipeline import store
from ausesg.pipeline.families.var.study import Studies
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table, words
from ausesg.pipeline.report.style import GREY, panels, plot_dates, time_axes
from ausesg.pipeline.statistics.results import Diagnostics


def items(context: Context) -> Iterator[Item]:
    level = context.settings.tests.significance
    diagnostics, studies = store.load(Diagnostics), store.load(Studies).studies
    for model, title in (("var", "VAR"), ("cascade", "Cascade's first level")):
        tests = diagnostics.tests[model]
        valid = tests[tests["sample"] == "full"].dropna(subset="p_value")
        rejected = valid["p_value"] < level
        yield Table(
            f"residual_tests_{model}",
            f"{title}: residual tests",
            "Chi-squared statistics",
            f"On the full sample {rejected.sum()} of the {len(valid)} valid tests reject at "
            f"{level:.0%}: "
            f"{words(valid['test'][rejected])}.",
            tests,
        )
        residuals = studies[model].samples["full"].residuals
        standard, titles = (
            residuals / residuals.std(),
            list(map(context.transformed_label, residuals)),
        )
        canvas, axes = panels(titles)
        for ax, name in zip(axes, residuals, strict=True):
            ax.plot(plot_dates(residuals.index), residuals[name], lw=1)
            time_axes(ax, "decimal")
        quarter, name = standard.stack().abs().idxmax()
        yield context.figure(
            canvas,
            f"residuals_{model}",
            f"{title}: residuals",
            f"The largest is {standard.loc[quarter, name]:+.1f} standard deviations, for "
            f"{context.label(name)} in {quarter}.",
            "Per cent; growth (in logs) and changes are per quarter",
        )
        canvas, axes = panels(titles)
        normal = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
        for ax, name in zip(axes, residuals, strict=True):
            ax.plot(normal, normal, "-", color=GREY, lw=1, label="normal")
            ax.plot(
                normal,
                np.sort(standard[name]),
                ".",
                ms=4,
                label="residuals, in standard deviations, against normal quantiles",
            )
        yield context.figure(
            canvas,
            f"qq_{model}",
            f"{title}: normal QQ plots",
            f"The heaviest tails are in {context.label(residuals.kurt().idxmax())}, with an "
            f"excess kurtosis of {residuals.kurt().max():.1f}.",
            "Standard deviations, against the normal quantiles across",
        )

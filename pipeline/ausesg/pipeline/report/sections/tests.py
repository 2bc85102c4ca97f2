"""The statistical tests of the data: unit roots, causality and lag orders."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.colors import LogNorm

from ausesg.pipeline import store
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import heat_map, panels, wrap
from ausesg.pipeline.statistics.results import Causality, Lags, UnitRoots


def items(context: Context) -> Iterator[Item]:
    unit_roots = store.load(UnitRoots)
    yield _differencing(context, unit_roots.verdicts)
    yield from _unit_root_tables(context, unit_roots)

    causality = store.load(Causality).tests
    yield _causality_heat_maps(context, causality)
    for kind, tests in causality.groupby("test"):
        yield _causality_table(context, kind, tests)

    lags = store.load(Lags)
    yield from _lag_tables(lags, "var", "the VAR", context.settings.var.lags)
    yield from _lag_tables(
        lags, "cascade", "the cascade's first level", context.settings.cascade.lags
    )


def _differencing(context: Context, verdicts: pd.DataFrame) -> Table:
    def series_where_tests(outcome: str) -> str:
        return words(map(context.label, verdicts.loc[verdicts["tests"] == outcome, "series"]))

    significance = context.settings.tests.significance
    agreeing_count = (verdicts["tests"] == "agree").sum()
    return Table(
        name="differencing",
        title="Do the unit-root tests support the differencing?",
        units=f"ADF and Phillips-Perron tests with a constant, at the {significance:.0%} level",
        sentence=f"The tests agree with the choice for {agreeing_count} of {len(verdicts)} series, "
        f"disagree for {series_where_tests('disagree')}, and are mixed for "
        f"{series_where_tests('are mixed')}.",
        data=verdicts,
    )


def _unit_root_tables(context: Context, unit_roots: UnitRoots) -> Iterator[Table]:
    def sentence(tests: pd.DataFrame) -> str:
        return f"{_rejections(context, tests)} tests reject a unit root."

    yield Table(
        name="unit_root_tests",
        title="Unit-root tests",
        units="With a constant; ADF lags by AIC, Phillips-Perron lags by Schwert's rule",
        sentence=sentence(unit_roots.tests),
        data=unit_roots.tests,
        folded=True,
    )
    yield Table(
        name="unit_root_published_variants",
        title="Unit-root tests as the paper ran them",
        units="No constant, but a constant and trend for Z-rho after differencing; ADF lags are "
        "searched for a rejection, which biases the test",
        sentence=sentence(unit_roots.published_variants),
        data=unit_roots.published_variants,
        folded=True,
    )


def _rejections(context: Context, tests: pd.DataFrame) -> str:
    """Write how many of the tests are significant, as "3 of 8"."""
    significant = tests["p_value"] < context.settings.tests.significance
    return f"{significant.sum()} of {len(tests)}"


def _causality_heat_maps(context: Context, causality: pd.DataFrame) -> Figure:
    names = [variable.name for variable in context.panel.core]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    numbered_labels = [
        f"{wrap(context.transformed_label(name, differenced=False), 30)}  {number}"
        for name, number in zip(names, numbers, strict=True)
    ]
    canvas, axes = panels(("Granger: row causes column", "Instantaneous"), height=0.45 * len(names))
    significant_pairs = {}
    for ax, (kind, tests) in zip(axes, causality.groupby("test"), strict=True):
        p_values = tests.pivot(index="cause", columns="effect", values="p_value").loc[names, names]
        heat_map(
            ax,
            p_values.clip(lower=1e-4),
            colours="Blues_r",
            scale=LogNorm(1e-3, 0.3),
            row_labels=numbered_labels if kind == "Granger" else numbers,
            column_labels=numbers,
            number_format=".3f",
        )
        significant_pairs[kind] = f"{_rejections(context, tests)} ordered pairs"
    return context.figure(
        canvas,
        name="causality",
        title="Causality between the series",
        sentence=f"At the {context.settings.tests.significance:.0%} level, "
        f"{significant_pairs['Granger']} show Granger causality and "
        f"{significant_pairs['Instantaneous']} instantaneous causality.",
        units="p-values; darker is stronger evidence",
    )


def _causality_table(context: Context, kind: str, tests: pd.DataFrame) -> Table:
    statistic = "F" if kind == "Granger" else "Chi-squared"
    strongest = tests.loc[tests["p_value"].idxmin()]
    chance_rejections = context.settings.tests.significance * len(tests)
    return Table(
        name=f"causality_{kind.lower()}",
        title=f"{kind} causality",
        units=f"{statistic} statistics, in a VAR of each pair, before differencing",
        sentence=f"The strongest link is from {context.label(strongest['cause'])} to "
        f"{context.label(strongest['effect'])}; {count(len(tests), 'test')} would give "
        f"{chance_rejections:.1f} rejections by chance.",
        data=tests.drop(columns="test"),
        folded=True,
    )


def _lag_tables(lags: Lags, model: str, label: str, lags_in_use: int) -> Iterator[Table]:
    choices = lags.chosen[model]
    matching_count = (choices["lags"] == lags_in_use).sum()
    unreliable_count = (choices["note"] != "").sum()
    yield Table(
        name=f"lag_choice_{model}",
        title=f"Lag order of {label}",
        units="Quarters; each lag on its own longest sample, as in the paper, and on a common one",
        sentence=f"{matching_count} of {len(choices)} choices match the "
        f"{count(lags_in_use, 'lag')} in use; unreliable choices: {unreliable_count}.",
        data=choices,
    )
    criteria = lags.criteria[model]
    best = criteria.loc[criteria.query("sample == 'own'")["SIC"].idxmin()]
    yield Table(
        name=f"lag_criteria_{model}",
        title=f"Information criteria of {label}",
        units="Lower is better",
        sentence=f"On its own sample SIC is lowest, {best['SIC']:.3f}, at "
        f"{count(best['lags'], 'lag')}.",
        data=criteria,
        folded=True,
    )

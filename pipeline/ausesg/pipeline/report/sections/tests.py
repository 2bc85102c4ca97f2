"""Unit roots, causality and lag orders."""

from collections.abc import Iterator

from matplotlib.colors import LogNorm

from ausesg.pipeline import store
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table, count, words
from ausesg.pipeline.report.style import heat_map, panels, wrap
from ausesg.pipeline.statistics.results import Causality, Lags, UnitRoots


def items(context: Context) -> Iterator[Item]:
    yield from _unit_roots(context)
    yield from _causality(context)
    yield from _lags(context)


def _unit_roots(context: Context) -> Iterator[Item]:
    level, roots = context.settings.tests.significance, store.load(UnitRoots)
    verdicts = roots.verdicts

    def named(outcome: str) -> str:
        return words(map(context.label, verdicts.loc[verdicts["tests"] == outcome, "series"]))

    yield Table(
        "differencing",
        "Do the unit-root tests support the differencing?",
        f"ADF and Phillips-Perron tests with a constant, at the {level:.0%} level",
        f"The tests agree with the choice for {(verdicts['tests'] == 'agree').sum()} of "
        f"{len(verdicts)} series, disagree for {named('disagree')}, and are mixed for "
        f"{named('are mixed')}.",
        verdicts,
    )
    for name, tests, title, units in (
        (
            "tests",
            roots.tests,
            "Unit-root tests",
            "With a constant; ADF lags by AIC, Phillips-Perron lags by Schwert's rule",
        ),
        (
            "published_variants",
            roots.published_variants,
            "Unit-root tests as the paper ran them",
            "No constant, but a constant and trend for Z-rho after differencing; ADF lags are "
            "searched for a rejection, which biases the test",
        ),
    ):
        sentence = f"{(tests['p_value'] < level).sum()} of {len(tests)} tests reject a unit root."
        yield Table(f"unit_root_{name}", title, units, sentence, tests, folded=True)


def _causality(context: Context) -> Iterator[Item]:
    level, tests = context.settings.tests.significance, store.load(Causality).tests
    names = [variable.name for variable in context.panel.core]
    rows = [
        f"{wrap(context.transformed_label(name, False), 30)}  {i}"
        for i, name in enumerate(names, 1)
    ]
    canvas, axes = panels(("Granger: row causes column", "Instantaneous"), height=0.45 * len(names))
    found = {}
    for ax, (kind, table) in zip(axes, tests.groupby("test"), strict=True):
        p = table.pivot(index="cause", columns="effect", values="p_value").loc[names, names]
        numbers = [str(i + 1) for i in range(len(names))]
        heat_map(
            ax,
            p.clip(lower=1e-4),
            "Blues_r",
            LogNorm(1e-3, 0.3),
            rows if kind == "Granger" else numbers,
            numbers,
            ".3f",
        )
        found[kind] = f"{(table['p_value'] < level).sum()} of {len(table)} ordered pairs"
    yield context.figure(
        canvas,
        "causality",
        "Causality between the series",
        f"At the {level:.0%} level, {found['Granger']} show Granger causality and "
        f"{found['Instantaneous']} instantaneous causality.",
        "p-values; darker is stronger evidence",
    )
    for kind, table in tests.groupby("test"):
        best = table.loc[table["p_value"].idxmin()]
        yield Table(
            f"causality_{kind.lower()}",
            f"{kind} causality",
            ("F" if kind == "Granger" else "Chi-squared")
            + " statistics, in a VAR of each pair, before differencing",
            f"The strongest link is from {context.label(best['cause'])} to "
            f"{context.label(best['effect'])}; {count(len(table), 'test')} would give "
            f"{level * len(table):.1f} rejections by chance.",
            table.drop(columns="test"),
            folded=True,
        )


def _lags(context: Context) -> Iterator[Item]:
    lags = store.load(Lags)
    for model, title, used in (
        ("var", "the VAR", context.settings.var.lags),
        ("cascade", "the cascade's first level", context.settings.cascade.lags),
    ):
        chosen, criteria = lags.chosen[model], lags.criteria[model]
        unreliable = chosen["note"] != ""
        yield Table(
            f"lag_choice_{model}",
            f"Lag order of {title}",
            "Quarters; each lag on its own longest sample, as in the paper, and on a common one",
            f"{(chosen['lags'] == used).sum()} of {len(chosen)} choices match the "
            f"{count(used, 'lag')} in use; unreliable choices: {unreliable.sum()}.",
            chosen,
        )
        best = criteria.loc[criteria.query("sample == 'own'")["SIC"].idxmin()]
        yield Table(
            f"lag_criteria_{model}",
            f"Information criteria of {title}",
            "Lower is better",
            f"On its own sample SIC is lowest, {best['SIC']:.3f}, at {count(best['lags'], 'lag')}.",
            criteria,
            folded=True,
        )

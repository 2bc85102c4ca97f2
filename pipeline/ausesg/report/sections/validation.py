"""Are the scenarios plausible, and do risk-neutral ones reprice?"""

from collections.abc import Iterator

import pandas as pd

from ausesg import store
from ausesg.report.context import Context
from ausesg.report.items import Item, Table, count, number
from ausesg.report.style import COLOURS, GREY, panels, per_cent
from ausesg.validation.results import Martingales


def items(context: Context) -> Iterator[Item]:
    for key, table in context.checks.groupby("model", sort=False):
        tally, share = table["status"].value_counts(), table["check"].str.startswith("share")
        shown = table.drop(columns="model")
        for column in ("figure", "warn_above", "fail_above"):
            shown[column] = (
                table[column]
                .map(lambda v: number(v, 3))
                .mask(share, table[column].map("{:.2%}".format))
            )
        order = table["status"].map(["fail", "warn", "not assessed", "pass"].index)
        failures = table[table["status"] == "fail"]
        yield Table(
            f"validation_{key.replace('.', '_')}",
            f"Validation: {context.calibration.models[key].label}",
            "Shares of paths; for volatility and tails the ratio of the larger to the smaller; for "
            "correlations the difference, of the worst pair; for Monte Carlo tests standard errors",
            f"{tally.get('pass', 0)} of {count(len(table), 'check')} pass, {tally.get('warn', 0)} "
            f"warn and {tally.get('fail', 0)} fail"
            + (f"; worst: {worst_failures(context, failures)}." if len(failures) else "."),
            table,
            shown.loc[order.sort_values(kind="stable").index],
            folded=True,
        )
    if len(tests := store.load(Martingales).tests):
        yield from _martingales(context, tests)


def worst_failures(context: Context, failures: pd.DataFrame) -> str:
    """The worst share of paths, and the worst of the other checks."""
    texts = []
    for is_share, table in failures.groupby(failures["check"].str.startswith("share"), sort=False):
        row = table.loc[(table["figure"] / (1 if is_share else table["fail_above"])).idxmax()]
        if is_share:
            finding = row["check"].replace("share", f"{row['figure']:.1%} of paths")
        else:
            finding = (
                f"{row['check']} {number(row['simulated'], 2)} against {number(row['historic'], 2)}"
            )
        texts.append(f"{context.label(row['series'])}, {finding} ({row['horizon']})")
    return "; ".join(texts)


def _martingales(context: Context, tests: pd.DataFrame) -> Iterator[Item]:
    paths, worst = context.settings.validation.martingale_paths, tests["statistic"].abs()
    bonds = tests["subject"].str.extract(r"^([\d.]+)-year bond")[0].astype(float)
    canvas, axes = panels(map(context.label, tests["model"].unique()))
    for ax, (_, table) in zip(axes, tests[bonds.notna()].groupby("model", sort=False), strict=True):
        for colour, (steps, rows) in zip(COLOURS, table.groupby("steps", sort=False), strict=False):
            tau, error, width = bonds[rows.index], rows["estimate"] - 1, 2 * rows["standard_error"]
            ax.plot(tau, error, label=f"{steps}ly steps, with 2 standard errors")
            ax.fill_between(tau, error - width, error + width, color=colour, alpha=0.15, lw=0)
        ax.axhline(0, color=GREY, lw=1)
        ax.yaxis.set_major_formatter(per_cent())
        ax.set_xlabel("Maturity in year 10, years")
    yield context.figure(
        canvas,
        "martingale",
        "Pricing errors of discounted bonds, on risk-neutral paths",
        f"With {paths:,} paths the largest error is "
        f"{(tests['estimate'] - 1)[bonds.notna()].abs().max():.2%} of the price.",
        "Per cent of today's price",
    )
    yield Table(
        "martingale_tests",
        "Martingale tests",
        "Mean discounted value in year 10 over today's price. The page shows three of the 40 bonds",
        f"The largest of {len(tests)} errors is {worst.max():.1f} standard errors.",
        tests,
        tests.loc[
            bonds.isna() | bonds.isin([1, 5, 10]),
            ["model", "steps", "subject", "estimate", "standard_error", "statistic"],
        ].assign(estimate=lambda table: table["estimate"].map("{:.5f}".format)),
        folded=True,
    )

"""Are the scenarios plausible, and do risk-neutral ones reprice?"""

from collections.abc import Iterator

import pandas as pd

from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.findings import FIGURES, cell, gravest
from ausesg.pipeline.report.items import Item, Table, count, spread_out, words
from ausesg.pipeline.report.style import GREY, panels, per_cent
from ausesg.pipeline.validation.martingale import CASH, FEWEST_EFFECTIVE

_GRAVEST_FIRST = ["fail", "warn", "not assessed", "pass"]


def items(context: Context) -> Iterator[Item]:
    checks = context.validated.checks
    shown = checks.drop(columns=["model", "percent", "purposes"])
    rows = checks.to_dict("records")
    for column in ("simulated", "historic", *FIGURES):
        shown[column] = [cell(row, column) for row in rows]
    for key, table in checks.groupby("model", sort=False):
        tally, failed = context.validated.tally(key), table[table["status"] == "fail"]
        topics = words(f"{n} of {topic}" for topic, n in failed["topic"].value_counts().items())
        order = table["status"].map(_GRAVEST_FIRST.index).sort_values(kind="stable").index
        yield Table(
            f"validation_{key.replace('.', '_')}",
            f"Validation: {context.calibration.models[key].label}",
            "Beside two values, the figure is their distance: standard errors for drift and Monte "
            "Carlo tests, the difference for views and correlations, and otherwise the ratio",
            f"{tally['passed']} of {count(len(table), 'check')} pass, {tally['warned']} warn and "
            f"{tally['failed']} fail"
            + (f": {topics}. Furthest out: {gravest(context, failed)}." if len(failed) else "."),
            table.drop(columns="percent"),
            shown.loc[order],
            folded=True,
        )
    shown["model"] = checks["model"]
    if (bands := checks["topic"] == "long run").any():
        yield _bands(checks[bands], shown[bands])
    if (tails := checks["topic"] == "tails").any():
        yield _extremes(checks[tails], shown[tails])
    if "martingale" in context.validated.exhibits:
        yield from _martingales(context, context.validated.exhibits["martingale"])


def _bands(checks: pd.DataFrame, shown: pd.DataFrame) -> Table:
    shown = shown.assign(band=shown["fail_below"] + " to " + shown["fail_above"])
    cells = shown["figure"].mask(shown["status"] == "fail", shown["figure"] + " (fail)")
    return Table(
        "long_run",
        "The long run against its bands",
        "A decade is the ten years before, with growth in logs a year. The bands are judgement",
        f"{(checks['status'] == 'pass').sum()} of {count(len(checks), 'figure')} are inside.",
        checks[["model", "series", "check", "horizon", *FIGURES[:2], "fail_above", "status"]],
        spread_out(shown, ["model", "series", "check", "band"], "horizon", cells),
        folded=True,
    )


def _extremes(checks: pd.DataFrame, shown: pd.DataFrame) -> Table:
    renamed = {"historic": "worst_in_history"}
    columns = ["model", "series", "check", "simulated", "historic", "status"]
    side = checks["check"].str.endswith("high").map({True: 1, False: -1})
    beyond = side * (checks["historic"] - checks["simulated"]) > 0
    return Table(
        "extremes",
        "A year's 1-in-200 moves, beside the worst in history",
        "An index's growth, or a rate's change, over paths as long as the history",
        f"History went beyond {beyond.sum()} of the {count(len(checks), 'move')}.",
        checks[columns].rename(columns=renamed),
        shown[columns].rename(columns=renamed),
        folded=True,
    )


def _martingales(context: Context, tests: pd.DataFrame) -> Iterator[Item]:
    coarsest = tests.groupby("model")["steps"].transform("first")
    cash = tests[(tests["subject"] == CASH) & (tests["steps"] == coarsest)]
    canvas, (errors, weights) = panels(
        ("Pricing error, with 2 standard errors", "Effective number of paths"), height=2.8
    )
    for key, own in cash.groupby("model", sort=False):
        error, width = own["estimate"] - 1, 2 * own["standard_error"]
        (line,) = errors.plot(own["years"], error, label=context.label(key))
        colour = line.get_color()
        errors.fill_between(own["years"], error - width, error + width, fc=colour, alpha=0.12)
        weights.plot(own["years"], own["effective_paths"])
    errors.axhline(0, color=GREY, lw=1)
    errors.yaxis.set_major_formatter(per_cent())
    weights.yaxis.set_major_formatter("{x:,.0f}")
    for ax in (errors, weights):
        ax.set_xlabel("Years to maturity")
    thin = cash.loc[cash["effective_paths"].idxmin()]
    yield context.figure(
        canvas,
        "martingale",
        "Zero-coupon bonds on risk-neutral paths",
        f"At {thin['years']} years, the {thin['paths']:,} paths of the "
        f"{context.label(thin['model'])} count as {thin['effective_paths']:,.0f} equal ones.",
        "Per cent of today's price; paths",
    )
    z = tests["statistic"].abs()
    columns = ["model", "steps", "subject", "years", "estimate", "standard_error", "statistic"]
    yield Table(
        "martingale_tests",
        "Martingale tests",
        "Mean discounted payoff over today's price. Calls are struck at the forward price",
        f"The largest of {count(z.count(), 'error')} is {z.max():.1f} standard errors; "
        f"{z.isna().sum()} more have under {FEWEST_EFFECTIVE} effective paths, and are not judged.",
        tests[["model", *tests.columns.drop("model")]],
        tests[columns].assign(
            estimate=tests["estimate"].map("{:.5f}".format),
            effective_paths=tests["effective_paths"].round(),
        ),
        folded=True,
    )

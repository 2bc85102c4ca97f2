"""Each model's verdict and checks, and which model they recommend for each purpose."""

from collections.abc import Iterator

import pandas as pd

from ausesg.pipeline.report.context import (
    FIGURE_AND_LIMIT_COLUMNS,
    Context,
    check_cell,
    describe_worst_failure,
)
from ausesg.pipeline.report.items import Figure, Item, Table, count, pivot_cells, words
from ausesg.pipeline.report.overview import worst_status
from ausesg.pipeline.report.style import GREY, panels, per_cent
from ausesg.pipeline.validation.check import Purpose
from ausesg.pipeline.validation.martingale import CASH_ASSET, FEWEST_EFFECTIVE_PATHS
from ausesg.pipeline.validation.scores import PURPOSE_BY_TARGET

_NO_MODEL_IS_FIT = "None is fit"
_STATUSES_WORST_FIRST = ["fail", "warn", "not assessed", "pass"]


def items(context: Context) -> Iterator[Item]:
    yield _verdicts(context)
    yield purposes(context)
    checks = context.validated.checks
    shown = _with_numbers_as_text(checks)
    for key, model_checks in checks.groupby("model", sort=False):
        yield _model_checks(context, key, model_checks, shown.loc[model_checks.index])
    is_long_run = checks["topic"] == "long run"
    if is_long_run.any():
        yield _long_run(checks[is_long_run], shown[is_long_run])
    is_extreme = checks["topic"] == "tails"
    if is_extreme.any():
        yield _extremes(checks[is_extreme], shown[is_extreme])
    if "martingale" in context.validated.exhibits:
        martingale_tests = context.validated.exhibits["martingale"]
        yield _martingale_figure(context, martingale_tests)
        yield _martingale_table(martingale_tests)


def _verdicts(context: Context) -> Table:
    rows = []
    for key, model in context.calibration.models.items():
        tally = context.validated.tally(key)
        rows.append(
            {
                "model": key,
                "fit": model.verdict.status,
                "scenarios": worst_status(tally),
                **tally,
                "reasons": "; ".join(model.verdict.reasons),
            }
        )
    table = pd.DataFrame(rows)
    return Table(
        name="verdicts",
        title="Every model's verdict",
        units="Fits, and checks of their scenarios",
        sentence=f"Of {count(len(table), 'model')}, {(table['fit'] == 'fail').sum()} failed to fit "
        f"and {(table['scenarios'] == 'fail').sum()} failed a check.",
        data=table,
    )


def purposes(context: Context) -> Table:
    """Recommend a model for each purpose. One that fails a check bearing on it is not fit."""
    rows = [(str(purpose), *_recommend(context, purpose)) for purpose in Purpose]
    table = pd.DataFrame(rows, columns=["purpose", "model", "evidence"])
    return Table(
        name="purposes",
        title="Which model suits which purpose",
        units="A model is fit if it fails no check that bears on the purpose",
        sentence=f"{(table['model'] != _NO_MODEL_IS_FIT).sum()} of {len(table)} can be served.",
        data=table,
    )


def _recommend(context: Context, purpose: Purpose) -> tuple[str, str]:
    """Give the best model for a purpose, and the evidence for it.

    The best has the fewest failures, then the best backtest, then the smallest share of warnings.
    """
    crps_to_walk = _backtest_scores(context, purpose)
    candidates = _candidates(context, purpose)
    # A model that was not backtested would gain by the checks that it escaped.
    if backtested := {key: checks for key, checks in candidates.items() if key in crps_to_walk}:
        candidates = backtested
    if not candidates:
        return _NO_MODEL_IS_FIT, "No usable model has the variables"

    def tally(key: str, status: str) -> int:
        return int((candidates[key]["status"] == status).sum())

    def rank(key: str) -> tuple[int, float, float]:
        warning_share = tally(key, "warn") / len(candidates[key])
        return tally(key, "fail"), crps_to_walk.get(key, 0), warning_share

    best = min(candidates, key=rank)
    total = count(len(candidates[best]), "check")
    if failures := tally(best, "fail"):
        nearest = f"{context.label(best)} is nearest, failing {failures} of {total}"
        return _NO_MODEL_IS_FIT, f"{nearest}. {describe_worst_failure(context, candidates[best])}"
    evidence = f"No failure and {count(tally(best, 'warn'), 'warning')} in {total}"
    if best in crps_to_walk:
        evidence += f"; backtest CRPS {crps_to_walk[best]:.2f} times a random walk's"
    elif purpose in PURPOSE_BY_TARGET.values():
        evidence += "; it was not backtested"
    if context.calibration.models[best].verdict.status == "warn":
        evidence += "; its fit has a warning"
    return best, evidence


def _candidates(context: Context, purpose: Purpose) -> dict[str, pd.DataFrame]:
    """Give, for each model that has the variables for a purpose, the checks that bear on it."""
    candidates = {}
    for key, offered in context.validated.offers.items():
        if purpose in offered:
            checks = context.validated.bearing_on(purpose, key)
            if len(checks):
                candidates[key] = checks
    return candidates


def _backtest_scores(context: Context, purpose: Purpose) -> dict[str, float]:
    """Give each model's CRPS over a random walk's, if a backtest bears on the purpose."""
    for target, scores in context.backtests.targets.items():
        if PURPOSE_BY_TARGET[target] == purpose:
            return scores.overall.set_index("model")["crps_to_walk"].to_dict()
    return {}


def _with_numbers_as_text(checks: pd.DataFrame) -> pd.DataFrame:
    shown = checks.drop(columns=["percent", "purposes"])
    rows = checks.to_dict("records")
    for column in ("simulated", "historic", *FIGURE_AND_LIMIT_COLUMNS):
        shown[column] = [check_cell(row, column) for row in rows]
    return shown


def _model_checks(context: Context, key: str, checks: pd.DataFrame, shown: pd.DataFrame) -> Table:
    tally = context.validated.tally(key)
    sentence = (
        f"{tally['passed']} of {count(len(checks), 'check')} pass, {tally['warned']} warn and "
        f"{tally['failed']} fail"
    )
    if tally["failed"]:
        failures_by_topic = checks.loc[checks["status"] == "fail", "topic"].value_counts()
        topics = words(f"{failures} of {topic}" for topic, failures in failures_by_topic.items())
        sentence += f": {topics}. Furthest out: {describe_worst_failure(context, checks)}"
    worst_first = checks["status"].map(_STATUSES_WORST_FIRST.index).sort_values(kind="stable").index
    return Table(
        name=f"validation_{key.replace('.', '_')}",
        title=f"Validation: {context.calibration.models[key].label}",
        units="Beside two values, the figure is their distance: standard errors for drift and "
        "Monte Carlo tests, the difference for views and correlations, and otherwise the ratio",
        sentence=f"{sentence}.",
        data=checks.drop(columns="percent"),
        shown=shown.drop(columns="model").loc[worst_first],
        folded=True,
    )


def _long_run(checks: pd.DataFrame, shown: pd.DataFrame) -> Table:
    shown = shown.assign(band=shown["fail_below"] + " to " + shown["fail_above"])
    cells = shown["figure"].mask(shown["status"] == "fail", shown["figure"] + " (fail)")
    inside_count = (checks["status"] == "pass").sum()
    subject = ["model", "series", "check"]
    return Table(
        name="long_run",
        title="The long run against its bands",
        units="A decade is the ten years before, with growth in logs a year. The bands are "
        "judgement",
        sentence=f"{inside_count} of {count(len(checks), 'figure')} are inside.",
        data=checks[[*subject, "horizon", "figure", "fail_below", "fail_above", "status"]],
        shown=pivot_cells(shown, rows=[*subject, "band"], columns="horizon", cells=cells),
        folded=True,
    )


def _extremes(checks: pd.DataFrame, shown: pd.DataFrame) -> Table:
    columns = ["model", "series", "check", "simulated", "historic", "status"]
    renamed = {"historic": "worst_in_history"}
    direction = checks["check"].str.endswith("high").map({True: 1, False: -1})
    exceeded = direction * (checks["historic"] - checks["simulated"]) > 0
    return Table(
        name="extremes",
        title="A year's 1-in-200 moves, beside the worst in history",
        units="An index's growth, or a rate's change, over paths as long as the history",
        sentence=f"History went beyond {exceeded.sum()} of the {count(len(checks), 'move')}.",
        data=checks[columns].rename(columns=renamed),
        shown=shown[columns].rename(columns=renamed),
        folded=True,
    )


def _martingale_figure(context: Context, tests: pd.DataFrame) -> Figure:
    """Draw how well each model reprices cash paid at each horizon, at its coarsest steps."""
    coarsest_steps = tests.groupby("model")["steps"].transform("first")
    cash_tests = tests[(tests["subject"] == CASH_ASSET) & (tests["steps"] == coarsest_steps)]
    canvas, (error_ax, paths_ax) = panels(
        ("Pricing error, with 2 standard errors", "Effective number of paths"), height=2.8
    )
    for key, rows in cash_tests.groupby("model", sort=False):
        error = rows["estimate"] - 1
        margin = 2 * rows["standard_error"]
        (line,) = error_ax.plot(rows["years"], error, label=context.label(key))
        colour = line.get_color()
        error_ax.fill_between(rows["years"], error - margin, error + margin, fc=colour, alpha=0.12)
        paths_ax.plot(rows["years"], rows["effective_paths"])
    error_ax.axhline(0, color=GREY, lw=1)
    error_ax.yaxis.set_major_formatter(per_cent())
    paths_ax.yaxis.set_major_formatter("{x:,.0f}")
    for ax in (error_ax, paths_ax):
        ax.set_xlabel("Years to maturity")
    fewest = cash_tests.loc[cash_tests["effective_paths"].idxmin()]
    return context.figure(
        canvas,
        name="martingale",
        title="Zero-coupon bonds on risk-neutral paths",
        sentence=f"At {fewest['years']} years, the {fewest['paths']:,} paths of the "
        f"{context.label(fewest['model'])} count as {fewest['effective_paths']:,.0f} equal ones.",
        units="Per cent of today's price; paths",
    )


def _martingale_table(tests: pd.DataFrame) -> Table:
    errors = tests["statistic"].abs()  # in standard errors
    columns = ["model", "steps", "subject", "years", "estimate", "standard_error", "statistic"]
    return Table(
        name="martingale_tests",
        title="Martingale tests",
        units="Mean discounted payoff over today's price. Calls are struck at the forward price",
        sentence=f"The largest of {count(errors.count(), 'error')} is {errors.max():.1f} standard "
        f"errors; {errors.isna().sum()} more have under {FEWEST_EFFECTIVE_PATHS} effective paths, "
        "and are not judged.",
        data=tests[["model", *tests.columns.drop("model")]],
        shown=tests[columns].assign(
            estimate=tests["estimate"].map("{:.5f}".format),
            effective_paths=tests["effective_paths"].round(),
        ),
        folded=True,
    )

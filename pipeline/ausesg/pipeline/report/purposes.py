"""Which model suits which purpose. One that fails a check bearing on it does not."""

import pandas as pd

from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.findings import gravest
from ausesg.pipeline.report.items import Table, count
from ausesg.pipeline.validation.check import Purpose
from ausesg.pipeline.validation.record import JUDGES

NONE = "None is fit"


def purposes(context: Context) -> Table:
    rows = [(str(purpose), *_recommend(context, purpose)) for purpose in Purpose]
    table = pd.DataFrame(rows, columns=["purpose", "model", "evidence"])
    return Table(
        "purposes",
        "Which model suits which purpose",
        "A model is fit if it fails no check that bears on the purpose",
        f"{(table['model'] != NONE).sum()} of {len(table)} can be served.",
        table,
    )


def _recommend(context: Context, purpose: Purpose) -> tuple[str, str]:
    """The fewest failures, then the best backtest, then the smallest share of warnings."""
    validated, scores = context.validated, _backtest_scores(context, purpose)
    checks = {
        key: own
        for key, offered in validated.offers.items()
        if purpose in offered and len(own := validated.bearing_on(purpose, key))
    }
    # A model that was not backtested would gain by the checks that it escaped.
    checks = {key: own for key, own in checks.items() if key in scores} or checks
    if not checks:
        return NONE, "No usable model has the variables"

    def tally(key: str, status: str) -> int:
        return int((checks[key]["status"] == status).sum())

    key = min(
        checks,
        key=lambda k: (tally(k, "fail"), scores.get(k, 0), tally(k, "warn") / len(checks[k])),
    )
    total = count(len(checks[key]), "check")
    if failed := tally(key, "fail"):
        nearest = f"{context.label(key)} is nearest, failing {failed} of {total}"
        return NONE, f"{nearest}. {gravest(context, checks[key])}"
    record = f"No failure and {count(tally(key, 'warn'), 'warning')} in {total}"
    if key in scores:
        record += f"; backtest CRPS {scores[key]:.2f} times a random walk's"
    elif purpose in JUDGES.values():
        record += "; it was not backtested"
    if context.calibration.models[key].verdict.status == "warn":
        record += "; its fit has a warning"
    return key, record


def _backtest_scores(context: Context, purpose: Purpose) -> dict[str, float]:
    for target, scores in context.backtests.targets.items():
        if JUDGES[target] == purpose:
            return scores.overall.set_index("model")["crps_to_walk"].to_dict()
    return {}

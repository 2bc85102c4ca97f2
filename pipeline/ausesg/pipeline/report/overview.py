"""The reviewer's first screen: the recommended model, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.pipeline import store
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.digest import RETURN_YEARS, Digests
from ausesg.pipeline.report.findings import finding
from ausesg.pipeline.report.items import Table, capital, count, words


@dataclass(frozen=True)
class Concern:
    status: str
    text: str
    section: str


def recommended(context: Context) -> Iterator[Table]:
    """The verdict on the model to use, and its returns."""
    if (model := context.calibration.models.get(LEADING)) is None:
        return
    passed, warned, failed = context.validated.tally(LEADING).values()
    rows: list[tuple[str, str, str]] = [
        (
            "Fit",
            model.verdict.status,
            capital("; ".join(model.verdict.reasons) or "nothing is in doubt"),
        )
    ]
    if passed + warned + failed:
        status = "fail" if failed else "warn" if warned else "pass"
        rows.append(("Checks", status, f"{passed} pass, {warned} warn and {failed} fail"))
    for target, scores in context.backtests.targets.items():
        for row in scores.overall[scores.overall["model"] == LEADING].itertuples():
            text = (
                f"Error (CRPS) {row.crps_to_walk:.2f} times a random walk's; 90% intervals held "
                f"{row.coverage_90:.0%}"
            )
            rows.append((f"Backtest of {target}", "", text))
    sound = model.verdict.status != "fail" and not failed
    yield Table(
        "recommended",
        f"The recommended model: the {model.label}",
        "It is the one for real work",
        "It fails no check." if sound else "Read its failures before you use it.",
        pd.DataFrame(rows, columns=["evidence", "status", "result"]),
    )
    if digest := store.load(Digests).models.get(LEADING):
        yield _returns(context, digest.returns)


def _returns(context: Context, returns: pd.DataFrame) -> Table:
    shown = returns[["return", "volatility"]].map("{:.1%}".format)
    for other in ("shares", "bonds"):
        shown[f"correlation with {other}"] = returns[other].map("{:.2f}".format)
    years = min(context.settings.simulation.years, RETURN_YEARS)
    return Table(
        "returns",
        "Returns",
        f"A year, compounded over the first {count(years, 'year')}, before tax and fees",
        f"Shares earn {100 * (returns['return']['shares'] - returns['return']['cash']):.1f} "
        "points more than cash.",
        returns.rename_axis("fund").reset_index(),
        shown.rename_axis("fund").reset_index(),
    )


def verdicts(context: Context) -> Table:
    rows = []
    for key, model in context.calibration.models.items():
        passed, warned, failed = context.validated.tally(key).values()
        overall = "fail" if failed else "warn" if warned else "pass" if passed else ""
        reasons = "; ".join(model.verdict.reasons)
        rows.append((key, model.verdict.status, overall, passed, warned, failed, reasons))
    columns = ["model", "fit", "scenarios", "passed", "warned", "failed", "reasons"]
    table = pd.DataFrame(rows, columns=columns)
    return Table(
        "verdicts",
        "Every model's verdict",
        "Fits, and checks of their scenarios",
        f"Of {count(len(table), 'model')}, {(table['fit'] == 'fail').sum()} failed to fit and "
        f"{(table['scenarios'] == 'fail').sum()} failed a check.",
        table,
    )


def concerns(context: Context) -> list[Concern]:
    """Those of the recommended model first, then the data's, then one line for the other models."""
    found = [*_recommended(context), *_skipped(context), *_data(context)]
    return [*sorted(found, key=lambda concern: concern.status != "fail"), *_others(context)]


def _recommended(context: Context) -> Iterator[Concern]:
    if (model := context.calibration.models.get(LEADING)) is None:
        return
    for reason in model.verdict.reasons:
        yield Concern(model.verdict.status, f"{context.label(LEADING)}: {reason}.", "validation")
    checks = context.validated.checks
    own = checks[(checks["model"] == LEADING) & checks["status"].isin(["fail", "warn"])]
    # One line serves a check that fails, or warns, at several horizons.
    for (status, *_), rows in own.groupby(["status", "series", "check"], sort=False):
        also = f", and at {words(rows['horizon'][1:])}" * (len(rows) > 1)
        yield Concern(status, f"{finding(context, rows.iloc[0])}{also}.", "validation")


def _others(context: Context) -> Iterator[Concern]:
    """They are not for real work, so their faults take one line."""
    others = {key: model for key, model in context.calibration.models.items() if key != LEADING}
    unfitted = [
        context.label(key) for key, model in others.items() if model.verdict.status == "fail"
    ]
    failing = sum(context.validated.tally(key)["failed"] > 0 for key in others)
    doubted = sum(model.verdict.status == "warn" for model in others.values())
    faults = [f"{words(unfitted)} could not be fitted"] * bool(unfitted)
    faults += [f"{failing} failed a check"] * bool(failing)
    faults += [f"{doubted} had a warning about the fit"] * bool(doubted)
    if faults:
        text = (
            f"Of the {len(others)} published and earlier models, kept for comparison, "
            f"{words(faults)}."
        )
        yield Concern("fail" if unfitted else "note", text, "validation")


def _skipped(context: Context) -> Iterator[Concern]:
    """They have no labels, so `afns.*` reads as "4 AFNS models" and `a.b` as "the b a model"."""
    skipped: dict[tuple[str, str], list[str]] = {}
    for key, reason in context.calibration.provenance.skipped.items():
        family, _, member = key.partition(".")
        skipped.setdefault((context.label(family), reason), []).append(member)
    for (family, reason), members in skipped.items():
        one = " ".join(f"the {members[0]} {family} model".split())
        subject = count(len(members), f"{family} model") if members[1:] else one
        yield Concern("warn", f"Skipped {subject}: {reason}.", "data")


def _data(context: Context) -> Iterator[Concern]:
    if len(data := store.load(Checked).findings.query("status == 'warn'")):
        most = data["series"].value_counts()
        text = (
            f"{count(len(data), 'data warning')}, most on {context.label(most.index[0])} "
            f"({most.iloc[0]})."
        )
        yield Concern("warn", text, "data")

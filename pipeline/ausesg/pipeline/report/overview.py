"""The report's first screen: the recommended model, and what needs attention."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.pipeline import store
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.report.context import Context, describe_check
from ausesg.pipeline.report.digest import DIGEST_RETURN_YEARS, Digests
from ausesg.pipeline.report.items import Table, capital, count, words


@dataclass(frozen=True)
class Concern:
    """A line under "What needs attention"."""

    status: str
    text: str
    section: str  # where to read more


def recommended(context: Context) -> Iterator[Table]:
    """Give the evidence on the model to use, and its returns."""
    if LEADING not in context.calibration.models:
        return
    yield _evidence(context)
    if digest := store.load(Digests).models.get(LEADING):
        yield _returns(context, digest.returns)


def worst_status(tally: Mapping[str, int]) -> str:
    """Give the worst status among a model's checks, which is empty if none was assessed."""
    if tally["failed"]:
        return "fail"
    if tally["warned"]:
        return "warn"
    return "pass" if tally["passed"] else ""


def _evidence(context: Context) -> Table:
    model = context.calibration.models[LEADING]
    reasons = "; ".join(model.verdict.reasons) or "nothing is in doubt"
    rows: list[tuple[str, str, str]] = [("Fit", model.verdict.status, capital(reasons))]
    tally = context.validated.tally(LEADING)
    if status := worst_status(tally):
        text = f"{tally['passed']} pass, {tally['warned']} warn and {tally['failed']} fail"
        rows.append(("Checks", status, text))
    for target, scores in context.backtests.targets.items():
        for row in scores.overall[scores.overall["model"] == LEADING].itertuples():
            text = (
                f"Error (CRPS) {row.crps_to_walk:.2f} times a random walk's; 90% intervals held "
                f"{row.coverage_90:.0%}"
            )
            rows.append((f"Backtest of {target}", "", text))
    is_sound = model.verdict.status != "fail" and not tally["failed"]
    return Table(
        name="recommended",
        title=f"The recommended model: the {model.label}",
        units="It is the one for real work",
        sentence="It fails no check." if is_sound else "Read its failures before you use it.",
        data=pd.DataFrame(rows, columns=["evidence", "status", "result"]),
    )


def _returns(context: Context, returns: pd.DataFrame) -> Table:
    shown = returns[["return", "volatility"]].map("{:.1%}".format)
    for fund in ("shares", "bonds"):
        shown[f"correlation with {fund}"] = returns[fund].map("{:.2f}".format)
    years = min(context.settings.simulation.years, DIGEST_RETURN_YEARS)
    share_premium = returns["return"]["shares"] - returns["return"]["cash"]
    return Table(
        name="returns",
        title="Returns",
        units=f"A year, compounded over the first {count(years, 'year')}, before tax and fees",
        sentence=f"Shares earn {100 * share_premium:.1f} points more than cash.",
        data=returns.rename_axis("fund").reset_index(),
        shown=shown.rename_axis("fund").reset_index(),
    )


def concerns(context: Context) -> list[Concern]:
    """List what needs attention, with failures first and one last line for the other models."""
    listed = [*_recommended_concerns(context), *_skipped_models(context), *_data_concerns(context)]
    listed.sort(key=lambda concern: concern.status != "fail")
    return [*listed, *_other_models_concerns(context)]


def _recommended_concerns(context: Context) -> Iterator[Concern]:
    if LEADING not in context.calibration.models:
        return
    verdict = context.calibration.models[LEADING].verdict
    for reason in verdict.reasons:
        yield Concern(verdict.status, f"{context.label(LEADING)}: {reason}.", "validation")
    checks = context.validated.checks
    not_passed = checks[(checks["model"] == LEADING) & checks["status"].isin(["fail", "warn"])]
    # One line serves a check that fails, or warns, at several horizons.
    for (status, _, _), rows in not_passed.groupby(["status", "series", "check"], sort=False):
        text = describe_check(context, rows.iloc[0])
        if len(rows) > 1:
            text += f", and at {words(rows['horizon'].iloc[1:])}"
        yield Concern(status, f"{text}.", "validation")


def _skipped_models(context: Context) -> Iterator[Concern]:
    """Name the models that were skipped by their keys, as they have no labels.

    One key `family.member` reads as "the member family model", and several as "4 AFNS models".
    """
    skipped: dict[tuple[str, str], list[str]] = {}
    for key, reason in context.calibration.provenance.skipped.items():
        family, _, member = key.partition(".")
        skipped.setdefault((context.label(family), reason), []).append(member)
    for (family, reason), members in skipped.items():
        if len(members) > 1:
            subject = count(len(members), f"{family} model")
        else:
            subject = " ".join(f"the {members[0]} {family} model".split())  # the member may be ""
        yield Concern("warn", f"Skipped {subject}: {reason}.", "data")


def _data_concerns(context: Context) -> Iterator[Concern]:
    warnings = store.load(Checked).findings.query("status == 'warn'")
    if len(warnings):
        by_series = warnings["series"].value_counts()
        text = (
            f"{count(len(warnings), 'data warning')}, most on {context.label(by_series.index[0])} "
            f"({by_series.iloc[0]})."
        )
        yield Concern("warn", text, "data")


def _other_models_concerns(context: Context) -> Iterator[Concern]:
    """Give the faults of all the other models in one line, as they are not for real work."""
    others = {key: model for key, model in context.calibration.models.items() if key != LEADING}
    unfitted = [key for key, model in others.items() if model.verdict.status == "fail"]
    failing_count = sum(context.validated.tally(key)["failed"] > 0 for key in others)
    warned_count = sum(model.verdict.status == "warn" for model in others.values())
    faults = []
    if unfitted:
        faults.append(f"{words(map(context.label, unfitted))} could not be fitted")
    if failing_count:
        faults.append(f"{failing_count} failed a check")
    if warned_count:
        faults.append(f"{warned_count} had a warning about the fit")
    if faults:
        text = (
            f"Of the {len(others)} published and earlier models, kept for comparison, "
            f"{words(faults)}."
        )
        yield Concern("fail" if unfitted else "note", text, "validation")

"""The reviewer's first screen: what passed, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline import store
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.findings import gravest
from ausesg.pipeline.report.items import Table, count, words
from ausesg.pipeline.statistics.results import Diagnostics, UnitRoots

MOST_NAMED = 2  # models in one concern


@dataclass(frozen=True)
class Concern:
    status: str
    text: str
    section: str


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
        "What passed",
        "Fits, and checks of their scenarios",
        f"Of {count(len(table), 'model')}, {(table['fit'] == 'fail').sum()} failed to fit and "
        f"{(table['scenarios'] == 'fail').sum()} failed a check.",
        table,
        table.drop(columns="reasons"),
    )


def concerns(context: Context) -> list[Concern]:
    """The gravest first."""
    found = [*_fits(context), *_skipped(context), *_failures(context), *_data(context)]
    return sorted(found, key=lambda concern: concern.status != "fail")


def _fits(context: Context) -> Iterator[Concern]:
    models = context.calibration.models
    doubts: dict[tuple[str, str], list[str]] = {}
    for key, model in models.items():
        for why in model.verdict.reasons:
            doubts.setdefault((model.verdict.status, why), []).append(context.label(key))
    for (status, reason), names in doubts.items():
        many = status != "fail" and len(names) > MOST_NAMED
        subject = f"{len(names)} of the {len(models)} fits" if many else words(names)
        yield Concern(status, f"{subject}: {reason}.", "fits")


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


def _failures(context: Context) -> Iterator[Concern]:
    failed = context.validated.checks.query("status == 'fail'")
    for key, own in failed.groupby("model", sort=False):
        text = f"{context.label(key)}: {gravest(context, own)}"
        yield Concern(
            "fail", text + f", and {len(own) - 1} more" * (len(own) > 1) + ".", "validation"
        )


def _data(context: Context) -> Iterator[Concern]:
    if len(data := store.load(Checked).findings.query("status == 'warn'")):
        most = data["series"].value_counts()
        text = (
            f"{count(len(data), 'data warning')}, most on {context.label(most.index[0])} "
            f"({most.iloc[0]})."
        )
        yield Concern("warn", text, "data")
    if len(roots := store.load(UnitRoots).verdicts.query("tests == 'disagree'")):
        names = words(map(context.label, roots["series"]))
        yield Concern(
            "warn", f"Unit-root tests disagree with the differencing of {names}.", "tests"
        )
    tests = store.load(Diagnostics).tests["var"]
    rejected = tests[
        (tests["sample"] == "full") & (tests["p_value"] < context.settings.tests.significance)
    ]
    if len(rejected):
        yield Concern("warn", f"The VAR's residuals fail {words(rejected['test'])}.", "diagnostics")

"""The findings in words, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.market.rate_fit import AT_A_BOUND
from ausesg.pipeline.file_check.comparisons import EXACT, Topic
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import count

PASSED, FAILED = "Passed", "FAILED"
OF_THE_FILE = (Topic.UNCHANGED, Topic.VALUES)  # the other topics are of its inputs
REPRICING = (Topic.CURVE, Topic.MARTINGALES)
AGREES = "Agrees with its inputs"
SECTIONS = {
    Topic.QUOTES: "Curve",
    Topic.CURVE: "Curve",
    Topic.MARTINGALES: "Martingales",
    Topic.BLACK: "Volatilities",
    Topic.SWAPTIONS: "Volatilities",
    Topic.OWN: "Volatilities",
    Topic.CORRELATIONS: "Volatilities",
    Topic.VIEWS: "Targets",
    Topic.CONDITIONS: "Targets",
    Topic.ASSETS: "Targets",
}


class Verdict(NamedTuple):
    topic: str
    status: str
    tally: str


class Concern(NamedTuple):
    status: str
    text: str
    section: str


def figure(value: float, form: str) -> str:
    if np.isnan(value):
        return ""
    return f"{1e4 * value:.1f} bp" if form == "bp" else format(value, f"z{form}")


def outcome(findings: Findings) -> str:
    if findings.failed:
        return FAILED
    doubts = []
    if written_with(findings):
        doubts.append("it was written with a warning")
    if findings.untested or (findings.tests["status"] == "not tested").any():
        doubts.append("not everything could be tested")
    return f"No test failed, but {' and '.join(doubts)}" if doubts else PASSED


def written_with(findings: Findings) -> list[str]:
    """The file's warnings. A fit at its bound is one here, even where it was only a note then."""
    about = findings.file.about
    bounded = [note for note in about["notes"] if AT_A_BOUND in note]
    return [*about["verdict"]["reasons"], *about["warnings"], *bounded]


def size(findings: Findings) -> str:
    about = findings.file.about
    kinds = [kind for kind in ("matched", "antithetic") if about[kind]]
    paths = " ".join([*kinds, about["measure"].replace("_", "-"), "path"])
    return (
        f"{count(findings.file.count, paths)} of the {about['label']}, by {about['frequency']} "
        f"for {count(about['years'], 'year')} from {about['start_date']}"
    )


def answers(findings: Findings) -> list[Verdict]:
    """Is the file unchanged, are its values possible, and does it agree with its inputs?"""
    tests, topic = findings.tests, findings.tests["topic"]
    of_inputs = tests[~topic.isin(OF_THE_FILE)]
    return [
        _verdict(Topic.UNCHANGED, tests[topic == Topic.UNCHANGED]),
        _verdict(Topic.VALUES, tests[topic == Topic.VALUES], gaps=findings.summaries is None),
        _verdict(AGREES, of_inputs, gaps=bool(findings.untested_inputs)),
    ]


def agreement(findings: Findings) -> list[Verdict]:
    """The last of those answers, by topic."""
    tests, topics = findings.tests, set(findings.tests["topic"]) - set(OF_THE_FILE)
    verdicts = []
    for topic in (topic for topic in Topic if topic in topics):
        verdict = _verdict(topic, tests[tests["topic"] == topic])
        if findings.file.about["matched"] and topic in REPRICING and verdict.status == "pass":
            verdict = verdict._replace(tally=f"{verdict.tally}, as matching ensures")
        verdicts.append(verdict)
    return verdicts


def _verdict(topic: str, rows: pd.DataFrame, gaps: bool = False) -> Verdict:
    """`gaps` says that some tests could not even be listed."""
    return Verdict(str(topic), status_of(rows, gaps), tally(rows))


def status_of(rows: pd.DataFrame, gaps: bool = False) -> str:
    """Of several tests together. They pass only if every one was made."""
    found = set(rows["status"])
    if "fail" in found:
        return "fail"
    if "pass" not in found:
        return "not tested"
    return "partly tested" if gaps or "not tested" in found else "pass"


def tally(rows: pd.DataFrame) -> str:
    counts = rows["status"].value_counts()
    words = {"fail": "failed", "pass": "passed", "not tested": "not tested"}
    return ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if key in counts)


def concerns(findings: Findings) -> Iterator[Concern]:
    """What has changed, each subject's worst failure, and the warnings it was written with."""
    failed = findings.tests[findings.tests["status"] == "fail"]
    for change, rows in failed[failed["topic"] == Topic.UNCHANGED].groupby("detail", sort=False):
        names = listing(rows["subject"], 4)
        subject = f"each of {names}" if len(rows) > 1 else names
        yield Concern("fail", f"Since it was written: {subject} {change}.", "changes")
    for breach in failed.loc[failed["topic"] == Topic.VALUES, "detail"].unique():
        yield Concern("fail", f"Values: {breach}.", "values")
    missed = failed[~failed["topic"].isin(OF_THE_FILE)]
    for (topic, subject), rows in missed.groupby(["topic", "subject"], sort=False):
        gap = (rows["found"] - rows["expected"]).abs()
        worst = rows.assign(gap=gap).sort_values(["excess", "gap"]).iloc[-1]
        text = f"{topic}: {subject}, {worst['place']}: {_miss(worst)}."
        if len(rows) > 1:
            text += f" {count(len(rows) - 1, 'other term')} also failed."
        yield Concern("fail", text, SECTIONS[topic].lower())
    for warning in written_with(findings):
        yield Concern("warn", f"When it was written: {warning}.", "inputs")


def _miss(row: Any) -> str:
    ratio = row["topic"] in REPRICING
    form = ".7f" if ratio and abs(row["found"] - 1) < 1000 * EXACT else row["form"]
    found, expected = (figure(row[side], form) or "nothing" for side in ("found", "expected"))
    text = f"the paths give {found} " + ("of today's price" if ratio else f"for {expected}")
    if row["sampled"]:
        return f"{text}, with a standard error of {figure(row['error'], form)}"
    return f"{text}, where sampling leaves no error"


def summary(findings: Findings, most: int = 8) -> Iterator[str]:
    """Lines for the terminal."""
    about = findings.file.about
    yield f"{findings.file.path}: {size(findings)}"
    synthetic = " (SYNTHETIC data)" * about["synthetic"]
    yield f"Seed {about['seed']}; calibration {about['calibration_id']}{synthetic}"
    for indent, verdicts in (("", answers(findings)), ("  ", agreement(findings))):
        for topic, status, tests in verdicts:
            shown = "FAIL" if status == "fail" else status
            yield f"  {indent + topic:<32}{shown:<15}{tests}".rstrip()
    found = list(concerns(findings))
    for status, word in (("fail", "Failed"), ("warn", "Warning")):
        texts = [concern.text for concern in found if concern.status == status]
        yield from (f"{word}. {text}" for text in texts[:most])
        if len(texts) > most:
            yield f"The page has {len(texts) - most} more."
    yield from (f"Not tested. {reason}" for reason in findings.untested[:most])
    if len(findings.untested) > most:
        yield f"The page has {len(findings.untested) - most} more."

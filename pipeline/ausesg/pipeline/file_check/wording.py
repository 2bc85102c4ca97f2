"""The findings in words, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import listing
from ausesg.basics.remarks import Code
from ausesg.pipeline.file_check.comparisons import ROUNDING_ALLOWANCE, Topic
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import count

OUTCOME_PASSED = "Passed"
OUTCOME_FAILED = "FAILED"
MOST_TERMINAL_LINES = 8  # of failures, of warnings, and of what was not tested
TOPICS_OF_THE_FILE = (Topic.UNCHANGED, Topic.VALUES)  # the other topics are of its inputs
REPRICING_TOPICS = (Topic.CURVE, Topic.MARTINGALES)  # whose figures are shares of today's price
SECTION_OF_TOPIC = {  # on the page
    Topic.QUOTES: "Curve",
    Topic.CURVE: "Curve",
    Topic.MARTINGALES: "Martingales",
    Topic.BLACK: "Volatilities",
    Topic.SWAPTIONS: "Volatilities",
    Topic.OWN_VOLATILITIES: "Volatilities",
    Topic.CORRELATIONS: "Volatilities",
    Topic.VIEWS: "Targets",
    Topic.CONDITIONS: "Targets",
    Topic.ASSETS: "Targets",
}


class Answer(NamedTuple):
    """The result of a group of tests. The fields' names head its columns on the page."""

    topic: str
    status: str
    tally: str


class Concern(NamedTuple):
    status: str  # fail or warn
    text: str
    section: str  # of the page, which has the evidence


def summary(findings: Findings) -> Iterator[str]:
    """The lines for the terminal."""
    yield f"{findings.file.path}: {contents(findings)}"
    yield f"Seed {findings.file.description.seed}; calibration {calibration(findings)}"
    for answer in answers(findings):
        yield _answer_line(answer, indent="")
    for answer in agreement(findings):
        yield _answer_line(answer, indent="  ")
    raised = list(concerns(findings))
    yield from _first_lines("Failed", [text for status, text, _ in raised if status == "fail"])
    yield from _first_lines("Warning", [text for status, text, _ in raised if status == "warn"])
    yield from _first_lines("Not tested", findings.untested)


def _answer_line(answer: Answer, indent: str) -> str:
    status = "FAIL" if answer.status == "fail" else answer.status
    return f"  {indent + answer.topic:<32}{status:<15}{answer.tally}".rstrip()


def _first_lines(heading: str, texts: list[str]) -> Iterator[str]:
    for text in texts[:MOST_TERMINAL_LINES]:
        yield f"{heading}. {text}"
    if len(texts) > MOST_TERMINAL_LINES:
        yield f"The page has {len(texts) - MOST_TERMINAL_LINES} more."


def outcome(findings: Findings) -> str:
    """The last word. A file passes only if all was tested, and it was written without a warning."""
    if findings.failed:
        return OUTCOME_FAILED
    doubts = []
    if _warnings_when_written(findings):
        doubts.append("it was written with a warning")
    if findings.untested or (findings.tests["status"] == "not tested").any():
        doubts.append("not everything could be tested")
    return f"No test failed, but {' and '.join(doubts)}" if doubts else OUTCOME_PASSED


def contents(findings: Findings) -> str:
    """What the file holds: how many paths, of which kind and model, and over which dates."""
    description = findings.file.description
    kind = f"{description.measure.replace('_', '-')} path"
    if description.antithetic:
        kind = f"antithetic {kind}"
    if description.matched:
        kind = f"matched {kind}"
    return (
        f"{count(findings.file.count, kind)} of the {description.label}, by "
        f"{description.frequency} for {count(description.years, 'year')} from "
        f"{description.start_date}"
    )


def calibration(findings: Findings) -> str:
    """The calibration's ID, marked if its data were synthetic."""
    description = findings.file.description
    if description.synthetic:
        return f"{description.calibration_id} (SYNTHETIC data)"
    return description.calibration_id


def answers(findings: Findings) -> list[Answer]:
    """Is the file unchanged, are its values possible, and does it agree with its inputs?"""
    of_inputs = findings.tests[~findings.tests["topic"].isin(TOPICS_OF_THE_FILE)]
    stopped_early = findings.summaries is None
    return [
        _answer(Topic.UNCHANGED, findings.tests_of(Topic.UNCHANGED)),
        _answer(Topic.VALUES, findings.tests_of(Topic.VALUES), has_gaps=stopped_early),
        _answer("Agrees with its inputs", of_inputs, has_gaps=bool(findings.untested_inputs)),
    ]


def agreement(findings: Findings) -> list[Answer]:
    """Whether the file agrees with its inputs, by topic."""
    is_matched = findings.file.description.matched
    by_topic = []
    for topic in Topic:
        rows = findings.tests_of(topic)
        if topic in TOPICS_OF_THE_FILE or rows.empty:
            continue
        answer = _answer(topic, rows)
        if is_matched and topic in REPRICING_TOPICS and answer.status == "pass":
            answer = answer._replace(tally=f"{answer.tally}, as matching ensures")
        by_topic.append(answer)
    return by_topic


def _answer(topic: str, rows: pd.DataFrame, has_gaps: bool = False) -> Answer:
    return Answer(str(topic), status_of(rows, has_gaps), _tally(rows))


def status_of(rows: pd.DataFrame, has_gaps: bool = False) -> str:
    """The status of several tests together. They pass only if every one was made.

    `has_gaps` says that some tests could not even be listed.
    """
    statuses = set(rows["status"])
    if "fail" in statuses:
        return "fail"
    if "pass" not in statuses:
        return "not tested"
    return "partly tested" if has_gaps or "not tested" in statuses else "pass"


def tally_sentence(rows: pd.DataFrame) -> str:
    """How these tests came out, for the head of their table or chart."""
    if (rows["status"] == "not tested").all():
        return "These are shown, but not tested."
    return f"Tests: {_tally(rows)}."


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["status"].value_counts()
    words = {"fail": "failed", "pass": "passed", "not tested": "not tested"}
    return ", ".join(
        f"{counts[status]:,} {word}" for status, word in words.items() if status in counts
    )


def concerns(findings: Findings) -> Iterator[Concern]:
    """What has changed, each rule that is broken, each subject's worst miss, and the warnings."""
    failed = findings.tests[findings.tests["status"] == "fail"]
    changed = failed[failed["topic"] == Topic.UNCHANGED]
    for change, rows in changed.groupby("detail", sort=False):
        names = listing(rows["subject"], 4)
        subject = f"each of {names}" if len(rows) > 1 else names
        yield Concern("fail", f"Since it was written: {subject} {change}.", "changes")

    for breach in failed.loc[failed["topic"] == Topic.VALUES, "detail"].unique():
        yield Concern("fail", f"Values: {breach}.", "values")

    missed = failed[~failed["topic"].isin(TOPICS_OF_THE_FILE)]
    for (topic, subject), rows in missed.groupby(["topic", "subject"], sort=False):
        gap = (rows["observed"] - rows["expected"]).abs()
        worst = rows.assign(gap=gap).sort_values(["excess", "gap"]).iloc[-1]
        text = f"{topic}: {subject}, {worst['place']}: {_miss_in_words(worst)}."
        if len(rows) > 1:
            text += f" {count(len(rows) - 1, 'other term')} also failed."
        yield Concern("fail", text, SECTION_OF_TOPIC[topic].lower())

    for warning in _warnings_when_written(findings):
        yield Concern("warn", f"When it was written: {warning}.", "inputs")


def _miss_in_words(row: pd.Series) -> str:
    is_share_of_price = row["topic"] in REPRICING_TOPICS
    form = row["form"]
    if is_share_of_price and abs(row["observed"] - 1) < 1000 * ROUNDING_ALLOWANCE:
        form = ".7f"  # or so small a miss would not show
    observed = figure(row["observed"], form) or "nothing"
    expected = figure(row["expected"], form) or "nothing"
    against = "of today's price" if is_share_of_price else f"for {expected}"
    text = f"the paths give {observed} {against}"
    if row["sampled"]:
        return f"{text}, with a standard error of {figure(row['error'], form)}"
    return f"{text}, where sampling leaves no error"


def _warnings_when_written(findings: Findings) -> list[str]:
    """The file's warnings. A fit at its bound is one here, even where it was only a note then."""
    description = findings.file.description
    at_bound = [note for note in description.notes if note.code == Code.SWAPTION_FIT_AT_BOUND]
    remarks = [*description.warnings, *at_bound]
    return [*description.verdict.reasons, *(remark.text for remark in remarks)]


def figure(value: float, form: str) -> str:
    """The value in this format, or in basis points if that is "bp". NaN is left blank."""
    if np.isnan(value):
        return ""
    return f"{1e4 * value:.1f} bp" if form == "bp" else format(value, f"z{form}")

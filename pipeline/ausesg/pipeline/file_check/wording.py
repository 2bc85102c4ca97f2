"""The findings in words, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ausesg.pipeline.file_check.comparisons import EXACT, Topic
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import count

SECTIONS = {
    Topic.VALUES: "Values",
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
        return "FAILED"
    return "Passed" + ", but not everything could be tested" * bool(findings.untested)


def size(findings: Findings) -> str:
    about = findings.file.about
    kinds = [kind for kind in ("matched", "antithetic") if about[kind]]
    paths = " ".join([*kinds, about["measure"].replace("_", "-"), "path"])
    return (
        f"{count(findings.file.count, paths)} of the {about['label']}, by {about['frequency']} "
        f"for {count(about['years'], 'year')} from {about['start_date']}"
    )


def verdicts(findings: Findings) -> pd.DataFrame:
    """A row per topic."""
    rows = []
    for topic in Topic:
        if len(status := findings.tests.loc[findings.tests["topic"] == topic, "status"]):
            made, failed = (status != "not tested").sum(), (status == "fail").sum()
            verdict = "fail" if failed else "pass" if made else "not tested"
            rows.append((str(topic), made, failed, verdict))
    return pd.DataFrame(rows, columns=["topic", "made", "failed", "status"])


def concerns(findings: Findings) -> Iterator[Concern]:
    """Each subject's worst failure, and then the warnings that the file was written with."""
    failed = findings.tests[findings.tests["status"] == "fail"]
    for (topic, subject), own in failed.groupby(["topic", "subject"], sort=False):
        gap = (own["found"] - own["expected"]).abs()
        worst = own.assign(gap=gap).sort_values(["excess", "gap"]).iloc[-1]
        if topic == Topic.VALUES:
            text = f"{topic}: {worst['detail']}."
        else:
            others = f" {count(len(own) - 1, 'other term')} also failed." * (len(own) > 1)
            text = f"{topic}: {subject}, {worst['place']}: {_miss(worst)}.{others}"
        yield Concern("fail", text, SECTIONS[topic].lower())
    about = findings.file.about
    for warning in (*about["verdict"]["reasons"], *about["warnings"]):
        yield Concern("warn", f"When it was written: {warning}.", "inputs")


def _miss(row: Any) -> str:
    ratio = row["topic"] in (Topic.CURVE, Topic.MARTINGALES)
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
    for topic, made, failed, status in verdicts(findings).itertuples(index=False):
        tally = f"{failed:,} of " * bool(failed) + count(made, "test") * bool(made)
        yield f"  {topic:<20}{'FAIL' if failed else status:<6}{tally}"
    found = list(concerns(findings))
    for status, word in (("fail", "Failed"), ("warn", "Warning")):
        texts = [concern.text for concern in found if concern.status == status]
        yield from (f"{word}. {text}" for text in texts[:most])
        if len(texts) > most:
            yield f"The page has {len(texts) - most} more."
    yield from (f"Not tested. {reason}" for reason in findings.untested[:most])
    if len(findings.untested) > most:
        yield f"The page has {len(findings.untested) - most} more."

"""The findings as one page, and its sections on the file itself: changes, values and inputs."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ausesg.basics.version import __version__
from ausesg.pipeline.file_check import wording
from ausesg.pipeline.file_check.comparisons import FALSE_ALARM_CHANCE, Topic
from ausesg.pipeline.file_check.page import agreement, outlook
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import Item, Table, capital
from ausesg.pipeline.report.layout import fill_template
from ausesg.pipeline.report.style import house_style

MOST_UNFOLDED_ROUTINE_ROWS = 12  # a longer table that needs no attention is behind a click


def render(findings: Findings) -> str:
    """The page's HTML, in the look of a calibration's report."""
    with house_style(), np.errstate(all="ignore"):
        sections = {
            "Curve": list(agreement.curve(findings)),
            "Martingales": list(agreement.martingales(findings)),
            "Volatilities": list(agreement.volatilities(findings)),
            "Targets": list(agreement.targets(findings)),
            "Returns": list(outlook.returns(findings)),
            "Fans": list(outlook.fans(findings)),
            "Changes": list(_changes(findings)),
            "Values": list(_values(findings)),
            "Inputs": [_file(findings), *_inputs(findings), *_notes(findings)],
        }
    description = findings.file.description
    outcome = wording.outcome(findings)
    status = {wording.OUTCOME_FAILED: "fail", wording.OUTCOME_PASSED: "pass"}.get(outcome, "warn")
    return fill_template(
        Path(__file__).with_name("page.html"),
        {"tally": "Tests"},
        name=findings.file.path.absolute().name,
        description=description,
        outcome=outcome,
        status=status,
        contents=wording.contents(findings),
        version=__version__,
        synthetic=description.synthetic,
        overview=list(_overview(findings)),
        concerns=list(wording.concerns(findings)),
        remarks={"What could not be tested": findings.untested},
        sections={title: items for title, items in sections.items() if items},
    )


def _overview(findings: Findings) -> Iterator[Table]:
    """The three answers, and the last of them by topic."""
    yield Table(
        name="answers",
        title="Tests",
        units="Made on the values in the file",
        sentence=(
            "A file can be unchanged and still miss its inputs, or changed and still meet them."
        ),
        data=pd.DataFrame(wording.answers(findings)),
    )
    by_topic = wording.agreement(findings)
    if not by_topic:
        return
    sentence = ""
    if (findings.tests["sampled"] & findings.tests["excess"].notna()).any():
        sentence = (
            f"A mean fails beyond {findings.limit:.1f} standard errors, so that under "
            f"{FALSE_ALARM_CHANCE:.0%} of sound files fail any test by chance."
        )
    yield Table(
        name="agreement",
        title="Agreement with its inputs",
        units="By topic",
        sentence=sentence,
        data=pd.DataFrame(by_topic),
    )


def _changes(findings: Findings) -> Iterator[Item]:
    rows = findings.tests_of(Topic.UNCHANGED)
    if (rows["status"] == "not tested").all():
        return
    table = pd.DataFrame({"name": rows["subject"], "status": rows["status"]})
    if "smallest_change" in rows:
        smallest = 1.05 * rows["smallest_change"]  # so that two digits never round it down
        table["would show a change of"] = [wording.figure(change, ".1e") for change in smallest]
    if rows["detail"].any():
        table["finding"] = rows["detail"].map(capital)
    yield Table(
        name="changes",
        title="Is the file unchanged since it was written?",
        units=(
            "Each variable's values against the sums that were recorded with them. A change to one "
            "value x is a share of |x| + 0.125"
        ),
        sentence=wording.tally_sentence(rows),
        data=table,
        folded=len(table) > MOST_UNFOLDED_ROUTINE_ROWS and (rows["status"] == "pass").all(),
    )


def _values(findings: Findings) -> Iterator[Item]:
    rows = findings.tests_of(Topic.VALUES)
    table = pd.DataFrame({"rule": rows["subject"], "status": rows["status"]})
    if rows["detail"].any():
        table["first breach"] = rows["detail"]
    yield Table(
        name="values",
        title="Are its values possible?",
        units="These rules hold on every path of a sound file",
        sentence=wording.tally_sentence(rows),
        data=table,
    )


def _file(findings: Findings) -> Table:
    """Which file was checked, and what made it."""
    file = findings.file
    facts = {
        "File": file.path.name,
        "SHA-256": _sha256(file.path),
        "Holds": wording.contents(findings),
        "Variables": ", ".join(file.variables),
        "Seed": str(file.description.seed),
        "Calibration": wording.calibration(findings),
        "Written by": f"ausesg {file.description.package_version}",
    }
    return Table(
        name="file",
        title="The file",
        units="A folder's SHA-256 is that of its files, joined in the order of their names",
        sentence="The SHA-256 ties this page to it.",
        data=pd.DataFrame(facts.items(), columns=["item", "as_recorded"]),
    )


def _sha256(path: Path) -> str:
    """The hash of a file, or of a folder's files without any pages of evidence among them."""
    files = [path]
    if path.is_dir():
        files = [
            file for file in sorted(path.iterdir()) if file.suffix.lower() not in (".html", ".htm")
        ]
    digest = hashlib.sha256()
    for file in filter(Path.is_file, files):
        with file.open("rb") as stream:
            while chunk := stream.read(1 << 20):
                digest.update(chunk)
    return digest.hexdigest()


def _inputs(findings: Findings) -> Iterator[Item]:
    description = findings.file.description
    inputs = description.inputs | {
        "curve": description.curve,
        "income_yields": description.income_yields,
        "own_parameters": description.own_parameters,
    }
    if rows := list(_input_rows(inputs)):
        yield Table(
            name="inputs",
            title="Inputs",
            units="Rates are decimals",
            sentence="Anything else is as the calibration has it.",
            data=pd.DataFrame(rows, columns=["input", "as_recorded"]),
        )


def _input_rows(inputs: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """A dotted name and a text for each value, but only one for a whole curve or list."""
    for key, value in inputs.items():
        has_named_parts = isinstance(value, dict) and any(isinstance(part, str) for part in value)
        if has_named_parts:
            yield from _input_rows(value, prefix=f"{prefix}{key}.")
        elif value not in (None, {}, []):
            yield f"{prefix}{key}", _as_text(value)


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_as_text(key)}: {_as_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_as_text, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _notes(findings: Findings) -> Iterator[Item]:
    if notes := findings.file.description.notes:
        yield Table(
            name="notes",
            title="Notes",
            units="As recorded",
            sentence="The model gave these with the paths.",
            data=pd.DataFrame({"note": [note.text for note in notes]}),
            folded=len(notes) > MOST_UNFOLDED_ROUTINE_ROWS,
        )

"""The sections that say which file was checked, what made it, and whether it is intact."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.page.parts import rows_of, tally
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.file_check.wording import figure, size
from ausesg.pipeline.report.items import Item, Table, capital

PAGES = (".html", ".htm")
FOLDED = 12  # rows, beyond which a table that needs no attention is behind a click


def changes(findings: Findings) -> Iterator[Item]:
    rows = rows_of(findings, Topic.UNCHANGED)
    if (rows["status"] == "not tested").all():
        return
    table = pd.DataFrame({"name": rows["subject"], "status": rows["status"]})
    if "smallest_change" in rows:
        smallest = 1.05 * rows["smallest_change"]  # so that two digits never round it down
        table["would show a change of"] = [figure(change, ".1e") for change in smallest]
    if rows["detail"].any():
        table["finding"] = rows["detail"].map(capital)
    units = (
        "Each variable's values against the sums that were recorded with them. A change to one "
        "value x is a share of |x| + 0.125"
    )
    title = "Is the file unchanged since it was written?"
    folded = len(table) > FOLDED and (rows["status"] == "pass").all()
    yield Table("changes", title, units, tally(rows), table, folded=folded)


def values(findings: Findings) -> Iterator[Item]:
    rows = rows_of(findings, Topic.VALUES)
    table = pd.DataFrame({"rule": rows["subject"], "status": rows["status"]})
    if rows["detail"].any():
        table["first breach"] = rows["detail"]
    units = "These rules hold on every path of a sound file"
    yield Table("values", "Are its values possible?", units, tally(rows), table)


def items(findings: Findings) -> Iterator[Item]:
    file, about = findings.file, findings.file.about
    facts = {
        "File": file.path.name,
        "SHA-256": _digest(file.path),
        "Holds": size(findings),
        "Variables": ", ".join(file.variables),
        "Seed": about["seed"],
        "Calibration": about["calibration_id"] + " (SYNTHETIC data)" * about["synthetic"],
        "Written by": f"ausesg {about.get('package_version')}",
    }
    table = pd.DataFrame({"item": list(facts), "as_recorded": list(map(str, facts.values()))})
    units = "A folder's SHA-256 is that of its files, joined in the order of their names"
    yield Table("file", "The file", units, "The SHA-256 ties this page to it.", table)

    own = {key: about.get(key) for key in ("curve", "income_yields", "own_parameters")}
    if given := list(_flat(about["inputs"] | own)):
        table = pd.DataFrame(given, columns=["input", "as_recorded"])
        sentence = "Anything else is as the calibration has it."
        yield Table("inputs", "Inputs", "Rates are decimals", sentence, table)
    if about["notes"]:
        table = pd.DataFrame({"note": about["notes"]})
        sentence, units = "The model gave these with the paths.", "As recorded"
        yield Table("notes", "Notes", units, sentence, table, folded=len(table) > FOLDED)


def _flat(content: dict[Any, Any], place: str = "") -> Iterator[tuple[str, str]]:
    """A row for each value, but one for a whole curve or list."""
    for key, value in content.items():
        if isinstance(value, dict) and any(isinstance(own, str) for own in value):
            yield from _flat(value, f"{place}{key}.")
        elif value not in (None, {}, []):
            yield f"{place}{key}", _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_text(key)}: {_text(own)}" for key, own in value.items())
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    files = [path]
    if path.is_dir():  # without any pages of evidence in it
        files = [file for file in sorted(path.iterdir()) if file.suffix.lower() not in PAGES]
    for file in filter(Path.is_file, files):
        with file.open("rb") as stream:
            while chunk := stream.read(1 << 20):
                digest.update(chunk)
    return digest.hexdigest()

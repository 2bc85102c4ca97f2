"""Tables and figures as one HTML page that needs no other file."""

import base64
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ausesg.pipeline.report.items import Table, capital, number

_HEADINGS = {
    "coverage_90": "90% coverage",
    "crps_ratio": "CRPS ratio",
    "crps_to_walk": "CRPS over the random walk's",
    "crps_ratio_stable": "CRPS ratio at stable origins",
    "outside_99": "Outside the 99% band",
    "decay": "Lambda",
    "historic": "History, or target",
    "loglike": "Log-likelihood",
    "maturity_years": "Maturity, years",
    "p_value": "p-value",
    "rmse_bp": "RMSE, bp",
    "sha256": "SHA-256",
    "std": "Standard deviation",
}
_NAMED = {
    "series",
    "subject",
    "model",
    "cause",
    "effect",
    "follows",
    "regressor",
    "variable",
    "fund",
}
_STATUS = {
    "pass": "pass",
    "agree": "pass",
    "warn": "warn",
    "borderline": "warn",
    "are mixed": "warn",
    "fail": "fail",
    "disagree": "fail",
    "partly tested": "warn",
    "not tested": "note",
}
_DATE = re.compile(r"\d{4}-\d\d")


def _grid(table: Table, labels: Mapping[str, str], label: Callable[[str], str]) -> dict[str, Any]:
    """Headings, and rows of (text, style)."""
    frame = table.data if table.shown is None else table.shown

    def heading(column: str) -> str:
        plain = re.sub(r"\b(rmse|mae|crps|var)\b", lambda m: m[0].upper(), column.replace("_", " "))
        return labels.get(column) or _HEADINGS.get(column) or capital(plain)

    def cell(column: str, value: Any) -> tuple[str, str]:
        if isinstance(value, bool):
            return "yes" if value else "", ""
        if not isinstance(value, str):
            if column == "p_value" and pd.notna(value):
                return f"{value:.4f}" if value >= 1e-4 else "<0.0001", "number"
            return number(value), "number"
        if column == "as_recorded":
            return value, ""
        if column in _NAMED:
            return label(value), ""
        if value in _STATUS and column in ("status", "fit", "scenarios", "tests"):
            return value, _STATUS[value]
        return value, "number" if re.fullmatch(r"[-+\d.,e%]*( \(.*\)| to [\d.]+)?", value) else ""

    rows = [list(map(cell, frame.columns, row)) for row in frame.itertuples(index=False)]
    numeric = [
        bool(rows) and all(row[j][1] == "number" for row in rows) for j in range(frame.shape[1])
    ]
    # A true minus sign, after which no line breaks.
    rows = [
        [
            (t.replace("-", "\u2212") if s == "number" and not _DATE.match(t) else t, s)
            for t, s in row
        ]
        for row in rows
    ]
    return {"headings": list(zip(map(heading, frame.columns), numeric, strict=True)), "rows": rows}


def fill(
    template: Path,
    labels: Mapping[str, str],
    label: Callable[[str], str] = str,
    **content: Any,
) -> str:
    """`template` extends layout.html, whose content is `synthetic`, `overview`, `concerns`,
    `remarks` and `sections`. `labels` names the tables' columns, and `label` their subjects."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    return environment.from_string(template.read_text("utf-8")).render(
        grid=lambda table: _grid(table, labels, label),
        encode=lambda png: base64.b64encode(png).decode(),
        **content,
    )

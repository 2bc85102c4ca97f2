"""Tables and figures as one HTML page that needs no other file."""

import base64
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ausesg.pipeline.report.items import Table, capital, number

_HEADING_BY_COLUMN = {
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
# These columns hold the names of series or models, which are shown by their labels.
_LABELLED_COLUMNS = {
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
_STATUS_COLUMNS = ("status", "fit", "scenarios", "tests")
_STYLE_BY_STATUS = {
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
_INITIALS_IN_HEADING = re.compile(r"\b(rmse|mae|crps|var)\b")
_NUMERIC_CELL = re.compile(r"[-+\d.,e%]*( \(.*\)| to [\d.]+)?")  # 1.5, 1.5 (0.2), or 1.5 to 2
_DATED_CELL = re.compile(r"\d{4}-\d\d")


class _Cell(NamedTuple):
    text: str
    style: str = ""  # a class in layout.html


def fill_template(
    template: Path,
    labels: Mapping[str, str],
    label: Callable[[str], str] = str,
    **content: Any,
) -> str:
    """Give the page of a template that extends layout.html.

    layout.html needs `synthetic`, `overview`, `concerns`, `remarks` and `sections` in `content`.
    `labels` names the tables' columns, and `label` the series and models in their cells.
    """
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


def _grid(table: Table, labels: Mapping[str, str], label: Callable[[str], str]) -> dict[str, Any]:
    """Give a table's headings, as (text, whether its column is numeric), and its rows of cells."""
    frame = table.data if table.shown is None else table.shown
    rows = []
    for values in frame.itertuples(index=False):
        cells = (_cell(column, value, label) for column, value in zip(frame, values, strict=True))
        rows.append([_with_true_minus(cell) for cell in cells])
    headings = []
    for index, column in enumerate(frame):
        is_numeric = bool(rows) and all(row[index].style == "number" for row in rows)
        headings.append((labels.get(column) or _heading(column), is_numeric))
    return {"headings": headings, "rows": rows}


def _heading(column: str) -> str:
    if column in _HEADING_BY_COLUMN:
        return _HEADING_BY_COLUMN[column]
    spaced = column.replace("_", " ")
    return capital(_INITIALS_IN_HEADING.sub(lambda initials: initials[0].upper(), spaced))


def _cell(column: str, value: Any, label: Callable[[str], str]) -> _Cell:
    if isinstance(value, bool):
        return _Cell("yes" if value else "")
    if not isinstance(value, str):
        if column == "p_value" and pd.notna(value):
            return _Cell(f"{value:.4f}" if value >= 1e-4 else "<0.0001", "number")
        return _Cell(number(value), "number")
    if column == "as_recorded":
        return _Cell(value)
    if column in _LABELLED_COLUMNS:
        return _Cell(label(value))
    if column in _STATUS_COLUMNS and value in _STYLE_BY_STATUS:
        return _Cell(value, _STYLE_BY_STATUS[value])
    return _Cell(value, "number" if _NUMERIC_CELL.fullmatch(value) else "")


def _with_true_minus(cell: _Cell) -> _Cell:
    """Turn a number's hyphens into minus signs, after which no line breaks."""
    if cell.style == "number" and not _DATED_CELL.match(cell.text):
        return _Cell(cell.text.replace("-", "\u2212"), cell.style)
    return cell

"""The report's three forms: one page, and every table in full as a CSV file and in a workbook."""

import io
from math import inf
from pathlib import Path
from typing import Any

import xlsxwriter

from ausesg.basics import files
from ausesg.generators.calibration.document import Calibration
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table
from ausesg.pipeline.report.layout import fill_template
from ausesg.pipeline.report.overview import concerns

_LONGEST_SHEET_NAME = 31  # Excel's limit
_SHEET_HEADING_ROW = 4  # from 0, below a table's title, sentence and units


def render_page(context: Context, overview: list[Table], sections: dict[str, list[Item]]) -> str:
    provenance = context.calibration.provenance
    return fill_template(
        Path(__file__).with_name("page.html"),
        context.labels,
        context.label,
        id=context.calibration.id,
        provenance=provenance,
        synthetic=provenance.synthetic,
        overview=overview,
        concerns=concerns(context),
        remarks={"About these data": provenance.notes},
        sections=sections,
    )


def write_csv_files(tables: list[Table], calibration: Calibration, folder: Path) -> None:
    for table in tables:
        data = table.data
        if calibration.provenance.synthetic:
            data = data.assign(data="synthetic")
        safe = data.astype(object).map(files.as_text).rename(columns=files.as_text)
        files.write(folder / f"{table.name}.csv", safe.to_csv(index=False, lineterminator="\n"))
    files.write(folder / "README.txt", f"{_source(calibration)}\n")


def write_workbook(tables: list[Table], calibration: Calibration, path: Path) -> None:
    """Write a sheet of contents, and then a sheet for each table."""
    source = _source(calibration)
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        title_format = book.add_format({"bold": True})
        heading_format = book.add_format({"bold": True, "bottom": 1})
        contents = book.add_worksheet("contents")
        contents.write_string(0, 0, source, title_format)
        contents.set_column(0, 1, 60)
        for number, table in enumerate(tables, 1):
            sheet = book.add_worksheet(f"{number} {table.name}"[:_LONGEST_SHEET_NAME])
            contents.write_url(number + 1, 0, f"internal:'{sheet.name}'!A1", string=table.name)
            contents.write_string(number + 1, 1, table.title)
            _write_sheet(sheet, table, source, title_format, heading_format)
    files.write(path, buffer.getvalue())


def _write_sheet(
    sheet: Any, table: Table, source: str, title_format: Any, heading_format: Any
) -> None:
    # `write` would take text in braces for an array formula.
    sheet.add_write_handler(str, lambda worksheet, *cell: worksheet.write_string(*cell))
    sheet.write(0, 0, table.title, title_format)
    sheet.write_column(1, 0, [table.sentence, f"{table.units}. {source}"])
    sheet.write_row(_SHEET_HEADING_ROW, 0, table.data.columns, heading_format)
    rows = table.data.astype(object).where(table.data.notna(), None)
    rows = rows.replace({inf: "inf", -inf: "-inf"})  # a sheet would need a formula
    for row_number, row in enumerate(rows.itertuples(index=False), _SHEET_HEADING_ROW + 1):
        sheet.write_row(row_number, 0, row)
    sheet.set_column(0, table.data.shape[1], 20)
    sheet.freeze_panes(_SHEET_HEADING_ROW + 1, 0)


def _source(calibration: Calibration) -> str:
    kind = "SYNTHETIC data" if calibration.provenance.synthetic else "real data"
    return f"Calibration {calibration.id}, on {kind}: {calibration.provenance.title}"

"""Every table as a CSV file and as a sheet of one workbook, at full precision."""

import io
from math import inf
from pathlib import Path

import xlsxwriter

from ausesg.basics import files
from ausesg.generators.calibration.document import Calibration
from ausesg.pipeline.report.items import Table


def write_csv_files(tables: list[Table], calibration: Calibration, folder: Path) -> None:
    for table in tables:
        data = (
            table.data.assign(data="synthetic") if calibration.provenance.synthetic else table.data
        )
        safe = data.astype(object).map(files.as_text).rename(columns=files.as_text)
        files.write(folder / f"{table.name}.csv", safe.to_csv(index=False, lineterminator="\n"))
    files.write(folder / "README.txt", f"{_source(calibration)}\n")


def _source(calibration: Calibration) -> str:
    kind = "SYNTHETIC data" if calibration.provenance.synthetic else "real data"
    return f"Calibration {calibration.id}, on {kind}: {calibration.provenance.title}"


def write_workbook(tables: list[Table], calibration: Calibration, path: Path) -> None:
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        bold, header = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1})
        contents = book.add_worksheet("contents")
        contents.write_string(0, 0, _source(calibration), bold)
        contents.set_column(0, 1, 60)
        for i, table in enumerate(tables, 1):
            sheet = book.add_worksheet(f"{i} {table.name}"[:31])
            # `write` would take text in braces for an array formula.
            sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))
            contents.write_url(i + 1, 0, f"internal:'{sheet.name}'!A1", string=table.name)
            contents.write_string(i + 1, 1, table.title)
            sheet.write(0, 0, table.title, bold)
            sheet.write_column(1, 0, [table.sentence, f"{table.units}. {_source(calibration)}"])
            sheet.write_row(4, 0, table.data.columns, header)
            rows = table.data.astype(object).where(table.data.notna(), None)
            rows = rows.replace({inf: "inf", -inf: "-inf"})  # a sheet would need a formula
            for j, row in enumerate(rows.itertuples(index=False), 5):
                sheet.write_row(j, 0, row)
            sheet.set_column(0, table.data.shape[1], 20)
            sheet.freeze_panes(5, 0)
    files.write(path, buffer.getvalue())

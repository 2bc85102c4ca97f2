"""Synthetic files for the reader's tests."""

from datetime import date

import openpyxl

from ausesg.reading.reader import DataFile, Format

JAN, FEB, MAR = date(2020, 1, 31), date(2020, 2, 29), date(2020, 3, 31)
EXPECTED = {JAN: 1.5, FEB: 2.25, MAR: 1234.5}


def save(folder, content, name="data.csv"):
    """Text, bytes, or a workbook's rows by sheet. A pair is a cell's value and its format."""
    path = folder / name
    if not isinstance(content, dict):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in content.items():
        sheet = book.create_sheet(title)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                if isinstance(cell, tuple):
                    sheet.cell(i, j, cell[0]).number_format = cell[1]
                else:
                    sheet.cell(i, j, cell)
    book.save(path)
    return path


def as_workbook(text):
    """Comma-separated text as a spreadsheet takes it in, some way from the corner."""

    def typed(cell):
        for kind in (float, date.fromisoformat):
            try:
                return kind(cell)
            except ValueError:
                continue
        return cell or None

    return {"Data": [[], *([None, *map(typed, line.split(","))] for line in text.splitlines())]}


def values(path, series, where=None, **form):
    rows = DataFile(path, Format(**form)).read(series, where).rows
    assert rows.index.is_unique
    return dict(zip(rows.index.date, rows["value"], strict=True))

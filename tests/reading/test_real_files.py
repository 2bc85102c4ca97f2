"""Every series in the reference files, against pandas."""

import re

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from ausesg.reading.reader import DataFile
from helpers import reference_data

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("real data")]
LIFE_TABLES, SHILLER = "layouts/3302055001DO001_20212023.xlsx", "current/ie_data.xls"
FRENCH = "current/Developed_3_Factors.csv"
NAMING_ROWS = ["Series ID", "Mnemonic", "Effective date"]


def by_position(path):
    """Each column's values by name, as pandas reads them when told where to look."""
    if "xls" in path.suffix:
        grids = pd.read_excel(path, None, header=None, engine="calamine").values()
    elif path.suffix == ".txt":
        return {f"column_{i + 2}": c for i, c in enumerate(np.loadtxt(path).T[1:])}
    else:
        names = range(max(line.count(b",") for line in path.read_bytes().splitlines()) + 1)
        grids = [pd.read_csv(path, names=names, dtype=str, encoding="utf-8-sig")]
    columns = {}
    for grid in grids:
        first = grid.iloc[:, 0].astype(str).str.strip()
        if path.name.startswith("WS_"):
            columns |= {row[11]: row[12:] for row in grid.to_numpy()[1:]}
        elif path.name.startswith("bis_"):
            columns[grid.iloc[3, 1]] = grid.iloc[3:, 16]
        elif path.name.startswith("ABS_"):
            rows = grid[1:].sort_values(10)
            keys = rows[4] + "." + rows[6] + "." + rows[8]
            columns |= dict(
                list((rows[12].astype(float) * 10 ** rows[16].astype(float)).groupby(keys))
            )
        elif (ids := first.isin(NAMING_ROWS)).any() or path.suffix == ".csv":
            top = ids.argmax()
            body = grid[3 if "yfinance" in path.name else top + 1 :]
            body = body.sort_values(0, kind="stable") if "asx200_price" in path.name else body
            columns |= {name.strip(): body[j] for j, name in grid.iloc[top, 1:].dropna().items()}
    numbers = {name: pd.Series(cells, dtype=float).dropna() for name, cells in columns.items()}
    return {name: values for name, values in numbers.items() if len(values)}


def test_every_series_in_every_file():
    folder = reference_data()
    others = {folder / LIFE_TABLES, folder / SHILLER, folder / FRENCH, *folder.glob("*/*.yaml")}
    others |= set(folder.glob("options/*"))  # volatilities by term and strike
    paths = {path.read_bytes(): path for path in folder.glob("*/*") if path not in others}
    assert len(paths) >= 40
    for path in paths.values():
        data, expected = DataFile(path), by_position(path)
        assert sorted(entry.name for entry in data.entries) == sorted(expected), path
        for entry in data.entries:
            np.testing.assert_allclose(
                data.parse(entry).rows["value"], expected[entry.name], rtol=1e-12
            )


def test_shillers_months_follow_one_another():
    path = reference_data() / SHILLER
    data = DataFile(path)
    grid = pd.read_excel(path, "Data", header=7, engine="calamine").dropna(subset="Date")
    for name in ("P", "D"):
        values = data.read(name).rows["value"]
        np.testing.assert_array_equal(values, grid[name].dropna().astype(float))
        assert list(values.index) == list(pd.date_range("1871", periods=len(values), freq="ME"))
    assert all(len(data.parse(entry).rows) > 1000 for entry in data.entries)


def test_frenchs_months_are_read_without_the_years_below_them():
    path = reference_data() / FRENCH
    lines = [line.split(",") for line in path.read_text().splitlines()]
    months = np.array([line for line in lines if re.fullmatch(r"\d{6} *", line[0])], float)
    data = DataFile(path)
    assert [entry.name for entry in data.entries] == ["Mkt-RF", "SMB", "HML", "RF"]
    for entry, expected in zip(data.entries, months.T[1:], strict=True):
        reading = data.read(entry.name)
        np.testing.assert_array_equal(reading.rows["value"], expected)
        np.testing.assert_array_equal(reading.rows.index.strftime("%Y%m").astype(int), months[:, 0])
        (note,) = reading.notes
        assert "Annual Factors" in note


def test_ages_are_not_taken_for_dates():
    with pytest.raises(InputError, match="row 8: '0' is not a date"):
        DataFile(reference_data() / LIFE_TABLES)

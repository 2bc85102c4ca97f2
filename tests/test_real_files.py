"""Every series in the reference files, against pandas."""

import numpy as np
import pandas as pd
import pytest

from ausesg.reading.reader import DataFile
from helpers import reference_data

pytestmark = pytest.mark.xdist_group("real data")


def by_position(path):
    """Each column's values by name, as pandas reads them when told where to look."""
    if "xls" in path.suffix:
        grids = pd.read_excel(path, None, header=None, engine="calamine").values()
    elif path.suffix == ".txt":
        return {f"column_{i + 2}": c for i, c in enumerate(np.loadtxt(path).T[1:])}
    else:
        grids = [
            pd.read_csv(path, names=range(450), dtype=str, encoding="utf-8-sig").dropna(
                axis=1, how="all"
            )
        ]
    found = {}
    for grid in grids:
        first = grid.iloc[:, 0].astype(str).str.strip()
        if path.name.startswith("WS_"):
            found |= {row[11]: row[12:] for row in grid.to_numpy()[1:]}
        elif path.name.startswith("bis_"):
            found[grid.iloc[3, 1]] = grid.iloc[3:, 16]
        elif path.name.startswith("ABS_"):
            rows = grid[1:].sort_values(10)
            keys = rows[4] + "." + rows[6] + "." + rows[8]
            found |= dict(
                list((rows[12].astype(float) * 10 ** rows[16].astype(float)).groupby(keys))
            )
        elif (ids := first.isin(["Series ID", "Mnemonic"])).any() or path.suffix == ".csv":
            top = ids.argmax()
            body = grid[3 if "yfinance" in path.name else top + 1 :]
            body = body.sort_values(0, kind="stable") if "asx200_price" in path.name else body
            found |= {name: body[j] for j, name in grid.iloc[top, 1:].dropna().items()}
    numbers = {name: pd.Series(cells, dtype=float).dropna() for name, cells in found.items()}
    return {name: values for name, values in numbers.items() if len(values)}


def test_every_series_in_every_file():
    paths = {path.name: path for path in reference_data().glob("*/*")}
    assert len(paths) >= 27
    for path in paths.values():
        data, expected = DataFile(path), by_position(path)
        assert {entry.name for entry in data.entries} == set(expected), path
        for entry in data.entries:
            np.testing.assert_allclose(
                data.parse(entry).rows["value"], expected[entry.name], rtol=1e-12
            )

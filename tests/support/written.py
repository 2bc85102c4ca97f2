"""For tests of the files that `ausesg simulate` writes."""

import json

import numpy as np
import pandas as pd
from pyarrow import csv, parquet

from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.run import check_file


def about(path):
    if path.suffix == ".csv":
        return json.loads(path.with_suffix(".csv.json").read_text())
    return json.loads(parquet.read_schema(path).metadata[b"ausesg"])


def assert_holds(path, scenarios):
    table = (csv.read_csv if path.suffix == ".csv" else parquet.read_table)(path).to_pandas()
    expected = scenarios.to_frame()
    np.testing.assert_array_equal(table[["path", *scenarios]], expected[["path", *scenarios]])
    assert (pd.to_datetime(table["date"]) == expected["date"]).all()
    assert (about(path)["seed"], about(path)["calibration_id"]) == (
        scenarios.seed,
        scenarios.calibration_id,
    )
    assert not path.with_name(f"{path.name}.partial").exists()
    assert_unchanged(path)


def assert_unchanged(path):
    """Every variable agrees with the sums in the description."""
    tests = check_file(open_scenarios(path)).tests
    assert set(tests.loc[tests["topic"] == Topic.UNCHANGED, "status"]) == {"pass"}


def var(out, *more):
    return ["simulate", "var", "--years", 1, "--paths", 5000, "--out", out, *more]


def interrupt(*_):
    raise KeyboardInterrupt

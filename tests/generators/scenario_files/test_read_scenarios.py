"""`read_scenarios`, and the stream of blocks beneath it."""

import json
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet

from ausesg import (
    InputError,
    get_economy_simulation,
    get_equity_simulation,
    get_var_simulations,
    read_scenarios,
)
from ausesg.generators.scenario_files import reading, rows
from helpers import FORMAT_1, FORMAT_2, command

pytestmark = pytest.mark.xdist_group("read_scenarios")
KEPT = ["GDP", "CPI"]
LAYOUTS = {"a.parquet": [], "a.csv": [], "parts": [], "w.csv": ["--format", "wide"], "w.xlsx": []}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for name, more in LAYOUTS.items():
        flags = "--years 2 --paths 3100 --frequency year --seed 3 --variables GDP,CPI --out"
        assert command("simulate", "var", *flags.split(), folder / name, *more) == 0
    return folder


@pytest.fixture
def files(written, tmp_path):
    return shutil.copytree(written, tmp_path / "files")


@pytest.fixture(scope="module")
def expected():
    return get_var_simulations(2, 3100, "year", seed=3, variables=KEPT)


def assert_same(found, expected, rtol=0):
    assert (repr(found), found.start_date) == (repr(expected), expected.start_date)
    assert (found.inputs, found.notes) == (expected.inputs, expected.notes)
    pd.testing.assert_series_equal(found.start, expected.start)
    for name, frame in expected.items():
        assert found[name].columns.equals(frame.columns)
        pd.testing.assert_index_equal(found[name].index, frame.index)
        np.testing.assert_allclose(found[name], frame, rtol=rtol)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_set_back(written, expected, name):
    found = read_scenarios(written / name)
    assert_same(found, expected, 1e-15 if name.endswith("xlsx") else 0)
    assert found.changes().GDP.iloc[0].isna().all()  # it knows that these are yearly means
    some = read_scenarios(str(written / name), variables="CPI")
    assert list(some) == list(some.start.index) == ["CPI"]
    np.testing.assert_array_equal(some.CPI, found.CPI)


def test_the_inputs_and_notes_come_back_and_a_filter_by_date_finds_its_rows(tmp_path):
    (tmp_path / "m.yaml").write_text("date: 2026-06-30\ncurve: {0.25: 0.04, 10: 0.05}\n")
    flags = "--years 1 --paths 3 --seed 1 --views CPI=0.03 --market"
    out = tmp_path / "a.parquet"
    assert command("simulate", "economy", *flags.split(), tmp_path / "m.yaml", "--out", out) == 0
    found = read_scenarios(out)
    assert found.inputs["market"]["curve"] == {0.25: 0.04, 10: 0.05}
    assert_same(found, get_economy_simulation(1, 3, seed=found.seed, **found.inputs))
    assert (found.to_frame()["date"] == "2026-12-31").sum() == 3
    # Programs that read the file themselves go on getting Python's dates.
    assert (pd.read_parquet(out)["date"] == date(2026, 12, 31)).sum() == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "recorded", "keywords"),
    [
        (
            "--conditions maturity_1qtrs.2027Q1=0.05 --cause policy",
            {"conditions": {"maturity_1qtrs": {"2027Q1": 0.05}}, "cause": "policy"},
            {},
        ),
        (
            "--measure risk_neutral --matched --shift 100bp",
            {"market": {"date": "2026-06-30", "shift": 0.01}},
            {"measure": "risk_neutral", "matched": True},
        ),
    ],
    ids=["stress", "valuation"],
)
def test_a_file_holds_all_that_makes_it_again(tmp_path, monkeypatch, flags, recorded, keywords):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text("date: 2026-06-30\n")
    (tmp_path / "a.yaml").write_text("half: {mix: {shares: 0.5, cash: 0.5}}\n")
    flags += " --years 1 --paths 50 --maturities 1 --market m.yaml --assets a.yaml --out q"
    assert command("simulate", "economy", *flags.split()) == 0
    found, description = read_scenarios("q"), reading.open_scenarios("q").description
    assert {key: found.inputs[key] for key in recorded} == recorded
    assert description.matched == keywords.get("matched", False)
    again = get_economy_simulation(
        1, 50, seed=found.seed, maturities=[1], **found.inputs, **keywords
    )
    assert "half" in again
    assert_same(found, again)


@pytest.mark.parametrize("format", ["academy", "parquet", "parts", "csv"])
def test_a_subset_keeps_its_paths_numbers(tmp_path, format):
    flags = "--parameters fitted --years 1 --paths 900 --subset 7 --seed 2 --format"
    assert command("simulate", "equity", *flags.split(), format, "--out", tmp_path / "a") == 0
    expected = get_equity_simulation(1, 900, parameters="fitted", subset=7, seed=2)
    assert_same(read_scenarios(tmp_path / "a"), expected, 1e-14)


@pytest.mark.parametrize(
    "path",
    [FORMAT_1 / "scenarios.csv", FORMAT_1 / "scenarios.parquet", *FORMAT_2.glob("*.parquet")],
    ids=lambda path: path.name,
)
def test_the_files_of_earlier_releases_open_whole(path):
    found = read_scenarios(path)
    if path.suffix == ".csv":
        stored = pd.read_csv(path, engine="pyarrow").drop(columns="calibration_id")
    else:
        stored = pd.read_parquet(path)
    stored["date"] = pd.to_datetime(stored["date"]).astype("M8[s]")
    pd.testing.assert_frame_equal(found.to_frame(), stored, check_exact=True)
    assert found.seed == 7
    if path.stem == "real_world":
        assert found.inputs["conditions"] == {"CPI": {1: 0.05}}
        assert "how unlikely" in found.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("order", ["path", "date", "CPI"])
def test_a_file_saved_again_in_any_order_streams_in_bounded_memory(
    files, expected, monkeypatch, order
):
    table = pd.read_parquet(files / "a.parquet").sort_values(order)
    table["date"], table["GDP"] = pd.to_datetime(table["date"]), 2 * table["GDP"]
    table.to_parquet(files / "b.parquet", row_group_size=777)
    readings, batches = [], rows.parquet_batches
    monkeypatch.setattr(rows, "MOST_UNFINISHED_BYTES", 0)  # two blocks
    monkeypatch.setattr(rows, "VALUES_PER_BATCH", 2000)
    monkeypatch.setattr(rows, "parquet_batches", lambda *a: readings.append(a) or batches(*a))
    numbers, values = zip(*reading.open_scenarios(files / "b.parquet").blocks(), strict=True)
    assert [len(block) for block in numbers] == [1000, 1000, 1000, 100]
    np.testing.assert_array_equal(np.hstack(numbers), range(3100))
    np.testing.assert_array_equal(np.hstack(values), [2 * expected.GDP.T, expected.CPI.T])
    assert len(readings) == (1 if order == "path" else 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t[t.path != 1500], "lacks the row of path 1500 and 2022-03-31.* filtered"),
        (lambda t: t.iloc[:-1], "lacks the row of path 3100 and 2023-03-31"),
        (lambda t: t.iloc[:0], "lacks the row of path 1 and"),
        (lambda t: pd.concat([t, t.iloc[[2]]]), "the row of path 2 and 2022-03-31 twice"),
        (lambda t: t.assign(path=t.path.replace(8, 7)), "the row of path 7 .* twice"),
        (lambda t: t.assign(path=t.path - 1), "has path 0, which"),
        (lambda t: t.assign(date=date(2030, 1, 1)), "has the date 2030-01-01"),
        (lambda t: t.drop(columns="GDP"), "lacks the column GDP"),
        (lambda t: t.assign(GDP="high"), "cannot be read"),
        (lambda t: pd.DataFrame(t.to_dict("list")), "has no description"),
    ],
)
def test_rows_that_differ_from_the_description_are_refused(files, monkeypatch, change, message):
    monkeypatch.setattr(rows, "VALUES_PER_BATCH", 8000)
    change(pd.read_parquet(files / "a.parquet")).to_parquet(files / "b.parquet")
    with pytest.raises(InputError, match=f"b.parquet: .*{message}"):
        read_scenarios(files / "b.parquet")


@pytest.mark.parametrize("name", [name for name in LAYOUTS if "." in name])
@pytest.mark.parametrize("kept", [4, 3000, -3])
def test_a_file_cut_short_is_refused(files, name, kept):
    (files / name).write_bytes((files / name).read_bytes()[:kept])
    with pytest.raises(InputError, match=f"{name}: .*Copy it again"):
        read_scenarios(files / name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "newer than this ausesg"),
        ({"calibration_id": "other"}, "its description is of other"),
        ({"frequency": "week"}, "its description: frequency"),
        ({"paths": 10**12}, "of memory, and .* is free. Read fewer `variables`"),
    ],
)
def test_a_description_that_cannot_serve_is_refused(files, change, message):
    note = files / "a.csv.json"
    note.write_text(json.dumps(json.loads(note.read_text()) | change))
    with pytest.raises(InputError, match=message):
        read_scenarios(files / "a.csv")


def test_a_part_may_be_saved_again_but_not_lost(files, expected):
    part = files / "parts/part-000001.parquet"
    pd.read_parquet(part).to_parquet(part)
    assert_same(read_scenarios(files / "parts"), expected)
    (files / "parts/part-000003.parquet").unlink()
    with pytest.raises(InputError, match="parts: lacks the row of path 3001"):
        read_scenarios(files / "parts")


def test_a_wide_file_may_be_sorted_but_must_start_as_described(files, expected):
    table = pd.read_csv(files / "w.csv").sort_values(["variable", "2023-03-31"])
    table.to_csv(files / "w.csv", index=False)
    assert_same(read_scenarios(files / "w.csv"), expected, 1e-15)
    table.assign(**{"2021-03-31": 1}).to_csv(files / "w.csv", index=False)
    with pytest.raises(InputError, match=r"CPI does not start at 117\.9"):
        read_scenarios(files / "w.csv")


def test_what_is_no_scenario_file_is_refused(files):
    (files / "a.csv.json").rename(files / "lost.json")
    (files / "b.csv.partial").mkdir()
    pd.DataFrame({"x": [1]}).to_excel(files / "mine.xlsx")
    parquet.write_table(parquet.read_table(FORMAT_1 / "scenarios.parquet"), files / "z.parquet")
    for name, message in {
        "a.csv": "written with a.csv.json: keep the two together",
        "b.csv": "is not finished",
        "c.csv": "no such file",
        "b.csv.partial": "holds neither",
        "mine.xlsx": "has no sheet `about`",
        ".": "z.parquet: is not from the same run as a.parquet",
    }.items():
        with pytest.raises(InputError, match=message):
            read_scenarios(files / name)
    with pytest.raises(InputError, match="Did you mean GDP"):
        read_scenarios(files / "a.parquet", variables=["GPD"])

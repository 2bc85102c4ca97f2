"""The wide layout, and Parquet as a folder of parts."""

import errno
import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ausesg import InputError, get_var_simulations, read_scenarios
from ausesg.basics.remarks import as_remarks
from ausesg.generators.core.model import Plan
from ausesg.generators.scenario_files import blocks, workbook, writer
from ausesg.generators.scenarios.engine import threads
from ausesg.generators.scenarios.request import Origin, Request
from helpers import MODELS, command


def var(out, *more):
    return command("simulate", "var", "--years", 1, "--paths", 3500, "--out", out, *more)


def assert_holds(folder, seed):
    expected = get_var_simulations(1, 3500, seed=seed).to_frame().drop(columns="date")
    pd.testing.assert_frame_equal(pd.read_parquet(folder).drop(columns="date"), expected)
    assert sorted(path.name for path in folder.iterdir()) == [
        f"part-00000{i}.parquet" for i in range(4)
    ]
    assert not list(folder.parent.glob("*.partial"))


@pytest.mark.parametrize(
    ("out", "asked", "format"),
    [
        ("a", None, "parts"),
        ("v1.2/", None, "parts"),
        ("a.parquet/", None, "parts"),
        ("a/", "parquet", "parts"),
        ("a.parquet", "parts", "parts"),
        ("a", "parquet", "parquet"),
        ("a/", "academy", "academy"),
        ("a.XLSX", None, "wide"),
        ("a.xlsx", "csv", "csv"),
    ],
)
def test_the_name_chooses_the_format_unless_one_is_asked_for(out, asked, format):
    assert writer.choose_format(out, asked) == format


@pytest.mark.parametrize(
    ("name", "read"),
    [("a.csv", pd.read_csv), ("a.xlsx", partial(pd.read_excel, engine="openpyxl"))],
)
def test_wide_has_a_row_per_path_and_variable_and_a_column_per_date(tmp_path, name, read):
    options = "--paths", 3, "--seed", 1, "--variables", "GDP,CPI", "--format", "wide"
    assert [var(tmp_path / name, *options) for _ in range(2)] == [0, 0]
    table, expected = read(tmp_path / name), get_var_simulations(1, 3, seed=1)
    table = table.set_index(["path", "variable"])
    assert list(table.index) == [(path, key) for path in (1, 2, 3) for key in ("GDP", "CPI")]
    assert list(pd.to_datetime(table.columns)) == [expected.start_date, *expected.CPI.index]
    row = [expected.start["CPI"], *expected.CPI["trajectory_2"]]
    np.testing.assert_allclose(table.loc[2, "CPI"], row, rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "format"), [("a.csv", "csv"), ("a.csv", "wide"), ("a.xlsx", None)]
)
def test_a_users_name_stays_text_and_a_long_description_stays_whole(tmp_path, name, format):
    stored = json.dumps(MODELS["var"].model_dump(mode="json")).replace('"GDP"', '"=1+1, or so"')
    model, notes = (
        type(MODELS["var"]).model_validate_json(stored),
        ["é " * workbook.MOST_CELL_CHARACTERS],
    )
    request = Request(
        model, Plan(1, "year", ["=1+1, or so"]), 2, 1, origin=Origin(notes=as_remarks(notes))
    )
    with threads(1) as workers:
        writer.write_scenarios(request, tmp_path / name, workers, format)
    if format:
        assert "'=1+1, or so" in (tmp_path / name).read_text()
    else:
        assert openpyxl.load_workbook(tmp_path / name)["scenarios"]["B2"].data_type == "s"
    found = read_scenarios(tmp_path / name)
    assert (list(found), found.notes[-1:]) == (["=1+1, or so"], notes)


def test_parts_are_written_once_appear_only_when_whole_and_resume(tmp_path, monkeypatch):
    out, saved, save = tmp_path / "out", [], blocks._save_part

    def record(path, content):
        saved.append(path.name[10])
        save(path, content)

    def full(path, content):
        if path.name == "part-000003.parquet":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        save(path, content)

    monkeypatch.setattr(blocks, "_save_part", full)
    assert "No space left on device" in var(out)
    assert not out.exists()
    for unfinished in (out, tmp_path / "out.partial", tmp_path / "out.partial/parts"):
        with pytest.raises(InputError, match=r"finished|lacks the row"):
            read_scenarios(unfinished)
    torn = tmp_path / "out.partial/parts/part-000001.parquet"
    torn.write_bytes(torn.read_bytes()[:-9])

    monkeypatch.setattr(blocks, "_save_part", record)
    assert var(out) == 0
    assert sorted(saved) == ["1", "3"]
    assert_holds(out, read_scenarios(out).seed)


def test_a_worker_without_the_disk_sends_its_part_to_the_client(tmp_path, monkeypatch):
    """The odd blocks are made where the folder does not exist."""
    make, elsewhere = blocks.PartStore.make, tmp_path / "elsewhere"

    def apart(store, block):
        if block % 2:
            store = replace(store, folder=elsewhere, token=elsewhere / store.token.name)
        return make(store, block)

    monkeypatch.setattr(blocks.PartStore, "make", apart)
    assert var(tmp_path / "out", "--seed", 1) == 0
    assert_holds(tmp_path / "out", 1)
    assert not elsewhere.exists()

    # It says that it saved, and did not.
    monkeypatch.setattr(blocks.PartStore, "make", lambda *_: None)
    assert "cannot see it" in var(tmp_path / "out", "--seed", 2)
    assert read_scenarios(tmp_path / "out").seed == 1


def test_parts_replace_earlier_parts_whole_and_nothing_else(tmp_path, monkeypatch):
    (out := tmp_path / "out").mkdir()
    assert var(out, "--paths", 6000, "--seed", 1) == 0
    rename = Path.replace

    def refuse(path, target):
        if path.name == "parts":
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        assert "Any earlier result is untouched" in var(out, "--seed", 2)
    assert read_scenarios(out).GDP.shape == (4, 6000)
    assert var(f"{out}/", "--seed", 2) == 0
    assert_holds(out, 2)
    (out / "notes.txt").write_text("mine")
    assert "in the way" in var(out)
    assert "in the way" in var(out / "notes.txt", "--format", "parts")

"""`ausesg simulate` destroys no input, and nothing else that it did not write."""

import errno
import gc
import json
import os
import random
import shutil
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from ausesg import read_scenarios
from ausesg.generators.calibration.document import SHIPPED
from ausesg.generators.scenario_files import workbook, writer
from helpers import command
from written import interrupt

TABLE = pd.DataFrame({"Asset": ["timber"], "Return": ["6%"], "Volatility": ["12%"]})


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def simulate(options, model="var"):
    return command("simulate", model, "--years", 1, "--paths", 10, *options.split())


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def assert_refused(options, message, model="var"):
    before = everything()
    assert message in str(simulate(options, model))
    assert everything() == before


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "out"),
    [
        ("a.xlsx", "a.xlsx"),
        ("a.xlsx", "{here}/a.xlsx"),
        ("a.xlsx", "new/../a.xlsx"),
        ("a.xlsx", "soft.xlsx"),
        ("soft.xlsx", "a.xlsx"),
        ("soft.xlsx", "soft.xlsx"),
        ("a.xlsx", "hard.xlsx"),
        ("a.xlsx", "here/a.xlsx"),
    ],
)
def test_an_input_is_known_by_any_name(tmp_path, source, out):
    TABLE.to_excel("a.xlsx", index=False)
    Path("soft.xlsx").symlink_to("a.xlsx")
    Path("hard.xlsx").hardlink_to("a.xlsx")
    Path("here").symlink_to(".")
    options = f"--assets {source} --out {out.format(here=tmp_path)}"
    assert_refused(options, f"{source}: is an input of this run", "economy")


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("--views", "CPI: 0.03"),
        ("--conditions", "CPI: {1: 0.04}"),
        ("--market", "date: 2026-06-30"),
        ("--shift 0.01 --market", "date: 2026-06-30"),
        ("--assets", "half: {mix: {shares: 0.5, cash: 0.5}}"),
    ],
)
def test_no_file_of_settings_is_overwritten(option, text):
    write("a.yaml", text)
    assert_refused(f"{option} a.yaml --format csv --out a.yaml", "is an input", "economy")


def test_a_file_that_an_input_names_is_an_input():
    write("in/curve.csv", "date,y1,y10\n2026-06-29,4.1,4.6\n2026-06-30,4.0,4.5\n")
    write("in/m.yaml", "date: 2026-06-30\ncurve: {file: curve.csv, series: 'y{years}'}")
    assert_refused("--market in/m.yaml --out in/curve.csv", "curve.csv: is an input", "economy")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "out"),
    [
        ("a.json", "a.json --format parquet"),
        ("a.csv.json", "a.csv"),
        ("a.csv.partial", "a.csv"),
        ("a.csv.partial/request", "a.csv"),
        ("a/deep/part-000000.parquet", "a/"),
    ],
)
def test_an_input_is_spared_wherever_the_run_would_write(name, out):
    write(name, SHIPPED["paper"].read_text())
    assert_refused(f"--calibration {name} --out {out}", f"{name}: is an input")


@pytest.mark.slow
def test_any_other_file_is_overwritten_even_if_an_earlier_command_read_it():
    TABLE.to_csv("a.csv", index=False)
    assert simulate("--assets a.csv --out b.csv", "economy") == 0
    assert simulate("--seed 4 --out a.csv") == 0
    assert read_scenarios("a.csv").seed == 4


def test_what_is_not_an_ordinary_file_is_not_replaced():
    os.mkfifo("pipe.csv")
    assert_refused("--out pipe.csv", "not an ordinary file")


@pytest.mark.parametrize("out", ["a.csv", "new/../a.csv"])
def test_a_users_json_is_not_taken_for_a_description(out):
    write("a.csv.json", json.dumps({"format": "csv", "format_version": 1}))
    assert_refused(f"--out {out}", "would be overwritten by the description")


def with_pandas(part):
    table = pd.read_parquet(part)
    table["GDP"] *= 2
    table.to_parquet(part, compression=None)


def with_arrow(part):
    table = parquet.read_table(part)
    parquet.write_table(table.slice(0, 4), part, compression="none")


def from_another_run(part):
    assert simulate("--paths 2000 --seed 2 --out other/") == 0
    shutil.copy(Path("other") / part.name, part)


def as_a_link(part):
    part.symlink_to(part.rename("kept.parquet").resolve())


def as_a_folder(part):
    part.unlink()
    write(part / "notes", "mine")


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda part: parquet.write_table(pa.table({"mine": [1]}), part),
        lambda part: part.write_text("mine"),
        lambda part: shutil.copy(part, part.with_name("part-000009.parquet")),
        with_pandas,
        with_arrow,
        from_another_run,
        as_a_link,
        as_a_folder,
    ],
)
def test_a_folder_is_replaced_only_as_ausesg_wrote_it(change):
    assert simulate("--paths 2000 --seed 1 --out a/") == 0
    change(Path("a/part-000001.parquet"))
    assert_refused("--out a/", "a: is in the way")
    assert_refused("--out new/../a/", "a: is in the way")


def test_a_whole_result_that_is_named_like_a_part_is_kept():
    assert simulate("--out a/part-000000.parquet") == 0
    assert_refused("--out a/", "not the parts of one run")


def test_the_parts_of_a_subset_are_replaced():
    options = "--paths 5000 --subset 2 --out a/"
    assert [simulate(options, "equity") for _ in range(2)] == [0, 0]


def test_the_parts_of_the_last_release_are_replaced():
    shutil.copytree(Path(__file__).parent / "parts_of_1_2_0", "a")
    write("a/.DS_Store", "")
    assert simulate("--seed 4 --out a/") == 0
    assert read_scenarios("a").seed == 4


@pytest.mark.slow
def test_no_folder_of_a_users_files_is_taken_for_a_run_or_a_result():
    names = ["lock", "request", "0.0", "result", "sidecar", "parts/part-000000.parquet"]
    names += ["part-000000.parquet", "2024.csv", "earlier/notes"]
    texts = ["mine", '{"seed": 1}', '{"seed": 1, "format_version": 1}', "PAR1"]
    draw = random.Random(1)
    for case in range(40):
        folder = draw.choice([f"a{case}", f"a{case}.partial"])
        for name in draw.sample(names, draw.randint(1, 3)):
            write(f"{folder}/{name}", draw.choice(texts))
        assert_refused(f"--out a{case}/", f"{folder}: is in the way")


def test_neither_a_file_nor_a_link_is_taken_for_an_unfinished_run():
    write("a.csv.partial", "mine")
    assert_refused("--out a.csv", "not an unfinished run")
    Path("empty").mkdir()
    Path("b.csv.partial").symlink_to("empty")
    assert_refused("--out b.csv", "not an unfinished run")


@pytest.mark.parametrize("name", ["notes.txt", "2024.csv", "parts/mine.parquet"])
def test_a_file_put_into_an_unfinished_run_is_kept(monkeypatch, name):
    with monkeypatch.context() as patch:
        patch.setattr(writer, "_swap_in", interrupt)
        assert simulate("--out a/") == 130
    write(f"a.partial/{name}", "mine")
    assert_refused("--out a/", f"It holds {name}")
    Path(f"a.partial/{name}").unlink()
    assert simulate("--out a/") == 0
    assert names_in(".") == {"a"}


def test_a_file_put_there_during_the_run_is_kept(monkeypatch):
    publish = writer._publish

    def publish_after_a_visit(folder, *rest):
        write(folder / "notes.txt", "mine")
        publish(folder, *rest)

    monkeypatch.setattr(writer, "_publish", publish_after_a_visit)
    assert simulate("--out a.csv") == 0
    assert names_in("a.csv.partial") == {"notes.txt"}


@pytest.mark.parametrize(
    ("model", "out"), [("var", "a.csv"), ("var", "a.xlsx"), ("equity", "a --format academy")]
)
def test_all_that_a_run_leaves_is_known_as_its_own(monkeypatch, model, out):
    """It is stopped at the last rename, when the folder is fullest."""
    rename = Path.replace

    def stop_at_the_last(path, target):
        return interrupt() if path.name == "result" else rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", stop_at_the_last)
        assert simulate(f"--out {out}", model) == 130
    assert simulate(f"--out {out}", model) == 0
    assert not list(Path().glob("*.partial"))


class FillingDisk:
    """A file that takes only so many bytes."""

    def __init__(self, stream, room):
        self.stream, self.room = stream, room

    def write(self, content):
        self.room -= len(content)
        if self.room < 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return self.stream.write(content)

    def __getattr__(self, name):
        return getattr(self.stream, name)


@pytest.fixture
def ignored_exceptions(monkeypatch):
    """Those that Python would print as it collects objects."""
    gc.collect()
    ignored = []
    monkeypatch.setattr(sys, "unraisablehook", lambda raised: ignored.append(raised.exc_value))
    return ignored


def assert_stopped_cleanly(ignored_exceptions):
    gc.collect()
    assert ignored_exceptions == []
    assert {name for name in names_in("a.xlsx.partial") if name[0] != "0"} <= {"lock", "request"}
    assert Path("a.xlsx").read_text() == "earlier"


@pytest.mark.slow
@pytest.mark.parametrize("room", [0, 40, 3000, 12_000])
def test_a_disk_that_fills_while_a_workbook_is_zipped(monkeypatch, ignored_exceptions, room):
    write("a.xlsx", "earlier")
    write_workbook = workbook.write
    with monkeypatch.context() as patch:
        patch.setattr(
            workbook, "write", lambda file, *rest: write_workbook(FillingDisk(file, room), *rest)
        )
        said = simulate("--paths 30 --out a.xlsx")
    assert "a.xlsx: No space left on device. Any earlier result is untouched" in said
    assert_stopped_cleanly(ignored_exceptions)
    assert simulate("--paths 30 --out a.xlsx") == 0
    assert read_scenarios("a.xlsx").GDP.shape == (4, 30)


@pytest.mark.slow
@pytest.mark.parametrize("step", ["_write_single_row", "_write_optimized_sheet_data"])
def test_a_disk_that_fills_before_the_sheets_are_zipped(monkeypatch, ignored_exceptions, step):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write("a.xlsx", "earlier")
    monkeypatch.setattr(f"xlsxwriter.worksheet.Worksheet.{step}", full)
    assert "No space left on device" in simulate("--out a.xlsx")
    assert_stopped_cleanly(ignored_exceptions)

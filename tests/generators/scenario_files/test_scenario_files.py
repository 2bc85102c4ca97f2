"""`ausesg simulate`: the files, and resuming."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock

from ausesg import get_afns_simulation, get_equity_simulation, get_var_simulations
from ausesg.generators.core.model import Plan
from ausesg.generators.scenario_files import blocks, layouts, writer
from ausesg.generators.scenarios.engine import threads
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.report.digest import digest
from helpers import AUSESG, MODELS, command
from written import about, assert_holds, interrupt, var

NEUTRAL = {
    "measure": "risk_neutral",
    "curve": {1: 0.04, 10: 0.05},
    "income_yields": {"stock_price": 0.01},
}
KEPT = ["maturity_1qtrs", "maturity_40qtrs", "house_index", "stock_price", "discount_factor"]
CASES = {
    "var --model anchored --antithetic": lambda: get_var_simulations(
        2, 2100, model="anchored", seed=5, antithetic=True
    ),
    "afns --model interest_house_stock --measure risk_neutral --maturities 0.25,10 "
    "--curve 1=0.04,10=0.05 --income-yields stock_price=0.01": lambda: get_afns_simulation(
        2, 2100, model="interest_house_stock", seed=5, variables=KEPT, **NEUTRAL
    ),
    "equity --parameters fitted --workers 1": lambda: get_equity_simulation(
        2, 2100, parameters="fitted", seed=5
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.parquet", "out.csv"])
@pytest.mark.parametrize("case", CASES)
def test_the_command_and_the_library_agree(tmp_path, case, name):
    assert (
        command(
            "simulate",
            *case.split(),
            "--years",
            2,
            "--paths",
            2100,
            "--seed",
            5,
            "--out",
            tmp_path / name,
        )
        == 0
    )
    assert_holds(tmp_path / name, CASES[case]())


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["simulating", "joining"])
def test_a_full_disk_spares_the_earlier_result_and_a_rerun_resumes(tmp_path, monkeypatch, phase):
    out = tmp_path / "out.parquet"
    command(*var(out, "--seed", 1))
    earlier, write = out.read_bytes(), blocks._save_piece

    def full(path, *arguments):
        if phase == "joining" or path.name == "3.0":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(
            *((layouts.Parquet, "join") if phase == "joining" else (blocks, "_save_piece")), full
        )
        assert "No space left on device. Any earlier result is untouched" in command(*var(out))
    assert out.read_bytes() == earlier
    torn = tmp_path / "out.parquet.partial/1.0"
    torn.write_bytes(torn.read_bytes()[:-9])

    written = []
    monkeypatch.setattr(
        blocks, "_save_piece", lambda path, part: (written.append(path.stem), write(path, part))
    )
    assert command(*var(out)) == 0
    assert written == (["1"] if phase == "joining" else ["1", "3", "4"])
    assert_holds(out, get_var_simulations(1, 5000, seed=about(out)["seed"]))


@pytest.mark.slow
def test_a_killed_run_leaves_no_result_and_another_request_starts_afresh(tmp_path):
    out = tmp_path / "out.csv"
    process = subprocess.Popen([*AUSESG, *map(str, var(out, "--seed", 1, "--paths", 2 * 10**6))])
    while process.poll() is None and not (tmp_path / "out.csv.partial/2.0").exists():
        time.sleep(0.01)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    assert not out.exists()
    assert command(*var(out, "--seed", 2)) == 0
    assert_holds(out, get_var_simulations(1, 5000, seed=2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "kept", "said"),
    [
        ({"code": "ausesg 1.1.0 f00d"}, True, "other code (ausesg 1.1.0 f00d; this is ausesg"),
        ({"code": None, "package_version": "1.0.0", "calibration_id": "old"}, True, "ausesg 1.0.0"),
        ({"years": 2}, False, "another request"),
    ],
)
def test_blocks_that_cannot_be_resumed_are_made_again_and_that_is_said(
    tmp_path, monkeypatch, capsys, change, kept, said
):
    out, note = tmp_path / "out.csv", tmp_path / "out.csv.partial/request"
    with monkeypatch.context() as patch:
        patch.setattr(writer, "_join", interrupt)
        assert command(*var(out)) == 130
    earlier = json.loads(note.read_text()) | change
    note.write_text(json.dumps(earlier))
    blocks._save_piece(note.with_name("0.0"), b"what the other code made")
    assert command(*var(out)) == 0
    news = capsys.readouterr().out.splitlines()[0]
    assert said in news
    assert str(earlier["seed"]) in news
    assert (about(out)["seed"] == earlier["seed"]) == kept
    assert_holds(out, get_var_simulations(1, 5000, seed=about(out)["seed"]))


def test_running_out_of_memory_is_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "run_block", lambda *_: np.empty(2**58))
    assert re.match("Error: .* memory.* fewer paths", command(*var(tmp_path / "a.csv")))


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "var --variables GDP --format parquet",
        "var --format parquet",
        "var --variables GDP --format csv",
        "afns --frequency quarter --format csv",
        "equity --format academy",
        "var --format parts",
    ],
)
def test_the_disk_that_a_run_asks_for_is_what_it_takes(tmp_path, monkeypatch, options):
    arguments = ["simulate", *options.split(), "--years", 2, "--paths", 2000, "--out"]
    taken, last_step = [], "_swap_in" if "parts" in options else "_publish"
    publish = getattr(writer, last_step)

    def measure(folder, *rest):
        taken.append(sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()))
        publish(folder, *rest)

    monkeypatch.setattr(writer, last_step, measure)
    assert command(*arguments, tmp_path / "a") == 0
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=taken[0] - 1))
    assert re.search(r"needs about [1-9][\d.]* [kM]B", command(*arguments, tmp_path / "b"))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1.4 * taken[0]))
    assert command(*arguments, tmp_path / "b") == 0


def test_one_pass_writes_the_same_file_and_keeps_its_first_paths(tmp_path):
    request = Request(MODELS["var"], Plan(2, "quarter"), 2500, 1)
    first = writer.write_in_one_pass(request, tmp_path / "a.parquet", 1200)
    with threads() as workers:
        writer.write_scenarios(request, tmp_path / "b.parquet", workers)
    assert (tmp_path / "a.parquet").read_bytes() == (tmp_path / "b.parquet").read_bytes()
    expected = get_var_simulations(2, 1200, seed=1).summary()
    pd.testing.assert_frame_equal(digest(request, first).summary, expected, rtol=1e-12)


def test_two_runs_cannot_share_an_output(tmp_path):
    (tmp_path / "out.csv.partial").mkdir()
    with FileLock(tmp_path / "out.csv.partial/lock"):
        assert "another run" in command(*var(tmp_path / "out.csv"))


def test_the_description_never_overwrites_another_file(tmp_path):
    (tmp_path / "mine.json").write_text("{}")
    assert "would be overwritten" in command(*var(tmp_path / "mine", "--format", "csv"))
    assert [command(*var(tmp_path / "out.csv")) for _ in range(2)] == [0, 0]


def test_a_users_folder_is_never_taken_for_parts(tmp_path):
    (tmp_path / "out.csv.partial").mkdir()
    (tmp_path / "out.csv.partial/notes").write_text("mine")
    assert "not an unfinished run" in command(*var(tmp_path / "out.csv"))
    assert (tmp_path / "out.csv.partial/notes").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("var --paths 0", "number of paths"),
        ("var --paths 100000000000000000000", "the disk has"),
        ("afns --measure risk_neutral --curve 1=0.04,1.0=0.05", "repeats"),
        ("var --workers 0", "--workers"),
        ("var --model bvar", "Choose from: var, cascade, anchored"),
        ("var --format xlsx", "'xlsx' is unknown"),
        ("var --format academy", "only funds"),
        ("var --out a.txt --format wide", "End it in .csv or .xlsx"),
        ("var --out a.xlsx --paths 104858", "1,048,580 rows, .* at most 104,857 paths"),
        ("var --out .", "in the way"),
        ("afns --maturities 40", "not one of 0.25"),
        ("afns --measure risk_neutral --curve 0.04", "--curve"),
        ("equity --subset 11", "subset"),
    ],
)
def test_bad_options_leave_nothing_behind(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    kind, *rest = options.split()
    said = command("simulate", kind, "--years", 1, "--paths", 10, "--out", "a.csv", *rest)
    assert re.search(message, said)
    assert not list(tmp_path.iterdir())

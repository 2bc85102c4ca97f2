"""`ausesg init`: the record of the code, upgrades, and raw files that a colleague can pull."""

import platform
import re
import shutil
import sys

import pytest
from ruamel.yaml import YAML

from ausesg import InputError
from ausesg.basics.fingerprint import PACKAGE, RECORD, fingerprint, require_recorded_code
from ausesg.pipeline.settings.params import read_settings
from ausesg.pipeline.workspace import params_upgrade
from helpers import (
    FORMAT_1,
    FORMAT_2,
    FORMAT_3,
    ROOT,
    SETTINGS,
    blocks,
    command,
    edit_yaml,
    make_workspace,
    shell,
)

OLD_STAGES = '# The stages of ausesg. Each lists the modules.\nvars:\n  - code: "/old/ausesg"\n'
OLD_LOCK = """schema: '2.0'
stages:
  panel:
    cmd: /old/python -m ausesg.stages.panel
    outs: [{path: outputs/monthly}, {path: outputs/panel}]
  afns@0:
    cmd: /old/python -m ausesg.stages.afns
    outs: [{path: outputs/afns/interest_rate/independent}]
  mine:
    cmd: python mine.py
    outs: [{path: outputs/mine}]
"""


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".git" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_fingerprint_follows_the_code_alone(tmp_path, monkeypatch):
    copy = shutil.copytree(PACKAGE, tmp_path / "pipeline/ausesg", ignore=lambda *_: ["__pycache__"])
    for path in copy.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert fingerprint(copy) == fingerprint()
    monkeypatch.chdir(tmp_path)
    require_recorded_code()
    (copy / "pipeline/report/page.html").write_text("edited")
    with pytest.raises(InputError, match="runs other code"):
        require_recorded_code()
    monkeypatch.chdir(copy)
    with pytest.raises(InputError, match=r"no such file. Run `ausesg init \.`"):
        require_recorded_code()


@pytest.mark.slow
def test_a_workspace_of_the_first_release_is_upgraded_and_nothing_is_lost(tmp_path):
    params = (FORMAT_1 / "params.yaml").read_text().replace("dataset: sample", "dataset: open")
    params = params.replace("  holdout: 0.2", "  # Agreed with the board.\n  holdout: 0.3")
    kept = ["outputs/mine/a", "outputs/panel/a", "outputs/calibration.json", "history/a.json"]
    for name, text in {
        **dict.fromkeys([*kept, "outputs/monthly/a"], "kept"),
        "params.yaml": params,
        "raw_data/open.yaml": (FORMAT_1 / "dataset.yaml").read_text(),
        "dvc.yaml": OLD_STAGES,
        "dvc.lock": OLD_LOCK,
        ".gitignore": "/.venv/\n/outputs/\n/reports/\n/raw_data/*\n!/raw_data/*.yaml\n/mine",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    before, settings = contents(tmp_path), read_settings(tmp_path).model_dump(mode="json")
    assert command("init", tmp_path) == 0
    after = contents(tmp_path)

    assert all(after[name] == before[name] for name in (*kept, "raw_data/open.yaml"))
    assert after[".gitignore"].endswith(
        b"/?*\n!/raw_data/*.yaml\n/mine\n!/raw_data/*.dvc\ndvc_plots/\n"
    )
    assert after["dvc.yaml"] == (make_workspace(tmp_path / "new") / "dvc.yaml").read_bytes()
    assert list(YAML().load(after["dvc.lock"])["stages"]) == ["panel", "mine"]
    assert contents(next(tmp_path.glob("outputs/replaced-*"))) == {
        "dvc.yaml.old": before["dvc.yaml"],
        "dvc.lock.old": before["dvc.lock"],
        "monthly/a": b"kept",
    }
    lines = iter(after["params.yaml"].decode().splitlines())
    assert all(line in lines for line in params.splitlines() if "format_version" not in line)
    assert read_settings(tmp_path).model_dump(mode="json") == settings | {"format_version": 4}
    lacking = params_upgrade._missing_keys(
        YAML().load(after["params.yaml"]), YAML().load(ROOT / "params.yaml")
    )
    assert not list(lacking), "these keys' defaults differ from params.yaml"

    shutil.rmtree(tmp_path / "new")
    assert command("init", tmp_path) == 0
    assert contents(tmp_path) == after


@pytest.mark.slow
@pytest.mark.parametrize("reformatted", [False, True])
@pytest.mark.parametrize("folder", [FORMAT_2, FORMAT_3])
def test_old_defaults_move_to_the_new_ones_and_edits_stay(tmp_path, capsys, reformatted, folder):
    path = make_workspace(tmp_path) / "params.yaml"
    text = re.sub(r"(slumps_a_century:) \d", r"\1 2", (folder / "params.yaml").read_text())
    path.write_bytes(text.replace("\n", "\r\n").encode())
    if reformatted:  # as `dvc exp run -S` can leave it
        yaml = YAML(typ="safe")
        yaml.default_flow_style = yaml.sort_base_mapping_type_on_output = False
        yaml.dump(yaml.load(text), path)
    assert command("init", tmp_path) == 0
    expected = SETTINGS.economy.model_dump()
    expected["tails"]["slumps_a_century"] = 2
    assert read_settings(tmp_path).economy.model_dump() == expected
    moved, kept = capsys.readouterr().out.splitlines()[:2]
    assert re.search(r"economy\.tails\.slump\b", moved)
    assert kept == "Kept as you set them: economy.tails.slumps_a_century (the new default is 7)."
    assert reformatted or "growth: [0.0225, 0.004]  # of real GDP" in path.read_text()

    edit_yaml(path, {"economy.tails.slumps_a_century": 9})  # chosen now, so it is no old default
    assert command("init", tmp_path) == 0
    assert read_settings(tmp_path).economy.tails.slumps_a_century == 9


@pytest.mark.slow
def test_new_keys_follow_the_users_layout_and_removed_funds_stay_out(tmp_path):
    path = make_workspace(tmp_path) / "params.yaml"
    edit_yaml(path, {"checks.bond_gap": ..., "academy.blends": ...})
    text = path.read_text().replace("\n  ", "\n    ").replace("\n", "\r\n")
    path.write_bytes(text.encode())
    assert params_upgrade.add_missing_keys(path, (ROOT / "params.yaml").read_text()) == [
        "checks.bond_gap"
    ]
    (added,) = set(path.read_bytes().decode().split("\n")) - set(text.split("\n"))
    assert added.startswith("    bond_gap: 0.003  # ")
    assert added.endswith("\r")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "text"), [("params.yaml", "a: [1"), ("dvc.lock", "<<<<<<< HEAD")])
def test_a_broken_file_stops_an_upgrade_before_it_changes_anything(tmp_path, name, text):
    (make_workspace(tmp_path) / RECORD).unlink()
    (tmp_path / "dvc.yaml").write_text(OLD_STAGES)
    (tmp_path / name).write_text(text)
    before = contents(tmp_path)
    assert name in command("init", tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_data_folder_inside_the_workspace_is_relative(tmp_path):
    (tmp_path / "my files").mkdir()
    assert command("init", tmp_path, "--dataset", "open", "--data-dir", tmp_path / "my files") == 0
    assert read_settings(tmp_path).data.folder == "my files"


@pytest.mark.parametrize(
    ("system", "steps"),
    [("Linux", "source {}\n  cd 'my esg'"), ("Windows", '"{}"\n  cd "my esg"')],
)
def test_the_next_steps_suit_the_shell(tmp_path, monkeypatch, capsys, system, steps):
    (tmp_path / "activate").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setattr(platform, "system", lambda: system)
    assert command("init", "my esg") == 0
    assert steps.format(tmp_path / "activate") in capsys.readouterr().out


def test_git_ignores_dvcs_plots_in_the_checkout_and_in_new_and_upgraded_workspaces(tmp_path):
    rules = make_workspace(tmp_path) / ".gitignore"
    shell("git check-ignore dvc_plots/index.html", tmp_path)
    rules.write_text("/outputs/\n")
    (tmp_path / RECORD).write_text("ausesg 1.1.0 0123456789abcdef\n")
    assert command("init", tmp_path) == 0
    assert rules.read_text() == "/outputs/\ndvc_plots/\n"
    assert "dvc_plots/" in (ROOT / ".gitignore").read_text().split()


@pytest.mark.slow
def test_raw_files_that_were_added_reach_a_colleague(sample, tmp_path):
    folder = make_workspace(tmp_path / "first", params={"data.dataset": "own"})
    shutil.copytree(sample / "raw_data/sample", folder / "raw_data/own")
    shutil.copy(folder / "raw_data/sample.yaml", folder / "raw_data/own.yaml")
    push, pull, add, _ = blocks("docs/sharing.md", "sh")
    names = f"REMOTE='{tmp_path}/remote' REPOSITORY=first DATASET=own\n"
    shell(f"{names}{add}dvc repro ingest\n{push}", folder)
    assert ".csv" not in shell("git ls-files", folder)
    pull = pull.replace("pull", "pull --allow-missing").replace("status", "status ingest")
    assert "up to date" in shell(names + pull, tmp_path)
    assert contents(tmp_path / "esg/raw_data") == contents(folder / "raw_data")


@pytest.mark.slow
@pytest.mark.parametrize("edit", ["", "# Mine.\n"])
def test_an_upgrade_tells_of_the_papers_erratum(tmp_path, capsys, edit):
    assert command("init", tmp_path, "--dataset", "paper") == 0
    today = (path := tmp_path / "raw_data/paper.yaml").read_text()
    first = re.sub(r"(?m)^.*(Erratum|# Kept|warning:).*\n", "", today)
    path.write_text(first := first.replace("format_version: 2", "format_version: 1") + edit)
    (tmp_path / RECORD).unlink()
    assert command("init", tmp_path) == 0
    assert path.read_text() == (first if edit else today)
    assert ("lacks this warning: until 2008" in capsys.readouterr().out) == bool(edit)
    assert [old.read_text() for old in tmp_path.rglob("paper.yaml.old")] == (
        [] if edit else [first]
    )

"""params.yaml, dataset descriptions and workspaces."""

import pytest

from ausesg import InputError
from ausesg.basics import files
from ausesg.pipeline.data.description import read_dataset
from ausesg.pipeline.settings.params import read_settings
from helpers import ROOT, command, edit_yaml, make_workspace


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"var.lags": ..., "var.lagz": 1}, r"line \d+: var.lagz: unknown key. Did you mean lags"),
        ({"colour": "red"}, "colour: unknown key"),
        ({"var.lags": "one"}, "var.lags: should be a valid integer"),
        ({"var.lags": 1.5}, "var.lags: should be a valid integer"),
        ({"var.lags": True}, "var.lags: should be a valid integer"),
        ({"simulation.paths": 0}, "simulation.paths: should be greater than 0"),
        ({"window.end": "2021-03"}, "window.end.*like 2021Q1"),
        ({"anchored.views": {"CPI": 2.5}}, "anchored.views.CPI.*decimals"),
        ({"academy.blends.balanced.us_equity": 0.7}, "blend balanced.*sum to 1"),
        ({"var.differenced": ["GDP", "GDP"]}, "var.differenced.*twice"),
        ({"window.start": "0000Q1"}, "not a quarter"),
        ({"format_version": 5}, "newer.*Upgrade"),
    ],
)
def test_a_bad_parameter_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"params.yaml.*{message}"):
        read_settings(make_workspace(tmp_path, params=changes))


@pytest.mark.parametrize("text", ["a: [1", "a: 1\na: 2", "\tb: 1", ""])
def test_broken_yaml_is_named(tmp_path, text):
    (tmp_path / "params.yaml").write_text(text)
    with pytest.raises(InputError, match=r"params\.yaml.*(not valid YAML|should hold keys)"):
        read_settings(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"series.GDP.unit": "dollars"}, r"line \d+: series.GDP.unit"),
        ({"series.zcp10y_spread.difference": ["GPD", "CPI"]}, "Did you mean GDP"),
        ({"series.zcp10y_spread.difference": ["zcp10y_spread", "CPI"]}, "built from itself"),
        ({"series.zcp3m_yield.average": "last"}, "average applies to files"),
        ({"house": "rental_yield"}, "house: 'rental_yield' cannot be used"),
    ],
)
def test_a_bad_description_is_named(tmp_path, changes, message):
    edit_yaml(make_workspace(tmp_path) / "raw_data/paper.yaml", changes)
    with pytest.raises(InputError, match=f"paper.yaml.*{message}"):
        read_dataset("paper", tmp_path)


def test_init_keeps_odd_paths_as_text_and_never_overwrites(tmp_path):
    data, folder = tmp_path / 'my "data" #1: $HOME', tmp_path / "work"
    data.mkdir()
    assert command("init", folder, "--dataset", "open", "--data-dir", data) == 0
    assert read_settings(folder).data.folder == str(data)
    edit_yaml(folder / "params.yaml", {"var.lags": 2})
    assert "left as it is" in command("init", folder, "--dataset", "paper")
    assert command("init", folder) == 0
    assert read_settings(folder).var.lags == 2
    assert "no such folder" in command(
        "init", tmp_path / "b", "--dataset", "open", "--data-dir", "nowhere"
    )
    (tmp_path / "dvc.yaml").write_text("stages: {}")
    assert "another pipeline" in command("init", tmp_path)


def test_without_git_dvc_is_told(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "no_scm = true" in (make_workspace(tmp_path) / ".dvc/config.local").read_text()
    assert "no_scm" not in (ROOT / ".dvc/config").read_text()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    files.write(tmp_path / "result", "old")
    with pytest.raises(ZeroDivisionError), files.atomic(tmp_path / "result") as stream:
        stream.write(b"new" * (1 // 0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

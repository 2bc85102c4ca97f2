"""The `open` dataset, `paper` extended and corrected, and datasets with less data."""

import contextlib
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

import consumer
from ausesg import load_calibration, store
from helpers import LIGHT, blocks, edit_yaml, make_workspace, reference_data, run_stages

pytestmark = pytest.mark.xdist_group("real data")


def test_open_calibrates_every_model_to_2024q1(tmp_path):
    run_stages(make_workspace(tmp_path, "open", LIGHT), until="validation")
    calibration = load_calibration(tmp_path / "outputs/calibration.json")
    assert [span.end for span in calibration.provenance.windows.values()] == ["2024Q1", "2024-03"]
    files = (
        json.loads((tmp_path / f"outputs/{name}.json").read_text())
        for name in ("calibration", "test_vectors")
    )
    assert len(consumer.check(*files)) == 9
    for key in [key for key in calibration.models if "afns" in key]:
        assert "too few" in calibration.models[key].verdict.reasons[-1]
    assert "3-month bank bill rate stands in for" in " ".join(calibration.provenance.notes)


def test_the_manual_extends_paper_to_2024q1(tmp_path):
    folder, data = make_workspace(tmp_path, params={"data.dataset": "paper"}), reference_data()
    for dataset in ("open", "paper"):
        shutil.copytree(
            data / dataset, folder / "raw_data", dirs_exist_ok=True, copy_function=shutil.copyfile
        )
        (folder / "raw_data").chmod(0o755)

    def levels():
        with contextlib.chdir(run_stages(folder, "ingest", "panel", "checks", "var")):
            return store.table("quarterly/levels"), store.curve()

    before, _ = levels()
    description = folder / "raw_data/paper.yaml"
    content = YAML(typ="safe").load(description)
    edits = YAML(typ="safe").load(blocks("docs/recalibrating.md", "yaml")[0])
    content["curve"] |= edits["curve"]
    for name, keys in edits["series"].items():
        content["series"][name] = content["series"].get(name, {}) | keys
    edit_yaml(description, content)
    after, curve = levels()
    assert (str(after.index[-1]), str(curve.index[-1])) == ("2024Q1", "2024-03")
    pd.testing.assert_frame_equal(after.loc[before.index[1:]], before[1:])
    assert (
        np.log(after[["home_index", "GDP", "CPI", "ASX200"]]["2021Q1":]).diff().abs().max().max()
        < 0.1
    )

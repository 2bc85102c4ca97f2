"""The versions that made a calibration are recorded, and are no part of its ID."""

import json

import numpy as np
import pytest

from ausesg import load_calibration
from ausesg.generators.calibration.document import assemble, resolve, write_calibration
from helpers import FORMAT_1, FORMAT_2, command


def test_other_libraries_leave_the_id_and_show_in_a_comparison(tmp_path, capsys):
    paper = resolve("paper")
    made = assemble(paper.provenance, {"var": paper.models["var"]})
    assert made.libraries["numpy"] == np.__version__
    write_calibration(made, new := tmp_path / "new.json")
    older = made.model_copy(update={"libraries": made.libraries | {"numpy": "1.26.0"}})
    write_calibration(older, old := tmp_path / "old.json")
    assert load_calibration(old).id == made.id
    assert command("diff", old, new) == 0
    *_, last = capsys.readouterr().out.strip().splitlines()
    assert last.split() == ["numpy", "1.26.0", np.__version__]


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2])
def test_earlier_files_keep_their_ids(folder):
    calibration = load_calibration(path := folder / "calibration.json")
    assert (calibration.id, calibration.libraries) == (json.loads(path.read_text())["id"], {})

"""Synthetic files as people really save them, each with the series that it holds."""

import json
import re

import pytest

from helpers import ROOT, command

FOLDER = ROOT / "tests/cases"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case_is_read_right_or_its_cause_is_named(case, capsys):
    if refusal := command("read", FOLDER / case["file"], *case["args"]):
        assert "or_message" in case, refusal
        assert re.search(case["or_message"], refusal.split(case["file"])[-1])
        return
    rows = [line.split(",") for line in capsys.readouterr().out.splitlines()[1:]]
    assert (len(rows), rows[0][0], rows[-1][0]) == (case["count"], case["first"], case["last"])
    assert sum(float(value) for _, value in rows) == pytest.approx(case["sum"])

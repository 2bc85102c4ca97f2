"""The figures that the manual quotes from the shipped calibration."""

import runpy

from helpers import ROOT


def test_the_economy_models_tables_are_those_of_latest():
    tool = runpy.run_path(ROOT / "tools/figures.py")
    assert tool["quoted"]() == tool["PAGE"].read_text(), "run `python tools/figures.py`"

"""The light install, as docs/install.md gives it."""

import json
import os
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from ausesg import get_economy_simulation
from helpers import ROOT, blocks

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("light")]
USER = """
import contextlib, io, json, sys
from pathlib import Path
from ausesg import *
from ausesg.cli import main

def run(line):
    sys.argv = ["ausesg", *line.split()]
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            main()
    except SystemExit as stop:
        return stop.code

def refusal(call):
    try:
        call()
    except InputError as error:
        return str(error)

Path("curve.csv").write_text("date,y1,y10\\n2026-06-29,4.2,4.8\\n2026-06-30,4.3,4.9\\n")
Path("assets.csv").write_text("asset,return,volatility\\ninfrastructure,6.8%,10.6%\\n")
Path("market.yaml").write_text('''
date: 2026-06-30
curve: {file: curve.csv, series: "y{years}", unit: percent}
swaptions: [{expiry: 1, tenor: 5, volatility: 0.009}, {expiry: 5, tenor: 5, volatility: 0.009}]
''')
paths = get_economy_simulation(1, 50, seed=1)
paths.summary(), paths.returns(1), get_afns_simulation(), get_equity_simulation()
said = {line: run(line) for line in json.loads(sys.argv[1])}
said |= {"plot": refusal(paths.plot), "fit_afns": refusal(lambda: fit_afns(None))}
said["shares"] = [each.shares.iloc[-1, -1] for each in (paths, read_scenarios("a.xlsx"))]
said["made"] = Path("work").exists()
print(json.dumps(said))
"""
SMALL = "--years 1 --paths 50 --seed 1"
WORKING = [
    f"simulate economy {SMALL} --out a.xlsx",
    f"simulate economy {SMALL} --market market.yaml --measure risk_neutral --matched --out b.csv",
    f"simulate economy {SMALL} --assets assets.csv --conditions CPI.1=0.04 --out c.parquet",
    f"simulate var {SMALL} --out d/",
    f"simulate equity {SMALL} --format academy --out e",
    "read curve.csv",
    "diff paper paper",
]
LACKING = {
    "init work": "pip install dvc",
    "check b.csv": "without --no-deps",
    "fetch": "pip install requests",
    f"simulate var {SMALL} --out f.csv --scheduler 127.0.0.1:1": 'pip install ".[dask]"',
}


def link(name, folder, done):
    """An installed distribution and all that it requires, as links in `folder`."""
    found = metadata.distribution(name)
    if found.name in done:
        return
    done.add(found.name)
    for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
        if not (folder / top).exists():
            (folder / top).symlink_to(found.locate_file(top))
    for needed in map(Requirement, found.requires or ()):
        if not needed.marker or needed.marker.evaluate({"extra": ""}):
            link(needed.name, folder, done)


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    """What a user is told, in a Python that sees only the page's packages and ausesg."""
    listed, itself = blocks("docs/install.md", "sh")[-1].replace("\\\n", "").splitlines()
    assert itself == "pip install --no-deps ."
    packages, done = tmp_path_factory.mktemp("packages"), set()
    for name in listed.removeprefix("pip install").split():
        link(name, packages, done)
    run = subprocess.run(
        [sys.executable, "-S", "-c", USER, json.dumps([*WORKING, *LACKING])],
        cwd=tmp_path_factory.mktemp("user"),
        env=os.environ | {"PYTHONPATH": f"{packages}{os.pathsep}{ROOT / 'pipeline'}"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    return json.loads(run.stdout)


def test_the_generators_work_and_give_the_same_paths(said):
    assert {line: said[line] for line in WORKING} == dict.fromkeys(WORKING, 0)
    expected = get_economy_simulation(1, 50, seed=1).shares.iloc[-1, -1]
    assert said["shares"] == pytest.approx([expected] * 2, rel=1e-14)


def test_all_else_says_what_to_install(said):
    remedies = LACKING | {"plot": "pip install matplotlib", "fit_afns": "without --no-deps"}
    for what, remedy in remedies.items():
        assert remedy in str(said[what]), what
    assert not said["made"]

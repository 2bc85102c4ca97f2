"""The whole pipeline, beside an earlier release."""

import os
import shutil
import subprocess
from functools import partial
from pathlib import Path

from timing import AUSESG, PYTHON, Row, race, watch, within

REPRO = [PYTHON, "-m", "dvc", "repro"]
ROOT = Path(__file__).resolve().parents[1]
RELEASE = "b5ce16e"  # 1.1.0


def pipeline(folder):
    """On `paper` if AUSESG_REFERENCE_DATA names the reference data."""
    data = os.environ.get("AUSESG_REFERENCE_DATA")
    options = ["--dataset", "paper", "--data-dir", Path(data, "paper").resolve()] if data else []
    subprocess.run(
        ["git", "archive", "--output", folder / "old.tar", RELEASE], cwd=ROOT, check=True
    )
    shutil.unpack_archive(folder / "old.tar", folder / "release")
    rivals, runs = [], []
    for i, checkout in enumerate((ROOT, folder / "release")):
        env = environment(checkout)
        for workspace in (folder / f"warm{i}", work := folder / f"timed{i}"):
            watch([*AUSESG, "init", workspace, *options], env=env)
        # Another workspace fills the bytecode and numba caches, and leaves DVC's own empty.
        watch([PYTHON, "-m", "compileall", "-q", checkout / "pipeline"], env=env)
        watch([*REPRO, "afns"], folder / f"warm{i}", env)
        runs.append(watch(REPRO, work, env))
        rivals.append(
            partial(subprocess.run, REPRO, cwd=work, env=env, check=True, capture_output=True)
        )
    ((ours, peak), (theirs, _)), name = runs, "paper" if data else "sample"
    yield within(f"Cold dvc repro on {name}; baseline release 1.1.0", ours, theirs, 1.15)
    yield within("Unchanged dvc repro; baseline release 1.1.0", *race(*rivals), 1.15)
    yield Row("Cold dvc repro, memory", f"{peak / 1e9:.2f} GB", "", "< 2 GB", peak < 2e9)


def environment(checkout):
    """In which `python` is this one, runs that checkout's ausesg, and keeps its bytecode."""
    path = os.pathsep.join([str(Path(PYTHON).parent), os.environ["PATH"]])
    own = {"PATH": path, "PYTHONPATH": str(checkout / "pipeline"), "PYTHONDONTWRITEBYTECODE": ""}
    return os.environ | own

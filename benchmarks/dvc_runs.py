"""The whole pipeline, beside an earlier release."""

import os
import shutil
import subprocess
from functools import partial
from pathlib import Path

from timing import AUSESG, PYTHON, Row, race, watch, within

REPRO = [PYTHON, "-m", "dvc", "repro"]
ROOT = Path(__file__).resolve().parents[1]
EARLIER_RELEASE = "b5ce16e"  # 1.1.0


def pipeline(folder):
    """`dvc repro` on `paper` if AUSESG_REFERENCE_DATA names the reference data, or on `sample`."""
    data = os.environ.get("AUSESG_REFERENCE_DATA")
    dataset = "paper" if data else "sample"
    options = ["--dataset", "paper", "--data-dir", Path(data, "paper").resolve()] if data else []
    archive = folder / "old.tar"
    subprocess.run(["git", "archive", "--output", archive, EARLIER_RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder / "release")

    cold_runs, reruns = [], []
    for number, checkout in enumerate((ROOT, folder / "release")):
        env = environment(checkout)
        warm_up = folder / f"warm{number}"
        timed = folder / f"timed{number}"
        for workspace in (warm_up, timed):
            watch([*AUSESG, "init", workspace, *options], env=env)
        # Another workspace fills the bytecode and numba caches, and leaves DVC's own empty.
        watch([PYTHON, "-m", "compileall", "-q", checkout / "pipeline"], env=env)
        watch([*REPRO, "afns"], warm_up, env)
        cold_runs.append(watch(REPRO, timed, env))
        reruns.append(
            partial(subprocess.run, REPRO, cwd=timed, env=env, check=True, capture_output=True)
        )
    ours, theirs = cold_runs
    work = f"Cold dvc repro on {dataset}; baseline release 1.1.0"
    yield within(work, ours.seconds, theirs.seconds, times=1.15)
    yield within("Unchanged dvc repro; baseline release 1.1.0", *race(*reruns), times=1.15)
    peak = ours.peak_bytes
    yield Row("Cold dvc repro, memory", f"{peak / 1e9:.2f} GB", "", "< 2 GB", met=peak < 2e9)


def environment(checkout):
    """The variables under which `python` is this one, runs that checkout's ausesg, and keeps its
    bytecode."""
    return os.environ | {
        "PATH": os.pathsep.join([str(Path(PYTHON).parent), os.environ["PATH"]]),
        "PYTHONPATH": str(checkout / "pipeline"),
        "PYTHONDONTWRITEBYTECODE": "",
    }

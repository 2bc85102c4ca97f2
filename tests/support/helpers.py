"""What several test files share."""

import contextlib
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from threadpoolctl import threadpool_limits

from ausesg import cli
from ausesg.generators.calibration.document import resolve
from ausesg.pipeline import store
from ausesg.pipeline.settings.params import read_settings
from ausesg.pipeline.workspace import setup as workspace

ROOT = Path(__file__).resolve().parents[2]
FORMAT_1 = ROOT / "tests/format_1"  # stored by release 1.0.0; never edit these files
FORMAT_2 = ROOT / "tests/format_2"  # and these by release 1.1.0
FORMAT_3 = ROOT / "tests/format_3"  # and these by release 1.2.0
FORMAT_4 = ROOT / "tests/format_4"  # and these by release 1.3.0
SETTINGS = read_settings(ROOT)
MODELS = resolve(None).models
AUSESG = [sys.executable, "-c", "from ausesg.cli import main; main()"]
LIGHT = {
    "simulation.paths": 1000,
    "validation.paths": 1000,
    "validation.martingale_paths": 1000,
    "afns.starts": 2,
    "backtest.first_origin": 104,
    "backtest.paths": 200,
}


def reference_data():
    if not (folder := os.environ.get("AUSESG_REFERENCE_DATA")):
        pytest.skip("AUSESG_REFERENCE_DATA does not name the real files, which cannot be shipped")
    return Path(folder).resolve()


def edit_yaml(path, changes):
    """Set dotted keys. `...` deletes one."""
    content = YAML().load(path)
    for key, value in changes.items():
        *parents, last = key.split(".")
        node = content
        for parent in parents:
            node = node[parent]
        if value is ...:
            del node[last]
        else:
            node[last] = value
    YAML().dump(content, path)


def make_workspace(folder, dataset="sample", params=None):
    workspace.init(folder, dataset, None if dataset == "sample" else reference_data() / dataset)
    edit_yaml(folder / "params.yaml", params or {})
    return folder


def stages():
    return YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]


def run_stages(folder, *names, until=None):
    """As `dvc repro` would, but in this process, which saves each stage's imports."""
    order = list(stages())
    for name in names or order[: order.index(until or "report") + 1]:
        module, *arguments = stages()[name]["cmd"].split()[2:]
        argv = mock.patch.object(sys, "argv", [name, *arguments])
        with contextlib.chdir(folder), threadpool_limits(1), argv:
            importlib.import_module(module).main(read_settings())
    return folder


def load(folder, kind, *where):
    """A stage's result in a workspace."""
    with contextlib.chdir(folder):
        return store.load(kind, *where)


def command(*arguments):
    """Run `ausesg` in this process, and return its exit code or its error message."""
    argv = mock.patch.object(sys, "argv", ["ausesg", *map(str, arguments)])
    with argv, pytest.raises(SystemExit) as stop:
        cli.main()
    return stop.value.code


def shell(script, cwd, bin=None, check=True):
    path = os.pathsep.join(map(str, filter(None, [bin, Path(sys.executable).parent])))
    env = os.environ | {"PATH": f"{path}{os.pathsep}{os.environ['PATH']}", "DVC_NO_ANALYTICS": "1"}
    if bin:
        env.pop("PYTHONPATH", None)  # it would hide that environment's own ausesg
    for role in ("AUTHOR", "COMMITTER"):
        env |= {f"GIT_{role}_NAME": "tests", f"GIT_{role}_EMAIL": "tests@example.invalid"}
    done = subprocess.run(["bash", "-ec", script], cwd=cwd, env=env, capture_output=True, text=True)
    assert (done.returncode == 0) == check, done.stdout + done.stderr
    return done.stdout + done.stderr


def blocks(page, language):
    """The fenced blocks of a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def table(folder, name):
    return pd.read_csv(folder / "reports" / "tables" / f"{name}.csv")


def described(dataset, **series):
    """The description with these series, which are added to the economy model."""
    content = dataset.model_dump(exclude_defaults=True)
    defaults = {"label": "Synthetic", "unit": "index", "sources": [{"file": "x", "series": "x"}]}
    content["series"] |= {
        name: defaults | {"economy": True} | keys for name, keys in series.items()
    }
    return type(dataset).model_validate(content)


def assert_mean(samples, expected, errors=4.5):
    """Along the first axis, within so many standard errors."""
    error = np.std(samples, axis=0) / len(samples) ** 0.5
    np.testing.assert_array_less(abs(np.mean(samples, axis=0) - expected), errors * error + 1e-12)


def assert_moments(samples, mean, covariance):
    """Of samples (path, variable)."""
    assert_mean(samples, mean)
    centred = samples - mean
    assert_mean(centred[:, :, None] * centred[:, None, :], covariance)

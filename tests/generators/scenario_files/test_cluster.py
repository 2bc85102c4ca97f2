"""`ausesg simulate` on a Dask cluster."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, get_equity_simulation, get_var_simulations
from ausesg.generators.core.model import Plan
from ausesg.generators.scenario_files import blocks, writer
from ausesg.generators.scenario_files.cluster import cluster
from ausesg.generators.scenarios.request import Request
from helpers import MODELS, command
from written import assert_holds, assert_unchanged, interrupt, var

pytestmark = pytest.mark.slow


def test_a_cluster_gives_the_same_paths_though_a_worker_dies(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as local:
        assert (
            command(*var(tmp_path / "a.csv", "--seed", 1, "--scheduler", local.scheduler_address))
            == 0
        )
        victim = local.workers[0].pid

        def kill(phase, done, _):
            if (phase, done) == ("simulating", 5):
                os.kill(victim, signal.SIGKILL)

        with cluster(local.scheduler_address) as workers:
            request = Request(MODELS["equity.academy"], Plan(3, "year"), 30_000, 1)
            writer.write_scenarios(request, tmp_path / "b.parquet", workers, progress=kill)
            assert local.workers[0].pid != victim

            # On the client, which has no part in it.
            monkeypatch.setattr(blocks, "_save_part", interrupt)
            writer.write_scenarios(request, tmp_path / "b", workers)

            def become_other_code():
                from ausesg.generators.scenario_files import cluster as module

                module._loaded_code.cache_clear()
                module.fingerprint = lambda: "ausesg 9 f00d"

            with distributed.Client(local, set_as_default=False) as client:
                client.run(become_other_code)
            with pytest.raises(InputError, match="one has ausesg 9 f00d"):  # as if it joined late
                writer.write_scenarios(request, tmp_path / "c.parquet", workers)
        said = command(*var(tmp_path / "d.csv", "--scheduler", local.scheduler_address))
        assert "one has ausesg 9 f00d" in said
        with distributed.Client(local, set_as_default=False) as client:
            client.run(lambda name: delattr(sys.modules[name], "_loaded_code"), cluster.__module__)
        said = command(*var(tmp_path / "d.csv", "--scheduler", local.scheduler_address))
        assert "one has another release" in said
        assert not list(tmp_path.glob("d.*"))
    assert pd.read_parquet(tmp_path / "b").equals(pd.read_parquet(tmp_path / "b.parquet"))
    assert_holds(tmp_path / "a.csv", get_var_simulations(1, 5000, seed=1))
    assert_unchanged(tmp_path / "b")
    assert_unchanged(tmp_path / "b.parquet")
    expected = get_equity_simulation(3, 30_000, "year", seed=1).to_frame()
    np.testing.assert_array_equal(
        pd.read_parquet(tmp_path / "b.parquet").iloc[:, 2:], expected.iloc[:, 2:]
    )


WORKER = "--no-nanny", "--nthreads", "1"
LOSING = """
import os, signal, sys
from ausesg.cli import main
from ausesg.generators.scenario_files import cluster
from ausesg.generators.scenario_files import blocks

cluster.SECONDS_TO_REGAIN_A_WORKER = 1
victim, write = int(sys.argv.pop()), blocks._save_piece

def write_and_kill(path, piece):
    write(path, piece)
    if path.name == "2.0":
        os.kill(victim, signal.SIGKILL)

blocks._save_piece = write_and_kill
main()
"""


def test_losing_the_last_worker_or_the_scheduler_is_said_plainly_and_resumed(tmp_path):
    pytest.importorskip("distributed")
    note, started = tmp_path / "scheduler.json", []

    def start(role, *options):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        dask = [sys.executable, "-m", "dask", role, "--scheduler-file", note, *local, *options]
        started.append(subprocess.Popen(dask, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    def lose(victim):
        options = var(tmp_path / "a.csv", "--paths", 30_000, "--seed", 1, "--scheduler", address)
        arguments = [sys.executable, "-c", LOSING, *map(str, options), str(victim.pid)]
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=120)
        assert done.returncode == 1
        return done.stderr

    try:
        scheduler, worker = start("scheduler", "--port", "0"), start("worker", *WORKER)
        while scheduler.poll() is None and not (note.exists() and note.read_text().endswith("}")):
            time.sleep(0.05)
        address = json.loads(note.read_text())["address"]
        assert re.fullmatch(r"No worker is left.*\s+Error: .* has no workers.*\n", lose(worker))
        (tmp_path / "a.csv.partial/2.0").unlink()
        start("worker", *WORKER)
        assert re.fullmatch(r"\s*Error: lost the scheduler.*to resume.\n", lose(scheduler))
    finally:
        for process in started:
            process.kill()
            process.wait()
    assert command(*var(tmp_path / "a.csv", "--paths", 30_000, "--seed", 1)) == 0
    assert_holds(tmp_path / "a.csv", get_var_simulations(1, 30_000, seed=1))

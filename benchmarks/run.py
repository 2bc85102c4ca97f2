"""Every speed target, in one table. Name benchmarks on the command line to run only those."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from rich.console import Console
from rich.table import Table
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from statsmodels.tsa.vector_ar.var_model import VARProcess

import ausesg
from ausesg.generators.afns.model import MATURITIES
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from timing import Row, race, watch

MODELS = resolve(None).models
PYTHON = sys.executable
AUSESG = [PYTHON, "-c", "from ausesg.cli import main; main()"]
REPRO = [PYTHON, "-m", "dvc", "repro"]
ROOT = Path(__file__).resolve().parents[1]
RELEASE = "daf93ba"  # 1.0.0


def normals(count):
    """With the generator that ausesg itself uses, which is numpy's fastest."""
    return np.random.Generator(np.random.SFC64(0)).standard_normal(count)


def faster(work, ours, theirs, times, unit="s"):
    scale = {"s": 1, "us": 1e6}[unit]
    measured = f"{ours * scale:.3g} {unit}; statsmodels {theirs * scale:.3g} {unit}"
    return Row(
        work, measured, f"{theirs / ours:.1f}x faster", f">= {times}", theirs >= times * ours
    )


def within(work, ours, baseline, times):
    measured = f"{ours:.3g} s; baseline {baseline:.3g} s"
    return Row(work, measured, f"{ours / baseline:.2f}x", f"<= {times}", ours <= times * baseline)


def likelihood(_):
    """Ours builds its matrices from the parameters. statsmodels is handed them ready."""
    model = MODELS["afns.interest_rate.independent"]
    paths = ausesg.get_afns_simulation(29, 1, seed=1)
    yields = np.hstack([frame.to_numpy() for frame in paths.values()])[:347]
    yields = yields + 9e-4 * normals(yields.shape)
    ours = Likelihood(Observations(MATURITIES, yields, yields[:, :0]), False, False)
    x = ours.pack(Parameters(model.decay, model.K, model.theta, model.Sigma, np.full(40, 9e-4)))
    step, rivals = model.real_world.month, []
    for settings in ("", "collapsed", "univariate", "collapsed univariate", "chandrasekhar"):
        theirs = KalmanFilter(40, 3, design=model.loadings, obs_cov=9e-4**2 * np.eye(40))
        theirs.bind(yields + model.adjustment)
        theirs["state_intercept"], theirs["transition"] = step.intercept, step.transition
        theirs["selection"], theirs["state_cov"] = np.eye(3), step.covariance
        speeds = model.K.diagonal()
        theirs.initialize_known(model.theta / speeds, model.Sigma**2 / (2 * speeds))
        for setting in settings.split():
            setattr(theirs, f"filter_{setting}", True)
        assert abs(theirs.loglike() - ours(x).sum()) < 0.1
        rivals.append(theirs.loglike)
    own, *others = race(lambda: ours(x).sum(), *rivals, rounds=10, calls=50)
    yield faster("One AFNS likelihood, 347 months x 40 yields", own, min(others), 15, "us")


def quarterly(_):
    model = MODELS["var"]
    theirs = VARProcess(model.coefficients, None, model.covariance)
    plain, var, anchored = race(
        lambda: theirs.simulate_var(
            steps=40, offset=np.tile(model.intercept, (40, 1)), nsimulations=100_000
        ),
        lambda: dict(ausesg.get_var_simulations(10, 100_000)),
        lambda: dict(ausesg.get_var_simulations(10, 100_000, model="anchored")),
    )
    yield faster("VAR, 100,000 paths x 40 quarters", var, plain, 4)
    yield faster("Anchored, 100,000 paths x 40 quarters", anchored, plain, 1)


def economy(_):
    process = resolve("latest").models["economy"].process(Plan(50, "month"))
    drawn, filled = (
        len(process.streams) * process.steps * 10_000,
        (len(process.variables), 600, 10_000),
    )
    times = race(
        lambda: dict(ausesg.get_economy_simulation(50, 10_000)),
        lambda: (normals(drawn), np.full(filled, 1.0)),
        rounds=3,
    )
    yield within("Economy, 10,000 paths x 600 months; baseline draws and fills", *times, 2)


def afns(_):
    def frames():
        scenarios = ausesg.get_afns_simulation(10, 10_000, model="interest_house_stock")
        return [frame.to_numpy() for frame in scenarios.values()]

    times = race(frames, lambda: (normals(5 * 120 * 10_000), np.full((42, 120, 10_000), 1.0)))
    yield within(
        "AFNS, 10,000 paths x 120 months, 42 frames; baseline draws and fills", *times, 1.5
    )


def equity(_):
    funds = list(MODELS["equity.academy"].funds.equity_funds)
    times = race(
        lambda: dict(ausesg.get_equity_simulation(100, 10_000, variables=funds)),
        lambda: normals(8 * 1200 * 10_000),
    )
    yield within("Four equity funds, 10,000 paths x 1,200 months; baseline draws", *times, 1.5)


def start(_):
    codes = "import ausesg; ausesg.get_afns_simulation().maturity_1qtrs", "import pandas"
    times = race(*(partial(subprocess.run, [PYTHON, "-c", code], check=True) for code in codes))
    yield within("Import and a first simulation; baseline imports pandas", *times, 2)


def streaming(folder):
    command = [*AUSESG, "simulate", "var", "--years", "10", "--out", folder / "paths.parquet"]
    (small, _), (large, peak) = (watch([*command, "--paths", n]) for n in ("100000", "1000000"))
    work = "1,000,000 paths x 40 quarters to Parquet"
    yield within(f"{work}; baseline 100,000", large, small, 11)
    yield Row(f"{work}, memory", f"{peak / 1e9:.2f} GB", "", "< 1 GB", peak < 1e9)


def reading(folder):
    runs = []
    for rows in (7_500, 75_000):
        dates = pd.date_range("1800-01-01", periods=rows, name="date")
        table = pd.DataFrame(5 + normals((rows, 40)), dates).add_prefix("y")
        table.to_csv(folder / "curve.csv", float_format="%.2f")
        runs.append(watch([*AUSESG, "read", folder / "curve.csv"]))
    work = "Reading 40 series x 75,000 days"
    yield within(f"{work}; baseline 7,500", runs[1][0], runs[0][0], 11)
    memory = runs[1][1] / runs[0][1]
    yield Row(
        f"{work}, memory", f"{runs[1][1] / 1e9:.2f} GB", f"{memory:.2f}x", "<= 11", memory <= 11
    )


def pipeline(folder):
    """Beside the first release, on `paper` if AUSESG_REFERENCE_DATA names the reference data."""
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
    yield within(f"Cold dvc repro on {name}; baseline release 1.0.0", ours, theirs, 0.6)
    yield within("Unchanged dvc repro; baseline release 1.0.0", *race(*rivals), 0.5)
    yield Row("Cold dvc repro, memory", f"{peak / 1e9:.2f} GB", "", "< 2 GB", peak < 2e9)


def environment(checkout):
    """In which `python` is this one, runs that checkout's ausesg, and keeps its bytecode."""
    path = os.pathsep.join([str(Path(PYTHON).parent), os.environ["PATH"]])
    own = {"PATH": path, "PYTHONPATH": str(checkout / "pipeline"), "PYTHONDONTWRITEBYTECODE": ""}
    return os.environ | own


if __name__ == "__main__":
    table = Table("Work", "Measured", "Ratio", "Target", "Met")
    for benchmark in (
        economy,
        likelihood,
        quarterly,
        afns,
        equity,
        start,
        streaming,
        reading,
        pipeline,
    ):
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"Running {benchmark.__name__}", file=sys.stderr)
            with tempfile.TemporaryDirectory() as scratch:
                for row in benchmark(Path(scratch)):
                    table.add_row(*row[:4], "yes" if row.met else "NO")
    Console(width=None if sys.stdout.isatty() else 170).print(table)

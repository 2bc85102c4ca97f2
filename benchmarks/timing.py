"""Timing helpers. Every figure is the best of several runs, with the rivals taking turns."""

import contextlib
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import psutil

PYTHON = sys.executable
AUSESG = [PYTHON, "-c", "from ausesg.cli import main; main()"]


class Row(NamedTuple):
    work: str
    measured: str
    ratio: str
    target: str
    met: bool | None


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


def race(*rivals, rounds=5, calls=1):
    """Seconds a call, for each rival."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for i, rival in enumerate(rivals):
            start = time.perf_counter()
            for _ in range(calls):
                rival()
            best[i] = min(best[i], (time.perf_counter() - start) / calls)
    return best


def watch(command, cwd=None, env=None):
    """Seconds, and the peak resident bytes of a command together with its children."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=cwd, env=env, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    if process.returncode:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, peak

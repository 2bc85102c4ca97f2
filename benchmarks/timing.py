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
    """A line of the table of results."""

    work: str
    measured: str
    ratio: str
    target: str
    met: bool | None


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int  # resident, of a command together with its children


def normals(count):
    """Standard normals from the generator that ausesg itself uses, which is numpy's fastest."""
    return np.random.Generator(np.random.SFC64(0)).standard_normal(count)


def faster(work, ours, theirs, times, unit="s"):
    """The row for a target of being so many `times` faster than statsmodels."""
    scale = {"s": 1, "us": 1e6}[unit]
    measured = f"{ours * scale:.3g} {unit}; statsmodels {theirs * scale:.3g} {unit}"
    ratio = f"{theirs / ours:.1f}x faster"
    return Row(work, measured, ratio, target=f">= {times}", met=theirs >= times * ours)


def within(work, ours, baseline, times):
    """The row for a target of taking at most so many `times` as long as the baseline."""
    measured = f"{ours:.3g} s; baseline {baseline:.3g} s"
    ratio = f"{ours / baseline:.2f}x"
    return Row(work, measured, ratio, target=f"<= {times}", met=ours <= times * baseline)


def race(*rivals, rounds=5, calls=1):
    """Each rival's seconds a call, in its best round."""
    best = [float("inf") for _ in rivals]
    for _ in range(rounds):
        for i, rival in enumerate(rivals):
            start = time.perf_counter()
            for _ in range(calls):
                rival()
            best[i] = min(best[i], (time.perf_counter() - start) / calls)
    return best


def watch(command, cwd=None, env=None):
    """Run a command once, and give its time and memory."""
    start = time.perf_counter()
    peak = 0
    process = psutil.Popen(command, cwd=cwd, env=env, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    if process.returncode:
        raise SystemExit(f"failed: {command}")
    return Usage(seconds=time.perf_counter() - start, peak_bytes=peak)

"""Timing helpers. Every figure is the best of several runs, with the rivals taking turns."""

import contextlib
import subprocess
import time
from typing import NamedTuple

import psutil


class Row(NamedTuple):
    work: str
    measured: str
    ratio: str
    target: str
    met: bool | None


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

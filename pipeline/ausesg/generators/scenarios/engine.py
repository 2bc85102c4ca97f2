"""The one simulation engine: blocks of paths, on threads or on any other executor."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import psutil
from numpy.typing import NDArray
from rich.filesize import decimal

from ausesg.basics.errors import InputError, within_memory
from ausesg.basics.processes import cores
from ausesg.generators.core.model import Plan, Process
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.matching import batch_of, matched_block
from ausesg.generators.scenarios.randomness import BLOCK, draw_block
from ausesg.generators.scenarios.request import Request

T = TypeVar("T")
Paths = NDArray[np.int64]  # path numbers, from 0
SIGNIFICANCE_YEARS = 15


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Callable[[Any], Any], Any], Any]  # a function and its argument, to a future
    count: int
    local: bool = True
    result: Callable[[Any], Any] = Future.result

    def map(self, function: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        """In order, and with only a few results alive at once."""
        running: deque[Future[T]] = deque()
        try:
            for item in items:
                running.append(self.submit(function, item))
                if len(running) >= 2 * self.count:
                    yield self.result(running.popleft())
            while running:
                yield self.result(running.popleft())
        finally:
            if self.local:  # a cluster drops what nobody holds
                for future in running:
                    future.cancel()


@contextmanager
def threads(count: int | None = None) -> Iterator[Workers]:
    """The cores go to blocks, so the linear algebra inside each keeps to one."""
    count = count or min(cores(), 8)
    with within_memory(), one_blas_thread(), ThreadPoolExecutor(count) as executor:
        # Once it has freed a chunk this large, glibc keeps smaller ones for reuse. Otherwise each
        # block's scratch arrays go back to the kernel, and faulting them in costs a quarter more.
        np.empty(30_000_000, np.uint8)
        yield Workers(executor.submit, count)


def run_block(request: Request, process: Process, block: int, out: Array | None = None) -> Array:
    """Paths (variable, path, date) of one whole block. If matched, only those asked for are set."""
    if out is None:
        out = np.empty((len(process.variables), BLOCK, request.plan.dates))
    if request.matched:
        with one_blas_thread():  # on a cluster too, where rounding would otherwise differ
            matched_block(request, [variable.name for variable in process.variables], block, out)
    else:
        process.evolve(draw_block(process, request.seed, block, request.antithetic), out)
    return out


def block_count(request: Request) -> int:
    return -(-request.paths // BLOCK)  # rounded up


def blocks(request: Request) -> range:
    return range(block_count(request))


def kept_in(block: int, request: Request, chosen: Paths | None) -> Paths:
    """The numbers of a block's paths that were asked for."""
    first = block * BLOCK
    end = min(first + BLOCK, request.paths)
    if chosen is None:
        return np.arange(first, end)
    return chosen[(first <= chosen) & (chosen < end)]


def choose_subset(request: Request, workers: Workers) -> Paths | None:
    """The Academy's method: rank by the significance of the first variable, cut the ranking into
    equal strata, and take the middle path of each."""
    if request.subset is None:
        return None
    first = request.process().variables[0]
    if first.unit != "index":
        raise InputError(f"a subset is ranked on the first variable, and {first.name} is no fund.")
    ranking = replace(request, plan=Plan(SIGNIFICANCE_YEARS, "month", [first.name]))
    significance = np.concatenate(
        list(workers.map(partial(_significance, ranking), blocks(request)))
    )
    order = np.argsort(significance[: request.paths], kind="stable")
    middles = (2 * np.arange(request.subset) + 1) * request.paths // (2 * request.subset)
    return np.sort(order[middles])


def _significance(request: Request, block: int) -> Array:
    """The root of the sum, over the months, of 1 / wealth^2."""
    wealth = run_block(request, request.process(), block)[0]
    return np.sqrt((wealth**-2.0).sum(axis=1))


def map_paths(request: Request, reduce: Callable[[Array], Array]) -> Array:
    """What `reduce` keeps of each path, (path, ...), without ever holding all the paths."""
    assert not request.matched
    process = request.process()
    scratch = threading.local()  # a thread reuses its memory

    def run(block: int) -> Array:
        if not hasattr(scratch, "paths"):
            scratch.shocks = None
            scratch.paths = np.empty((len(process.variables), BLOCK, request.plan.dates))
        scratch.shocks = draw_block(
            process, request.seed, block, request.antithetic, scratch.shocks
        )
        process.evolve(scratch.shocks, scratch.paths)
        return reduce(scratch.paths).copy()

    with threads() as workers:
        return np.concatenate(list(workers.map(run, blocks(request))))[: request.paths]


def available_memory() -> int:
    """In bytes, within a container's limit."""
    free = int(psutil.virtual_memory().available)
    try:
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return free


def block_memory(request: Request, process: Process) -> int:
    """Roughly the bytes that one worker needs."""
    shocks = len(process.streams) * process.steps  # on one path
    values = len(process.variables) * request.plan.dates
    if request.matched:
        largest = max(len(batch_of(blocks(request)[-1], request.paths)), BLOCK)
        return 8 * largest * (4 * shocks + 3 * values + 4 * request.plan.dates)
    return 8 * BLOCK * (4 * shocks + 2 * values)


def simulate(request: Request, count: int | None = None) -> tuple[Process, Paths, Array]:
    """All paths (variable, path, date) in memory, with their numbers."""
    process = request.process()
    shape = (len(process.variables), request.subset or request.paths, request.plan.dates)
    with threads(count) as workers:
        _require_memory(request, process, shape, workers)
        chosen = choose_subset(request, workers)
        numbers = np.arange(request.paths) if chosen is None else chosen
        values = np.empty(shape)

        def fill(block: int) -> None:
            kept = kept_in(block, request, chosen)
            if not len(kept):
                return
            first = np.searchsorted(numbers, kept[0])
            target = values[:, first : first + len(kept)]
            if len(kept) == BLOCK:
                run_block(request, process, block, target)
            else:
                target[:] = run_block(request, process, block)[:, kept % BLOCK]

        for _ in workers.map(fill, blocks(request)):
            pass  # each block is written in place
    return process, numbers, values


def _require_memory(
    request: Request, process: Process, shape: tuple[int, int, int], workers: Workers
) -> None:
    variables, kept_paths, dates = shape
    busy_workers = min(workers.count, block_count(request))
    needed = 8 * variables * kept_paths * dates + busy_workers * block_memory(request, process)
    needed += 100 * kept_paths + 24 * request.paths  # column names, and the subset's ranking
    free = available_memory()
    if needed > free:
        raise InputError(
            f"these scenarios need {decimal(needed)} of memory, and {decimal(free)} is free. "
            "Ask for fewer paths or variables, or stream them to a file with `ausesg simulate`."
        )

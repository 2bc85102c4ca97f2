"""Spread work over the machine's cores: in processes if it holds the interpreter lock."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from ausesg.basics.errors import InputError

T = TypeVar("T")
MOST_PROCESSES = 4  # each holds its own copy of whatever it changes or imports
_worker_function: Any = None  # what this process runs, if it is a worker


def cores() -> int:
    """The number that this process may use. A worker has one, as its siblings hold the others."""
    if _worker_function:
        return 1
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return count or 1


def in_threads(function: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """The function's result for each item, for work that is mostly numpy's."""
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(function, items))


def in_processes(function: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """The function's result for each item. Items start in order, so give the slowest first.

    A fork inherits the imports, but is safe only on Linux, and with no other thread running.
    """
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    pool = ProcessPoolExecutor(
        max_workers=min(cores(), MOST_PROCESSES),
        mp_context=multiprocessing.get_context("fork" if can_fork else "spawn"),
        initializer=_start_worker,
        initargs=(function,),
    )
    try:
        jobs = [pool.submit(_work, item) for item in items]
        return [job.result() for job in jobs]
    except BrokenProcessPool:
        raise InputError(
            "a worker process was killed, most likely for lack of memory. Free some, or lower the "
            "numbers of paths in params.yaml, then run again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    """A worker keeps to one core, dies silently on Ctrl-C, and never outlives its parent."""
    global _worker_function
    _worker_function = function
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(item: Any) -> Any:
    return _worker_function(item)

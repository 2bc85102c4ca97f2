"""Keep linear algebra to one thread. Our matrices are small, and its idle threads spin."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_holders = 0
_users_limits: dict[str, tuple[LibController, int]] = {}  # by the library's file


@cache
def _libraries(with_scipy: bool) -> list[LibController]:
    """Finding them is slow, so it is done again only once scipy has brought a BLAS of its own."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


def _limit(library: LibController, threads: int) -> None:
    library.set_num_threads(threads)
    # Newer threadpoolctl ignores every other thread until the one that set a limit lets go.
    if hasattr(library, "clear_controlling_thread"):
        library.clear_controlling_thread()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit belongs to the whole process. So the first to enter notes the user's, and the last
    to leave puts it back, however the threads and nested calls overlap."""
    global _holders
    with _lock:
        for library in _libraries("scipy.linalg" in sys.modules):
            _users_limits.setdefault(library.filepath, (library, library.get_num_threads()))
            _limit(library, 1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            while _users_limits and not _holders:
                _, (library, threads) = _users_limits.popitem()
                _limit(library, threads)

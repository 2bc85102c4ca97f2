"""Keep linear algebra to one thread. Our matrices are small, and its idle threads spin."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_holders = 0
_limited: set[ThreadpoolController] = set()
_restore = ExitStack()


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """Finding them is slow, so it is done again only once scipy has brought a BLAS of its own."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit belongs to the whole process. So the first to enter sets it, and the last to leave
    puts back the user's, however the threads and nested calls overlap."""
    global _holders
    with _lock:
        if (libraries := _libraries("scipy.linalg" in sys.modules)) not in _limited:
            _restore.enter_context(libraries.limit(limits=1, user_api="blas"))
            _limited.add(libraries)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limited.clear()
                _restore.close()

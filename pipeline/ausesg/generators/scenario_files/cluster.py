"""Run blocks on a Dask cluster. Results come back to the client, so no shared disk is needed."""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from ausesg.basics.errors import InputError
from ausesg.basics.version import __version__
from ausesg.generators.scenarios.engine import Workers

TIMEOUT = 10  # seconds, to connect and to see a first worker
PATIENCE = 60  # seconds, for a cluster that has lost every worker to get one back
_RESUME = "then run the same command to resume."


def _installed_version() -> str:
    return __version__


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: run `pip install ".[dask]"`.') from None
    for name in ("distributed.client", "asyncio"):  # both log a traceback after a loss
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error}). Check the address.") from None
    with client:
        with _plain_losses(client, address):
            versions = set()
            with suppress(TimeoutError, ImportError):
                client.wait_for_workers(1, timeout=TIMEOUT)
                versions = set(client.run(_installed_version).values())
            if versions != {__version__}:
                raise InputError(f"{address} needs workers that all have ausesg {__version__}.")
            count = sum(client.nthreads().values())
        submit, result = (partial(own, client, address) for own in (_submit, _result))
        yield Workers(submit, count, False, result)


def _submit(client: Any, address: str, function: Callable[[Any], Any], item: Any) -> Any:
    with _plain_losses(client, address):
        return client.submit(function, item, pure=False)


def _result(client: Any, address: str, future: Any) -> Any:
    """Dask itself would wait for a worker for ever."""
    with _plain_losses(client, address):
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=1)
            if not client.nthreads():
                print(f"No worker is left. Waiting {PATIENCE} s for one.", file=sys.stderr)
                try:
                    client.wait_for_workers(1, timeout=PATIENCE)
                except TimeoutError:
                    raise InputError(f"{address} has no workers. Start one, {_RESUME}") from None


@contextmanager
def _plain_losses(client: Any, address: str) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise InputError(
            f"a block kills the workers of {address}. Give them more memory, {_RESUME}"
        ) from None
    except Exception as error:  # a client without its scheduler fails in many ways
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(f"lost the scheduler at {address}. Restart it, {_RESUME}") from None

"""Run blocks on a Dask cluster, whose workers must all have the client's code."""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any

from ausesg.basics.errors import InputError
from ausesg.basics.fingerprint import fingerprint
from ausesg.generators.scenarios.engine import Workers

TIMEOUT = 10  # seconds, to connect and to see a first worker
PATIENCE = 60  # seconds, for a cluster that has lost every worker to get one back
_RESUME = "then run the same command to resume."
# Other code may lack the very function that it is sent. Dask passes that on only as text.
_NOT_LOADED = re.compile(
    "No module named 'ausesg|attribute .*'ausesg|'ausesg.* has no attribute|"
    "deserialization of the task graph"
)


@cache
def _own_code() -> str:
    """Kept from the first call, as a process goes on running what it loaded after an upgrade."""
    return fingerprint()


def _other_code(address: str, code: str, found: str) -> InputError:
    return InputError(
        f"{address} needs machines that all run this code, {code}, but one has {found}. "
        f"Install the same ausesg on each and restart them, {_RESUME}"
    )


def _if_same_code(address: str, code: str, function: Callable[[Any], Any], item: Any) -> Any:
    """A worker can join at any time, so each block checks its own."""
    if _own_code() != code:
        raise _other_code(address, code, _own_code())
    return function(item)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: run `pip install ".[dask]"`.') from None
    for name in ("distributed.client", "distributed.batched", "asyncio"):  # these log tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error}). Check the address.") from None
    with client:
        with _plain_losses(client, address):
            try:
                client.wait_for_workers(1, timeout=TIMEOUT)
            except TimeoutError:
                raise InputError(f"{address} has no workers. Start one, and run again.") from None
            if others := set(client.run(_own_code).values()) - {_own_code()}:
                raise _other_code(address, _own_code(), min(others))
            count = sum(client.nthreads().values())
        submit, result = (partial(own, client, address) for own in (_submit, _result))
        yield Workers(submit, count, False, result)


def _submit(client: Any, address: str, function: Callable[[Any], Any], item: Any) -> Any:
    with _plain_losses(client, address):
        return client.submit(_if_same_code, address, _own_code(), function, item, pure=False)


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
            f"a block kills the workers of {address}. Give them more memory and check that they "
            f"have this ausesg, {_RESUME}"
        ) from None
    except Exception as error:  # a client without its scheduler fails in many ways
        if _NOT_LOADED.search(str(error)):
            raise _other_code(address, _own_code(), "another release, or none") from None
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(f"lost the scheduler at {address}. Restart it, {_RESUME}") from None

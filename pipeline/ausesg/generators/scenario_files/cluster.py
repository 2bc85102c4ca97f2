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

SECONDS_TO_CONNECT = 10  # and then to see a first worker
SECONDS_TO_REGAIN_A_WORKER = 60  # for a cluster that has lost them all
_THEN_RESUME = "then run the same command to resume."
# Other code may lack the very function that it is sent. Dask passes that on only as text.
_SIGNS_OF_OTHER_CODE = re.compile(
    "No module named 'ausesg|attribute .*'ausesg|'ausesg.* has no attribute|"
    "deserialization of the task graph"
)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """The workers of the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: run `pip install ".[dask]"`.') from None
    for name in ("distributed.client", "distributed.batched", "asyncio"):  # these log tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error}). Check the address.") from None
    with client:
        with _explaining_losses(client, address):
            _require_workers_with_this_code(client, address)
            thread_count = sum(client.nthreads().values())
        yield Workers(
            submit=partial(_submit, client, address),
            count=thread_count,
            local=False,
            result=partial(_result, client, address),
        )


def _require_workers_with_this_code(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=SECONDS_TO_CONNECT)
    except TimeoutError:
        raise InputError(f"{address} has no workers. Start one, and run again.") from None
    other_codes = set(client.run(_loaded_code).values()) - {_loaded_code()}
    if other_codes:
        raise _other_code_error(address, _loaded_code(), min(other_codes))


def _submit(client: Any, address: str, function: Callable[[Any], Any], item: Any) -> Any:
    with _explaining_losses(client, address):
        return client.submit(_run_if_same_code, address, _loaded_code(), function, item, pure=False)


def _result(client: Any, address: str, future: Any) -> Any:
    """Wait for a future's result. Dask itself would wait for ever if no worker were left."""
    with _explaining_losses(client, address):
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=1)
            if not client.nthreads():
                _wait_for_a_worker(client, address)


def _wait_for_a_worker(client: Any, address: str) -> None:
    print(f"No worker is left. Waiting {SECONDS_TO_REGAIN_A_WORKER} s for one.", file=sys.stderr)
    try:
        client.wait_for_workers(1, timeout=SECONDS_TO_REGAIN_A_WORKER)
    except TimeoutError:
        raise InputError(f"{address} has no workers. Start one, {_THEN_RESUME}") from None


@contextmanager
def _explaining_losses(client: Any, address: str) -> Iterator[None]:
    """Turn Dask's errors about lost workers, schedulers and code into plain messages."""
    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise InputError(
            f"a block kills the workers of {address}. Give them more memory and check that they "
            f"have this ausesg, {_THEN_RESUME}"
        ) from None
    except Exception as error:  # a client without its scheduler fails in many ways
        if _SIGNS_OF_OTHER_CODE.search(str(error)):
            raise _other_code_error(address, _loaded_code(), "another release, or none") from None
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(f"lost the scheduler at {address}. Restart it, {_THEN_RESUME}") from None


@cache
def _loaded_code() -> str:
    """The fingerprint of this process's code.

    It is kept from the first call, as a process goes on running what it loaded after an upgrade.
    """
    return fingerprint()


def _other_code_error(address: str, code: str, other_code: str) -> InputError:
    return InputError(
        f"{address} needs machines that all run this code, {code}, but one has {other_code}. "
        f"Install the same ausesg on each and restart them, {_THEN_RESUME}"
    )


def _run_if_same_code(address: str, code: str, function: Callable[[Any], Any], item: Any) -> Any:
    """A worker can join at any time, so each block checks the worker that runs it."""
    if _loaded_code() != code:
        raise _other_code_error(address, code, _loaded_code())
    return function(item)

"""Running one function over many tiles on a Dask cluster, which may be lost meanwhile."""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from rtgis.errors import InputError, RtgisError
from rtgis.study.run.workers import in_order
from rtgis.version import __version__

CONNECT_SECONDS = 5
SILENCE_SECONDS = 25.0  # Long enough for Dask to restart a worker.
_POLL_SECONDS = 1
_T = TypeVar("_T")
_R = TypeVar("_R")


def _call(function: Callable[[_T], _R], item: _T) -> _R:
    return function(item)


def _check_workers(client: Any, address: str, files: list[str]) -> int:
    """Return the number of the cluster's threads, once its workers are known to have this rtgis and the files."""

    def look() -> tuple[str | None, list[str]]:  # Local, so that it travels by value to workers without rtgis.
        import importlib.util
        from pathlib import Path

        version = importlib.import_module("rtgis.version").__version__ if importlib.util.find_spec("rtgis") else None
        return version, [file for file in files if not Path(file).is_file()]

    try:
        client.wait_for_workers(1, timeout=2 * CONNECT_SECONDS)
    except TimeoutError as error:
        raise InputError(
            f"The scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from error
    for worker, (version, missing) in client.run(look, callback_timeout=SILENCE_SECONDS).items():
        if version != __version__:
            raise InputError(
                f"The worker {worker} has rtgis {version or 'not installed'}. Install {__version__} there."
            )
        if missing:
            raise InputError(
                f"The worker {worker} cannot see {missing[0]}. Put it on a shared disk, under the same path."
            )
    return int(sum(client.sync(client.scheduler.ncores, callback_timeout=SILENCE_SECONDS).values()))


def _lost(address: str, reason: str) -> RtgisError:
    return RtgisError(
        f"The Dask cluster at {address} was lost: {reason}. "
        "Look into its logs and start it again, or run without --scheduler."
    )


@contextmanager
def _in_contact(client: Any, address: str, reason: str = "its scheduler no longer answers") -> Iterator[None]:
    """Name the loss of the cluster, which Dask raises in many forms."""
    try:
        yield
    except Exception as error:
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            raise _lost(address, reason) from error
        raise


async def _outcome(future: Any) -> tuple[Any, Exception | None]:
    try:
        return await future, None
    except Exception as error:
        if future.status != "error":
            raise
        return None, error


def _fetch(client: Any, address: str, future: Any) -> tuple[Any, Exception | None]:
    """Return the result of *future*, or the error of its function. Wait as long as any worker is heard from."""
    heartbeats = set[float]()
    heard_at = time.monotonic()
    fetching = asyncio.run_coroutine_threadsafe(_outcome(future), client.loop.asyncio_loop)
    try:
        while not wait([fetching], _POLL_SECONDS).done:
            workers = client.sync(client.scheduler.identity, callback_timeout=SILENCE_SECONDS)["workers"]
            latest = {worker["last_seen"] for worker in workers.values()}  # By the scheduler's clock, not by ours.
            if latest - heartbeats:
                heartbeats = latest
                heard_at = time.monotonic()
            elif time.monotonic() - heard_at > SILENCE_SECONDS:
                raise _lost(address, f"no worker has answered for {SILENCE_SECONDS:g} s")
        return fetching.result()
    finally:
        fetching.cancel()


def _result(client: Any, address: str, future: Any) -> Any:
    """Return the result of a tile, or raise what its function has raised."""
    from distributed import KilledWorker

    with _in_contact(client, address):
        result, error = _fetch(client, address, future)
    if isinstance(error, KilledWorker):
        raise _lost(address, "one worker after another died on the same tile, perhaps for lack of memory") from error
    if error:
        raise error
    return result


@contextmanager
def _closing_quietly(client: Any) -> Iterator[None]:
    """Close *client* afterwards. Keep it from logging tracebacks about a lost connection, of which the error tells."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    client.loop.asyncio_loop.set_exception_handler(lambda *_: None)  # The loop is this client's alone.
    try:
        yield
    finally:
        with suppress(OSError):  # A scheduler that is gone does not answer the farewell.
            client.close(timeout=CONNECT_SECONDS)
        logger.setLevel(level)


@contextmanager
def on_cluster(
    function: Callable[[_T], _R], items: Iterable[_T], address: str, files: list[str]
) -> Iterator[Iterator[_R]]:
    """Yield the results of *function* over *items* from the Dask scheduler at *address*. Workers read *files*."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask. Install rtgis with its extra: pip install ".[dask]".') from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check that it runs, and write it like tcp://host:8786."
        ) from error

    def submit(*call: Any) -> Any:
        with _in_contact(client, address):
            return client.submit(*call, pure=False)

    with _closing_quietly(client):
        with _in_contact(client, address, "its scheduler or a worker does not answer"):
            threads = _check_workers(client, address, files)
        # As a task's result, not scattered data, the function is made again if the worker that holds it dies.
        shared = submit(pickle.loads, pickle.dumps(function))
        futures = in_order(partial(submit, _call, shared), items, 2 * threads + 1)
        yield (_result(client, address, future) for future in futures)

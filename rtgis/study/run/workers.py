"""Running one function over many tiles: on threads, or on a Dask cluster. Only a few tiles are in flight at a time."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from rtgis.errors import InputError
from rtgis.version import __version__

CONNECT_SECONDS = 5
_T = TypeVar("_T")
_R = TypeVar("_R")


def usual_workers() -> int:
    """Return the number of cores that this process may use, and at most 8, since each worker holds tiles."""
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def _in_order(submit: Callable[[_T], Any], items: Iterable[_T], most: int) -> Iterator[Any]:
    pending: deque[Any] = deque()
    for item in items:
        pending.append(submit(item))
        if len(pending) >= most:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


@contextmanager
def on_threads(function: Callable[[_T], _R], items: Iterable[_T], workers: int | None) -> Iterator[Iterator[_R]]:
    """Yield the results of *function* over *items*, in order. The kernels and GDAL release the interpreter lock."""
    workers = workers or usual_workers()
    pool = ThreadPoolExecutor(workers)
    try:
        yield _in_order(lambda item: pool.submit(function, item), items, workers + 1)
    finally:
        pool.shutdown(cancel_futures=True)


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
    for worker, (version, missing) in client.run(look).items():
        if version != __version__:
            raise InputError(
                f"The worker {worker} has rtgis {version or 'not installed'}. Install {__version__} there."
            )
        if missing:
            raise InputError(
                f"The worker {worker} cannot see {missing[0]}. Put it on a shared disk, under the same path."
            )
    return int(sum(client.nthreads().values()))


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
    with client:
        threads = _check_workers(client, address, files)
        # As a task's result, not scattered data, the function is made again if the worker that holds it dies.
        shared = client.submit(pickle.loads, pickle.dumps(function), pure=False)
        yield _in_order(lambda item: client.submit(_call, shared, item, pure=False), items, 2 * threads + 1)

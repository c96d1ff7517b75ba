"""Running one function over many tiles on threads. Only a few tiles are in flight at a time."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")


def usual_workers() -> int:
    """Return the number of cores that this process may use, and at most 8, since each worker holds tiles."""
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def in_order(submit: Callable[[_T], Any], items: Iterable[_T], max_pending: int) -> Iterator[Any]:
    """Yield the futures of *items*, of which at most so many are submitted and not yet taken."""
    pending: deque[Any] = deque()
    for item in items:
        pending.append(submit(item))
        if len(pending) >= max_pending:
            yield pending.popleft()
    while pending:
        yield pending.popleft()


@contextmanager
def on_threads(function: Callable[[_T], _R], items: Iterable[_T], workers: int | None) -> Iterator[Iterator[_R]]:
    """Yield the results of *function* over *items*, in order. The kernels and GDAL release the interpreter lock."""
    workers = workers or usual_workers()
    pool = ThreadPoolExecutor(workers)
    try:
        yield (future.result() for future in in_order(lambda item: pool.submit(function, item), items, workers + 1))
    finally:
        pool.shutdown(cancel_futures=True)

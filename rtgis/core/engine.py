"""Which of two forms of the kernels does the work.

Compiled loops are some ten times faster than NumPy's array operations, but loading the compiler takes over a second,
and compiling, once after an install, several more. So small jobs do without it. tests/risk/test_engines.py holds the
two forms together.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MAX_IN_A_JOB = 600_000  # Points of curves. Solving so many in NumPy takes as long as loading the compiled loops.
_MAX_IN_A_CALL = 1_000_000
_COMPILES: ContextVar[bool | None] = ContextVar("compiles", default=None)


def is_large(points: int) -> bool:
    """Whether a job that solves curves of so many *points* in all is worth the compiler."""
    return points > _MAX_IN_A_JOB


@contextmanager
def compiling(wanted: bool) -> Iterator[None]:
    """Settle the form for all calls that this thread makes for one job, so that its parts agree to the last bit."""
    token = _COMPILES.set(wanted)
    try:
        yield
    finally:
        _COMPILES.reset(token)


def compiles(points: int) -> bool:
    """Whether a call on so many *points* takes the compiled form."""
    settled = _COMPILES.get()
    return points > _MAX_IN_A_CALL if settled is None else settled

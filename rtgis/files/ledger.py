"""The record of which files a run has read, and which it has written.

`require_file` enters every file that a reader opens, so a new kind of input is guarded with no code of its own.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Ledger:
    """The *inputs* of a run by their absolute paths, and the files and folders that it has *written* whole."""

    inputs: set[Path] = field(default_factory=set)
    written: list[Path] = field(default_factory=list)


_OPEN: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


def _ledger() -> Ledger:
    return _OPEN.get() or Ledger()


@contextmanager
def keeping_ledger(inputs: Iterable[Path] = ()) -> Iterator[Ledger]:
    """Keep a ledger for one run, or go on with that of the caller. *inputs* are files that were read earlier.

    The command line keeps one for a whole command. In Python, a function keeps one and its result holds
    `inputs_so_far`, with which its ``save`` opens the next.
    """
    ledger = _ledger()
    ledger.inputs.update(inputs)
    token = _OPEN.set(ledger)
    try:
        yield ledger
    finally:
        _OPEN.reset(token)


def note_input(path: str | Path) -> None:
    """Enter a file that the run reads."""
    _ledger().inputs.add(Path(path).absolute())


def note_written(path: Path) -> None:
    """Enter a file or a folder that is now in place."""
    _ledger().written.append(path)


def inputs_so_far() -> frozenset[Path]:
    """Return the files that the run has read."""
    return frozenset(_ledger().inputs)

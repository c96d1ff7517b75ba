"""How a command takes a signal to stop."""

import _thread
import atexit
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rtgis.cli.events import EVENTS
from rtgis.errors import shortlist
from rtgis.files.signals import stop_signals

_TIDYING_SECONDS = 2.0
_RETRY_SECONDS = 0.01


class _Stopper:
    """Turns a signal into a KeyboardInterrupt. Those that follow at once are dropped, so that the run can tidy up."""

    def __init__(self) -> None:
        self.stopped_at: float | None = None
        self.usual_hook = sys.unraisablehook

    def __call__(self, number: int, frame: object) -> None:
        if self.stopped_at is None or time.monotonic() - self.stopped_at > _TIDYING_SECONDS:
            self.stopped_at = time.monotonic()
            raise KeyboardInterrupt

    def retry(self, unraisable: "sys.UnraisableHookArgs") -> None:
        """Interrupt again if Python has dropped the exception, as it does within a finaliser."""
        if unraisable.exc_type is not KeyboardInterrupt:
            self.usual_hook(unraisable)
            return
        self.stopped_at = None
        threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [signal.SIGTERM]).start()


def _ignore_signals() -> None:
    """Keep the exit status of a run that is over. Python gives up its handlers before it has unloaded everything."""
    for number in stop_signals():
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def interruptible() -> Iterator[None]:
    """Let every signal to stop end in a KeyboardInterrupt, whatever typer or a half-imported library make of it."""
    stopper = _Stopper()
    for number in stop_signals():
        signal.signal(number, stopper)
    sys.unraisablehook = stopper.retry
    atexit.register(_ignore_signals)
    try:
        yield
    except SystemExit as stop:
        if stop.code == 130:
            raise KeyboardInterrupt from None
        raise
    except Exception:
        if stopper.stopped_at is not None:
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = stopper.usual_hook


def report_interruption(written: Sequence[Path]) -> None:
    """Say that the run was stopped, and what it had *written* by then."""
    if EVENTS.wanted:
        EVENTS.send("interrupted", **({"written": [str(path) for path in written]} if written else {}))
    elif written:
        print(f"Interrupted, but only after {shortlist(written)} had been written whole.", file=sys.stderr)
    else:
        print("Interrupted. Earlier results are as they were.", file=sys.stderr)

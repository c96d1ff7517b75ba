"""The signals that stop a run, and steps that they must not cut in two."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def stop_signals() -> list[signal.Signals]:
    """Return those that this system has, less any that are ignored on purpose, as SIGHUP is under nohup."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back a signal to stop until a short step is done. Only the main thread is ever interrupted."""
    held: list[int] = []
    try:
        with ExitStack() as handlers:
            if threading.current_thread() is threading.main_thread():
                for number in stop_signals():
                    handlers.callback(signal.signal, number, signal.getsignal(number))
                    signal.signal(number, lambda received, _: held.append(received))
            yield
    finally:
        if held:
            signal.raise_signal(held[0])

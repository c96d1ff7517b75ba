"""For programs that run rtgis: progress as lines of JSON, and a way to stop a run that works on every system."""

import _thread
import json
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_POLL_SECONDS = 0.1


@dataclass
class Events:
    """The stream on stderr, which stands in for the progress bar and for messages if it is *wanted*."""

    wanted: bool = False

    def send(self, event: str, **facts: object) -> None:
        """Write one event as one line."""
        print(json.dumps({"event": event, **facts}), file=sys.stderr, flush=True)

    def tell(self, event: str, message: object) -> None:
        """Write a "warning" or an "error", as an event or for people."""
        if self.wanted:
            self.send(event, message=str(message))
        else:
            print(f"{event.capitalize()}: {message}", file=sys.stderr)


EVENTS = Events()


@contextmanager
def stopped_by(file: Path) -> Iterator[None]:
    """Interrupt the main thread once *file* exists. On Windows, a program without a console cannot send a signal."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if file.exists():
                _thread.interrupt_main(signal.SIGTERM)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()

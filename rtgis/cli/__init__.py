"""The command line. Each command is a thin module over the library, and imports it only when it runs."""

import atexit
import gc
import io
import signal
import sys

from rtgis.cli.app import build_app
from rtgis.cli.events import EVENTS
from rtgis.cli.show import SPELT_OUT
from rtgis.errors import InputError, RtgisError


def main() -> None:
    """Run the command line. Exit with 0 when done, 2 if the input or the call is wrong, and 1 otherwise."""
    gc.set_threshold(50_000)  # Imports make many objects and no garbage; looking for some took a tenth of a short run.
    atexit.register(gc.freeze)  # Nor is there a need to look for any on the way out.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELT_OUT)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # So that a killed run, or a closed terminal, leaves nothing behind.
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # nohup ignores SIGHUP on purpose.
            signal.signal(number, signal.default_int_handler)
    try:
        build_app(sys.argv[1:])(prog_name="rtgis")
    except RtgisError as error:
        EVENTS.tell("error", error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        EVENTS.tell("error", f"{error.strerror or error}" + (f": {error.filename}" if error.filename else ""))
        sys.exit(1)
    except SystemExit as stop:
        if stop.code == 130:
            if EVENTS.wanted:
                EVENTS.send("interrupted")
            else:
                print("Interrupted. Earlier results are as they were.", file=sys.stderr)
            sys.exit(1)
        raise

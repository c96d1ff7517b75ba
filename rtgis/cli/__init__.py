"""The command line. Each command is a thin module over the library, and imports it only when it runs."""

import atexit
import gc
import io
import sys

from rtgis.cli.events import EVENTS
from rtgis.cli.interrupts import interruptible, report_interruption
from rtgis.errors import InputError, RtgisError, naming_flags
from rtgis.files.ledger import keeping_ledger


def _run() -> None:
    from rtgis.cli.app import build_app  # Only here, so that Ctrl-C during the imports is taken like any other.
    from rtgis.cli.show import SPELT_OUT

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELT_OUT)
    build_app(sys.argv[1:])(prog_name="rtgis")


def main() -> None:
    """Run the command line. Exit with 0 when done, 2 if the input or the call is wrong, and 1 otherwise."""
    gc.set_threshold(50_000)  # Imports make many objects and no garbage; looking for some took a tenth of a short run.
    atexit.register(gc.freeze)  # Nor is there a need to look for any on the way out.
    with naming_flags(), keeping_ledger() as ledger:
        try:
            with interruptible():
                _run()
        except KeyboardInterrupt:
            report_interruption(ledger.written)
            sys.exit(1)
        except RtgisError as error:
            EVENTS.tell("error", error)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except OSError as error:
            EVENTS.tell("error", f"{error.strerror or error}" + (f": {error.filename}" if error.filename else ""))
            sys.exit(1)

"""What commands print. Results go to stdout; warnings and progress to stderr."""

import codecs
import json
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rtgis.cli.events import EVENTS

SPELT_OUT = "rtgis-spelt-out"
_SPELLINGS = {"β": "beta", "θ": "theta", "γ": "gamma", "≥": ">=", "≤": "<=", "×": "x", "⁻": "^-", "–": "-", "°": " deg"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Stand in for the signs that a legacy code page lacks, so that 5×10⁻⁵ does not become 5×10??."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    plain = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(sign) or plain or "?", error.start + 1


codecs.register_error(SPELT_OUT, _spell_out)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], words: int = 1) -> None:
    """Print a plain table. Its first *words* columns are set to the left, and no cell is ever cut."""
    lines = [list(header), *([cell_text(cell) for cell in row] for row in rows)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]
    for line in (lines[0], ["-" * width for width in widths], *lines[1:]):
        print(
            "  ".join(
                cell.ljust(w) if i < words else cell.rjust(w)
                for i, (cell, w) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
        )


def cell_text(value: object) -> str:
    """Return a value as tables print it."""
    if value is None or value != value:
        return "-"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def print_json(value: Any) -> None:
    """Print *value* as JSON, with null for NaN."""
    from rtgis.files.documents import jsonable

    print(json.dumps(jsonable(value), indent=2, allow_nan=False))


def warn(notes: Iterable[object]) -> None:
    """Print warnings."""
    for note in notes:
        EVENTS.tell("warning", note)


def draw(make: Callable[[], Any], path: str | Path | None) -> None:
    """Write the chart that *make* returns, if the user named a file for it."""
    if path is not None:
        from rtgis.cartography.figure import save_chart

        save_chart(make(), Path(path))
        print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a function that moves a progress bar on the terminal, or sends events."""
    if EVENTS.wanted:
        EVENTS.send("progress", step="Reading", done=0, total=1)
        yield lambda step, done, total: EVENTS.send("progress", step=step, done=done, total=total)
        return
    if not sys.stderr.isatty():
        yield lambda step, done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Reading", total=None)
        steps = ["Reading"]

        def advance(step: str, done: int, total: int) -> None:
            if step != steps[-1]:
                steps.append(step)
                bar.reset(task, total=total, description=step)
            bar.update(task, completed=done)

        yield advance

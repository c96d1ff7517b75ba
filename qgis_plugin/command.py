"""Finding the rtgis command, and running it as a child process."""

from __future__ import annotations

import json
import os
import queue
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .description import DESCRIPTION

SETTING = "RTGIS_COMMAND"
GRACE_SECONDS = 10  # So long may a cancelled command take to tidy up.
_WHERE = "Settings > Options > Processing > Providers > rtgis"
_INSTALL = (
    "Install rtgis into a Python 3.11 or later of its own, not that of QGIS: run `pip install .` in its source folder. "
    f"Then set the path of the command (bin/rtgis, or Scripts\\rtgis.exe) under {_WHERE}, "
    f"or in the environment variable {SETTING}."
)
# These point at QGIS's own Python, PROJ, GDAL and Qt.
_OF_QGIS = (
    *("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "PYTHONSTARTUP", "__PYVENV_LAUNCHER__"),
    *("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH", "GEOTIFF_CSV", "HDF5_PLUGIN_PATH", "QT_PLUGIN_PATH"),
)
_PERCENT = {"Reading": (0, 10), "Solving": (10, 45), "Writing rasters": (45, 55), "Drawing maps": (55, 90)}


class Cancelled(Exception):
    """The user has cancelled the run."""


def _words(text: str) -> list[str]:
    """Return a command that is a path, which may hold spaces, or several words such as `python -m rtgis`."""
    if Path(text).expanduser().is_file():
        return [str(Path(text).expanduser())]
    try:
        return [word.strip('"') for word in shlex.split(text, posix=os.name != "nt")]
    except ValueError:
        return [text]


def find_command() -> list[str]:
    """Return the command: by the provider's setting, else by the environment, else on the path."""
    named = ((ProcessingConfig.getSetting(SETTING), _WHERE), (os.environ.get(SETTING), SETTING))
    for text, origin in named:
        if text and text.strip():
            program, *arguments = _words(text.strip())
            if found := shutil.which(program):
                return [found, *arguments]
            raise QgsProcessingException(f"{origin} names {text}, which is no program. {_INSTALL}")
    if found := shutil.which("rtgis"):
        return [found]
    raise QgsProcessingException(f"The rtgis command was not found. {_INSTALL}")


def _environment(scratch: Path) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in _OF_QGIS}
    temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    for_rtgis = {"RTGIS_PROGRESS": "json", "RTGIS_STOP_FILE": str(scratch / "stop"), "PYTHONIOENCODING": "utf-8"}
    return {**kept, **temporary, **for_rtgis}


class _Log:
    """Passes on what the command writes to stderr, and keeps what explains a failure."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback, self.step = feedback, ""
        self.reached = 0.0  # The per cent at which the step began.
        self.refusal = ""
        self.other_lines: list[str] = []

    def _advance(self, step: str, done: int, total: int) -> None:
        if step != self.step:
            self.step, self.reached = step, self.feedback.progress()
            self.feedback.setProgressText(step)
        start, end = _PERCENT.get(step, (self.reached, 90))
        self.feedback.setProgress(max(self.feedback.progress(), start + (end - start) * done / max(total, 1)))

    def take(self, line: str) -> None:
        try:
            event: dict[str, Any] = json.loads(line)
            kind = event["event"]
        except (ValueError, KeyError, TypeError):
            self.other_lines.append(line)
            self.feedback.pushConsoleInfo(line)
            return
        if kind == "progress":
            self._advance(event["step"], event["done"], event["total"])
        elif kind == "warning":
            self.feedback.pushWarning(event["message"])
        elif kind == "error":
            self.refusal = event["message"]
        elif kind == "start" and event["version"] != DESCRIPTION["version"]:
            self.feedback.pushWarning(
                f"The command is rtgis {event['version']}, and this plugin was written by {DESCRIPTION['version']}. "
                "Write it again with `rtgis qgis-plugin`, and install that."
            )


def _forward(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


def _follow(process: subprocess.Popen[str], log: _Log, stop_file: Path) -> None:
    """Read the command's lines until it ends. On Cancel, ask it to stop, and kill it if it does not."""
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_forward, args=(process.stderr, lines), daemon=True).start()
    deadline = float("inf")
    while time.monotonic() < deadline:
        if log.feedback.isCanceled() and not stop_file.exists():
            stop_file.touch()
            deadline = time.monotonic() + GRACE_SECONDS
        try:
            line = lines.get(timeout=0.05)
        except queue.Empty:
            continue
        if line is None:
            process.wait()
            return
        log.take(line)


def _start(call: list[str], scratch: Path) -> subprocess.Popen[str]:
    with (scratch / "stdout").open("wb") as stdout:
        try:
            return subprocess.Popen(
                call,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                env=_environment(scratch),
                encoding="utf-8",
                errors="replace",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise QgsProcessingException(f"{call[0]} does not start: {error.strerror}. {_INSTALL}") from error


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> str:
    """Run rtgis, and return what it prints. Its refusal is raised in its own words."""
    call = [*find_command(), *arguments]
    log = _Log(feedback)
    shown = ["rtgis", *arguments]
    feedback.pushCommandInfo(subprocess.list2cmdline(shown) if os.name == "nt" else shlex.join(shown))
    scratch = Path(tempfile.mkdtemp(prefix="rtgis-"))
    try:
        process = _start(call, scratch)
        try:
            _follow(process, log, scratch / "stop")
        finally:
            process.kill()
            process.wait()
        if process.returncode == 0:
            return (scratch / "stdout").read_text(encoding="utf-8", errors="replace")
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    if feedback.isCanceled():
        raise Cancelled
    failure = "\n".join([f"rtgis ended with status {process.returncode}.", *log.other_lines[-20:]])
    raise QgsProcessingException(log.refusal or failure)

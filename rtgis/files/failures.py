"""Errors for files that could not be written, with the system's own reason."""

import errno
import os
import tempfile
from pathlib import Path

from rtgis.errors import OutputError

_IN_USE = "Close it in other programs, such as QGIS or Excel, and check that you may write there"
_FIXES = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some space within your quota",
    errno.EFBIG: "Choose a disk that takes larger files, or raise the limit on their size",
    errno.EMFILE: "Raise the limit on open files",
    errno.ENAMETOOLONG: "Choose a shorter path",
    errno.EROFS: "Choose another place",
    errno.EACCES: _IN_USE,
    errno.EPERM: _IN_USE,
    errno.EBUSY: _IN_USE,
}
_TRIAL_BYTES = 2**20


def refused(what: object, error: OSError) -> OutputError:
    """Return the error for a file that the system would not write."""
    fix = _FIXES.get(error.errno or 0, "Remove that cause")
    return OutputError(f"Could not write {what}: {error.strerror or error}. {fix}, then run again.")


def unwritten(path: Path, reason: object, what: str | None = None) -> OutputError:
    """Return the error for a file that a library failed to write whole, giving this *reason*.

    GDAL and SQLite do not pass on why, so the system is asked by a trial of the same size in the same folder.
    """
    try:
        with tempfile.TemporaryFile(dir=path.parent) as trial:
            trial.seek(path.stat().st_size if path.is_file() else 0)
            trial.write(os.urandom(_TRIAL_BYTES))
            trial.flush()
    except OSError as error:
        return refused(what or path.name, error)
    return OutputError(f"Could not write {what or path.name} whole: {str(reason).rstrip('.')}.")

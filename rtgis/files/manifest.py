"""What a folder's summary.json says of the folder: which command wrote it, and which files."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtgis.files.documents import parse_json
from rtgis.version import __version__

MANIFEST = "summary.json"
SUMMARY_VERSION = 1  # Keys have only been added to it, so programs that were written for 1.0.0 read it still.
MAP, DAMAGE_MAP = "`rtgis map` or `rtgis run`", "`rtgis damage`"
SPECTRUM, INVENTORY = "`rtgis spectrum`", "`rtgis damage --inventory`"
# The first of these keys that has content tells the command, in the summaries of every release.
_COMMANDS = {"scenarios": MAP, "layers": DAMAGE_MAP, "sites": SPECTRUM, "by_class": INVENTORY}
_UNFINISHED = "unfinished"


@dataclass(frozen=True)
class Manifest:
    """The *command* that wrote a folder, and those of its *files* that are still there, relative to it."""

    command: str
    files: list[Path]
    is_finished: bool


def _command(summary: dict[str, Any]) -> str:
    told = (command for key, command in _COMMANDS.items() if summary.get(key))
    return str(summary.get(_UNFINISHED) or next(told, "another command of rtgis"))


def read_manifest(folder: Path) -> Manifest | None:
    """Return the manifest of *folder*, or None if it has no summary that rtgis wrote."""
    try:
        summary = parse_json((folder / MANIFEST).read_bytes())
        if "rtgis" not in summary["versions"]:
            return None
        names = [name for name in map(Path, summary["files"]) if not name.anchor and ".." not in name.parts]
        inside = [name for name in names if (folder / name).parent.resolve().is_relative_to(folder.resolve())]
        files = [name for name in dict.fromkeys(inside) if (folder / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return Manifest(_command(summary), files, _UNFINISHED not in summary)


def unfinished_summary(command: str, names: Iterable[Path]) -> str:
    """Return the summary of a folder whose files are being exchanged. It has no results, and claims all *names*."""
    files = sorted({name.as_posix() for name in names})
    return json.dumps({_UNFINISHED: command, "versions": {"rtgis": __version__}, "files": files}, indent=2)

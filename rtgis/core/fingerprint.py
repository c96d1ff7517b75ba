"""A checksum of a module's source, and of all the source in this package that it builds on."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# Imports at the top level. Parsing the modules instead would delay the start.
_IMPORT = re.compile(r"^(?:from|import) (rtgis[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


def _file_of(module: str) -> Path | None:
    stem = _ROOT.joinpath(*module.split("."))
    return next((file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()), None)


@cache
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _imported_by(file: Path) -> set[Path]:
    modules = set()
    for module, names in _IMPORT.findall(_source(file)):
        modules.add(module)
        modules.update(f"{module}.{name}" for name in re.findall(r"\b[a-z]\w*", names))  # A name may be a submodule.
    return {imported for module in modules if (imported := _file_of(module))}


def dependencies(file: Path) -> set[Path]:
    """Return *file* and the package's files that it imports, directly or not."""
    found = {file}
    pending = [file]
    while pending:
        new = _imported_by(pending.pop()) - found
        found |= new
        pending.extend(new)
    return found


@cache
def fingerprint(file: Path) -> str:
    """Return the SHA-256 of the `dependencies` of *file*, as they were when this process first read them."""
    sources = sorted(_source(dependency) for dependency in dependencies(file))
    return hashlib.sha256("\0".join(sources).encode()).hexdigest()

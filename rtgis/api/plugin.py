"""The ZIP of the QGIS plugin: its code, and a description of this release's settings and layers for it to show."""

import json
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import rtgis.study.layers  # noqa: F401  It enters the kinds of layer.
from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.files.bundled import bundled_folder
from rtgis.files.staging import staged_file
from rtgis.files.validation import Settings
from rtgis.fragility.catalogue import catalogue
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.hazard.datasets import DATASETS
from rtgis.study.layers.kinds import KINDS
from rtgis.text import Language
from rtgis.version import __version__

PACKAGE = "rtgis_qgis"
Flag = dict[str, Any]
# What a placeholder does not tell: which files are layers of shapes, and which names may stand for a file.
_SHAPES = ("--boundary", "--regions", "--join")
_NAMES: dict[str, Collection[str]] = {"--regions": BUNDLED_REGIONS, "--join": BUNDLED_REGIONS, "--shape": DATASETS}
_MODELS = ("--fragility", "--zone-fragility")


def _classes(base: type[Settings]) -> Iterator[type[Settings]]:
    for child in base.__subclasses__():
        yield child
        yield from _classes(child)


def _choices(flag: Flag) -> list[str]:
    """Return the words that a flag takes, where they can be listed."""
    if flag["placeholder"] == "UNIT":
        return [name for name, unit in UNITS.items() if unit.si != "N"]
    if flag["flag"] in _MODELS:
        return list(catalogue())
    name = flag["flag"].removeprefix("--").replace("-", "_")
    for settings in _classes(Settings):
        field = settings.model_fields.get(name)
        if field and field.description == flag["help"] and get_origin(kind := settings.plain_type(name)) is Literal:
            return [str(word) for word in get_args(kind)]
    return list(_NAMES.get(flag["flag"], ()))


def _file_kind(flag: Flag) -> str | None:
    """Return which kind of file a flag takes, if any."""
    if flag["flag"] in _SHAPES:
        return "shapes"
    kinds = {"RASTER": "raster", "HAZARD": "hazard", "FILE": "file"}
    return next((kinds[word] for word in flag["placeholder"].split("|") if word in kinds), None)


def _described(flag: Flag) -> Flag:
    choices = _choices(flag)
    file = _file_kind(flag)
    takes_text = not file or bool(choices) or "|" in flag["placeholder"]
    return flag | {"choices": choices, "file": file, "text": takes_text}


def description(commands: dict[str, list[Flag]]) -> dict[str, Any]:
    """Return what the plugin builds its parameters, and the styles of its tables, from."""
    translate = Language()
    return {
        "version": __version__,
        "commands": {name: [*map(_described, flags)] for name, flags in commands.items()},
        "datasets": {name: dataset.about for name, dataset in DATASETS.items()},
        "layers": {
            name: {
                "title": translate(kind.title),
                "classes": {category.label(translate): category.value for category in kind.classes},
            }
            for name, kind in KINDS.items()
        },
    }


def write_plugin(out: Path, commands: dict[str, list[Flag]], *, overwrite: bool = False) -> None:
    """Write the ZIP. *commands* are the flags of each command that the plugin runs."""
    if out.suffix.casefold() != ".zip":
        raise InputError(f"QGIS installs only files that end in .zip, and {out} does not. Use --out rtgis.zip.")
    sources = sorted(file for file in bundled_folder("qgis_plugin").iterdir() if file.suffix in (".py", ".txt", ".svg"))
    files = {file.name: file.read_text(encoding="utf-8") for file in sources}
    files["metadata.txt"] += f"version={__version__}\n"
    files["description.json"] = json.dumps(description(commands), indent=1)
    with staged_file(out, overwrite) as staged, zipfile.ZipFile(staged, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}")  # Without a date, so that one release gives one file.
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)

"""A layout as a TOML file: reading the user's, and writing a draft with blanks where something is open."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rtgis.errors import InputError
from rtgis.files.documents import read_document
from rtgis.files.reading import split_part
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.hazard.datasets import DATASETS
from rtgis.hazard.layout import FORMAT_VERSION, FileLayout, HazardLayout

Keys = dict[str, Any]
_BLANKS = {
    "unit": 'the unit of the motions: "g", "m/s2", "cm/s2", "g/10" or "%g"',
    "values": '"rate" for annual rates, or "probability" with its time span as years = 50',
    "years": "the time span of the probabilities in years, such as 50",
    "return_period": "the return period in years, or delete this point if it is no hazard",
    "crs": 'the coordinate system, such as "EPSG:25832", or "EPSG:4326" for degrees',
    "lon": "the column of longitudes, or replace lon and lat by name, the column that names the sites",
    "lat": "the column of latitudes",
    "checked": "true, once you have made the curves of this file right",
}
_REMARKS = {
    "warnings": "Every run repeats these. Delete those that you have settled.",
    "left_out": "These look like hazard, but were not understood. Move each into the curves, or delete it.",
    "hints": "What a name seems to say. A run warns if it uses the curves as something else.",
}
_HEADING = "# A hazard layout for rtgis: what the files below hold. Paths start at the folder of this file."


def is_layout_name(name: str) -> bool:
    """Whether the source *name* is that of a layout."""
    return Path(name).suffix.casefold() == ".toml"


def is_file_name(name: str) -> bool:
    """Whether a source or the shapes of a join are a file, and not a dataset, an array or bundled regions."""
    return name.casefold() not in (*DATASETS, *BUNDLED_REGIONS) and not is_array_name(name)


def with_located_files(layout: HazardLayout, locate: Callable[[str], object]) -> HazardLayout:
    """Return *layout* with each name of a file replaced by what *locate* makes of it."""

    def moved(path: str | None) -> str | None:
        return str(locate(path)) if path and is_file_name(path) else path

    def with_moved_paths(file: FileLayout) -> FileLayout:
        join = file.join and file.join.model_copy(update={"path": moved(file.join.path)})
        return file.model_copy(update={"path": moved(file.path), "join": join})

    return layout.with_files([with_moved_paths(file) for file in layout.files])


def _tables(table: object, key: str) -> list[Keys]:
    listed = table.get(key) if isinstance(table, dict) else None
    return [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []


def _blank_keys(values: Keys) -> list[str]:
    files = _tables(values, "file")
    curves = [table for file in files for table in _tables(file, "curves")]
    points = [point for table in curves for point in _tables(table, "points")]
    tables = (values, *files, *curves, *points)
    return list(dict.fromkeys(key for table in tables for key in _BLANKS if table.get(key) == ""))


def read_layout(path: str) -> HazardLayout:
    """Read a layout. Names of files in it start at its own folder."""
    document = read_document(path, "layout", FORMAT_VERSION)
    if "file" not in document.values:
        hint = " A study file is for `rtgis run`." if "hazard" in document.values else ""
        raise InputError(f"{path} is no hazard layout: it has no [[file]]. `rtgis inspect --write` drafts one.{hint}")
    if blanks := _blank_keys(document.values):
        lines = (f"""{document.locate(key, '""')}: '{key}' is blank. Fill in {_BLANKS[key]}.""" for key in blanks)
        raise InputError("\n".join(lines))
    layout = HazardLayout.of(document.values, document)
    if not all(file.path for file in layout.files):
        raise InputError(f"{path} has a [[file]] without a path. Add it.")
    return with_located_files(layout, document.resolve)


def _relative(name: str, folder: Path) -> str:
    path, part = split_part(name)
    path = path.parent.resolve() / path.name
    if path.drive == folder.resolve().drive:
        path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix() + (f"::{part}" if part else "")


def _inline(value: Any) -> str:
    """Return a value in TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z_][\w-]*", key, re.ASCII) else _inline(key)


def _instruction(table: Keys) -> str:
    return "".join(f"  # Fill in {_BLANKS[key]}." for key in _BLANKS if table.get(key) == "")


def _lines(table: Keys) -> Iterator[str]:
    for key, value in table.items():
        if key in _REMARKS:
            yield f"# {_REMARKS[key]}"
        if isinstance(value, list) and value and isinstance(value[0], dict) and (len(value) > 1 or key != "rows"):
            yield f"{key} = ["
            for item in value:
                yield f"  {_inline(item)}," + (_instruction(item) if key == "points" else "")
            yield "]"
        else:
            yield f"{key} = {_inline(value)}" + _instruction({key: value})


def _is_unplaced(point: Keys) -> bool:
    return not point.keys() & {"return_period", "probability", "exceedance", "level"}


def _with_blanks(curves: Keys, general: Keys, needs: Mapping[str, str]) -> Keys:
    """Return a table of curves with a blank for each of the *needs* that neither it nor the *general* keys meet."""
    known = general | curves
    points = curves.get("points", [])
    places = {key for point in points for key in point} | {curves.get("by_holds")}
    has_usual_unit = "usual_unit" in known and "unit_words" not in known
    may_lack = {
        "unit": not has_usual_unit,
        "values": bool(places & {"level", "exceedance"}),
        "years": "probability" in places or known.get("values") == "probability",
    }
    blanks = {key: "" for key in may_lack if may_lack[key] and key in needs and key not in known}
    if points:
        curves["points"] = [{"return_period": "", **point} if _is_unplaced(point) else point for point in points]
    return blanks | curves


def _file_lines(file: Keys, general: Keys, needs: Mapping[str, str]) -> Iterator[str]:
    tables = [_with_blanks(curves, general, needs) for curves in file.pop("curves")]
    if "input_crs" in needs:
        file["crs"] = ""
    if "place" in needs:
        file |= {"lon": "", "lat": ""}
    blanks = _blank_keys({"file": [file | {"curves": tables}]})
    has_blank = {"period": "return_period" in blanks, "input_crs": True, "place": True}
    yield from ("", "[[file]]")
    yield from _lines(file)
    questions = [text for key, text in needs.items() if not has_blank.get(key, key in blanks)]
    if questions:
        yield from (f"# The file does not say {' '.join(text.split())}" for text in questions)
        yield from _lines({"checked": ""})
    for curves in tables:
        yield from ("", "[[file.curves]]")
        if "imt" not in general | curves:
            yield '# imt = "PGA"  # The intensity measure, which all but the generic fragility models need.'
        yield from _lines(curves)


def layout_text(layout: HazardLayout, folder: Path, needs: Sequence[Mapping[str, str]]) -> str:
    """Return *layout* as a file in *folder*, with blanks for what each of its files *needs*."""
    general = with_located_files(layout, lambda name: _relative(name, folder)).given()
    files = general.pop("file")
    lines = [_HEADING, *_lines(general)]
    for file, file_needs in zip(files, needs, strict=True):
        lines += _file_lines(file, general, file_needs)
    return "\n".join(lines) + "\n"


def blanks_in(text: str) -> list[str]:
    """Return the keys that the *text* of a layout leaves blank."""
    return _blank_keys(tomllib.loads(text))


def is_array_name(name: str) -> bool:
    """Whether *name* stands for an array."""
    return re.fullmatch(r"<array( \d+)?>", name) is not None

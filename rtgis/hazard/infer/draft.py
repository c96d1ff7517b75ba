"""Drafting the layout of some files from what they, their names and the user's settings say."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, TypeVar, get_args

from rtgis.errors import InputError
from rtgis.files.validation import Settings
from rtgis.hazard.arrays import Arrays
from rtgis.hazard.infer.readers import read_source
from rtgis.hazard.infer.readers.cube.variables import read_dataset
from rtgis.hazard.infer.resolve.contents import gather, unused_settings
from rtgis.hazard.infer.source import Source
from rtgis.hazard.layout import (
    BLOCK_FORMATS,
    AxisKind,
    CurvesLayout,
    FileLayout,
    HazardLayout,
    Hint,
    Join,
    LeftOut,
    Point,
    StoredNote,
)
from rtgis.hazard.load.description import (
    assumed_unit,
    block_label,
    description_of,
    motion_column,
    place_at,
    unit_in_name,
)
from rtgis.hazard.load.opened import Located, OpenFile
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.select.contents import Contents
from rtgis.hazard.series import Address, Series, grouped
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note, distinct

Keys = dict[str, Any]  # A table of the layout.
_Model = TypeVar("_Model", bound=Settings)
_TABLES: dict[str, type[Settings]] = {
    "files": FileLayout,
    "curves": CurvesLayout,
    "points": Point,
    "hints": Hint,
    "left_out": LeftOut,
    "warnings": StoredNote,
}
_TRACED = ("imt", "statistic", "unit", "years")  # Messages say where these were stated.


def _given(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if value is not None and value not in ([], {}, ())}


def _stored(notes: list[Note]) -> list[Keys]:
    return [note.to_json() for note in distinct(notes)]


def _place(metadata: SeriesMetadata) -> Keys:
    return _given(
        {"return_period": metadata.return_period, "probability": metadata.probability, "level": metadata.level}
    )


def _hint(statement: FileHint) -> Keys:
    said = statement.metadata
    return description_of(said) | _place(said) | _given({"sa_digits": said.sa_digits})


def _hints(series: Series, is_only_file: bool) -> list[Keys]:
    """Return what names seem to say. One that repeats the series can only differ from the name of another file."""
    known = description_of(series.metadata)
    hints = []
    for statement in series.statements:
        if statement.binding:
            continue
        hint = _hint(statement)
        if hint and not (is_only_file and hint.items() <= known.items()):
            hints.append({"source": statement.origin, **hint})
    return hints


def _stated_by(series: Series) -> dict[str, str]:
    binding = [statement for statement in reversed(series.statements) if statement.binding]
    return {key: said.origin for key, said in product(_TRACED, binding) if getattr(said.metadata, key) is not None}


def _shared_label(series: Series, source: Source) -> str | None:
    """Return what messages call all the series of a block or a long table, if that is not their column."""
    level = series.metadata.level
    if source.layout["format"] in BLOCK_FORMATS:
        return None if level is None else series.column.removesuffix(f"{level:g}").strip() or None
    is_own_column = series.column == motion_column(series.address, series.metadata)
    return series.column if series.address.by and not is_own_column else None


def _shared_keys(series: Series, source: Source, settings: HazardSettings, is_only_file: bool) -> Keys:
    """Return all that a series has in common with the other points of its curves."""
    address = series.address
    named_unit = unit_in_name(motion_column(address, series.metadata))
    units = {named_unit, assumed_unit(series.metadata, settings.unit)} - {None}
    keys = {
        "column": address.column if address.by or address.coordinates else None,
        "by": address.by,
        "rows": [dict(cells) for cells in address.rows],
        "label": _shared_label(series, source),
        "named": series.requested or None,
        "overrule_unit": len(units) > 1 or None,
        "stated_by": _stated_by(series),
        "hints": _hints(series, is_only_file),
    }
    return description_of(series.metadata) | _given(keys)


def _point(series: Series, shared: Keys, source: Source) -> Keys:
    address = series.address
    metadata = series.metadata
    label = shared.get("label") or motion_column(address, metadata)
    if source.layout["format"] in BLOCK_FORMATS and metadata.level is not None:
        label = block_label(shared.get("label", ""), metadata.level)
    keys = {
        "exceedance": metadata.bare,
        "column": None if "column" in shared else address.column,
        "at": address.at,
        "coordinates": dict(address.coordinates),
        "label": None if label == series.column else series.column,
    }
    return _place(metadata) | _given(keys)


def _as_whole_column(points: list[Keys], steps: Sequence[float], shared: Keys) -> Keys | None:
    """Return the keys that stand for *points*, if those are simply all the *steps* of a column."""
    for kind, percent in product(get_args(AxisKind), (False, True)):
        if kind != "level" and shared.get("percent"):
            continue
        with suppress(InputError):
            if points == [place_at(kind, step, percent) | {"at": step} for step in steps]:
                return {"by_holds": kind} | ({"percent": True} if percent else {})
    return None


def _curves(
    contents: Contents, source: Source, opened: OpenFile, settings: HazardSettings, is_only_file: bool
) -> Iterator[Keys]:
    shared_by = {series: _shared_keys(series, source, settings, is_only_file) for series in contents.series}
    for members in grouped(contents.series, lambda series: repr(shared_by[series])):
        shared = shared_by[members[0]]
        points = [_point(series, shared, source) for series in members]
        steps = opened.steps(replace(members[0].address, at=None))
        whole = _as_whole_column(points, steps, shared) if "by" in shared else None
        yield shared | (whole or {"points": points})


def _left_out(series: Series) -> Keys:
    metadata = series.metadata
    keys = {"column": series.column, "words": list(metadata.unknown), "imt": metadata.imt}
    keys |= {"statistic": metadata.statistic}
    if series.in_long_table:
        return _given(keys | {"role": series.role})
    return _given(
        keys | _place(metadata) | {"number": metadata.bare, "values": metadata.values, "years": metadata.years}
    )


def _constructed(model: type[_Model], keys: Keys) -> _Model:
    """Return a table of the layout without validating it, which takes longer than reading a small file."""
    fields = {}
    for key, value in keys.items():
        if isinstance(value, list):
            value = tuple(_constructed(_TABLES[key], item) if key in _TABLES else item for item in value)
        elif key == "join":
            value = _constructed(Join, value)
        fields[key] = value
    return model.model_construct(None, **fields)


def _already_open(source: Source, contents: Contents) -> OpenFile:
    """Return what the reader holds of a file, so that loading does not read it again."""
    located = {series.address: Located(series.where, series.load) for series in contents.series}
    steps: dict[Address, list[float]] = {}
    for series in source.series:
        if series.address.at is not None:
            steps.setdefault(replace(series.address, at=None), []).append(series.address.at)
    return OpenFile(
        source.name,
        located.__getitem__,
        lambda address: steps.get(address, []),
        roles=contents.roles[source.name],
        needs=contents.needs.by_file.get(source.name, {}),
        demo=source.demo,
        credit=source.credit,
    )


def _read(name: str, settings: HazardSettings, arrays: Arrays) -> Source:
    return read_dataset(arrays[name], name, settings) if name in arrays else read_source(name, settings)


def _flags_of_file(source: Source, settings: HazardSettings) -> Keys:
    keys = {key: getattr(settings, key) for key in ("where", "encoding") if key in source.uses}
    return keys | {"crs": settings.input_crs if source.takes_crs else None}


def draft(
    files: Sequence[tuple[float | None, str]], settings: HazardSettings, arrays: Arrays
) -> tuple[HazardLayout, list[OpenFile]]:
    """Return the layout of *files*, each with the return period that it was given, and what was read of them."""
    sources = [(period, _read(name, settings.at_period(period), arrays)) for period, name in files]
    tables = []
    opened = []
    for (_, source), contents in zip(sources, gather(sources, settings), strict=True):
        opened.append(_already_open(source, contents))
        left_out = {repr(keys): keys for keys in map(_left_out, contents.left_out)}
        keys = source.layout | _flags_of_file(source, settings)
        keys["warnings"] = _stored(contents.notes)
        keys["left_out"] = list(left_out.values())
        keys["curves"] = list(_curves(contents, source, opened[-1], settings, len(files) == 1))
        tables.append(_given(keys))
    general = {key: getattr(settings, key) for key in ("unit", "values", "years")}
    general["warnings"] = _stored(unused_settings([source for _, source in sources], settings))
    return _constructed(HazardLayout, _given(general) | {"files": tables}), opened

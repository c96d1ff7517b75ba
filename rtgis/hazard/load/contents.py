"""From a layout and its opened files to the series that they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rtgis.errors import InputError, shortlist
from rtgis.geo.places import Points
from rtgis.hazard.layout import BLOCK_FORMATS, CurvesLayout, FileLayout, HazardLayout, Hint, LeftOut, Point
from rtgis.hazard.load.description import (
    assumed_unit,
    block_label,
    metadata_of,
    motion_column,
    place_at,
    unit_in_name,
)
from rtgis.hazard.load.opened import Located, OpenFile
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.select.contents import Contents
from rtgis.hazard.series import Address, Series
from rtgis.hazard.settings import HazardSettings

_NOWHERE = Points(np.empty(0), np.empty(0))


def _address(curves: CurvesLayout, point: Point) -> Address:
    column = curves.column if point.column is None else point.column
    rows = tuple(tuple(cells.items()) for cells in curves.rows or ())
    return Address(column or "", curves.by, point.at, rows, tuple((point.coordinates or {}).items()))


def _points(curves: CurvesLayout, opened: OpenFile) -> Sequence[Point]:
    """Return the points that the layout lists, or else all that the file has."""
    if curves.by_holds is None:
        return curves.points or ()
    steps = opened.steps(_address(curves, Point.model_construct()))
    try:
        places = [place_at(curves.by_holds, step, bool(curves.percent)) for step in steps]
    except InputError as error:
        raise InputError(f"{opened.name}, column '{curves.by}': {error}. Correct it, by_holds or percent.") from None
    return [Point.model_construct(None, at=step, **place) for step, place in zip(steps, places, strict=True)]


def _placed(metadata: SeriesMetadata, point: Point, settings: HazardSettings) -> SeriesMetadata:
    """Return the metadata of the curves at one of their points."""
    metadata = replace(metadata, return_period=point.return_period, probability=point.probability, level=point.level)
    if point.exceedance is None:
        return metadata
    values = metadata.values or settings.values
    if values is None:
        return replace(metadata, bare=point.exceedance, bare_form="exceedance")
    place = place_at("rate" if values == "rate" else "probability", point.exceedance, percent=False)
    return replace(
        metadata, return_period=place.get("return_period"), probability=place.get("probability"), values=values
    )


def _hinted(hint: Hint) -> FileHint:
    place = {"return_period": hint.return_period, "probability": hint.probability}
    metadata = replace(metadata_of(hint), sa_digits=hint.sa_digits, **place)  # type: ignore[arg-type]
    return FileHint(metadata, hint.source, binding=False)


def _statements(curves: CurvesLayout) -> tuple[FileHint, ...]:
    stated = [
        FileHint(metadata_of(CurvesLayout.model_construct(None, **{key: getattr(curves, key)})), origin)
        for key, origin in (curves.stated_by or {}).items()
    ]
    return (*stated, *map(_hinted, curves.hints or ()))


def _label(file: FileLayout, curves: CurvesLayout, point: Point, column: str) -> str:
    """Return what messages call a series whose motions are in *column*."""
    if point.label is not None:
        return point.label
    if file.format in BLOCK_FORMATS and point.level is not None:
        return block_label(curves.label or "", point.level)
    return curves.label or column


def _check_unit(series: Series, located: Located, general: str | None) -> None:
    """Refuse a unit other than the one that the file writes beside the values."""
    assumed = assumed_unit(series.metadata, general)
    column = motion_column(series.address, series.metadata)
    stated = located.unit or unit_in_name(column)
    if assumed and stated and assumed != stated:
        raise InputError(
            f"{series.file} gives '{column}' in {stated}, not in {assumed}. "
            "Correct the unit, or add overrule_unit = true to those curves if the file is wrong."
        )


def _series(file: FileLayout, curves: CurvesLayout, opened: OpenFile, settings: HazardSettings) -> Iterator[Series]:
    described = metadata_of(curves)
    statements = _statements(curves)
    for point in _points(curves, opened):
        address = _address(curves, point)
        metadata = _placed(described, point, settings)
        located = opened.locate(address)
        is_stacked = bool(address.coordinates) and point.label is None
        is_named_by_axis = curves.label is not None and curves.label != motion_column(address, metadata)
        series = Series(
            column=_label(file, curves, point, motion_column(address, metadata)),
            metadata=metadata,
            where=located.where,
            load=located.load,
            address=address,
            file=opened.name,
            in_long_table=is_stacked or (address.by is not None and file.format not in BLOCK_FORMATS),
            role=(settings.values or metadata.values or "return_period") if is_named_by_axis else "level",
            requested=bool(curves.named),
            statements=statements,
        )
        if not curves.overrule_unit:
            _check_unit(series, located, settings.unit)
        yield series


def _left_out(entry: LeftOut, file: str) -> Series:
    metadata = replace(
        metadata_of(entry),
        return_period=entry.return_period,
        probability=entry.probability,
        level=entry.level,
        bare=entry.number,
        unknown=entry.words or (),
    )
    series = Series(entry.column, metadata, _NOWHERE, _NOWHERE.x.copy, Address(entry.column), file)
    return replace(series, in_long_table=True, role=entry.role) if entry.role else series


def _add_file(file: FileLayout, opened: OpenFile, settings: HazardSettings, contents: Contents) -> None:
    series = [member for curves in file.curves for member in _series(file, curves, opened, settings)]
    contents.series += series
    contents.left_out += [_left_out(entry, opened.name) for entry in file.left_out or ()]
    contents.roles[opened.name] = opened.roles
    for key, text in opened.needs.items():
        contents.needs.add(opened.name, key, text)
    unplaced = [repr(member.column) for member in series if not member.metadata.on_axis]
    if unplaced or not series:
        text = f"the return period of {shortlist(unplaced) or 'its values'}: give it in the points of its layout"
        contents.needs.add(opened.name, "period", text)
    stored = [warning.note for warning in file.warnings or ()]
    # A stored warning names the file as it was called then, so the same one from loading would read differently.
    contents.notes += stored + [note for note in opened.notes if all(note.key != other.key for other in stored)]


def load_contents(layout: HazardLayout, opened: Sequence[OpenFile], settings: HazardSettings) -> Contents:
    """Return the series that *layout* lists in its *opened* files."""
    names = [file.name for file in opened]
    contents = Contents(shortlist(names), names)
    for file, opened_file in zip(layout.files, opened, strict=True):
        _add_file(file, opened_file, settings, contents)
    contents.notes += [warning.note for warning in layout.warnings or ()]
    return contents

"""A layout that was stored earlier, against today's settings and today's files."""

from pathlib import Path
from typing import Any, TypeVar

from rtgis.errors import InputError
from rtgis.files.checksums import InputFile
from rtgis.geo.crs import parse_crs, same_crs
from rtgis.hazard.layout import Checked, FileLayout, HazardLayout
from rtgis.hazard.layout_file import is_layout_name, read_layout
from rtgis.hazard.settings import ALL, HazardSettings, split_period
from rtgis.text import Note

_Entry = TypeVar("_Entry", bound=Checked)
# The settings that drafting turns into keys of a layout, each with what a message calls those.
_DRAFTED = {"column": "the columns", "where": "where", "join": "join"}
_OF_FILES = {"input_crs": "crs", "encoding": "encoding"}
_GENERAL = ("unit", "values", "years")


def layout_name(settings: HazardSettings) -> str:
    """Return what messages call the stored layout of *settings*."""
    return "the layout in the study file" if settings.layout else settings.source[0]


def stored_layout_name(settings: HazardSettings) -> str | None:
    """Return the `layout_name`, or None if the layout of *settings* is drafted from the files."""
    return layout_name(settings) if settings.layout or is_layout_name(settings.source[0]) else None


def stored_layout(settings: HazardSettings) -> HazardLayout | None:
    """Return the layout that *settings* hold or name as their source, with the paths of its files."""
    periods, names = zip(*map(split_period, settings.source), strict=True)
    layouts = list(filter(is_layout_name, names))
    if layouts and (len(names) > 1 or any(periods) or settings.layout):
        raise InputError(f"{layouts[0]} is a layout, and stands for all of the hazard. Give it alone, or add to it.")
    if layouts:
        return read_layout(layouts[0])
    if settings.layout is None:
        return None
    if any(periods) or len(names) != len(settings.layout.files) or any(file.path for file in settings.layout.files):
        raise InputError(
            "The layout of the hazard needs one plain name in 'source' for each of its files, "
            f"{len(settings.layout.files)} in all. Correct that, or delete the layout to have it drafted again."
        )
    return settings.layout.with_paths(list(names))


def _contradiction(settings: HazardSettings, flag: str, stated: object) -> InputError:
    given = getattr(settings, flag.replace("-", "_"))
    return InputError(
        f"--{flag} says {given}, but {layout_name(settings)} says {stated}. Drop --{flag}, or change the layout."
    )


def _check_values(settings: HazardSettings, layout: HazardLayout) -> None:
    """Refuse --values where the layout has placed the points already, by another kind of values."""
    for curves in (curves for file in layout.files for curves in file.curves):
        has_levels = curves.by_holds == "level" or any(point.level is not None for point in curves.points or ())
        if not has_levels and curves.values not in (None, settings.values):
            raise _contradiction(settings, "values", curves.values)


def _is_stated_by_curves(layout: HazardLayout, key: str) -> bool:
    return any(getattr(curves, key) for file in layout.files for curves in file.curves)


def check_selection(settings: HazardSettings, layout: HazardLayout) -> None:
    """Refuse another measure or statistic than the one that a layout gives to all its curves."""
    for key in ("imt", "statistic"):
        stated = getattr(layout, key)
        if stated is None or _is_stated_by_curves(layout, key):
            continue
        standard = getattr(HazardSettings.of({"source": settings.source, key: stated}), key)
        if getattr(settings, key) not in (standard, ALL):
            raise _contradiction(settings, key, stated)


def merged_settings(settings: HazardSettings, layout: HazardLayout) -> HazardSettings:
    """Return *settings* with the general keys of *layout*. A setting that contradicts those is refused."""
    for key, counterpart in _DRAFTED.items():
        if getattr(settings, key):
            raise InputError(
                f"--{key} is for drafting a layout. Drop it, and edit {counterpart} in {layout_name(settings)}."
            )
    merged: dict[str, Any] = {}
    for key in _GENERAL:
        given = getattr(settings, key)
        stated = getattr(layout, key)
        if given and stated and given != stated:
            raise _contradiction(settings, key, stated)
        merged[key] = given or stated
    if settings.values and not layout.values:
        _check_values(settings, layout)
    selection = HazardSettings.of({"source": settings.source, "imt": layout.imt, "statistic": layout.statistic})
    for key in ("imt", "statistic"):
        given = getattr(settings, key)
        is_open = given is None or (given == ALL and not _is_stated_by_curves(layout, key))
        if is_open and getattr(selection, key):
            merged[key] = getattr(selection, key)
    for key, file_key in _OF_FILES.items():
        # Sites and files of Vs30 fall back on these, as they did on the flags that the layout was drafted with.
        of_files = {getattr(file, file_key) for file in layout.files if file.takes(file_key)}
        if getattr(settings, key) is None and len(of_files) == 1:
            merged[key] = of_files.pop()
    settings = settings.model_copy(update=merged)
    check_selection(settings, layout)
    return settings


def _with_flags(file: FileLayout, settings: HazardSettings) -> FileLayout:
    changes: dict[str, Any] = {}
    if settings.input_crs and file.takes("crs"):
        if file.crs is None:
            changes |= {"crs": settings.input_crs, "overrule_crs": True}
        elif not same_crs(parse_crs(file.crs), parse_crs(settings.input_crs)):
            raise _contradiction(settings, "input-crs", file.crs)
    if settings.encoding and file.takes("encoding"):
        if file.encoding not in (None, settings.encoding):
            raise _contradiction(settings, "encoding", file.encoding)
        changes["encoding"] = settings.encoding
    return file.model_copy(update=changes)


def merged_layout(layout: HazardLayout, settings: HazardSettings) -> tuple[HazardLayout, list[Note]]:
    """Return *layout* with what the `merged_settings` add to it, and warnings of those that it has no use for."""
    layout = layout.model_copy(update={key: getattr(settings, key) for key in _GENERAL})
    notes = []
    for key, file_key in _OF_FILES.items():
        if getattr(settings, key) and not any(file.takes(file_key) for file in layout.files):
            notes.append(Note("flag_unused", flag=key.replace("_", "-")))
    return layout.with_files([_with_flags(file, settings) for file in layout.files]), notes


def with_checksums(entry: _Entry, files: list[InputFile], notes: list[Note]) -> _Entry:
    """Return *entry* with the checksums of its file and sidecars, and add to *notes* those that had another."""
    if not files:
        return entry
    main = Path(files[0].path)
    sidecars = {}
    changed = [main] if entry.sha256 not in (None, files[0].sha256) else []
    for file in files[1:]:
        path = Path(file.path)
        key = path.suffix if path == main.with_suffix(path.suffix) else path.name
        if key in sidecars:
            continue
        sidecars[key] = file.sha256
        if (entry.sidecars or {}).get(key, file.sha256) != file.sha256:
            changed.append(path)
    notes += [Note("input_changed", "changed input", file=path.name) for path in changed]
    return entry.model_copy(update={"sha256": files[0].sha256, "sidecars": sidecars or None})


def settings_for_rerun(settings: HazardSettings, layout: HazardLayout) -> HazardSettings:
    """Return the settings that load *layout* as it is. What it states is dropped from them."""
    paths = tuple(file.path for file in layout.files)
    embedded = layout.with_paths([None] * len(paths))
    return settings.model_copy(update={"source": paths, "layout": embedded, **dict.fromkeys((*_DRAFTED, *_GENERAL))})

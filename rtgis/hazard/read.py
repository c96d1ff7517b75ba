"""From names and files to a `Hazard`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from rtgis.errors import InputError, suggest
from rtgis.files.checksums import InputFile, input_files
from rtgis.files.reading import split_part
from rtgis.hazard.arrays import ArrayHazard, Arrays, is_array, name_arrays
from rtgis.hazard.curveset import SHAPE_CREDIT
from rtgis.hazard.datasets import DATASETS, installed_path
from rtgis.hazard.inference import draft_layout
from rtgis.hazard.layout import HazardLayout
from rtgis.hazard.layout_file import is_file_name, with_located_files
from rtgis.hazard.load.contents import load_contents
from rtgis.hazard.load.formats import open_file
from rtgis.hazard.load.opened import OpenFile
from rtgis.hazard.model import Hazard, shape_error
from rtgis.hazard.select.contents import Contents
from rtgis.hazard.settings import HazardSettings, split_period
from rtgis.hazard.stored_layout import layout_name, merged_layout, merged_settings, stored_layout, with_checksums
from rtgis.text import Note

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

    Given = str | Path | DataArray | Dataset


def with_paths(settings: HazardSettings, locate: Callable[[str], object]) -> HazardSettings:
    """Return *settings* with each file name replaced by what *locate* makes of it. Dataset names stay."""

    def moved(source: str) -> str:
        name = split_period(source)[1]
        return source.removesuffix(name) + str(locate(name)) if is_file_name(name) else source

    located = {
        "source": tuple(map(moved, settings.source)),
        "shape": settings.shape and with_paths(settings.shape, locate),
        "join": str(locate(settings.join)) if settings.join and is_file_name(settings.join) else settings.join,
        "layout": settings.layout and with_located_files(settings.layout, locate),
    }
    return settings.model_copy(update=located)


def _absolute(name: str) -> Path:
    return Path(name).absolute()


def _file_of(name: str, arrays: Arrays) -> str:
    """Return the file that a source stands for."""
    if dataset := DATASETS.get(name.casefold()):
        return str(installed_path(dataset))
    if name not in arrays and not split_part(name)[0].suffix and not Path(name).exists():
        raise InputError(f"'{name}' is neither a file nor a dataset. {suggest(name, DATASETS)}")
    return name


def _with_dataset_defaults(settings: HazardSettings) -> HazardSettings:
    for _, name in map(split_period, settings.source):
        if dataset := DATASETS.get(name.casefold()):
            if settings.unit not in (None, dataset.defaults.get("unit", settings.unit)):
                raise InputError(
                    f"{name} is in {dataset.defaults['unit']}. Drop --unit; --out-unit converts the results."
                )
            settings = HazardSettings.of({**dataset.defaults, **settings.given()})
    return settings


class _Loaded(NamedTuple):
    settings: HazardSettings
    layout: HazardLayout
    opened: list[OpenFile]
    contents: Contents


def _load_draft(settings: HazardSettings, arrays: Arrays) -> _Loaded:
    """Draft a layout and load it. What drafting has read of the files is not read again."""
    settings = _with_dataset_defaults(settings)
    sources = list(map(split_period, settings.source))
    layout, opened = draft_layout([(period, _file_of(name, arrays)) for period, name in sources], settings, arrays)
    layout = layout.with_paths([name for _, name in sources])
    return _Loaded(settings, layout, opened, load_contents(layout, opened, settings))


def _load_stored(layout: HazardLayout, settings: HazardSettings) -> _Loaded:
    settings = merged_settings(settings, layout)
    layout, notes = merged_layout(layout, settings)
    names = [_file_of(file.path or "", {}) for file in layout.files]
    try:
        opened = [open_file(name, file) for name, file in zip(names, layout.files, strict=True)]
        contents = load_contents(layout, opened, settings)
    except InputError as error:
        fix = "delete it" if settings.layout else "run `rtgis inspect --write`"
        raise InputError(
            f"{layout_name(settings)} does not fit its files: {error}\n"
            f"Correct the layout or the file, or {fix} to draft the layout again."
        ) from error
    contents.notes += notes
    return _Loaded(settings, layout, opened, contents)


def _checked(layout: HazardLayout, opened: list[OpenFile], notes: list[Note]) -> tuple[HazardLayout, list[InputFile]]:
    """Return *layout* with today's checksums, and its files. Those that had other checksums go into *notes*."""
    entries = []
    files: list[InputFile] = []
    shapes: list[InputFile] = []
    for entry, file in zip(layout.files, opened, strict=True):
        inputs = input_files(file.name)
        files += inputs
        entry = with_checksums(entry, inputs, notes)
        if entry.join and is_file_name(entry.join.path):
            inputs = input_files(entry.join.path)
            shapes += inputs
            entry = entry.model_copy(update={"join": with_checksums(entry.join, inputs, notes)})
        entries.append(entry)
    return layout.with_files(entries), files + shapes


def _shape_source(settings: HazardSettings) -> Hazard | None:
    try:
        return open_hazard(settings.shape) if settings.shape else None
    except InputError as error:
        raise shape_error(error) from error


def _credit(name: str, opened: list[OpenFile], files: list[InputFile], shape_source: Hazard | None) -> str:
    checksums = {file.sha256 for file in files}
    credits = [known.credit for known in DATASETS.values() if known.credit and known.sha256 in checksums]
    credits += [file.credit for file in opened if file.credit]
    return "; ".join(
        dict.fromkeys([*(credits or [name]), *([f"{SHAPE_CREDIT}: {shape_source.credit}"] if shape_source else [])])
    )


def _is_demo(opened: list[OpenFile], files: list[InputFile], shape_source: Hazard | None) -> bool:
    checksums = {file.sha256 for file in files}
    is_known = any(known.is_demo and known.sha256 in checksums for known in DATASETS.values())
    return is_known or any(file.demo for file in opened) or bool(shape_source and shape_source.demo)


def examine(settings: HazardSettings, arrays: Arrays | None = None, shape_source: Hazard | None = None) -> Hazard:
    """Return what the files of *settings* hold, even if they leave things open.

    *arrays* stand for the sources of their names, and *shape_source* is the shape, if that has been read.
    """
    stored = stored_layout(settings)
    loaded = _load_draft(settings, arrays or {}) if stored is None else _load_stored(stored, settings)
    settings, layout, opened, contents = loaded
    layout, files = _checked(layout, opened, contents.notes)
    shape_source = shape_source or _shape_source(settings)
    if shape_source:
        files += shape_source.files
        contents.notes += [note for note in shape_source.contents.notes if note.topic == "changed input"]
        settings = settings.model_copy(update={"shape": shape_source.settings})
    name = ", ".join(dict.fromkeys(Path(file.path or "").name for file in layout.files))
    make = partial(ArrayHazard, arrays=arrays or {}) if arrays or isinstance(shape_source, ArrayHazard) else Hazard
    return make(
        name=name,
        settings=with_paths(settings, _absolute),
        layout=with_located_files(layout, _absolute),
        contents=contents,
        files=tuple(dict.fromkeys(files)),
        credit=_credit(name, opened, files, shape_source),
        demo=_is_demo(opened, files, shape_source),
        shape_source=shape_source,
    )


def open_hazard(settings: HazardSettings, arrays: Arrays | None = None, shape_source: Hazard | None = None) -> Hazard:
    """Read the hazard that *settings* describe, or refuse it with all that is still needed."""
    hazard = examine(settings, arrays, shape_source)
    hazard.check()
    return hazard


def read_hazard(
    source: "Given | Sequence[Given] | Mapping[float, Given]",
    *,
    unit: str | None = None,
    statistic: str | Sequence[str] | None = None,
    imt: str | Sequence[str] | None = None,
    values: Literal["rate", "probability"] | None = None,
    years: float | None = None,
    column: Mapping[Any, str] | Sequence[str] | None = None,
    where: Mapping[str, Any] | Sequence[str] | None = None,
    join: str | Path | None = None,
    encoding: str | None = None,
    input_crs: Any = None,
    k1: float | None = None,
    shape: "Hazard | Given | None" = None,
) -> Hazard:
    """Read hazard from a dataset, from files or from a layout.

    The keywords say what the files do not, like the flags of the same names. Hazard of one return period also needs
    the slope *k1*, or a *shape* to borrow curves from.

    Parameters
    ----------
    source : str, Path, xarray object, or a list or dict of those
        A dataset's name, a file, a list of files, or files by return period in years, as in
        ``{475: file, 2475: file}``. A layout, in a ``.toml`` file, stands for all its files. A DataArray or a Dataset
        can stand for any file. Beside y and x, it may have dimensions such as return_period or level, imt and
        statistic.

    Returns
    -------
    Hazard
        Every measure and statistic of the files. *imt* and *statistic* select among them, as `Hazard.select` does
        later, or state those of a file that does not.

    Examples
    --------
    >>> read_hazard("demo-germany").imt
    'PGA'
    """
    given: dict[str, Any] = {"unit": unit, "statistic": statistic, "imt": imt, "values": values, "years": years}
    given |= {"column": column, "where": where, "join": join, "encoding": encoding, "input_crs": input_crs, "k1": k1}
    shape = read_hazard(shape) if is_array(shape) else shape
    shape_source = shape if isinstance(shape, Hazard) else None
    names, arrays = name_arrays(source)
    settings = HazardSettings.of({"source": names, **given, "shape": shape_source.settings if shape_source else shape})
    return open_hazard(settings, arrays, shape_source)

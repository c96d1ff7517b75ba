"""From names and files to a `Hazard`."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from rtgis.errors import InputError, suggest
from rtgis.files.checksums import InputFile, input_files
from rtgis.files.reading import split_part
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.hazard.arrays import ArrayHazard, Arrays, is_array, is_array_name, name_arrays
from rtgis.hazard.curveset import SHAPE_CREDIT
from rtgis.hazard.datasets import DATASETS, installed_path
from rtgis.hazard.infer.labels.names import telling_folders
from rtgis.hazard.infer.readers import read_source
from rtgis.hazard.infer.readers.cube.variables import read_dataset
from rtgis.hazard.infer.resolve.contents import gather
from rtgis.hazard.infer.source import Source
from rtgis.hazard.model import Hazard, shape_error
from rtgis.hazard.settings import HazardSettings, split_period
from rtgis.text import Note

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

    Given = str | Path | DataArray | Dataset


def _join_file(settings: HazardSettings) -> str | None:
    return settings.join if settings.join and settings.join.casefold() not in BUNDLED_REGIONS else None


def with_paths(settings: HazardSettings, locate: Any) -> HazardSettings:
    """Return *settings* with each file name replaced by what *locate* makes of it. Dataset names stay."""

    def moved(source: str) -> str:
        name = split_period(source)[1]
        if name.casefold() in DATASETS or is_array_name(name):
            return source
        return source.removesuffix(name) + str(locate(name))

    shape = with_paths(settings.shape, locate) if settings.shape else None
    join = str(locate(settings.join)) if _join_file(settings) else settings.join
    return settings.model_copy(update={"source": tuple(map(moved, settings.source)), "shape": shape, "join": join})


def _read_files(settings: HazardSettings, arrays: Arrays) -> tuple[HazardSettings, list[tuple[float | None, Source]]]:
    """Return the settings with a dataset's defaults, and each file with the return period that it was given."""
    files = []
    for period, name in map(split_period, settings.source):
        if dataset := DATASETS.get(name.casefold()):
            if settings.unit not in (None, dataset.defaults.get("unit", settings.unit)):
                raise InputError(
                    f"{name} is in {dataset.defaults['unit']}. Drop --unit; --out-unit converts the results."
                )
            settings = HazardSettings.of({**dataset.defaults, **settings.given()})
        elif name not in arrays and not split_part(name)[0].suffix and not Path(name).exists():
            raise InputError(f"'{name}' is neither a file nor a dataset. {suggest(name, DATASETS)}")
        files.append((period, str(installed_path(dataset)) if dataset else name))

    def read(name: str, own: HazardSettings) -> Source:
        return read_dataset(arrays[name], name, own) if name in arrays else read_source(name, own)

    return settings, [(period, read(name, settings.at_period(period))) for period, name in files]


def _set_folders(sources: list[Source], stored: tuple[str, ...] | None) -> None:
    """Give each source the *stored* names of its folders, so that a moved file means what it did, or else its own."""
    if stored is not None and len(stored) != len(sources):
        raise InputError(
            f"The key 'folders' of the hazard needs one entry for each of its sources, {len(sources)} in all. "
            "Delete it, and the names of the files' own folders count."
        )
    present = [telling_folders(split_part(source.name)[0]) for source in sources]
    for source, own, used in zip(sources, present, stored or present, strict=True):
        source.folder = used
        if own and own != used:
            source.notes.append(Note("folder_overruled", file=Path(source.name).name, folder=own, stored=used))


def _rereadable(settings: HazardSettings, sources: list[Source], lender: Hazard | None) -> HazardSettings:
    """Return the settings that read *sources* alike from any working folder, and after their own is renamed."""
    kept: dict[str, Any] = {"shape": lender.settings if lender else None}
    if not all(split_period(name)[1].casefold() in DATASETS for name in settings.source):
        kept["folders"] = tuple(source.folder for source in sources)
    return with_paths(settings.model_copy(update=kept), lambda file: Path(file).absolute())


def _lender(settings: HazardSettings) -> Hazard | None:
    try:
        return open_hazard(settings.shape) if settings.shape else None
    except InputError as error:
        raise shape_error(error) from error


def _credit(name: str, sources: list[Source], files: list[InputFile], lender: Hazard | None) -> str:
    checksums = {file.sha256 for file in files}
    credits = [known.credit for known in DATASETS.values() if known.credit and known.sha256 in checksums]
    credits += [source.credit for source in sources if source.credit]
    return "; ".join(dict.fromkeys([*(credits or [name]), *([f"{SHAPE_CREDIT}: {lender.credit}"] if lender else [])]))


def _is_demo(sources: list[Source], files: list[InputFile], lender: Hazard | None) -> bool:
    checksums = {file.sha256 for file in files}
    is_known = any(known.is_demo and known.sha256 in checksums for known in DATASETS.values())
    return is_known or any(source.demo for source in sources) or bool(lender and lender.demo)


def examine(settings: HazardSettings, arrays: Arrays | None = None, lender: Hazard | None = None) -> Hazard:
    """Return what the files of *settings* hold, even if they leave things open.

    *arrays* stand for the sources of their names, and *lender* is the shape, if that has been read.
    """
    settings, given = _read_files(settings, arrays or {})
    sources = [source for _, source in given]
    _set_folders(sources, settings.folders)
    contents = gather(given, settings)
    lender = lender or _lender(settings)
    name = ", ".join(dict.fromkeys(Path(split_period(source)[1]).name for source in settings.source))
    paths = [*(source.name for source in sources), *filter(None, [_join_file(settings)])]
    files = [file for path in paths for file in input_files(path)] + list(lender.files if lender else ())
    make = partial(ArrayHazard, arrays=arrays or {}) if arrays or isinstance(lender, ArrayHazard) else Hazard
    return make(
        name=name,
        settings=_rereadable(settings, sources, lender),
        contents=contents,
        files=tuple(dict.fromkeys(files)),
        credit=_credit(name, sources, files, lender),
        demo=_is_demo(sources, files, lender),
        lender=lender,
    )


def open_hazard(settings: HazardSettings, arrays: Arrays | None = None, lender: Hazard | None = None) -> Hazard:
    """Read the hazard that *settings* describe, or refuse it with all that is still needed."""
    hazard = examine(settings, arrays, lender)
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
    """Read hazard from a dataset name, a file, a list of files, or ``{475: file, 2475: file}``.

    A DataArray or a Dataset of xarray can stand for any file. Beside y and x, it may have dimensions such as
    return_period or level, imt and statistic.

    The keywords say what the files do not, like the flags of the same names: the *unit* of the motions, whether curves
    hold rates or probabilities (*values*) and in how many *years*, which *column* is which (``{475: "agR_g"}``), and
    the *input_crs*. *where* keeps some rows (``{"vs30": 760}``), *join* gives shapes to a table without coordinates,
    and *encoding* names its code page. Hazard of one return period also needs the slope *k1* or a *shape* to borrow
    curves from.

    The result holds every measure and statistic of the files. *imt* and *statistic* select among them, as
    `Hazard.select` does later, or state those of a file that does not. Each may be a list, or ``"all"``.

    >>> read_hazard("demo-germany").imt
    'PGA'
    """
    given: dict[str, Any] = {"unit": unit, "statistic": statistic, "imt": imt, "values": values, "years": years}
    given |= {"column": column, "where": where, "join": join, "encoding": encoding, "input_crs": input_crs, "k1": k1}
    shape = read_hazard(shape) if is_array(shape) else shape
    lender = shape if isinstance(shape, Hazard) else None
    names, arrays = name_arrays(source)
    settings = HazardSettings.of({"source": names, **given, "shape": lender.settings if lender else shape})
    return open_hazard(settings, arrays, lender)

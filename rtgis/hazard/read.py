"""From names and files to a `Hazard`."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rtgis.errors import InputError, suggest
from rtgis.geo.places import Points
from rtgis.geo.vectors import split_layer
from rtgis.hazard.checks import level_rounding, review
from rtgis.hazard.datasets import DATASETS, checksum, installed_path
from rtgis.hazard.fields.base import Conversion, Field, StackedField
from rtgis.hazard.fields.points import join_points, point_field
from rtgis.hazard.fields.raster import Band, RasterField
from rtgis.hazard.fields.zones import ZoneField
from rtgis.hazard.headers import Meaning
from rtgis.hazard.model import Hazard, InputFile
from rtgis.hazard.readers import read_source
from rtgis.hazard.resolve import Resolution, resolve
from rtgis.hazard.settings import HazardSettings, split_period
from rtgis.hazard.source import Series, Source, Zones
from rtgis.numerics import Floats
from rtgis.units import UNITS

_SIDECARS = {".shp": (".dbf", ".prj"), ".asc": (".prj",)}


def with_paths(settings: HazardSettings, locate: Any) -> HazardSettings:
    """Return *settings* with each file name replaced by what *locate* makes of it. Dataset names stay."""

    def moved(source: str) -> str:
        name = split_period(source)[1]
        return source if name.casefold() in DATASETS else source.removesuffix(name) + str(locate(name))

    shape = with_paths(settings.shape, locate) if settings.shape else None
    return settings.model_copy(update={"source": tuple(map(moved, settings.source)), "shape": shape})


def examine(settings: HazardSettings) -> tuple[HazardSettings, list[Source], Resolution]:
    """Read the files of *settings*. Return the settings with a dataset's defaults, the files, and what they mean."""
    files = []
    for period, name in map(split_period, settings.source):
        if dataset := DATASETS.get(name.casefold()):
            if settings.unit not in (None, dataset.defaults.get("unit", settings.unit)):
                raise InputError(
                    f"{name} is in {dataset.defaults['unit']}. Drop --unit; --out-unit converts the results."
                )
            settings = HazardSettings.of({**dataset.defaults, **settings.given()})
        elif not Path(name).suffix and not Path(name).exists():
            raise InputError(f"'{name}' is neither a file nor a dataset. {suggest(name, DATASETS)}")
        files.append((period, str(installed_path(dataset)) if dataset else name))
    sources = [(period, read_source(name, settings)) for period, name in files]
    return settings, [source for _, source in sources], resolve(sources, settings)


def _conversion(meaning: Meaning) -> Conversion:
    if meaning.level is None:
        return Conversion(UNITS[meaning.unit or ""].factor)
    return Conversion(0.01 if meaning.percent else 1.0, meaning.years if meaning.values == "probability" else None)


def _converted(raw: Floats, conversions: list[Conversion], holds_rates: bool) -> Floats:
    raw = level_rounding(raw, holds_rates) if len(set(conversions)) == 1 else raw
    return np.column_stack([convert(column) for convert, column in zip(conversions, raw.T, strict=True)])


def _field(name: str, series: list[Series], holds_rates: bool) -> Field:
    def group(one: Series) -> object:
        return one.where.file if isinstance(one.where, Band) else id(one.where) if isinstance(one.where, Zones) else 0

    parts: list[Field] = []
    for _, members in groupby(series, group):
        chosen = list(members)
        where, conversions = chosen[0].where, [_conversion(one.meaning) for one in chosen]
        if isinstance(where, Band):
            parts.append(
                RasterField([one.where for one in chosen if isinstance(one.where, Band)], conversions, holds_rates)
            )
        elif isinstance(where, Zones):
            values = _converted(np.column_stack([one.load() for one in chosen]), conversions, holds_rates)
            parts.append(ZoneField(where.geometries, where.crs, values, holds_rates))
        else:
            points, raw = join_points(
                name, [(one.where, one.load()) for one in chosen if isinstance(one.where, Points)]
            )
            parts.append(point_field(points, _converted(raw, conversions, holds_rates), holds_rates))
    return parts[0] if len(parts) == 1 else StackedField(parts)


def input_files(name: str) -> list[InputFile]:
    """Return the file *name*, and those that belong to it, with their checksums."""
    path = split_layer(name)[0].absolute()
    paths = [path, *(path.with_suffix(suffix) for suffix in _SIDECARS.get(path.suffix.casefold(), ()))]
    return [InputFile(str(one), checksum(one)) for one in paths if one.is_file()]


def _shape(settings: HazardSettings, imt: str | None) -> Hazard | None:
    if settings.shape is None:
        return None
    try:
        shape = open_hazard(settings.shape)
    except InputError as error:
        raise InputError(
            f"--shape: {error}\nReading flags do not reach --shape; give them under [hazard.shape] in a study file."
        ) from error
    if len(shape.axis) < 2:
        raise InputError(f"--shape {shape.name} has only one return period itself. Use a dataset of curves.")
    if imt and shape.imt not in (None, imt):
        raise InputError(
            f"--shape {shape.name} holds {shape.imt}, and the hazard {imt}. Use curves of the same measure."
        )
    return shape


def build(settings: HazardSettings, sources: list[Source], resolution: Resolution) -> Hazard:
    """Return the hazard that `examine` found, or refuse with all that is still needed."""
    if resolution.needs:
        raise InputError(resolution.message())
    meanings = [one.meaning for one in resolution.series]
    holds_rates = meanings[0].level is not None
    axis = [1 / m.period if m.period else (m.level or 0) * UNITS[m.unit or ""].factor for m in meanings]
    names = [split_period(source)[1] for source in settings.source]
    name = ", ".join(dict.fromkeys(Path(one).name for one in names))
    imt = next((meaning.imt for meaning in meanings if meaning.imt), None)
    shape = _shape(settings, imt)
    files = [file for source in sources for file in input_files(source.name)] + list(shape.files if shape else ())
    credits = [
        known.credit for known in DATASETS.values() if known.credit and known.sha256 in {f.sha256 for f in files}
    ]
    credits += [source.credit for source in sources if source.credit]
    hazard = Hazard(
        name=name,
        settings=with_paths(settings, lambda file: Path(file).absolute()),
        values=_field(name, resolution.series, holds_rates),
        axis=np.array(axis),
        unit=UNITS[meanings[0].unit or ""],
        imt=imt,
        statistic=next((meaning.statistic for meaning in meanings if meaning.statistic), None),
        files=tuple(dict.fromkeys(files)),
        credit="; ".join(dict.fromkeys([*(credits or [name]), *([shape.credit] if shape else [])])),
        demo=any(source.demo for source in sources) or bool(shape and shape.demo),
        shape=shape,
    )
    hazard.notes.extend({str(note): note for note in resolution.notes + review(hazard)}.values())
    return hazard


def open_hazard(settings: HazardSettings) -> Hazard:
    """Read the hazard that *settings* describe."""
    return build(*examine(settings))


def read_hazard(
    source: str | Path | Sequence[str | Path] | Mapping[float, str | Path],
    *,
    unit: str | None = None,
    statistic: str | None = None,
    imt: str | None = None,
    values: Literal["rate", "probability"] | None = None,
    years: float | None = None,
    column: Mapping[Any, str] | Sequence[str] | None = None,
    input_crs: Any = None,
    k1: float | None = None,
    shape: Hazard | str | Path | None = None,
) -> Hazard:
    """Read hazard from a dataset name, a file, a list of files, or ``{475: file, 2475: file}``.

    The keywords say what the files do not, like the flags of the same names: the *unit* of the motions, the
    *statistic* and intensity measure *imt* to use, whether curves hold rates or probabilities (*values*) and in how
    many *years*, which *column* is which (``{475: "agR_g"}``), and the *input_crs*. Hazard of one return period also
    needs the slope *k1* or a *shape* to borrow curves from.

    >>> read_hazard("demo-germany").imt
    'PGA'
    """
    given = {"unit": unit, "statistic": statistic, "imt": imt, "values": values, "years": years, "column": column}
    lender = shape.settings if isinstance(shape, Hazard) else shape
    return open_hazard(
        HazardSettings.of({"source": source, **given, "input_crs": input_crs, "k1": k1, "shape": lender})
    )

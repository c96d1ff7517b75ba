"""Countries and regions: the bundled ones, or the user's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.bundled import data_path
from rtgis.files.reading import split_part
from rtgis.files.tables import fold
from rtgis.geo.crs import WGS84, Geometry, area_km2
from rtgis.geo.keys import CODE_FIELDS, names_and_keys
from rtgis.geo.longitudes import cut_at_180, jumps_over_180, to_wgs84
from rtgis.geo.population import max_people
from rtgis.geo.vectors import Frame, fields_of, in_zip, read_vector
from rtgis.text import Note

BKG = "© GeoBasis-DE / BKG 2016 (Daten verändert)"
DESTATIS = "© Statistisches Bundesamt (Destatis) 2019, 31.12.2018 (CC BY 4.0)"
IGN = "IGN (CC BY 4.0)"
BUNDLED_REGIONS = {
    "de-kreise": BKG,
    "de-gemeinden": BKG,
    "es-comunidades": IGN,
    "es-provincias": IGN,
    "es-municipios": IGN,
}
NATURAL_EARTH = "Natural Earth"
_COUNTING = "Give --population the column that counts the people."
_OTHER_NAMES = {"uk": "GB", "el": "GR", "turkiye": "TR", "italia": "IT"}


@dataclass(frozen=True)
class Border:
    """The outline of a study in WGS 84, with its name and, for a country, its ISO code."""

    geometry: Geometry
    name: str
    code: str | None = None
    notes: tuple[Note, ...] = ()
    translations: Mapping[str, str] = field(default_factory=dict)

    def name_in(self, language: str) -> str:
        """Return the name in the language of this code, if it is known."""
        return self.translations.get(language, self.name)


@dataclass(frozen=True)
class Regions:
    """Named polygons in WGS 84, and whom to credit for them."""

    names: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    geometries: tuple[Geometry, ...] = ()
    credit: str = ""
    population: tuple[float, ...] | None = None  # NaN where it is not known.
    population_credit: str = ""
    notes: tuple[Note, ...] = ()


@cache
def bundled(name: str) -> Frame:
    """Return a layer of data/boundaries."""
    import pyogrio

    return pyogrio.read_dataframe(in_zip(data_path(f"boundaries/{name}.gpkg.zip"), f"{name}.gpkg"))


def country_border(name: str) -> Border:
    """Return the country with this ISO code, or this name in English, German or Spanish."""
    countries = bundled("countries")
    key = fold(_OTHER_NAMES.get(fold(name), name))
    columns = [column for column in countries if column.startswith("name_")]
    for column in ("code", "code3", *columns):
        for row in countries[countries[column].map(fold) == key].itertuples():
            names = {column.removeprefix("name_"): getattr(row, column) for column in columns}
            return Border(row.geometry, row.name_en, row.code, translations=names)
    hint = suggest(name, countries.name_en) if len(name) > 3 else ""
    hint = hint if hint.startswith("Did") else "Use its two-letter ISO code, such as DE, ES or IT."
    raise InputError(f"There is no country '{name}'. {hint}")


def _polygon_layer(source: str) -> tuple[Frame, list[Note]]:
    """Return the user's polygons in WGS 84, and warnings. A row without a shape has an empty one."""
    frame = read_vector(source, shapes_optional=True)
    shapes = np.where(frame.geometry.isna() | frame.geometry.is_empty, shapely.Polygon(), frame.geometry.to_numpy())
    if np.any(shapely.get_dimensions(shapes) < 2):
        raise InputError(f"{source} holds points or lines, and areas are needed. Export the polygons.")
    notes = []
    if frame.crs.is_geographic and jumps_over_180(shapes).any():
        shapes = cut_at_180(shapes)
        notes.append(Note("shapes_jump", file=split_part(source)[0].name))
    shapes = to_wgs84(shapes, frame.crs)
    if shapely.is_empty(shapes).all():
        raise InputError(f"{source} has no polygon with an area. Export it again, and check its CRS.")
    return frame.set_geometry(shapes, crs=WGS84), notes


def _left_out(source: str, frame: Frame, names: list[str]) -> list[Note]:
    """Return the warning that names the rows without an area."""
    missing = [name for name, is_empty in zip(names, frame.geometry.is_empty, strict=True) if is_empty]
    file = split_part(source)[0].name
    return [Note("shapes_missing", file=file, count=len(missing), rows=shortlist(missing))] if missing else []


def read_boundary(source: str) -> Border:
    """Return the union of the polygons in the user's file."""
    frame, notes = _polygon_layer(source)
    if frame.geometry.is_empty.any():
        names = names_and_keys(fields_of(source, frame), None, None, None)[0]
        notes += _left_out(source, frame, names)
    return Border(shapely.union_all(frame.geometry.values), split_part(source)[0].stem, notes=tuple(notes))


def _regions(
    names: list[str], codes: list[str], frame: Frame, credit: str, people: Floats | None = None, counted_by: str = ""
) -> Regions:
    with_area = np.flatnonzero(~frame.geometry.is_empty).tolist()
    order = sorted(with_area, key=lambda row: (fold(names[row]), codes[row]))
    return Regions(
        names=tuple(names[row] for row in order),
        codes=tuple(codes[row] for row in order),
        geometries=tuple(frame.geometry.to_numpy()[order]),
        credit=credit,
        population=None if people is None else tuple(people[order].tolist()),
        population_credit=counted_by,
    )


def country_regions(code: str) -> Regions:
    """Return the first-level regions of a country; there are none outside Europe and its neighbours."""
    frame = bundled("regions")
    frame = frame[frame.country == code]
    return _regions(list(frame["name"]), list(frame.code), frame, NATURAL_EARTH)


def _people_in(source: str, frame: Frame, names: list[str], column: str) -> Floats:
    """Return the people in each region, or NaN where the *column* is empty."""
    table = fields_of(source, frame)
    try:
        index = table.index(column)
    except InputError as error:
        raise InputError(f"--population names no raster file, and {error}") from None
    header = table.headers[index]
    if fold(header) in CODE_FIELDS:
        raise InputError(f"'{header}' of {source} is the regions' key, and no number of people. {_COUNTING}")
    if frame[header].dtype.kind not in "iuf":
        for name, cell in zip(names, table.texts(index), strict=True):
            if re.fullmatch(r"0\d+", cell):
                raise InputError(f"{source} gives {name} '{cell}' in '{header}': with its zero, a key. {_COUNTING}")
            if re.fullmatch(r"\d+([.,]\d{3})+", cell):
                raise InputError(
                    f"{source} gives {name} '{cell}' people as text, and the mark may be decimal or for thousands. "
                    f"Store '{header}' as numbers."
                )
    people = table.numbers(index)
    if np.any(wrong := (people < 0) | np.isinf(people)):
        row = int(np.argmax(wrong))
        raise InputError(
            f"{source} gives {names[row]} {people[row]:g} people in '{header}'. Correct it, or leave it empty."
        )
    areas = area_km2(frame.geometry.to_numpy())
    if np.any(impossible := (people > max_people(areas)) & (areas > 0)):
        row = int(np.argmax(impossible))
        raise InputError(
            f"{source} gives {names[row]} {people[row]:,.0f} people in '{header}', and so many cannot live on "
            f"{areas[row]:,.1f} km². If that stands for no data, leave it empty. {_COUNTING}"
        )
    if not np.nansum(people[areas > 0]):
        raise InputError(f"{source} has nobody in '{header}'. {_COUNTING}")
    return people


def _bundled_regions(name: str, column: str | None) -> Regions:
    frame = bundled(name)
    frame = frame[~frame["name"].str.startswith("Gibraltar")]  # IGN lists it, but as part of no Spanish region.
    names = list(frame["name"])
    codes = list(frame.code)
    if column is not None and (fold(column) != "population" or "population" not in frame):
        advice = (
            "brings its own: drop --population" if "population" in frame else "has no people: use de-kreise or a file"
        )
        raise InputError(f"--population {column} names no raster file, and {name} {advice}, or give a GeoTIFF.")
    if "population" in frame:
        return _regions(names, codes, frame, BUNDLED_REGIONS[name], frame.population.to_numpy(float), DESTATIS)
    return _regions(names, codes, frame, BUNDLED_REGIONS[name])


def read_regions(
    source: str, population: str | None = None, name_field: str | None = None, key_field: str | None = None
) -> Regions:
    """Return a bundled set of regions, or those in the user's file. *population* is the column that counts people."""
    if source.casefold() in BUNDLED_REGIONS:
        if name_field or key_field:
            raise InputError(f"{source} has its names and keys. Drop --region-name and --region-key.")
        return _bundled_regions(source.casefold(), population)
    if not Path(source).suffix and not Path(source).exists():
        raise InputError(
            f"'{source}' is neither a file nor a bundled set of regions. {suggest(source, BUNDLED_REGIONS)}"
        )
    frame, notes = _polygon_layer(source)
    as_text = [str(field) for field, dtype in frame.dtypes.items() if dtype.kind == "O"]
    names, keys, of_fields = names_and_keys(fields_of(source, frame), name_field, key_field, population, as_text)
    notes += [*of_fields, *_left_out(source, frame, names)]
    file = split_part(source)[0].name
    if population is None:
        regions = _regions(names, keys, frame, file)
    else:
        people = _people_in(source, frame, names, population)
        regions = _regions(names, keys, frame, file, people, f"{file}, {population}")
    return replace(regions, notes=tuple(notes))

"""Hazard in the fields of a point or polygon layer, EFEHR's and OpenQuake's among them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.errors import InputError
from rtgis.files.reading import decode, split_part
from rtgis.files.tables import fold
from rtgis.geo.crs import parse_crs
from rtgis.geo.places import Points, name_column
from rtgis.geo.vectors import Frame, fields_of, read_vector, readable, zipped_layers
from rtgis.hazard.infer.readers.curves import level_series
from rtgis.hazard.infer.readers.nrml import openquake_meaning
from rtgis.hazard.infer.readers.table import table_source
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.crs import crs_overruled
from rtgis.hazard.load.rows import wanted_rows
from rtgis.hazard.load.vector import layer_places, openquake_metadata
from rtgis.hazard.metadata import Meaning, Statement
from rtgis.hazard.settings import HazardSettings

_NOT_VALUES = ("id", "fid", "objectid", "lon", "lat", "longitude", "latitude", "x", "y")


def _layer_name(name: str) -> str | None:
    """Return the name of the layer that was read, in the formats where it is not just that of the file."""
    import pyogrio

    path, chosen = split_part(name)
    suffix = path.suffix.casefold()
    if chosen or suffix == ".shp":
        return chosen
    if suffix == ".zip":
        return Path(zipped_layers(path)[0]).stem
    if suffix in (".geojson", ".json"):  # GDAL would read the whole file again.
        with path.open("rb") as file:
            found = re.search(
                r'"name"\s*:\s*"([^"]*)"', re.split('"crs"|"features"|"properties"', decode(file.read(2000)))[0]
            )
        return found[1] if found else None
    return next(str(layer) for layer, kind in pyogrio.list_layers(readable(path)) if kind)


def _openquake_curves(name: str, frame: Frame, points: Points, about: dict[str, object]) -> Source:
    meaning = replace(openquake_meaning(about), values="probability")
    try:
        levels, values = np.array(about["IMLs"], float).tolist(), np.array(frame["poEs"].tolist(), float)
        return Source(name, level_series(meaning, levels, points, values))
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{name} lacks a probability for each level in oqmetadata. Export it again.") from error


def read_layer(name: str, settings: HazardSettings) -> Source:
    """Read a layer of points, of grid cells or of zones."""
    path, crs = split_part(name)[0], parse_crs(settings.input_crs) if settings.input_crs else None
    encoding = settings.encoding if path.suffix.casefold() in (".shp", ".zip") else None
    frame = read_vector(name, crs, fix="Pass --input-crs, such as EPSG:4326", encoding=encoding)
    notes = crs_overruled(name, frame.attrs["stated_crs"], settings.input_crs)
    if settings.where:
        frame = frame.iloc[wanted_rows(fields_of(name, frame), settings.where)]
    places, about = layer_places(name, frame), openquake_metadata(path)
    if "poEs" in frame and isinstance(places, Points):
        return replace(_openquake_curves(name, frame, places, about), notes=notes)
    table = fields_of(name, frame)
    keys = [fold(header) for header in table.headers]
    roles = {i: "not used" for i, key in enumerate(keys) if key in _NOT_VALUES}
    named = name_column(table, settings.roles)
    if isinstance(places, Points) and named is not None and named not in roles:
        places, roles[named] = replace(places, names=tuple(table.texts(named))), "name"
    source = table_source(table, places, roles, settings)
    source.part = _layer_name(name)
    source.notes += notes
    source.statements += [Statement(openquake_meaning(about), "its oqmetadata")] if about else []
    source.statements += [Statement(Meaning(usual_unit="g"), "EFEHR's field")] if "hpvalue" in keys else []
    source.uses = frozenset(["where", *(["encoding"] if encoding else [])])
    return source

"""Hazard in the fields of a point or polygon layer, EFEHR's and OpenQuake's among them."""

import re
from dataclasses import replace
from pathlib import Path

from rtgis.files.reading import decode, split_part
from rtgis.files.tables import fold
from rtgis.geo.places import Points, name_column
from rtgis.geo.vectors import fields_of, readable, zipped_layers
from rtgis.hazard.infer.readers.curves import block_source
from rtgis.hazard.infer.readers.nrml import block_meaning, openquake_meaning
from rtgis.hazard.infer.readers.table import table_source
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.crs import crs_overruled
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.table import column_names
from rtgis.hazard.load.vector import layer_encoding, layer_places, openquake_block, openquake_metadata, read_features
from rtgis.hazard.metadata import FileHint, SeriesMetadata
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


def read_layer(name: str, settings: HazardSettings) -> Source:
    """Read a layer of points, of grid cells or of zones."""
    frame = read_features(name, settings.input_crs, settings.encoding, settings.where)
    notes = crs_overruled(name, frame.attrs["stated_crs"], settings.input_crs)
    places = layer_places(name, frame)
    about = openquake_metadata(split_part(name)[0])
    if "poEs" in frame and isinstance(places, Points):
        source = block_source(name, "openquake-geojson", [openquake_block(name, frame, places, about)], block_meaning)
        return replace(source, notes=notes, layout=source.layout | {"overrule_crs": bool(notes) or None})
    table = fields_of(name, frame)
    keys = [fold(header) for header in table.headers]
    roles = {i: "not used" for i, key in enumerate(keys) if key in _NOT_VALUES}
    named = name_column(table, settings.roles)
    if isinstance(places, Points) and named is not None and named not in roles:
        places = replace(places, names=tuple(table.texts(named)))
        roles[named] = "name"
    source = table_source(table, places, roles, settings)
    source.layout |= {"format": "vector", "overrule_crs": bool(notes) or None}
    if named is not None and roles.get(named) == "name":
        source.layout["name"] = layout_names(column_names(table))[named]
    source.part = _layer_name(name)
    source.notes += notes
    source.statements += [FileHint(openquake_meaning(about), "its oqmetadata")] if about else []
    source.statements += [FileHint(SeriesMetadata(usual_unit="g"), "EFEHR's field")] if "hpvalue" in keys else []
    source.uses = frozenset(["where", *(["encoding"] if layer_encoding(name, settings.encoding) else [])])
    return source

"""Hazard in rasters: GeoTIFF, ESRI ASCII, NetCDF and whatever else GDAL reads."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from rtgis.errors import InputError, suggest
from rtgis.files.tables import spelling
from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.hazard.fields.raster import open_raster
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import (
    described_ground,
    read_descriptions,
    read_fields,
    read_unusual,
    read_value,
)
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.crs import crs_overruled
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.raster import named_bands
from rtgis.hazard.metadata import SHORTEST_PERIOD, SeriesMetadata
from rtgis.hazard.series import Address, Series
from rtgis.hazard.settings import HazardSettings

_BAND = "band|banda|bande|kanal|layer"


def _band_name(label: str, index: int) -> str:
    """Return a band's description without the counter that a GIS puts first, as in "Band 1: pga_475"."""
    return re.sub(rf"(?i)^(?:{_BAND})[ _]?(?:\d+ ?:|0*{index}(?:$|[ _–-]))\s*", "", label)


def _tagged(raster: Any, index: int) -> SeriesMetadata:
    """Return what a band's tags say. The file's tags count where the band has none of that name."""
    of_band = {key.removeprefix("NETCDF_DIM_"): value for key, value in raster.tags(index).items()}
    of_file = {key: value for key, value in _file_tags(raster).items() if key not in of_band}
    tagged = read_fields(of_band).with_defaults(described_ground(of_band)).with_defaults(read_fields(of_file))
    unit = raster.units[index - 1]
    if not unit:
        return tagged
    stated = read_value("unit", unit)
    has_units_by_band = len(set(raster.units)) > 1  # Then the file's tag is not for all of them.
    return (
        stated.with_defaults(tagged)
        if has_units_by_band
        else stated.joined(tagged, f"{raster.name}: band {index}", "a tag")
    )


def _file_tags(raster: Any) -> dict[str, str]:
    """Return the tags of a file, without those of a NetCDF's variables."""
    return {key.rpartition("#")[2]: value for key, value in raster.tags().items() if "#" not in key or "GLOBAL" in key}


def _meaning(raster: Any, index: int, label: str, path: Path) -> SeriesMetadata:
    """Return what a band's name and its tags say."""
    tagged = _tagged(raster, index)
    named = read_label(_band_name(label, index))
    if (named.unknown and not named.looks_like_hazard) or re.fullmatch(r"band\W?_?\d*", label, re.IGNORECASE):
        named = SeriesMetadata(variant=named.variant)
    if named.bare and named.bare < SHORTEST_PERIOD and tagged.on_axis:  # "PGA 2" only counts the bands.
        named = replace(named, bare=None)
    if named.bare and tagged.return_period:
        named = replace(named, return_period=named.bare, bare=None)
    return tagged.joined(named, f"{path}: a tag of band {index}", f"its name '{label}'")


def _series(path: Path, settings: HazardSettings, needs: dict[str, str]) -> list[Series]:
    series = [
        Series(name, _meaning(raster, band.index, description, path), band, band.sample, Address(name))
        for raster, band, description, name in named_bands(str(path.absolute()), path, settings.input_crs, needs)
    ]
    names = layout_names([member.column for member in series])
    return [replace(member, address=Address(name)) for member, name in zip(series, names, strict=True)]


def read_raster(name: str, settings: HazardSettings) -> Source:
    """List the bands of a raster. Their values are read later, by windows."""
    path = Path(name)
    needs = dict[str, str]()
    with warnings.catch_warnings(
        action="ignore", category=NotGeoreferencedWarning
    ):  # `first_band` refuses such a file.
        series = _series(path, settings, needs)
        with open_raster(name) as raster:
            tags = raster.tags()
            stated = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
            statements = read_descriptions(_file_tags(raster) | (raster.tags(1) if raster.count == 1 else {}))
            statements += read_unusual(tag for index in raster.indexes for tag in raster.tags(index).items())

    def lookup(wanted: str) -> list[Series]:
        for number, member in enumerate(series, 1):
            if spelling(wanted) in map(
                spelling, (member.column, _band_name(member.column, number), str(number), f"band{number}")
            ):
                return [member]
        raise InputError(f"{path} has no band '{wanted}'. {suggest(wanted, [member.column for member in series])}")

    is_demo = tags.get("notice") == DEMO_NOTICE
    credit = tags.get("credit")
    notes = crs_overruled(path, stated, settings.input_crs)
    source = Source(str(path), series, lookup, statements, needs=needs, notes=notes, demo=is_demo, credit=credit)
    return replace(source, layout={"format": "raster", "overrule_crs": bool(notes) or None})

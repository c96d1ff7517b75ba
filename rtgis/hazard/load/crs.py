"""A coordinate system that is given for a file, against the one that the file states."""

from pyproj import CRS

from rtgis.errors import InputError
from rtgis.geo.crs import parse_crs, same_crs
from rtgis.hazard.layout import FileLayout
from rtgis.text import Note

ANY_PLANE = CRS.from_epsg(3857)  # Stands in for a missing CRS, so that the file's other needs can be listed with it.


def crs_overruled(name: object, stated: CRS | None, given: str | None) -> list[Note]:
    """Return the warning for a *given* --input-crs that is not the one which the file *name* has *stated*."""
    if stated is None or given is None or same_crs(stated.to_2d(), parse_crs(given)):
        return []
    return [Note("crs_overruled", file=str(name), stated=stated.name, given=parse_crs(given).name)]


NEEDS_CRS = {"input_crs": "its coordinate system: pass --input-crs, such as EPSG:4326 for degrees or EPSG:25832"}


def checked_crs(name: object, stated: CRS | None, file: FileLayout) -> list[Note]:
    """Refuse a layout whose CRS is not the one that its file has *stated*, unless it means to overrule that."""
    notes = crs_overruled(name, stated, file.crs)
    if notes and stated and not file.overrule_crs:
        raise InputError(
            f"{name} is in {stated.name}, not in {file.crs}. Drop crs, or add overrule_crs = true if the file is wrong."
        )
    return notes

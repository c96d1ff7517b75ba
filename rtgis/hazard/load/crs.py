"""A coordinate system that is given for a file, against the one that the file states."""

from pyproj import CRS

from rtgis.geo.crs import parse_crs, same_crs
from rtgis.text import Note

ANY_PLANE = CRS.from_epsg(3857)  # Stands in for a missing CRS, so that the file's other needs can be listed with it.


def crs_overruled(name: object, stated: CRS | None, given: str | None) -> list[Note]:
    """Return the warning for a *given* --input-crs that is not the one which the file *name* has *stated*."""
    if stated is None or given is None or same_crs(stated.to_2d(), parse_crs(given)):
        return []
    return [Note("crs_overruled", file=str(name), stated=stated.name, given=parse_crs(given).name)]

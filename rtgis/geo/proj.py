"""Making sure that GDAL finds a PROJ database that it can use.

QGIS, PostGIS and conda set PROJ_LIB or PROJ_DATA for their own PROJ. rasterio prefers those to the database that it
ships with, and with one of another version it writes files without a datum.
"""

import os

from rtgis.errors import InputError

_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


def _knows_its_codes() -> bool:
    import rasterio
    from rasterio.errors import CRSError

    try:
        with rasterio.Env():
            return "ETRS89" in rasterio.crs.CRS.from_epsg(25832).to_wkt()
    except CRSError:
        return False


def ensure_database() -> None:
    """Turn to rasterio's own database if the environment names one that does not work."""
    named = [name for name in _VARIABLES if os.environ.get(name)]
    if not named or _knows_its_codes():
        return
    from rasterio.env import PROJDataFinder, set_proj_data_search_path

    foreign = os.environ[named[0]]
    if found := PROJDataFinder().search():
        os.environ.update(dict.fromkeys(named, found))  # rasterio reads them again whenever it starts work.
        set_proj_data_search_path(found)
    if not _knows_its_codes():
        raise InputError(f"{named[0]} names {foreign}, where GDAL finds no PROJ database that it can use. Unset it.")

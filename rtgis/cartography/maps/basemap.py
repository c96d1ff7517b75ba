"""Basemaps from a contextily provider, a tile URL or a local raster. A failure costs a warning, never the map."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import rasterio
from rasterio.transform import from_bounds
from rasterio.vrt import WarpedVRT
from rasterio.warp import Resampling, reproject

from rtgis.cartography.maps.panels import Panel
from rtgis.cartography.maps.tile_cache import Mosaic, cached_mosaic
from rtgis.core.numerics import Array
from rtgis.study.settings.secrets import KEY, KEY_VARIABLE
from rtgis.version import __version__

USER_AGENT = f"rtgis/{__version__} (risk-targeted seismic maps)"
TIMEOUT_SECONDS = 10


class KeyNeededError(Exception):
    """The provider gives no tiles, or watermarked ones, without a key."""


def _key() -> str:
    if not os.environ.get(KEY_VARIABLE):
        raise KeyNeededError
    return os.environ[KEY_VARIABLE]


def _provider(source: str) -> Any:
    import xyzservices

    if "://" in source:
        return source.replace(KEY, _key()) if KEY in source else source
    provider = xyzservices.providers.query_name(source)
    if provider.requires_token():
        return provider(**{name: _key() for name, value in provider.items() if "<insert your" in str(value)})
    return provider


def attribution(source: str) -> str:
    """Return whom to credit for the basemap *source*."""
    if "://" in source:
        return urlsplit(source).hostname or ""
    return Path(source).name if Path(source).is_file() else str(_provider(source).get("attribution", source))


def _download(provider: Any, bounds: list[float]) -> Mosaic:
    import contextily

    headers = {"user-agent": USER_AGENT}
    image, extent = contextily.bounds2img(
        *bounds, source=provider, ll=True, max_retries=0, use_cache=False, headers=headers, timeout=TIMEOUT_SECONDS
    )
    return image, np.array(extent)


def _tiles(source: str, panel: Panel) -> Array:
    provider = _provider(source)
    bounds = np.clip(panel.lon_lat_bounds, (-180, -85, -180, -85), (180, 85, 180, 85)).tolist()
    image, (left, right, bottom, top) = cached_mosaic(f"{provider} {bounds}", lambda: _download(provider, bounds))
    pixels = panel.pixels
    out = np.zeros((image.shape[2], pixels.height, pixels.width), np.uint8)
    reproject(
        np.moveaxis(image, 2, 0),
        out,
        src_transform=from_bounds(left, bottom, right, top, *image.shape[1::-1]),
        src_crs="EPSG:3857",
        dst_transform=pixels.transform,
        dst_crs=pixels.crs.to_wkt(),
        resampling=Resampling.bilinear,
    )
    return np.moveaxis(out, 0, 2)


def _local(source: str, panel: Panel) -> Array:
    pixels = panel.pixels
    where = {"crs": pixels.crs.to_wkt(), "transform": pixels.transform, "width": pixels.width, "height": pixels.height}
    with rasterio.open(source) as raster, WarpedVRT(raster, **where) as warped:
        bands = warped.read([1, 2, 3] if raster.count >= 3 else [1, 1, 1], masked=True)
        known = ~np.ma.getmaskarray(bands)[0] & np.any(bands.filled(0) != 0, axis=0)
        if raster.colorinterp[0].name == "palette":
            table = raster.colormap(1)
            bands = np.moveaxis(
                np.array([table.get(i, (0,) * 4)[:3] for i in range(max(table) + 1)], np.uint8)[bands[0].filled(0)],
                2,
                0,
            )
    if bands.dtype != np.uint8:
        bands = (bands - bands.min()) / (np.ptp(bands) or 1) * 255
    return np.dstack([*np.ma.filled(bands, 0), known * 255]).astype(np.uint8)


def fetch_basemap(source: str, panel: Panel) -> Array:
    """Return the basemap as an image of the panel's pixels. It raises whatever contextily or GDAL raise."""
    return _local(source, panel) if "://" not in source and Path(source).is_file() else _tiles(source, panel)

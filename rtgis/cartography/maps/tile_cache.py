"""The cache of downloaded basemaps. It holds no URL, since that may hold the user's key."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Array
from rtgis.files.staging import staged_file
from rtgis.hazard.datasets import cache_folder

KEPT_DAYS = 30
Mosaic = tuple[Array, Array]  # The image, and its left, right, bottom and top in Web Mercator.


def _private_folder() -> Path:
    folder = cache_folder() / "tiles"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with suppress(PermissionError):  # It is another user's.
        folder.chmod(0o700)
    return folder


def _remove_expired(folder: Path) -> None:
    for file in folder.glob("basemap-*.npz"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > KEPT_DAYS * 86_400:
                file.unlink()


def cached_mosaic(request: str, download: Callable[[], Mosaic]) -> Mosaic:
    """Return what *download* gave for the same *request* within the last `KEPT_DAYS`, or else call it."""
    folder = _private_folder()
    _remove_expired(folder)
    file = folder / f"basemap-{hashlib.sha256(request.encode()).hexdigest()}.npz"
    if file.exists():
        with np.load(file) as stored:
            return stored["image"], stored["extent"]
    image, extent = download()
    with staged_file(file) as staged:
        np.savez_compressed(staged, image=image, extent=extent)
    return image, extent

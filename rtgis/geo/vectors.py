"""Vector files: the user's own, in any CRS, and the bundled borders."""

import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.documents import parse_json
from rtgis.files.reading import require_file, split_part
from rtgis.files.tables import Table
from rtgis.files.tables.containers import check_sizes
from rtgis.geo.crs import WGS84, check_on_earth, check_reach

SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".topojson", ".fgb", ".zip", ".kml", ".gml")
Frame = Any  # A GeoDataFrame.


def _is_misread(path: Path) -> bool:
    """Whether pyogrio would take a part of the path for an archive or a URL."""
    return any(sign in str(path.absolute()) for sign in "!?#;")


def in_zip(archive: Path, member: str) -> str:
    """Return GDAL's name for a file within a zip."""
    return f"/vsizip/{{{archive.resolve().as_posix()}}}/{member}"


def readable(path: Path) -> str:
    """Return a name under which pyogrio opens *path* as it is. It passes GDAL's own names on untouched."""
    return f"/vsisubfile/0,{path.resolve().as_posix()}" if _is_misread(path) else str(path)


@contextmanager
def writable(path: Path) -> Iterator[Path]:
    """Yield a name that pyogrio can write to. The file then becomes *path*."""
    if not _is_misread(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / path.name
        shutil.copyfile(Path(folder) / path.name, path)


def zipped_layers(path: Path) -> list[str]:
    """Return the vector files in a zip."""
    with zipfile.ZipFile(path) as archive:
        layers = [
            name for name in archive.namelist() if name.casefold().endswith(SUFFIXES[:3]) and "__MACOSX" not in name
        ]
        stems = {Path(name).stem for name in layers}
        check_sizes(str(path), (member for member in archive.infolist() if Path(member.filename).stem in stems))
    return layers


def _layers(path: Path) -> dict[str, tuple[str, str]]:
    """Return the data source and the layer for each name in *path*; an archive may hold several sources."""
    import pyogrio

    sources = [readable(path)]
    if path.suffix.casefold() == ".zip":
        sources = [in_zip(path, name) for name in zipped_layers(path)]
    return {str(name): (source, name) for source in sources for name, kind in pyogrio.list_layers(source) if kind}


def _check_whole(path: Path, frame: Frame) -> None:
    """Refuse GeoJSON of which GDAL has passed over some features, as it does where their type is misspelt."""
    data = path.read_bytes() if path.suffix.casefold() in (".geojson", ".json") else b""
    if data.count(b'"geometry"') > len(frame):
        try:
            lost = len(parse_json(data)["features"]) - len(frame)
        except (ValueError, KeyError, TypeError):  # GDAL takes some files that are no strict JSON, or no collection.
            return
        if lost > 0:
            raise InputError(f'{path} has features whose "type" is not "Feature" ({lost}). Correct them.')


def _is_cut_short(path: Path) -> bool:
    """Whether a Shapefile is shorter than its header says. GDAL then reads its last rows as having no shape."""
    if path.suffix.casefold() != ".shp":
        return False
    with path.open("rb") as file:
        return path.stat().st_size < 2 * int.from_bytes(file.read(28)[24:], "big")


def _check_shapes(path: Path, frame: Frame, shapes_optional: bool) -> None:
    is_missing = frame.geometry.isna().to_numpy()
    if is_missing.all() or _is_cut_short(path):
        raise InputError(f"{path} is empty, truncated, or has no geometry. Export it again.")
    if is_missing.any() and not shapes_optional:
        rows = shortlist(np.flatnonzero(is_missing) + 1)
        raise InputError(f"{path} has features without geometry: number {rows}. Export it again without them.")


def read_vector(
    source: str,
    crs: CRS | None = None,
    *,
    fix: str = "Save it again with its CRS",
    encoding: str | None = None,
    shapes_optional: bool = False,
) -> Frame:
    """Read the one layer in *source*, or ``file::layer``. A *crs* replaces its own, the attribute ``stated_crs``."""
    import pyogrio

    path, wanted = split_part(source)
    require_file(path)
    try:
        layers = _layers(path)
        if wanted is not None and wanted not in layers:
            raise InputError(f"{path} has no layer '{wanted}'. {suggest(wanted, layers)}")
        if wanted is None and len(layers) != 1:
            found = f"the layers {shortlist(layers)}. Choose one, as in {path}::{next(iter(layers))}" if layers else ""
            raise InputError(f"{path} holds {found or 'no vector layer. Use a GeoPackage, Shapefile or GeoJSON'}.")
        dataset, layer = layers[wanted or next(iter(layers))]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pyogrio.read_dataframe(dataset, layer=layer, force_2d=True, encoding=encoding)
            if frame.crs is None and pyogrio.read_info(dataset, layer=layer)["driver"] == "TopoJSON":
                frame = frame.set_crs(WGS84)  # The format has no place for one, and follows GeoJSON.
    except (RuntimeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is truncated or not a vector file ({error}). Export it again.") from error
    except shapely.errors.GEOSException as error:
        raise InputError(f"{path} has a broken shape ({error}). Repair it, or export it again.") from error
    if not np.isfinite(shapely.get_coordinates(frame.geometry.to_numpy())).all():
        raise InputError(f"{path} has coordinates that are no numbers. Repair them, or export it again.")
    _check_shapes(path, frame, shapes_optional)
    _check_whole(path, frame)
    if crs is None and frame.crs is None:
        raise InputError(f"{path} does not say its coordinate system. {fix}.")
    stated = frame.crs and frame.crs.to_2d()
    frame = frame.set_crs(crs or stated, allow_override=True)
    frame.attrs["stated_crs"] = stated
    check_on_earth(path, frame.crs)
    if frame.crs.is_geographic and abs(frame.total_bounds[1::2]).max() > 90.001:
        raise InputError(f"{path} claims to be in degrees but reaches beyond 90° of latitude. {fix}.")
    check_reach(
        path, frame.total_bounds[0::2].mean(keepdims=True), frame.total_bounds[1::2].mean(keepdims=True), frame.crs
    )
    return frame


def fields_of(name: str, frame: Frame) -> Table:
    """Return the attributes of a layer as a table."""
    fields = frame.drop(columns=frame.geometry.name)
    return Table.of(
        name, {str(key): fields[key].astype(object).where(fields[key].notna(), None).tolist() for key in fields}
    )

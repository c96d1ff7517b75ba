"""The design zones as polygons, cut to the border."""

from collections import defaultdict
from pathlib import Path

import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import shapes

from rtgis.files.failures import unwritten
from rtgis.geo.crs import WGS84, Geometry, area_km2, is_written_as, polygons_of
from rtgis.geo.longitudes import in_frame, to_wgs84
from rtgis.geo.vectors import writable
from rtgis.results import DEMO_NOTICE, Layer, Results


def table_name(layer: Layer) -> str:
    """Return the name of a layer's table in the GeoPackage."""
    return layer.key.replace("/", "_")


def _polygons(results: Results, layer: Layer) -> dict[int, Geometry]:
    """Return each class of *layer* as one geometry in the grid's CRS. Windows join exactly, in cell coordinates."""
    grid = results.area.grid
    border = results.area.border
    pieces = defaultdict(list)
    for window in results.store.windows():
        values = results.store.read(layer.key, window)
        for shape, value in shapes(values, values > 0, transform=Affine.translation(window.col, window.row)):
            pieces[int(value)].append(shapely.geometry.shape(shape))
    merged = {}
    outline = grid.project(border.geometry) if border else None
    for value, parts in pieces.items():
        whole = shapely.transform(
            shapely.union_all(polygons_of(parts)), lambda xy: xy * (grid.dx, -grid.dy) + (grid.west, grid.north)
        )
        parts = shapely.get_parts(whole if outline is None else whole.intersection(outline))
        if (cut := polygons_of(shapely.multipolygons(parts[shapely.area(parts) > 0]))).area:
            merged[value] = cut
    return merged


def _write(path: Path, name: str, columns: dict[str, list[object]], geometries: list[Geometry], crs: CRS) -> None:
    """Add a table to the GeoPackage, and read it back."""
    import geopandas
    import pyogrio

    frame = geopandas.GeoDataFrame(columns, geometry=geometries, crs=crs)
    shape = {"geometry_type": "MultiPolygon", "promote_to_multi": True}
    try:
        pyogrio.write_dataframe(frame, path, name, "GPKG", dataset_options={"VERSION": "1.2"}, **shape)
        written = pyogrio.read_info(path, layer=name, force_feature_count=True)
    except RuntimeError as error:
        raise unwritten(path, error) from error
    if written["features"] != len(frame):
        raise unwritten(path, "it reads back with fewer features")
    if not is_written_as(crs, written["crs"]):
        raise unwritten(path, f"it reads back with another coordinate system than {crs.name}")


def _write_tables(results: Results, path: Path) -> list[Layer]:
    translate, area = results.translate, results.area
    layers = [layer for layer in results.layers.values() if layer.kind.shown.polygons]
    for layer in layers:
        polygons = _polygons(results, layer)
        case = layer.case
        classes = [category for category in layer.categories if category.value in polygons]
        assert case and case.zone_model
        shared = {"fragility": case.zone_model.name, "notice": DEMO_NOTICE if results.hazard.demo else ""}
        columns: dict[str, list[object]] = {
            "code": [c.value for c in classes],
            "label": [c.label(translate) for c in classes],
            "area_km2": [area_km2(to_wgs84(polygons[c.value], area.grid.crs)) for c in classes],
            **({} if layer.kind.basis == "classes" else {"target": [case.target] * len(classes)}),
            **{key: [value] * len(classes) for key, value in shared.items()},
        }
        _write(path, table_name(layer), columns, [polygons[c.value] for c in classes], area.grid.crs)
    _write(
        path,
        "border",
        {"name": [results.place or translate("whole_area")]},
        [in_frame(area.outline, area.frame)],
        WGS84,
    )
    if area.regions.names:
        _write(
            path,
            "regions",
            {"name": [*area.regions.names], "code": [*area.regions.codes]},
            [*in_frame(area.regions.geometries, area.frame)],
            WGS84,
        )
    return layers


def write_zones(results: Results, path: Path) -> list[Layer]:
    """Write the zone layers, the border and the regions into a GeoPackage. Return the zone layers."""
    with writable(path) as plain:
        return _write_tables(results, plain)

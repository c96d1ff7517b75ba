"""QGIS styles and projects, written as XML that QGIS 3.22 and later read."""

import math
import re
import zipfile
from pathlib import Path
from typing import get_args
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pyproj import CRS

from rtgis.cartography.caption import basis, caption
from rtgis.cartography.gis.zones import table_name
from rtgis.cartography.legend import INCLUSIVE, Entry, legend_of
from rtgis.cartography.maps.extent import covered_land
from rtgis.geo.crs import WGS84, Bounds, equal_area_crs
from rtgis.geo.longitudes import from_wgs84
from rtgis.results import Layer, Results
from rtgis.study.layers.kinds import Group

_VERSION = "3.22.0"


def _node(tag: str, /, *children: Element | str, **attributes: object) -> Element:
    def clean(value: object) -> str:
        return re.sub(r"[\x00-\x08\x0b-\x1f]", " ", str(value))

    element = Element(tag, {key.rstrip("_"): clean(value) for key, value in attributes.items()})
    element.text = "".join(clean(child) for child in children if isinstance(child, str)) or None
    element.extend(child for child in children if not isinstance(child, str))
    return element


def _xml(root: Element) -> bytes:
    ElementTree.indent(root)
    return (
        b"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n" + ElementTree.tostring(root, "unicode").encode()
    )


def _pipe(results: Results, layer: Layer) -> Element:
    """Return the renderer of a raster, with the classes of its map."""
    legend = legend_of(results, [layer])
    stats = results.statistics[layer.key]
    if layer.categories:
        entries = (
            _node("paletteEntry", value=int(e.value), color=e.colour, alpha=255, label=e.label) for e in legend.entries
        )
        return _node(
            "pipe",
            _node("rasterrenderer", _node("colorPalette", *entries), type="paletted", band=1, opacity=1, alphaBand=-1),
        )
    classes = [*([legend.zero] if legend.zero else []), *legend.entries]
    items = (
        _node("item", value=f"{e.value * INCLUSIVE:.9g}", color=e.colour, alpha=255, label=e.label) for e in classes
    )
    low, high = (value if math.isfinite(value) else 0 for value in (stats.min, stats.max))
    shader = _node(
        "colorrampshader",
        *items,
        _node("rampLegendSettings", useContinuousLegend=0),
        colorRampType="DISCRETE",
        classificationMode=2,
        clip=0,
        minimumValue=low,
        maximumValue=high,
    )
    renderer = _node(
        "rasterrenderer",
        _node("rastershader", shader),
        type="singlebandpseudocolor",
        band=1,
        opacity=1,
        alphaBand=-1,
        classificationMin=low,
        classificationMax=high,
    )
    return _node("pipe", renderer)


def write_style(results: Results, layer: Layer, path: Path) -> None:
    """Write the .qml that styles a layer's GeoTIFF when QGIS loads it."""
    path.write_bytes(_xml(_node("qgis", _pipe(results, layer), version=_VERSION, styleCategories="Symbology")))


def _srs(crs: CRS) -> Element:
    authority = ":".join(crs.to_authority(min_confidence=90) or ())
    parts = (_node("wkt", crs.to_wkt()), _node("authid", authority), _node("description", crs.name))
    return _node("spatialrefsys", *parts, _node("geographicflag", str(crs.is_geographic).lower()))


def _symbol(name: int, fill: str | None, width: float) -> Element:
    colour = ",".join(map(str, bytes.fromhex((fill or "#000000")[1:]))) + ",255"
    style = {
        "color": colour,
        "style": "solid" if fill else "no",
        "outline_color": "50,50,50,255",
        "outline_width": width,
    }
    options = _node(
        "Option", *(_node("Option", type="QString", name=key, value=value) for key, value in style.items()), type="Map"
    )
    return _node("symbol", _node("layer", options, class_="SimpleFill", enabled=1), type="fill", name=name, alpha=1)


def _vector_renderer(entries: list[Entry], width: float) -> Element:
    if not entries:
        return _node("renderer-v2", _node("symbols", _symbol(0, None, width)), type="singleSymbol")
    categories = (
        _node("category", value=int(e.value), symbol=i, label=e.label, render="true") for i, e in enumerate(entries)
    )
    symbols = (_symbol(i, entry.colour, width) for i, entry in enumerate(entries))
    return _node(
        "renderer-v2",
        _node("categories", *categories),
        _node("symbols", *symbols),
        type="categorizedSymbol",
        attr="code",
    )


def _view(results: Results) -> tuple[CRS, Bounds]:
    """Return the project's CRS and first view: the grid's own projection, a UTM zone, or an equal-area one."""
    land = covered_land(results)[0]
    crs = results.area.grid.crs
    west, south, east, north = land.bounds
    lon, lat = (west + east) / 2, (south + north) / 2
    if crs.is_geographic and results.area.frame:  # In a projection, QGIS would not show the cells beyond 180°.
        return crs, from_wgs84(land, crs, results.area.frame).bounds
    if crs.is_geographic and east - west < 16:
        crs = CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)
    elif crs.is_geographic and east - west < 120:
        crs = equal_area_crs(lon, lat)
    return crs, from_wgs84(land, crs).bounds


class _Project:
    """Collects layers, and returns each one's place in the layer tree."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.layers = list[Element]()

    def _add(self, name: str, source: str, crs: CRS, style: Element, about: str, shown: bool) -> Element:
        key = f"rtgis_layer_{len(self.layers):04d}"
        kind = "raster" if style.tag == "pipe" else "vector"
        provider = "gdal" if kind == "raster" else "ogr"
        head = (_node("id", key), _node("datasource", source), _node("layername", name), _node("abstract", about))
        geometry = {"geometry": "Polygon"} if kind == "vector" else {}
        self.layers.append(
            _node("maplayer", *head, _node("srs", _srs(crs)), _node("provider", provider), style, type=kind, **geometry)
        )
        checked = "Qt::Checked" if shown else "Qt::Unchecked"
        return _node(
            "layer-tree-layer",
            id=key,
            name=name,
            source=source,
            providerKey=provider,
            checked=checked,
            expanded=int(shown),
        )

    def outline(self, table: str, width: float) -> Element:
        name = self.results.translate(f"layer_{table}")
        return self._add(name, f"./zones.gpkg|layername={table}", WGS84, _vector_renderer([], width), "", True)

    def layer(self, layer: Layer, *, polygons: bool = False, shown: bool = False) -> Element:
        results, translate = self.results, self.results.translate
        unit = layer.shown_unit(translate)
        about = caption(results, layer.hazard, basis(results, layer))
        # Shares are stored from 0 to 1, and only their legend is in per cent.
        name = layer.title(translate) + (
            f" ({unit})" if layer.kind.unit else f" ({translate('polygons')})" if polygons else ""
        )
        if polygons:
            style = _vector_renderer(legend_of(results, [layer]).entries, 0.1)
            return self._add(
                name, f"./zones.gpkg|layername={table_name(layer)}", results.area.grid.crs, style, about, shown
            )
        return self._add(name, f"./rasters/{layer.key}.tif", results.area.grid.crs, _pipe(results, layer), about, shown)

    def groups(self, layers: list[Layer], zones: list[Layer]) -> list[Element]:
        """Return the groups of one case's *layers*. Those among *zones* also come as polygons."""
        lead = self.results.lead
        groups = []
        for group in get_args(Group):
            members = [layer for layer in layers if layer.kind.group == group]
            # The status lies under the lead layer, where it shows why a cell has no value.
            nodes = [self.layer(layer, shown=layer.key in (lead.key, lead.status)) for layer in members]
            nodes += [self.layer(layer, polygons=True) for layer in members if layer in zones]
            groups += _group(self.results.translate(f"group_{group}"), nodes)
        return groups


def _group(name: str, children: list[Element], expanded: bool = True) -> list[Element]:
    return (
        [_node("layer-tree-group", *children, name=name, checked="Qt::Checked", expanded=int(expanded))]
        if children
        else []
    )


def write_project(results: Results, zones: list[Layer], path: Path) -> None:
    """Write a project of all rasters and of the GeoPackage beside it, by relative paths."""
    translate = results.translate
    project = _Project(results)
    lead = results.lead
    outlines = [
        project.outline("border", 0.4),
        *([project.outline("regions", 0.12)] if results.area.regions.names else []),
    ]
    tree = _group(translate("group_borders"), outlines)
    for folder in dict.fromkeys(key.rpartition("/")[0] for key in results.layers):
        members = [layer for key, layer in results.layers.items() if key.rpartition("/")[0] == folder]
        groups = project.groups(sorted(members, key=lambda layer: layer is not lead), zones)
        name = next(
            (case.label(translate) for case in results.cases if case.folder == folder), translate("group_comparison")
        )
        tree += _group(name, groups, lead in members) if folder else groups
    crs, bounds = _view(results)
    title = results.title + (f" – {translate('demo')}" if results.hazard.demo else "")
    extent = _node(
        "extent", *(_node(key, str(value)) for key, value in zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True))
    )
    root = _node(
        "qgis",
        _node("title", title),
        _node("projectCrs", _srs(crs)),
        _node("layer-tree-group", *(_group(translate("demo"), tree) if results.hazard.demo else tree)),
        _node("mapcanvas", extent, _node("destinationsrs", _srs(crs)), name="theMapCanvas"),
        _node("projectlayers", *project.layers),
        _node(
            "properties",
            _node("Paths", _node("Absolute", "false", type="bool")),
            _node("SpatialRefSys", _node("ProjectionsEnabled", "1", type="int")),
        ),
        _node("projectMetadata", _node("title", title)),
        version=_VERSION,
        projectname=title,
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", _xml(root))

"""Cloud-optimised GeoTIFFs that say what they hold and where it came from."""

from pathlib import Path
from typing import Any

import rasterio
import rasterio.shutil

from rtgis.cartography.caption import basis
from rtgis.files.failures import unwritten
from rtgis.geo.crs import is_written_as
from rtgis.results import DEMO_NOTICE, Layer, Results, fingerprint, writing
from rtgis.text import Language
from rtgis.version import __version__


def _tags(results: Results, layer: Layer) -> dict[str, str]:
    hazard, case = layer.hazard, layer.case
    tags: dict[str, object] = {
        "TIFFTAG_SOFTWARE": f"rtgis {__version__}",
        "TIFFTAG_IMAGEDESCRIPTION": " ".join([f"{layer.title(results.translate)}.", *basis(results, layer)]),
        "layer": layer.kind.name,
        "unit": layer.stored_unit,
        "classes": "; ".join(f"{c.value} {c.label(Language())}" for c in layer.categories),
        "hazard": hazard.name,
        "hazard_sha256": " ".join(hazard.checksums),
        "imt": hazard.imt,
        "statistic": hazard.statistic,
        "credit": hazard.credit,
        "assumption": " ".join(map(str, hazard.assumptions)),
        "notice": DEMO_NOTICE if hazard.demo else None,
    }
    if case and not case.subject:
        model = case.zone_name if layer.kind.basis == "zones" else case.fragility_name
        tags |= {"fragility": model, "target": case.target, "method": case.settings.method}
        tags["present_rule"] = (
            case.rule.note.translate(Language()) if case.rule and layer.kind.basis == "zones" else None
        )
        tags["reference_period"] = case.reference_period
    if case and case.settings.chosen():  # A damage map has settings only for a soil or a tail.
        tags["tail"] = case.settings.tail
        tags |= {"site_conditions": case.ground_note, "ground": "soil" if case.has_soil else None}
    return {key: str(value) for key, value in tags.items() if value}


def _fault(raster: Any, results: Results, layer: Layer) -> str | None:
    """Return how a written raster differs from its layer."""
    grid = results.store.grid
    if (raster.width, raster.height) != (grid.width, grid.height) or not raster.transform.almost_equals(grid.transform):
        return "another size or position"
    if not is_written_as(grid.crs, raster.crs and raster.crs.to_wkt()):
        return f"another coordinate system than {grid.crs.name}; choose another --crs, or check PROJ_DATA and PROJ_LIB"
    total = sum(fingerprint(raster.read(1, window=block)) for _, block in raster.block_windows(1))
    return "other values" if total != results.store.fingerprints[layer.key] else None


def write_geotiff(results: Results, layer: Layer, path: Path) -> None:
    """Write one layer, and read it back to be sure that it is whole."""
    store = results.store
    path.parent.mkdir(parents=True, exist_ok=True)
    spare = path.with_suffix(".source.tif")
    with writing(path):
        source = store.editable(layer.key, spare)
        with rasterio.open(source, "r+") as raster:
            raster.update_tags(**_tags(results, layer))
            raster.descriptions = (layer.title(results.translate),)
            raster.units = (layer.stored_unit,)
            if layer.categories:
                raster.write_colormap(1, {c.value: (*bytes.fromhex(c.colour[1:]), 255) for c in layer.categories})
        rasterio.shutil.copy(
            source, path, driver="COG", compress="DEFLATE", level=1, bigtiff="IF_SAFER",
            predictor="NO" if layer.categories else "YES", resampling="NEAREST" if layer.categories else "AVERAGE",
        )  # fmt: skip
        spare.unlink(missing_ok=True)
        with rasterio.open(path) as raster:
            fault = _fault(raster, results, layer)
    if fault:
        raise unwritten(path, f"it reads back with {fault}")

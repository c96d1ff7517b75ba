"""From the value of a parameter, which may be a layer of the project, to a file that the command reads."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .command import Cancelled
from .description import DESCRIPTION

DATASET_PROPERTY = "rtgis/dataset"  # NAME=FILE, on the layer of a named dataset.
_OF_SEVERAL_LAYERS = (".gpkg", ".sqlite", ".xlsx")


def features_of(source: QgsProcessingFeatureSource) -> Any:
    """Return all features of *source*. The command repairs invalid shapes itself."""
    return source.getFeatures(QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)


def unrounded(fields: QgsFields) -> QgsFields:
    """Return *fields* without their widths. Text formats are written to those, which would round a rate away."""
    free = QgsFields()
    for field in fields:
        field.setLength(0)
        field.setPrecision(0)
        free.append(field)
    return free


def crs_text(crs: Any) -> str:
    """Return a coordinate system as the command takes it. Only QGIS knows its own USER codes."""
    return str(crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt())


def assigned_crs(layer: QgsMapLayer) -> str | None:
    """Return the coordinate system that the user has set for a layer in QGIS, where its file has another or none."""
    return crs_text(layer.crs()) if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs() else None


def _raster_file(layer: QgsRasterLayer, takes_crs: bool) -> str:
    variable = re.fullmatch(r'NETCDF:"(.+)":(.+)', layer.source())
    file = Path(variable[1] if variable else layer.source())
    bands = range(1, layer.bandCount() + 1)
    if layer.providerType() != "gdal" or not file.is_file():
        fault = "is no file"
    elif any(layer.dataProvider().userNoDataValues(band) for band in bands):
        fault = "has a no-data value that its file lacks"
    elif assigned_crs(layer) and not takes_crs:
        fault = "has another coordinate system than its file"
    else:
        return f"{file.absolute()}::{variable[2]}" if variable else str(file.absolute())
    raise QgsProcessingException(f"The layer {layer.name()} {fault}. Export it as a GeoTIFF, and choose that.")


def _vector_file(layer: QgsVectorLayer) -> str | None:
    """Return the file of a layer, unless QGIS shows something else than the file holds."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    file = Path(parts.get("path") or "")
    # Of a text file, the user has chosen the coordinates in QGIS.
    is_read_alike = layer.providerType() == "ogr" or (layer.providerType() == "delimitedtext" and not layer.isSpatial())
    is_changed = layer.subsetString() or layer.isModified() or assigned_crs(layer)
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    is_a_part = parts.get("vsiPrefix") or parts.get("geometryType") or "|layerid=" in layer.source()
    if not is_read_alike or not file.is_file() or is_changed or has_more_fields or is_a_part:
        return None
    if parts.get("layerName") and file.suffix.casefold() in _OF_SEVERAL_LAYERS:
        return f"{file.absolute()}::{parts['layerName']}"
    return str(file.absolute())


@dataclass
class ProcessingInputs:
    """The inputs of one run. Layers that have no file of their own are copied into the folder *copies*."""

    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    copies: Path

    def plain(self, value: Any) -> Any:
        """Return a value with any expression evaluated, and None if it is empty."""
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        is_null = hasattr(value, "isNull") and value.isNull()
        return None if is_null or (isinstance(value, str) and not value.strip()) else value

    def layer(self, value: Any, by_name: bool = True) -> QgsMapLayer | None:
        """Return the layer that *value* is or names. A file or a dataset is left for the command to read."""
        if not isinstance(value, (str, Path)):
            return value if isinstance(value, QgsMapLayer) else None
        text = str(value)
        if text in DESCRIPTION["datasets"] or _is_file(text):
            return None
        layer = QgsProcessingUtils.mapLayerFromString(text, self.context, by_name)
        return layer if layer and (by_name or layer.id() == text) else None

    def file(self, value: Any, *, by_name: bool = True, takes_crs: bool = False) -> str:
        """Return what the command takes for *value*. What is neither a layer nor a file stays as it is."""
        layer = self.layer(value, by_name)
        if isinstance(layer, (QgsRasterLayer, QgsVectorLayer)):
            file = _raster_file(layer, takes_crs) if isinstance(layer, QgsRasterLayer) else _vector_file(layer)
            name, _, its_file = str(layer.customProperty(DATASET_PROPERTY, "")).partition("=")
            return name if file and file == its_file else file or self._copy(layer)
        if layer is not None:
            raise QgsProcessingException(f"{layer.name()} is neither a raster nor a vector layer. Choose its file.")
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            return self._copy(value)
        return str(Path(value).absolute()) if by_name and _is_file(str(value)) else str(value)

    def _copy(self, value: Any) -> str:
        source = QgsProcessingUtils.variantToSource(value, self.context)
        if source is None:
            raise QgsProcessingException("A layer cannot be read. Add it to the project again.")
        name = source.sourceName()
        has_shapes = source.wkbType() != QgsWkbTypes.Type.NoGeometry
        if has_shapes and not source.sourceCrs().isValid():
            raise QgsProcessingException(
                f"The layer {name} has no coordinate system. Set it in the layer's properties."
            )
        folder = self.copies / str(len(list(self.copies.glob("*"))) + 1)
        folder.mkdir(parents=True)
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", name).strip(" .")[:80] or "layer"
        file = folder / f"{stem}.{'gpkg' if has_shapes else 'csv'}"
        self._write(source, file)
        self.feedback.pushInfo(f"The layer {name} is read from a copy of what QGIS shows of it.")
        return str(file)

    def _write(self, source: QgsProcessingFeatureSource, file: Path) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = file.suffix[1:].upper()
        options.fileEncoding = "UTF-8"
        if file.suffix == ".gpkg":
            options.layerName = "layer"
            options.layerOptions = ["FID=rtgis_fid", "SPATIAL_INDEX=NO"]
        form = (unrounded(source.fields()), source.wkbType(), source.sourceCrs())
        writer = QgsVectorFileWriter.create(str(file), *form, self.context.transformContext(), options)
        try:
            for feature in features_of(source):
                if self.feedback.isCanceled():
                    raise Cancelled
                if writer.hasError() or not writer.addFeature(feature):
                    raise QgsProcessingException(f"{source.sourceName()} cannot be copied: {writer.errorMessage()}")
        finally:
            del writer  # This closes the file.


def _is_file(text: str) -> bool:
    try:
        return Path(text.partition("::")[0]).is_file()
    except OSError:  # The source of a layer may be longer than any path.
        return False

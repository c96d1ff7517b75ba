"""Points to the command as a table, and its records back as the fields of a layer."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsEditorWidgetSetup,
    QgsFeature,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
)

from .description import DESCRIPTION
from .inputs import features_of, unrounded

Record = dict[str, Any]
WGS84 = "EPSG:4326"


def _is_vs30(name: str) -> bool:
    return name.casefold().replace("_", "").startswith("vs30")


def write_sites(
    source: QgsProcessingFeatureSource, file: Path, context: QgsProcessingContext, vs30: str, name_field: str = ""
) -> list[QgsFeature]:
    """Write the points of *source* in degrees, and return all its features.

    A point is named by its *name_field*, or else by its place in that list, from 1. The field that *vs30* names
    goes along, and so do fields that look like Vs30, since the command warns if those are not used.
    """
    layer = source.sourceName()
    features = list(features_of(source))
    if not source.sourceCrs().isValid():
        raise QgsProcessingException(f"The layer {layer} has no coordinate system. Set it in the layer's properties.")
    to_degrees = QgsCoordinateTransform(
        source.sourceCrs(), QgsCoordinateReferenceSystem(WGS84), context.transformContext()
    )
    soil = [name for name in source.fields().names() if name.casefold() == vs30.casefold() or _is_vs30(name)]
    rows = []
    for number, feature in enumerate(features, 1):
        vertices = list(feature.geometry().vertices()) if feature.hasGeometry() else []
        if len(vertices) > 1:
            raise QgsProcessingException(
                f"Feature {number} of {layer} is not one point. Run 'Multipart to singleparts'."
            )
        for vertex in vertices:
            try:
                point = to_degrees.transform(vertex.x(), vertex.y())
            except QgsCsException:
                raise QgsProcessingException(
                    f"Feature {number} of {layer} lies outside its coordinate system."
                ) from None
            name = (name_field and feature[name_field]) or number
            speeds = ["" if feature[key] == NULL else feature[key] for key in soil]
            rows.append([name, f"{point.x():.10f}", f"{point.y():.10f}", *speeds])
    if not rows:
        raise QgsProcessingException(f"The layer {layer} has no points. Check its filter and its selection.")
    with file.open("w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows([["name", "lon", "lat", *soil], *rows])
    return features


def keys_of(records: Sequence[Record]) -> list[str]:
    """Return the keys of all *records*, which differ from measure to measure."""
    return list(dict.fromkeys(key for record in records for key in record))


def fields_of(records: Sequence[Record], keys: Sequence[str]) -> QgsFields:
    """Return a field for each of the *keys*, of the type of its values."""

    def kind(key: str) -> str:
        types = {type(record.get(key)) for record in records} - {type(None)}
        return "string" if str in types else "integer" if types == {int} else "double"

    # Qt 5 and Qt 6 name the types of fields differently, and a memory layer names them alike.
    typed = QgsVectorLayer("None?" + "&".join(f"field={key}:{kind(key)}" for key in keys), "", "memory").fields()
    return unrounded(typed)


def describe_fields(layer: QgsVectorLayer, names: dict[str, str]) -> None:
    """Give the fields of results their titles, and show classes by their labels. *names* holds each key's field."""
    for key, name in names.items():
        about = DESCRIPTION["layers"].get(key)
        index = layer.fields().indexOf(name)
        if about and index >= 0:
            layer.setFieldAlias(index, f"{about['title']} ({key})")
            if about["classes"]:
                labels = [{label: str(value)} for label, value in {"No data": 0, **about["classes"]}.items()]
                layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": labels}))

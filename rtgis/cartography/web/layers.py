"""What the page says of each layer, in the reader's language."""

import math
from typing import Any, get_args

from rtgis.cartography.caption import basis, caption
from rtgis.cartography.legend import INCLUSIVE, Entry, legend_of
from rtgis.cartography.legend.gaps import gap_classes
from rtgis.results import CaseInfo, Layer, Results
from rtgis.study.layers.kinds import Group


def shown_layers(results: Results) -> list[Layer]:
    """Return the layers that their entries put on the page: by group, and in each the main one first."""
    layers = [layer for layer in results.layers.values() if layer.kind.shown.web != "no"]
    return sorted(
        layers, key=lambda layer: (get_args(Group).index(layer.kind.group), layer.kind is not results.lead.kind)
    )


def _entry(entry: Entry, factor: float = 1) -> dict[str, Any]:
    value = entry.value * factor if math.isfinite(entry.value) else None
    return {"value": value, "colour": entry.colour, "label": entry.label}


def _described(results: Results, layer: Layer, credit: str) -> dict[str, Any]:
    translate = results.translate
    kind = layer.kind
    legend = legend_of(results, [layer])
    described = {
        "key": layer.key,
        "kind": kind.name,
        "group": translate(f"group_{kind.group}"),
        "title": layer.title(translate),
        "short": translate(kind.short) if kind.short else layer.title(translate),
        "unit": layer.shown_unit(translate),
        "percent": kind.percent,
        "categorical": bool(layer.categories),
        "notable": kind.notable_classes,
        "status": layer.status,
        "heading": legend.heading,
        "classes": [_entry(entry, 1 if layer.categories else INCLUSIVE) for entry in legend.entries],
        "zero": legend.zero and _entry(legend.zero),
        "gaps": {code: _entry(entry) for code, entry in gap_classes(layer, translate).items()},
    }
    if kind.shown.web == "map":
        described["caption"] = caption(results, layer.hazard, basis(results, layer), credit)
    return described


def _key_of(results: Results, case: CaseInfo | None, name: str) -> str | None:
    return case.key(name) if case and case.key(name) in results.layers else None


def _folder(results: Results, folder: str, layers: list[Layer], credit: str) -> dict[str, Any]:
    translate = results.translate
    case = next((case for case in results.cases if case.folder == folder), None)
    measure = layers[0].hazard.imt
    factor = (case and case.settings.code_importance) or 1
    compared = ", ".join(filter(None, (translate("group_comparison"), measure if "/" in folder else "")))
    return {
        "name": case.label(translate) if case else compared,
        "measure": measure,
        "design": _key_of(results, case, "ag_risk"),
        "reference": _key_of(results, case, "ag_ref"),
        "factor": translate("factor_left_out", factor=factor) if factor != 1 else "",
        "layers": [_described(results, layer, credit) for layer in layers],
    }


def folders(results: Results, credit: str) -> dict[str, dict[str, Any]]:
    """Return the layers by their folder: a case, or a comparison. Each caption ends with *credit*."""
    grouped: dict[str, list[Layer]] = {key.rpartition("/")[0]: [] for key in results.layers}
    for layer in shown_layers(results):
        grouped[layer.key.rpartition("/")[0]].append(layer)
    return {folder: _folder(results, folder, layers, credit) for folder, layers in grouped.items() if layers}

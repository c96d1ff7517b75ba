"""The short table of results for the terminal and for notebooks."""

from rtgis.study.layers.layer import Layer
from rtgis.study.run.results import Results
from rtgis.study.run.statistics import Statistics
from rtgis.text import Language


def _row(layer: Layer, stats: Statistics) -> list[str]:
    if layer.categories:
        first = layer.categories[0]
        return [f"{layer.key}: {first.label(Language()).lower()}", "", f"{stats.counts[first.value]:,}", "", "", ""]
    numbers = [f"{value:.4g}" if stats.count else "-" for value in (stats.min, stats.median, stats.max)]
    return [layer.key, layer.stored_unit.removeprefix("1"), f"{stats.count:,}", *numbers]


def overview(results: Results) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows: the main layers of one case, or the design motion of several."""
    wanted = ("always", "several cases" if len(results.cases) > 1 else "one case")
    layers = [layer for layer in results.layers.values() if layer.kind.shown.overview in wanted]
    rows = [_row(layer, results.statistics[layer.key]) for layer in layers]
    return ["Layer", "Unit", "Cells", "Min", "Median", "Max"], rows

"""Which maps a study gets, and their files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from rtgis.cartography.figure import DPI, write_figure, write_flat_png
from rtgis.cartography.legend import constant_value
from rtgis.cartography.maps.atlas import Atlas
from rtgis.results import COMPARISON, Layer, Results, measure_folder
from rtgis.study.layers.kinds import LayerKind, kinds_in

_PER_PAGE = 9
_DOCUMENT_DPI = 220


def _is_mapped(results: Results, layer: Layer) -> bool:
    is_later = layer.case is not None and layer.case != results.cases[0]
    return layer.kind.shown.map == "every case" or (layer.kind.shown.map == "first case" and not is_later)


def _compared(results: Results, kind: LayerKind) -> list[list[Layer]]:
    """Return the layers of one kind that differ from case to case, by their legend. Cases often share their zones."""
    groups: dict[object, dict[object, Layer]] = {}
    for layer in results.layers.values():
        if layer.kind is kind and layer.case:
            zones = (layer.case.zone_basis, layer.case.target, layer.hazard)
            groups.setdefault(layer.quantity, {}).setdefault(zones if kind.basis == "zones" else layer.key, layer)
    return [list(group.values()) for group in groups.values() if len(group) > 1]


class Pictures(Mapping[str, Path]):
    """The PNG of each map by its key. It is drawn into *folder*, also in other *formats*, when first asked for.

    The figures for a document go into *scratch*.
    """

    def __init__(self, results: Results, folder: Path, formats: Sequence[str], scratch: Path) -> None:
        self.results = results
        self.atlas = Atlas(results)
        self._folder = folder
        self._formats = set(formats) - {"png"}
        self._scratch = scratch
        self._pages = dict(self._plan())
        self._drawn = set[str]()
        self._figures = count()

    def _plan(self) -> Iterator[tuple[str, Callable[[], Figure]]]:
        results, atlas = self.results, self.atlas
        for key, layer in results.layers.items():
            if _is_mapped(results, layer):
                value = None if layer.kind is results.lead.kind else constant_value(results, layer)
                yield key, partial(atlas.map, layer) if value is None else partial(atlas.constant, layer, value)
        for kind in kinds_in("side_by_side"):
            groups = _compared(results, kind)
            for layers in groups:
                measure = f"/{measure_folder(layers[0].hazard.imt)}" if len(groups) > 1 else ""
                for page, start in enumerate(range(0, len(layers), _PER_PAGE), 1):
                    key = f"{COMPARISON}{measure}/{kind.name}" + (f"_{page}" if page > 1 else "")
                    yield key, partial(atlas.side_by_side, layers[start : start + _PER_PAGE])

    def __iter__(self) -> Iterator[str]:
        return iter(self._pages)

    def __len__(self) -> int:
        return len(self._pages)

    def __contains__(self, key: object) -> bool:
        return key in self._pages

    def __getitem__(self, key: str) -> Path:
        if key not in self._drawn:
            figure = self._pages[key]()
            for suffix in self._formats:
                write_figure(figure, self._folder / f"{key}.{suffix}")
            self._write(figure, self._folder / f"{key}.png", DPI)
            self._drawn.add(key)
        return self._folder / f"{key}.png"

    def figure(self, *layers: Layer, names: Sequence[str] | None = None) -> Path:
        """Return a PNG without title or caption: of one layer, or of several of one quantity under their *names*."""
        path = self._scratch / f"figure-{next(self._figures)}.png"
        figure = self.atlas.map(layers[0], bare=True) if len(layers) == 1 else self.atlas.bare_row(layers, names)
        self._write(figure, path, _DOCUMENT_DPI, on_paper=True)
        return path

    def _write(self, figure: Figure, path: Path, dpi: int, *, on_paper: bool = False) -> None:
        if self.atlas.has_basemap:
            write_figure(figure, path, dpi)
        else:
            write_flat_png(figure, path, dpi, on_paper=on_paper)
        FigureCanvasBase(figure)  # Frees the pixels now, which the figure's cycles would keep for long.
        self.results.notes.extend(self.atlas.notes)
        self.atlas.notes.clear()

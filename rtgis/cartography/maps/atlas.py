"""Whole maps: title, panels, legend and caption on one page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from rtgis.analyses.towns import towns_of
from rtgis.cartography.caption import basis, caption, comparison_text
from rtgis.cartography.figure import ALERT, Page, house_style, wrap
from rtgis.cartography.legend import Entry, Legend, legend_of
from rtgis.cartography.maps import furniture
from rtgis.cartography.maps.basemap import KeyNeededError, attribution, fetch_basemap
from rtgis.cartography.maps.labels import Label, draw_labels, place_labels, what_matters
from rtgis.cartography.maps.paint import NO_DATA_STYLE, Painter, style_of
from rtgis.cartography.maps.panels import frame
from rtgis.cartography.maps.sheet import LEGEND_WIDTH, MARGIN, TEXT_WIDTH, Sheet
from rtgis.core.numerics import Array
from rtgis.results import Layer, Results
from rtgis.text import Note

_TICKS, _TALLEST, _GAP = 11.0, 490.0, 6.0  # In points.
_INSET_SCALE_BAR = (0, 0.8, 0.5, 0.2)


@dataclass
class _Seen:
    """What the maps of a page turned out to hold: the classes painted cell by cell, and places without data."""

    entries: list[Entry] = field(default_factory=list)
    gaps: bool = False


class Atlas:
    """Makes the maps of one study. What they share, such as the framing and the basemap, is worked out once."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.panels, self._left_out = frame(results)
        self.notes: list[Note] = []
        width, height = self.panels[0].size
        self._beside = height > 0.95 * width
        scale = min((TEXT_WIDTH - _TICKS - (LEGEND_WIDTH if self._beside else 0)) / width, _TALLEST / height)
        self._size = width * scale, height * scale
        insets = [panel.box for panel in self.panels[1:]]
        self._corner, self._arrow, self._taken = furniture.place_furniture(self.panels[0], insets)
        self._towns = towns_of(results)[:400]
        # Islands in an inset are so small that a name would hide them.
        self._keep_off = [what_matters(self.panels[0]), *(inset.inside for inset in self.panels[1:])]
        self._placed: dict[tuple[float, float], list[list[Label]]] = {}

    def _labels(self, size: tuple[float, float]) -> list[list[Label]]:
        """Return the names in each panel, on a map of this *size*."""
        if size not in self._placed:
            self._placed[size] = [
                place_labels(
                    panel,
                    self._towns,
                    (size[0] * panel.box[2], size[1] * panel.box[3]),
                    [_INSET_SCALE_BAR] if i else self._taken,
                    self._keep_off[i],
                )
                for i, panel in enumerate(self.panels)
            ]
        return self._placed[size]

    def _basemaps(self) -> list[Array | None]:
        if source := self.results.settings.basemap:
            try:
                return [fetch_basemap(source, panel) for panel in self.panels]
            except KeyNeededError:
                self.notes.append(Note("basemap_needs_key", "basemap"))
            except Exception as error:  # contextily passes on whatever the network, the server or Pillow raise.
                self.notes.append(Note("basemap_failed", "basemap", reason=type(error).__name__))
        return [None] * len(self.panels)

    @cached_property
    def _painters(self) -> list[Painter]:
        return [Painter(panel, basemap) for panel, basemap in zip(self.panels, self._basemaps(), strict=True)]

    @property
    def has_basemap(self) -> bool:
        """Whether the maps are drawn over a basemap."""
        return self._painters[0].basemap is not None

    def _heading(self, title: str, case: str = "") -> Sheet:
        results = self.results
        sheet = Sheet()
        sheet.write(title, 11.5, "bold")
        if subtitle := " · ".join(filter(None, (results.settings.title or results.place, case))):
            sheet.write(subtitle, 9)
        if results.hazard.demo:
            sheet.write(results.translate("demo"), 8.5, "bold", ALERT)
        sheet.y += 2
        return sheet

    def _heading_of(self, layer: Layer) -> Sheet:
        translate = self.results.translate
        named = layer.case.label(translate) if layer.case and layer.kind.basis != "classes" else ""
        return self._heading(layer.title(translate), named)

    def _draw(self, main: Axes, layer: Layer, legend: Legend, seen: _Seen, size: tuple[float, float] | None) -> None:
        """Draw the panels. With their *size* in points, they get the names of towns and scale bars."""
        for i, (panel, painter) in enumerate(zip(self.panels, self._painters, strict=True)):
            axes = main.inset_axes(panel.box, zorder=20) if i else main
            entries, gaps = painter.paint(axes, layer, legend)
            seen.entries, seen.gaps = seen.entries + entries, seen.gaps or gaps
            if size:
                draw_labels(axes, self._labels(size)[i])
                furniture.scale_bar(axes, panel, (0, 1) if i else self._corner, 5.5 if i else 6.5)

    def _legend_rows(self, layers: Sequence[Layer], legend: Legend, seen: _Seen) -> list[tuple[Patch, str]]:
        layer = layers[0]
        if layer.categories:
            listed = legend.entries
        else:
            listed = legend.entries[::-1] if any(self.results.statistics[other.key].count for other in layers) else []
        entries = {entry.label: entry for entry in [*listed, *seen.entries]}
        rows = [(Patch(linewidth=0.5, **style_of(entry)), label) for label, entry in entries.items()]
        return rows + (
            [(Patch(linewidth=0.3, **NO_DATA_STYLE), self.results.translate("no_data"))] if seen.gaps else []
        )

    def _caption(self, sheet: Sheet, layer: Layer, sentences: list[str] | None) -> Page:
        """End a page with *sentences* and the credits or, without any, with only what the picture itself owes."""
        translate, source = self.results.translate, self.results.settings.basemap
        credits = [translate("caption_left_out", count=self._left_out)] if self._left_out else []
        credits += [translate("caption_basemap", credit=attribution(source))] if source and self.has_basemap else []
        words = (
            " ".join(credits)
            if sentences is None
            else caption(self.results, layer.hazard, sentences, " ".join(credits))
        )
        if words:
            sheet.write(words, 6.5, colour="#444444")
        return sheet.finish()

    def map(self, layer: Layer, *, bare: bool = False) -> Page:
        """Return the map of one layer. A *bare* one leaves its title and caption to the document around it."""
        (width, height) = self._size
        legend = legend_of(self.results, [layer])
        seen = _Seen()
        with house_style():
            sheet = Sheet() if bare else self._heading_of(layer)
            axes = sheet.axes(MARGIN + _TICKS, sheet.y, width, height)
            self._draw(axes, layer, legend, seen, self._size)
            furniture.graticule(axes, self.panels[0], self.results.translate)
            furniture.north_arrow(axes, self.panels[0], self._arrow)
            rows = self._legend_rows([layer], legend, seen)
            if self._beside:
                tall = sheet.legend(legend.heading, rows, MARGIN + _TICKS + width + 10, beside=True)
                sheet.y += max(height, tall) + _TICKS + 6
            else:
                sheet.y += height + _TICKS + 6
                sheet.y += sheet.legend(legend.heading, rows, MARGIN + _TICKS, beside=False) + 8
            return self._caption(sheet, layer, None if bare else basis(self.results, layer))

    def constant(self, layer: Layer, value: float) -> Page:
        """Return the page that stands for the map of a layer with the same *value* everywhere."""
        translate = self.results.translate
        amount = f"{translate.number(value * (100 if layer.kind.percent else 1))} {layer.shown_unit(translate)}".strip()
        with house_style():
            sheet = self._heading_of(layer)
            sheet.write(translate("same_everywhere", value=amount), 9)
            return self._caption(sheet, layer, basis(self.results, layer))

    def _names(self, layers: Sequence[Layer]) -> list[str]:
        """Return what sets each of *layers* apart: its scenario, its kind, or both."""
        translate = self.results.translate
        cases = [layer.case.label(translate) if layer.case else "" for layer in layers]
        kinds = [translate(layer.kind.short) if layer.kind.short else layer.title(translate) for layer in layers]
        differing = [names for names in (kinds, cases) if len(set(names)) > 1] or [kinds]
        return [", ".join(parts) for parts in zip(*differing, strict=True)]

    def _grid(self, sheet: Sheet, layers: Sequence[Layer], names: Sequence[str] | None) -> None:
        """Add small maps of *layers*, and their one legend."""
        legend = legend_of(self.results, layers)
        seen = _Seen()
        columns = 2 if len(layers) in (2, 4) else 3
        rows = math.ceil(len(layers) / columns)
        aspect = self._size[1] / self._size[0]
        width = min((TEXT_WIDTH + _GAP) / columns - _GAP, 560 / rows / aspect)
        height = width * aspect
        is_pair = len(layers) == 2
        size = 8.5 if is_pair else 7.5
        names = [wrap(name, width, size) for name in names or self._names(layers)]
        above = _GAP + (size + 2) * max(name.count("\n") + 1 for name in names)
        for i, (layer, name) in enumerate(zip(layers, names, strict=True)):
            row, column = divmod(i, columns)
            axes = sheet.axes(MARGIN + column * (width + _GAP), sheet.y + above + row * (height + above), width, height)
            axes.set_title(name, fontsize=size, pad=3)
            self._draw(axes, layer, legend, seen, (width, height) if is_pair else None)
            if i == 0 and not is_pair:
                furniture.scale_bar(axes, self.panels[0], self._corner, 5)
        sheet.y += rows * (height + above) + 8
        sheet.y += sheet.legend(legend.heading, self._legend_rows(layers, legend, seen), MARGIN, beside=False) + 8

    def side_by_side(self, layers: Sequence[Layer]) -> Page:
        """Return a page of one kind of layer in several cases of one measure."""
        translate, first = self.results.translate, layers[0]
        cases = [layer.case for layer in layers if layer.case]
        with house_style():
            sheet = self._heading(first.title(translate))
            self._grid(sheet, layers, None)
            return self._caption(sheet, first, [comparison_text(translate, cases, zones=first.kind.basis == "zones")])

    def bare_row(self, layers: Sequence[Layer], names: Sequence[str] | None = None) -> Page:
        """Return *layers* of one quantity side by side under their *names*, on one legend, without title or caption."""
        with house_style():
            sheet = Sheet()
            self._grid(sheet, layers, names)
            return self._caption(sheet, layers[0], None)

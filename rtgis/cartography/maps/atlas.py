"""Whole maps: title, panels, legend and caption on one page."""

import math
from collections.abc import Sequence
from functools import cached_property

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from rtgis.cartography.caption import basis, caption, comparison_text
from rtgis.cartography.figure import ALERT, INK, Page, Weight, house_style, wrap
from rtgis.cartography.legend import Entry, Legend, legend_of
from rtgis.cartography.maps import furniture
from rtgis.cartography.maps.basemap import KeyNeededError, attribution, fetch_basemap
from rtgis.cartography.maps.paint import NO_DATA_STYLE, paint
from rtgis.cartography.maps.panels import frame
from rtgis.core.numerics import Array
from rtgis.study.layers.layer import Layer
from rtgis.study.questions.regions import towns_of
from rtgis.study.run.results import Results
from rtgis.text import Note

# In points. The page is 180 mm wide, the text width of most journals.
_WIDTH, _MARGIN, _TICKS, _LEGEND_WIDTH, _TALLEST = 510.0, 10.0, 11.0, 128.0, 490.0
_TEXT_WIDTH = _WIDTH - 2 * _MARGIN
_LEGEND_COLUMNS = 4


class _Sheet:
    """A page that is filled from the top, in points."""

    def __init__(self) -> None:
        self.figure, self.y = Page(), _MARGIN
        self._placed: list[tuple[Axes, float, float, float, float]] = []

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._placed.append((axes, left, top, width, height))
        return axes

    def write(self, text: str, size: float, weight: Weight = "normal", colour: str = INK) -> None:
        text = wrap(text, _TEXT_WIDTH, size, weight)
        height = (text.count("\n") + 1) * size * 1.3
        axes = self.axes(_MARGIN, self.y, _TEXT_WIDTH, height)
        axes.set_axis_off()
        axes.text(0, 1, text, va="top", fontsize=size, fontweight=weight, color=colour, linespacing=1.25)
        self.y += height + 3

    def finish(self) -> Page:
        total = self.y + _MARGIN - 3
        self.figure.set_size_inches(_WIDTH / 72, total / 72)
        for axes, left, top, width, height in self._placed:
            axes.set_position((left / _WIDTH, 1 - (top + height) / total, width / _WIDTH, height / total))
        return self.figure


class Atlas:
    """Makes the maps of one study. What they share, such as the framing and the basemap, is worked out once."""

    def __init__(self, results: Results) -> None:
        self.results, self.panels = results, frame(results)
        self.notes: list[Note] = []
        width, height = self.panels[0].size
        self._beside = height > 0.95 * width
        scale = min((_TEXT_WIDTH - _TICKS - (_LEGEND_WIDTH if self._beside else 0)) / width, _TALLEST / height)
        self._size = width * scale, height * scale
        self._corner, self._arrow, taken = furniture.place_furniture(self.panels[0], [p.box for p in self.panels[1:]])
        towns = towns_of(results)[:400]
        self._labels = [
            furniture.place_labels(
                panel,
                towns,
                (self._size[0] * panel.box[2], self._size[1] * panel.box[3]),
                [(0, 0.8, 0.3, 0.2)] if i else taken,
            )
            for i, panel in enumerate(self.panels)
        ]

    @cached_property
    def _basemaps(self) -> list[Array | None]:
        if source := self.results.settings.basemap:
            try:
                return [fetch_basemap(source, panel) for panel in self.panels]
            except KeyNeededError:
                self.notes.append(Note("basemap_needs_key"))
            except Exception as error:  # contextily passes on whatever the network, the server or Pillow raise.
                self.notes.append(Note("basemap_failed", reason=type(error).__name__))
        return [None] * len(self.panels)

    def _heading(self, title: str, case: str = "") -> _Sheet:
        results, sheet = self.results, _Sheet()
        sheet.write(title, 11.5, "bold")
        if subtitle := " · ".join(filter(None, (results.settings.title or results.place, case))):
            sheet.write(subtitle, 9)
        if results.hazard.demo:
            sheet.write(results.say("demo"), 8.5, "bold", ALERT)
        sheet.y += 2
        return sheet

    def _draw(self, main: Axes, layer: Layer, legend: Legend, furnished: bool) -> tuple[list[Entry], bool]:
        seen, gaps = list[Entry](), False
        for i, panel in enumerate(self.panels):
            axes = main.inset_axes(panel.box, zorder=20) if i else main
            entries, no_data = paint(axes, panel, layer, legend, self._basemaps[i])
            seen, gaps = seen + entries, gaps or no_data
            if furnished:
                furniture.draw_labels(axes, self._labels[i])
                furniture.scale_bar(axes, panel, (0, 1) if i else self._corner, 5.5 if i else 6.5)
        if furnished:
            furniture.graticule(main, self.panels[0], self.results.say)
            furniture.north_arrow(main, self.panels[0], self._arrow)
        return seen, gaps

    def _legend(
        self,
        sheet: _Sheet,
        layer: Layer,
        legend: Legend,
        seen: list[Entry],
        gaps: bool,
        beside: tuple[float, float] | None,
    ) -> float:
        """Draw the legend at (left, top) *beside* the map, or else below it. Return its height."""
        has_values = layer.categories or self.results.statistics[layer.key].count or len(self.results.cases) > 1
        listed = (
            [e for e in legend.entries if e in seen or e.value not in layer.kind.rare_classes]
            if layer.categories
            else legend.entries[::-1]
        )
        entries = list({entry.label: entry for entry in [*(listed if has_values else []), *seen]}.values())
        handles = [Patch(facecolor=entry.colour, edgecolor="#555555", linewidth=0.3) for entry in entries]
        labels = [entry.label for entry in entries]
        if gaps:
            handles.append(Patch(linewidth=0.3, **NO_DATA_STYLE))  # type: ignore[arg-type]
            labels.append(self.results.say("no_data"))
        columns = 1 if beside else _LEGEND_COLUMNS
        labels = [wrap(label, _LEGEND_WIDTH - 36, 7.5) for label in labels]
        heading = wrap(legend.heading, _LEGEND_WIDTH - 12 if beside else _TEXT_WIDTH, 7.5, "bold")
        axes = sheet.axes(*(beside or (_MARGIN + _TICKS, sheet.y)), _LEGEND_WIDTH if beside else _TEXT_WIDTH, 1)
        axes.set_axis_off()
        drawn = axes.legend(
            handles,
            labels,
            title=heading,
            ncols=columns,
            loc="upper left",
            fontsize=7.5,
            alignment="left",
            title_fontproperties={"size": 7.5, "weight": "bold"},
            handlelength=1.9,
            handleheight=1.25,
            labelspacing=0.45,
            columnspacing=1.3,
            borderpad=0,
            borderaxespad=0,
        )
        return float(drawn.get_window_extent().height * 72 / sheet.figure.dpi)

    def _caption(self, sheet: _Sheet, layer: Layer, sentences: list[str]) -> Page:
        source = self.results.settings.basemap
        credit = (
            self.results.say("caption_basemap", credit=attribution(source))
            if source and self._basemaps[0] is not None
            else ""
        )
        sheet.write(caption(self.results, layer.hazard, sentences, credit), 6.5, colour="#444444")
        return sheet.finish()

    def map(self, layer: Layer) -> Page:
        """Return the map of one layer."""
        results, (width, height), legend = self.results, self._size, legend_of(self.results, [layer])
        named = layer.case.label(results.say) if layer.case and layer.kind.basis != "classes" else ""
        with house_style():
            sheet = self._heading(layer.title(results.say), named)
            seen, gaps = self._draw(sheet.axes(_MARGIN + _TICKS, sheet.y, width, height), layer, legend, True)
            if self._beside:
                tall = self._legend(sheet, layer, legend, seen, gaps, (_MARGIN + _TICKS + width + 10, sheet.y))
                sheet.y += max(height, tall) + _TICKS + 6
            else:
                sheet.y += height + _TICKS + 6
                sheet.y += self._legend(sheet, layer, legend, seen, gaps, None) + 8
            return self._caption(sheet, layer, basis(results, layer))

    def side_by_side(self, layers: Sequence[Layer], scale_of: Sequence[Layer]) -> Page:
        """Return small maps of *layers*, on the one colour scale that suits all of *scale_of*."""
        say, legend = self.results.say, legend_of(self.results, scale_of)
        columns = 2 if len(layers) in (2, 4) else 3
        scale = min(
            (_TEXT_WIDTH + 6) / columns - 6, 560 / math.ceil(len(layers) / columns) * self._size[0] / self._size[1]
        )
        width, height = scale, scale * self._size[1] / self._size[0]
        cases = [layer.case for layer in layers if layer.case]
        names = [wrap(one.label(say), width, 7.5) for one in cases]
        above = 6 + 9.5 * max(name.count("\n") + 1 for name in names)
        with house_style():
            sheet, seen, gaps = self._heading(layers[0].title(say)), list[Entry](), False
            for i, (layer, name) in enumerate(zip(layers, names, strict=True)):
                axes = sheet.axes(
                    _MARGIN + i % columns * (width + 6),
                    sheet.y + above + i // columns * (height + above),
                    width,
                    height,
                )
                axes.set_title(name, fontsize=7.5, pad=3)
                entries, no_data = self._draw(axes, layer, legend, False)
                seen, gaps = seen + entries, gaps or no_data
                if i == 0:
                    furniture.scale_bar(axes, self.panels[0], self._corner, 5)
            sheet.y += math.ceil(len(layers) / columns) * (height + above) + 8
            sheet.y += self._legend(sheet, layers[0], legend, seen, gaps, None) + 8
            return self._caption(sheet, layers[0], [comparison_text(say, cases, zones=layers[0].kind.basis == "zones")])

"""A page that is filled from the top with text, maps and a legend. All lengths are in points."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from rtgis.cartography.figure import INK, Page, Weight, wrap

WIDTH, MARGIN, LEGEND_WIDTH = 510.0, 10.0, 128.0  # The page is 180 mm wide, the text width of most journals.
TEXT_WIDTH = WIDTH - 2 * MARGIN
_LEGEND_COLUMNS = 4


class Sheet:
    """*y* is how far down the page is filled."""

    def __init__(self) -> None:
        self.figure = Page()
        self.y = MARGIN
        # Axes are slow to make, so all text shares one, which counts points from the top left.
        self._page = self.figure.add_axes((0, 0, 1, 1))
        self._page.set_axis_off()
        self._placed: list[tuple[Axes, float, float, float, float]] = []

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        """Return the axes of a map."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._placed.append((axes, left, top, width, height))
        return axes

    def write(self, text: str, size: float, weight: Weight = "normal", colour: str = INK) -> None:
        """Add a paragraph."""
        text = wrap(text, TEXT_WIDTH, size, weight)
        self._page.text(
            MARGIN, self.y, text, va="top", fontsize=size, fontweight=weight, color=colour, linespacing=1.25
        )
        self.y += (text.count("\n") + 1) * size * 1.3 + 3

    def legend(self, heading: str, rows: Sequence[tuple[Patch, str]], left: float, *, beside: bool) -> float:
        """Draw the legend at the present height, in one column if it is *beside* a map. Return its height."""
        drawn = self._page.legend(
            [patch for patch, _ in rows],
            [wrap(label, LEGEND_WIDTH - 36, 7.5) for _, label in rows],
            title=wrap(heading, LEGEND_WIDTH - 12 if beside else TEXT_WIDTH, 7.5, "bold"),
            ncols=1 if beside else _LEGEND_COLUMNS,
            loc="upper left",
            bbox_to_anchor=(left, self.y),
            bbox_transform=self._page.transData,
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
        return float(drawn.get_window_extent().height * 72 / self.figure.dpi)

    def finish(self) -> Page:
        """Cut the page below what it holds, and return it."""
        total = self.y + MARGIN - 3
        self.figure.set_size_inches(WIDTH / 72, total / 72)
        self._page.set(xlim=(0, WIDTH), ylim=(total, 0))
        for axes, left, top, width, height in self._placed:
            axes.set_position((left / WIDTH, 1 - (top + height) / total, width / WIDTH, height / total))
        return self.figure

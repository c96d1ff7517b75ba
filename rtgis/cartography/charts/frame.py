"""The page and the axes that all charts share."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rtgis.cartography.figure import ALERT, Page, wrap
from rtgis.core.units import UNITS, si_unit_of
from rtgis.text import Language

_SAY = Language()


def _footnote(figure: Page, text: str, alert: str) -> None:
    """Put *text* and then an *alert* below everything else, and make the figure taller by that."""
    width, height = figure.get_size_inches()
    alert_height = 0.05 + (0.17 if alert else 0)
    added = alert_height + 0.135 * len(text.splitlines())
    height += added
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", rect=(0, added / height, 1, 1 - added / height))
    figure.text(0.5, alert_height / height, text, ha="center", va="bottom", fontsize=7.5)
    figure.text(0.5, 0.05 / height, alert, ha="center", va="bottom", color=ALERT, fontsize=8.5, fontweight="bold")


def chart(
    title: str, columns: int, rows: int = 1, *, demo: bool = False, translate: Language = _SAY, note: str = ""
) -> tuple[Page, list[Axes]]:
    """Return a figure with a title and a grid of empty charts, above a *note*. Call it within `house_style`."""
    width = max(3.5 * columns, 6.2)
    figure = Page(figsize=(width, 2.9 * rows + (0.6 if columns > 1 else 1.3)), layout="constrained")
    if title:
        figure.suptitle(wrap(title, width * 70, 10, "bold"), fontsize=10, fontweight="bold")
    if demo or note:
        _footnote(figure, wrap(note, width * 69, 7.5), translate("demo") if demo else "")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for panel in axes:
        panel.grid(linewidth=0.5)
        panel.set_axisbelow(True)
    return figure, axes


def si_label(*measures: str | None) -> str:
    """Return the SI unit of some intensity measures, as it is printed. None stands for any measure.

    >>> si_label("PGV", None), si_label(None)
    ('m/s', 'm/s²')
    """
    units = [si_unit_of(imt) or "m/s2" for imt in measures if imt] or ["m/s2"]
    return " or ".join(UNITS[unit].label for unit in dict.fromkeys(units))


def logarithmic(axes: Axes, which: str, translate: Language = _SAY) -> None:
    """Make the x axis, the y axis or both logarithmic, with plain labels."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: translate.number(value)))
        axis.set_minor_formatter(NullFormatter())


def local_numbers(axes: Axes, which: str, translate: Language) -> None:
    """Label the linear x axis, y axis or both in the number format of a language."""
    for name in which:
        getattr(axes, f"{name}axis").set_major_formatter(
            FuncFormatter(lambda value, _: translate.number(round(value, 9)))
        )

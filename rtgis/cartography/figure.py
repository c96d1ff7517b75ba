"""Figures in the house style, made without pyplot's global state."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from PIL import Image

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.files.staging import staged_file

DPI = 300
_EXACT_COLOURS = 96
INK = "#222222"
ALERT = "#b2182b"
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
Weight = Literal["normal", "bold"]
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.parse_math": False,  # Users' text stays text.
    "text.color": INK,
    "hatch.linewidth": 0.3,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


class Page(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        with house_style():
            self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in rtgis's style, whatever the user's own matplotlib settings are."""
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE]):
        yield


@cache
def text_width(text: str, size: float, weight: Weight = "normal") -> float:
    """Return the width of *text* in points."""
    font = FontProperties(family="DejaVu Sans", size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def wrap(text: str, width: float, size: float, weight: Weight = "normal") -> str:
    """Break *text* into lines of at most *width* points."""
    lines = [""]
    used = 0.0
    space = size * 0.36
    for word in text.split(" "):
        whole = text_width(word, size, weight) <= width
        for index, piece in enumerate([word] if whole else word):
            gap = " " if index == 0 and lines[-1] else ""
            length = text_width(piece, size, weight) + 0.12 * size
            if used + len(gap) * space + length > width and lines[-1]:
                lines.append("")
                used, gap = 0.0, ""
            lines[-1] += gap + piece
            used += len(gap) * space + length
    return "\n".join(lines)


def write_figure(figure: Figure, path: Path, dpi: int = DPI) -> None:
    """Write *figure* in the format that the name *path* ends in."""
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if path.suffix == ".png" else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    with house_style():
        figure.savefig(path, dpi=dpi, **options)


def _with_palette(rgba: Array) -> Image.Image:
    """Return a picture in 256 colours. The commonest stay exact, and the rest serve the smoothed edges."""
    pixels = rgba.view("<u4").ravel() & 0xFFFFFF
    starts = np.flatnonzero(np.concatenate([[True], pixels[1:] != pixels[:-1]]))
    lengths = np.diff(starts, append=len(pixels))
    codes, colour_of_run = np.unique(pixels[starts], return_inverse=True)
    colours = codes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
    commonest = colours[np.argsort(-np.bincount(colour_of_run, lengths))[:_EXACT_COLOURS]]
    others = Image.fromarray(colours[None]).quantize(256 - _EXACT_COLOURS, Image.Quantize.FASTOCTREE).getpalette()
    palette = np.concatenate([commonest, np.reshape(others or [], (-1, 3))]).astype(np.float32)
    nearest = ((palette**2).sum(axis=1) - 2 * colours.astype(np.float32) @ palette.T).argmin(axis=1).astype(np.uint8)
    picture = Image.fromarray(np.repeat(nearest[colour_of_run], lengths).reshape(rgba.shape[:2]))
    picture.putpalette(palette.astype(np.uint8).tobytes())
    return picture


def write_flat_png(figure: Figure, path: Path, dpi: int = DPI, *, on_paper: bool = False) -> None:
    """Write a figure of a few flat colours as a PNG with a palette, which is a third of the size.

    *on_paper*, its white is left clear, since some PDF viewers turn a scaled picture's white slightly grey.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    with house_style():
        canvas.draw()
    picture = _with_palette(np.asarray(canvas.buffer_rgba()))
    if on_paper:
        is_white = (np.reshape(picture.getpalette() or [], (-1, 3)) == 255).all(axis=1)
        picture.info["transparency"] = np.where(is_white, 0, 255).astype(np.uint8).tobytes()
    picture.save(path, dpi=(dpi, dpi), compress_level=4)


def save_chart(figure: Figure, path: Path) -> None:
    """Write *figure* to the file that the user named, whole or not at all."""
    if path.suffix.casefold() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path} is not a name for a picture. End it in .png, .pdf or .svg.")
    with staged_file(path) as scratch:
        write_figure(figure, scratch)

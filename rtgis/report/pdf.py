"""The report's blocks of text, tables and pictures, and their typesetting as an A4 PDF."""

import struct
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from rtgis.report.typesetting import compile_pdf

Block = dict[str, Any]
PAGE_BREAK: Block = {"kind": "break"}


def heading(words: str, level: int = 1) -> Block:
    """Return the heading of a section, or of a part of one."""
    return {"kind": "heading", "text": words, "level": level}


def text(words: str, kind: str = "text") -> Block:
    """Return a paragraph, or one of the *kind* answer, alert, box, note or lead (which stays with the next block)."""
    return {"kind": kind, "text": words.strip()}


def bullets(items: Sequence[str], kind: str = "list") -> Block:
    """Return a list, or numbered steps."""
    return {"kind": kind, "items": list(items)}


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    words: Container[int] = (0,),
    *,
    total: bool = False,
    kind: str = "table",
) -> Block:
    """Return a table, of which the columns *words* are set to the left. Its first row may be the *total*.

    A row of one cell heads those below it. The *kind* figures has the size of the text around it.
    """
    return {
        "kind": kind,
        "header": list(header),
        "rows": [list(row) for row in rows],
        "widths": list(widths),
        "numeric": [i not in words for i in range(len(header))],
        "total": total,
    }


def picture(path: Path, words: str = "", *, max_height: float = 150) -> Block:
    """Return a PNG below its explanation. It takes the page's width, unless it is then taller than *max_height* mm."""
    with path.open("rb") as file:
        width, height = struct.unpack(">II", file.read(24)[16:])
    return {"kind": "picture", "path": str(path), "text": words, "aspect": height / width, "max_height": max_height}


def together(blocks: list[Block]) -> Block:
    """Return *blocks* that no page break parts."""
    return {"kind": "together", "blocks": blocks}


def small_print(blocks: list[Block]) -> Block:
    """Return *blocks* in smaller type."""
    return {"kind": "small", "blocks": blocks}


def one_page(title: str, blocks: list[Block]) -> Block:
    """Return a page of its own, whose type is as large as lets all fit."""
    return {"kind": "page", "text": title, "blocks": blocks}


def _with_local_pictures(blocks: list[Block], pictures: dict[str, Path]) -> list[Block]:
    """Return *blocks* with short names for their pictures, which are entered in *pictures*."""
    renamed = []
    for block in blocks:
        if "blocks" in block:
            block = block | {"blocks": _with_local_pictures(block["blocks"], pictures)}
        elif "path" in block:
            name = f"{len(pictures)}.png"
            pictures[name], block = Path(block["path"]), block | {"path": name}
        renamed.append(block)
    return renamed


def typeset(about: dict[str, str], blocks: list[Block], scratch: Path, path: Path) -> None:
    """Write the PDF. *about* holds its title, author, date, lang, notice and footer."""
    pictures: dict[str, Path] = {}
    data = {**about, "blocks": _with_local_pictures(blocks, pictures)}
    compile_pdf(Path(__file__).with_name("report.typ"), data, pictures, scratch, path)

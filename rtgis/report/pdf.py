"""Typesetting blocks of text, tables and pictures as an A4 PDF."""

import json
import shutil
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Block = dict[str, Any]


def text(words: str, kind: str = "text") -> Block:
    """Return a paragraph, or a block of the *kind* heading, box or lead (which stays with the next block)."""
    return {"kind": kind, "text": words}


def bullets(items: Sequence[str]) -> Block:
    """Return a list."""
    return {"kind": "list", "items": list(items)}


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float], words: Sequence[int] = (0,)
) -> Block:
    """Return a table, of which the columns *words* are set to the left."""
    numeric = [i not in words for i in range(len(header))]
    return {
        "kind": "table",
        "header": list(header),
        "rows": [list(row) for row in rows],
        "widths": list(widths),
        "numeric": numeric,
    }


def picture(path: Path, words: str = "", *, kind: str = "picture") -> Block:
    """Return a PNG below its explanation. Of the *kind* rest, it fills what is left of the page."""
    with path.open("rb") as file:
        width, height = struct.unpack(">II", file.read(24)[16:])
    return {"kind": kind, "path": str(path), "text": words, "aspect": height / width, "most": 215}


PAGE_BREAK: Block = {"kind": "break"}


def typeset(about: dict[str, str], blocks: list[Block], scratch: Path, path: Path) -> None:
    """Write the PDF. *about* holds its title, lang, notice and footer."""
    import matplotlib
    import typst

    scratch.mkdir(exist_ok=True)
    for number, block in enumerate(blocks):
        if "path" in block:
            blocks[number] = block | {"path": Path(shutil.copyfile(block["path"], scratch / f"{number}.png")).name}
    (scratch / "report.json").write_text(json.dumps({**about, "blocks": blocks}), encoding="ascii")
    source = shutil.copyfile(Path(__file__).with_name("report.typ"), scratch / "report.typ")
    fonts = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")
    path.write_bytes(typst.compile(str(source), root=str(scratch), font_paths=[fonts], ignore_system_fonts=True))

"""Compiling a Typst template. All text reaches it as data, so none is ever read as markup."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def compile_pdf(
    template: Path, data: Mapping[str, Any], pictures: Mapping[str, Path], scratch: Path, path: Path
) -> None:
    """Write the PDF *path*. The *template* finds *data* in data.json, and each of *pictures* under its key."""
    import matplotlib
    import typst

    scratch.mkdir(exist_ok=True)
    for name, picture in pictures.items():
        shutil.copyfile(picture, scratch / name)
    (scratch / "data.json").write_text(json.dumps(data), encoding="ascii")
    source = shutil.copyfile(template, scratch / template.name)
    fonts = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")
    path.write_bytes(typst.compile(str(source), root=str(scratch), font_paths=[fonts], ignore_system_fonts=True))

"""Write data/leaflet from the archive that `npm pack leaflet@1.9.4` gives: python scripts/build_leaflet.py ARCHIVE."""

import re
import sys
import tarfile
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "leaflet"
# map.html is one file, so whatever refers to another is cut: a source map, and pictures that it does not use.
OTHER_FILES = re.compile(r"^//# sourceMappingURL=.*$|^\t[\w-]+: url\(.*\n", re.MULTILINE)

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with tarfile.open(sys.argv[1]) as archive:
        for name in ("dist/leaflet.js", "dist/leaflet.css", "LICENSE"):
            text = archive.extractfile(f"package/{name}").read().decode().replace("\r\n", "\n")
            (FOLDER / Path(name).name).write_text(OTHER_FILES.sub("", text), encoding="utf-8", newline="\n")

"""Make the pictures of the README and the manual from real outputs. It needs pdftoppm."""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parents[1] / "docs" / "images"
COMMANDS = (
    "map demo-germany --country DE --regions de-kreise --out germany",
    "map demo-iberia --country ES --fragility kharazian-2021 --lang es --only png --out espana",
    "spectrum demo-tailfingen --fragility asce-7 --vs30 300 --out tailfingen",
    "site demo-germany --place Köln --plot site.png",
)


def page(pdf, number):
    subprocess.run(
        ["pdftoppm", "-r", "130", "-f", str(number), "-singlefile", "-png", pdf, pdf.stem], check=True, cwd=pdf.parent
    )
    return pdf.with_suffix(".png")


def keep(name, width, *files):
    """Save some pictures side by side, in few colours."""
    pictures = [Image.open(file).convert("RGB") if isinstance(file, Path) else file for file in files]
    row = Image.new("RGB", (sum(p.width for p in pictures), max(p.height for p in pictures)), "white")
    left = 0
    for picture in pictures:
        row.paste(picture, (left, 0))
        left += picture.width
    small = row.resize((width, row.height * width // row.width), Image.Resampling.LANCZOS)
    small.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png", optimize=True)


def main(folder):
    for command in COMMANDS:
        subprocess.run([sys.executable, "-m", "rtgis", *command.split()], check=True, cwd=folder)
    maps, report = folder / "germany/maps", folder / "germany/report.pdf"
    keep("today-and-target", 1280, maps / "ag_ref.png", maps / "ag_risk.png")
    keep("ag_risk", 760, maps / "ag_risk.png")
    keep("zone_change", 760, maps / "zone_change.png")
    keep("spain", 1040, folder / "espana/maps/failure_probability.png")
    keep("report", 1500, *[Image.open(page(report, number)).convert("RGB") for number in (1, 2)])
    keep("site", 1400, folder / "site.png")
    keep("spectrum", 1040, folder / "tailfingen/tailfingen.png")
    keep("site-sheet", 1040, page(folder / "tailfingen/tailfingen.pdf", 1))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

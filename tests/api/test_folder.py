"""One whole folder, with awkward text in every place where users supply some, opened as its readers would."""

import csv
import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import openpyxl
import pypdf
import pytest
import shapely
from matplotlib.colors import to_hex
from PIL import Image

import rtgis
from tests import support

NAMES = ["=1+1", '#read("x")', "$x$", "<b>&"]
TITLE = '=1+1 #read("x") $x^$ <b>& *a* @b'
AACHEN = (6.1, 50.8)
LEGENDS = ("ag_ref", "k1", "ag_risk", "risk_coefficient", "failure_probability", "design_zone", "zone_change")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("folder")
    boxes = shapely.box([6, 8, 10, 9], 48, [8, 10, 12, 9.001], [52, 52, 52, 48.001])
    gpd.GeoDataFrame({"GEN": NAMES}, geometry=boxes, crs=4326).to_crs(25832).to_file(root / "regions.gpkg")
    result = rtgis.risk_map("demo-germany", country="DE", regions=root / "regions.gpkg", title=TITLE, lang="de")
    return SimpleNamespace(result=result, out=result.save(root / "first").rename(root / "moved – ü"))


def test_the_contract_s_files(made):
    top = {
        "rasters",
        "maps",
        "zones.gpkg",
        "regions.csv",
        "regions.xlsx",
        "towns.csv",
        "project.qgz",
        "record.zip",
        "report.pdf",
        "map.html",
        "study.toml",
        "summary.json",
    }
    assert {path.name for path in made.out.iterdir()} == top
    assert {path.name for path in (made.out / "maps").iterdir()} == {f"{name}.png" for name in LEGENDS}
    assert Image.open(made.out / "maps/k1.png").info["dpi"] == pytest.approx((300, 300), abs=0.1)
    listed = json.loads((made.out / "summary.json").read_bytes())["files"]
    assert sorted(listed) == sorted(
        path.relative_to(made.out).as_posix() for path in made.out.rglob("*") if path.is_file()
    )


def test_in_real_qgis_after_the_folder_has_moved(made):
    python = os.environ.get("RTGIS_QGIS_PYTHON", "/usr/bin/python3")
    support.need(
        Path(python).exists()
        and not subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode,
        "QGIS is not installed",
    )
    rasters = sorted((made.out / "rasters").glob("*.tif"))
    call = [python, support.ROOT / "tests/drivers/ask_qgis.py", *map(str, AACHEN), made.out / "project.qgz", *rasters]
    seen = json.loads(
        subprocess.run(call, capture_output=True, check=True, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}).stdout
    )
    assert seen["title"].startswith(TITLE)
    assert seen["crs"] == "EPSG:32632"
    assert all(layer["valid"] and layer["group"] for layer in seen["layers"].values())
    assert seen["layers"][f"{made.out}/zones.gpkg|layername=design_zone"]["labels"][0] == "Erforderlich"
    for raster in rasters:
        alone, within = seen["rasters"][str(raster)], seen["layers"][str(raster)]
        assert all(alone[key] == within[key] for key in ("crs", "renderer", "classes", "value", "colour"))
        assert (alone["crs"], alone["value"]) == ("EPSG:4326", support.sample(raster, *AACHEN))
        assert alone["renderer"] == (
            "paletted" if raster.stem in ("status", "design_zone", "zone_change") else "singlebandpseudocolor"
        )
    for name in LEGENDS:
        (legend,) = (axes.get_legend() for axes in made.result.plot(name).axes if axes.get_legend())
        drawn = {
            text.get_text().replace("\n", " "): to_hex(patch.get_facecolor())
            for text, patch in zip(legend.texts, legend.get_patches(), strict=True)
        }
        classes = dict(seen["rasters"][str(made.out / "rasters" / f"{name}.tif")]["classes"])
        for special in ("Unter der Untergrenze der Daten", "Keine Daten"):
            drawn.pop(special, None), classes.pop(special, None)
        assert drawn == classes
    motion = seen["rasters"][str(made.out / "rasters/k1.tif")]
    (label,) = (label for label, colour in motion["classes"] if colour == motion["colour"])
    low, high = (float(word.replace(",", ".")) for word in label.split(" – "))
    assert low < motion["value"] <= high


def test_spreadsheets_keep_text_as_text(made):
    sheet = openpyxl.load_workbook(made.out / "regions.xlsx")["Regionen"]
    assert {(cell.value, cell.data_type) for cell in sheet["A"][1:]} == {(name, "s") for name in NAMES}
    with (made.out / "regions.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["Region"]: row for row in csv.DictReader(file, delimiter=";")}
    assert set(rows) == {"'=1+1", *NAMES[1:]}
    tiny = float(rows["<b>&"]["Risikobasierter Wert (m/s²): Mittel"].replace(",", "."))
    assert tiny == pytest.approx(support.sample(made.out / "rasters/ag_risk.tif", 9.0005, 48.0005), rel=1e-6)
    assert "nicht für die Bemessung" in rows["$x$"]["Hinweis"]


def test_the_report(made):
    pages = pypdf.PdfReader(made.out / "report.pdf").pages
    first, *others = texts = [" ".join(page.extract_text().split()) for page in pages]
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == pytest.approx((595.3, 841.9), abs=0.1)
    assert TITLE in first
    assert "ersetzt nicht die rechtsverbindliche" in first
    assert all("nicht für die Bemessung" in text for text in texts)
    zones = gpd.read_file(made.out / "zones.gpkg", layer="design_zone").set_index("code")
    stated = float(first.split("Auf ")[1].split(" km²")[0].replace(".", ""))
    assert stated == pytest.approx(zones.area_km2[2], abs=2)
    assert f"{np.nanmax(made.result['ag_risk']):.2f}".replace(".", ",") in first
    assert all(words in " ".join(others) for words in (*NAMES, made.result.summary["inputs"][1]["sha256"]))


def test_zones_are_valid_polygons_that_fill_the_border(made):
    zones, border = (gpd.read_file(made.out / "zones.gpkg", layer=name) for name in ("design_zone", "border"))
    assert zones.is_valid.all()
    assert zones.union_all().symmetric_difference(border.geometry[0]).area < 1e-4 * border.geometry[0].area
    assert list(zones.code[zones.contains(shapely.Point(AACHEN))]) == [
        support.sample(made.out / "rasters/design_zone.tif", *AACHEN)
    ]
    assert set(zones.fragility) == {"RC-MRF-M-PW"}


def test_maps_print_the_title_literally_and_name_the_zone_model(made):
    texts = [text for axes in made.result.plot("design_zone").axes for text in axes.texts]
    words = " ".join(text.get_text().replace("\n", " ") for text in texts)
    assert all(part in words for part in (TITLE, "RC-MRF-M-PW", "5×10⁻⁵", "nicht für die Bemessung", "CC BY 4.0"))
    assert not any(text.get_parse_math() for text in texts)


def test_scenarios_and_uncertainty_reach_the_report(table, tmp_path):
    scenarios = [{"name": "Frames"}, {"name": "Uncertain", "ensemble": "martins", "samples": 20}]
    out = rtgis.risk_map(table, scenario=scenarios).save(tmp_path / "out", lang="es", map_format="pdf,svg")
    text = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(out / "report.pdf").pages).split())
    assert all(words in text for words in ("Escenarios", "Incertidumbre de la fragilidad", "20 muestras", "Uncertain"))
    for name in ("comparison/ag_risk.png", "comparison/ratio_uncertain.pdf", "uncertain/ag_risk_cov.svg"):
        assert (out / "maps" / name).stat().st_size > 5000


@pytest.mark.parametrize("values", [(0, 0, 0), (0.1, 0.15, 0.2), (9, 13, 20)])
def test_a_folder_with_nothing_to_class(tmp_path, values):
    header, *rows = support.wide_rows()
    file = support.write_rows(tmp_path / "flat.csv", [header, *([*row[:2], *values] for row in rows)])
    out = rtgis.risk_map(file, fragility="RC-MRF-M-PW").save(tmp_path / "out")
    assert "nan" not in " ".join(page.extract_text() for page in pypdf.PdfReader(out / "report.pdf").pages).split()


def test_the_report_claims_nothing_of_regions_that_cover_little(table, tmp_path):
    corners = shapely.box([8, 8.1], 48.3, [8.05, 8.15], 48.35)
    gpd.GeoDataFrame({"name": ["Aland", "Bland"]}, geometry=corners, crs=4326).to_file(tmp_path / "r.gpkg")
    feet = "+proj=utm +zone=32 +datum=WGS84 +units=ft"
    out = rtgis.risk_map(table, regions=tmp_path / "r.gpkg", target=2e-5, crs=feet, resolution=10_000).save(
        tmp_path / "out", only="report"
    )
    first, *others = (" ".join(page.extract_text().split()) for page in pypdf.PdfReader(out / "report.pdf").pages)
    assert "Seismic design is required on" in first
    assert "Aland" not in first
    assert "Bland" not in first
    assert "3048 × 3048 m" in " ".join(others)

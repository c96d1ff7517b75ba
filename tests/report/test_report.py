"""The report as its reader gets it: the text of the PDF, against numbers taken from the rasters."""

import re
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdf
import pytest
import shapely

import rtgis
from rtgis.geo.borders import bundled
from rtgis.text import LANGUAGES, Language, texts
from tests import support

CODE_NAMES = r"\w_\w|RC-MRF|\((s|e|en|es|n)\)|\bnan\b|\bNone\b|--[a-z]|[{}]"


def read(result, folder, **output):
    out = result.save(folder / "out", **{"only": "report"} | output)
    pages = pypdf.PdfReader(out / "report.pdf").pages
    words = [" ".join(page.extract_text().split()) for page in pages]
    annex = next(i for i, page in enumerate(words) if re.search(r"(Annex|Anhang|Anexo) [A-Z]", page) and i)
    return SimpleNamespace(
        result=result,
        out=out,
        first=words[0],
        second=words[1],
        body=" ".join(words[1:annex]),
        annex=" ".join(words[annex:]),
        pictures=sum(len(page.images) for page in pages),
    )


def people(count):
    return f"{float(f'{count:.3g}'):,.0f}".replace(",", ".")


@pytest.fixture(scope="module")
def kreise(tmp_path_factory):
    result = rtgis.risk_map("demo-germany", country="DE", regions="de-kreise", lang="de", target=2e-5)
    return read(result, tmp_path_factory.mktemp("kreise"), only="report,tables")


def test_page_one_answers_for_people(kreise):
    counted, first = kreise.result.summary["population"], kreise.first
    assert f"Dort leben rund {people(counted['required'])} Menschen" in first
    for label, key in (("Heute erforderlich", "required_today"), ("Nicht mehr erforderlich", "no_longer_required")):
        assert re.search(rf"{label} \S+ \S+ % {re.escape(people(counted[key]))} ", first)
    released = [one for one in kreise.result.summary["changed_regions"] if one["change"] == "released"]
    assert len(released) > 1
    assert f"{len(released)} von 401 Kreisen wären nicht mehr betroffen" in first
    assert "1 zu 50.000 pro Jahr (0,1 % in 50 Jahren)" in first
    assert "83.019.213" in first


def test_page_one_says_how_sure_it_is(kreise, table, tmp_path):
    short = read(rtgis.risk_map(table), tmp_path)
    share = np.nanmedian(short.result["tail_share"])
    assert share > 0.5
    assert f"{100 * share:.0f} % of the risk is extrapolated" in short.first
    assert "rarer than once in 2475 years" in short.first
    assert "so gut wie nichts vom Risiko extrapoliert" in kreise.first  # The demonstration's curves reach 3 g.
    assert all(words in kreise.first for words in ("gekrümmt", "keine Fraktile", "Untergrund: Fels"))


def test_the_affected_are_listed_and_not_the_largest(kreise):
    assert all(one["name"] in kreise.body for one in kreise.result.summary["changed_regions"][::7])
    assert not any(name in kreise.body for name in ("Berlin", "Hamburg", "Landkreis Rostock"))
    towns = pd.read_csv(kreise.out / "towns.csv", sep=";", decimal=",").set_index("Stadt")
    assert towns.loc["Albstadt", "Erdbebenbemessung"] == "Erforderlich"


def test_the_worked_site_agrees_with_the_site_command(kreise):
    name = re.search(r"Ein Beispiel: (.+?) Jeder Ort", kreise.body)[1]
    site = rtgis.site_risk("demo-germany", place=name, target=2e-5)
    assert site["design_zone"][0] == 2
    for words, key in (("Erschütterung von", "ag_ref"), ("Bemessung für", "ag_risk")):
        assert f"{words} {site[key][0]:.2f} m/s²".replace(".", ",") in kreise.body


def test_code_names_stay_in_the_annex(kreise):
    assert not re.search(CODE_NAMES, kreise.first + kreise.body)
    assert all(words in kreise.annex for words in ("RC-MRF-M-RTO", "GeoBasis-DE / BKG", "Destatis"))
    assert "Heute und mit dem Risikoziel" in kreise.second
    assert kreise.pictures == 3
    assert (kreise.out / "report.pdf").stat().st_size < 3e6


def test_a_constant_layer_gets_a_sentence(tmp_path):
    header, *rows = support.wide_rows()
    file = support.write_rows(tmp_path / "flat.csv", [header, *([*row[:2], 2, 3, 4.5] for row in rows)])
    report = read(rtgis.risk_map(file), tmp_path)
    assert report.pictures == 1  # The chart of the worked site.
    assert f"{report.result['ag_risk'][0, 0]:.2f} m/s² everywhere" in report.first
    assert "2 m/s² everywhere" in report.body
    assert "Design required by: “Both rules”" in report.body


def test_without_zones_towns_or_regions(tmp_path):
    header, *rows = support.wide_rows()
    file = support.write_rows(tmp_path / "sea.csv", [header, *([row[0] - 40, *row[1:]] for row in rows)])
    report = read(rtgis.risk_map(file, fragility="ulrich-2014-yield", lang="es"), tmp_path)
    assert "no dice dónde se requiere diseño" in report.first
    assert f"{np.nanmax(report.result['ag_risk']):.2f} m/s²".replace(".", ",") in report.first
    assert "Un ejemplo: 48,00° N, 31,50° O" in report.body
    assert "A quién afecta" not in report.body
    assert not re.search(CODE_NAMES, report.first + report.body)


def test_scenarios_measures_fractiles_and_soil_fit_on_page_one(tmp_path):
    factors = {"PGA mean": 1, "PGA p84": 1.5, "SA(1.0) mean": 0.5, "SA(1.0) p84": 0.8}
    header = ["lon", "lat", *(f"{name} {period}y (m/s2)" for name in factors for period in support.PERIODS)]
    rows = [[*row[:2], *(f * value for f in factors.values() for value in row[2:])] for row in support.wide_rows()[1:]]
    file = support.write_rows(tmp_path / "all.csv", [header, *rows])
    hazard = rtgis.read_hazard(file, imt="SA(1.0),PGA", statistic="all")
    raster = support.write_raster(tmp_path / "people.tif", [np.full((5, 6), 1000.0)])
    scenarios = [{"name": "Wohnen", "target": 2e-4}, {"name": "Schulen", "target": 1e-5}]
    result = rtgis.risk_map(
        hazard, p_design=1e-3, beta=0.6, scenario=scenarios, vs30=400, population=raster, lang="de", title="Lang " * 40
    )
    report = read(result, tmp_path)
    required = 1000 * np.sum(result["wohnen-pga/design_zone"] == 2)
    assert result.summary["population"]["required"] == required
    wanted = (
        "das erste von 2 Szenarien",
        "2 Maße",
        "Je nach Statistik",
        "Grundlage der übrigen Zahlen: Mittelwert.",
        "Vs30 = 400 m/s",
        "geltenden Norm zu bemessen",
    )
    assert all(words in report.first for words in wanted)
    assert "Heute und mit dem Risikoziel" in report.second
    largest = f"{np.nanmax(result['wohnen-sa-1.0/ag_risk']):.2f}".replace(".", ",")
    assert re.search(rf"Spektralbeschleunigung bei 1 s \S+ {largest}", report.body)
    assert re.search(r"Schulen, PGA .* 100 % 30\.000", report.body)
    assert all(words in report.body for words in ("Unsicherheit der Gefährdung", "Der Einfluss des Bodens"))


def test_the_terminal_gives_the_answer_for_people(cli, table):
    support.write_raster("people.tif", [np.full((5, 6), 1000.0)])
    printed = cli("map", table, "--population", "people.tif", "--target", 8e-5, "--only", "tif", "--out", "o").out
    required = 1000 * np.sum(support.read("o/rasters/design_zone.tif") == 2)
    assert f"to meet this target. About {required:,} people live there." in printed
    assert f"no longer be required. About {30_000 - required:,} people live there." in printed


def test_the_whole_area_stands_under_no_heading_of_a_change(kreise):
    assert re.search(r"Ziel \(m/s²\) Gesamtgebiet ", kreise.body)
    assert kreise.body.count("Gesamtgebiet") == 1


def test_the_paper_shows_around_the_maps(kreise):
    (picture,) = pypdf.PdfReader(kreise.out / "report.pdf").pages[1].images
    assert picture.image.convert("RGBA").getpixel((0, 0))[3] == 0


def local_file(path, west, south, east, north):
    gpd.GeoDataFrame({"EWZ": [4000]}, geometry=[shapely.box(west, south, east, north)], crs=4326).to_file(path)
    return path


def test_a_local_study_is_its_own_base(tmp_path):
    border = local_file(tmp_path / "b.gpkg", 8.7, 48.1, 9.3, 48.4)  # Around the Zollernalbkreis.
    report = read(rtgis.risk_map("demo-germany", boundary=border, regions="de-kreise", target=1e-2), tmp_path)
    all_kreise = bundled("de-kreise").to_crs(3035)
    inside = all_kreise.intersection(gpd.read_file(border).segmentize(0.01).to_crs(3035)[0]).area / all_kreise.area
    stated = re.search(r"which puts (\S+) in the study area", report.first)[1]
    assert int(stated.replace(",", "")) == pytest.approx(inside @ all_kreise.population, rel=1e-3)
    assert "1 of 1 district would no longer be affected: Zollernalbkreis." in report.first
    assert re.search(r"Not judged as a whole[^.]*Landkreis Sigmaringen", report.first)
    assert "in places without data" not in report.first


def test_people_of_a_few_regions_are_not_those_of_the_whole_zone(table, tmp_path):
    regions = local_file(tmp_path / "r.gpkg", 7.95, 47.95, 8.25, 48.45)
    report = read(rtgis.risk_map(table, regions=regions, population="EWZ", target=1e-6), tmp_path)
    assert "People are known for only 50 % of that; about 4000 live in this part." in report.first
    assert "which cover 50 % of the area" in report.first
    assert "--boundary" in report.annex


@pytest.mark.parametrize(
    ("rest", "words"), [({"shape": "demo-germany"}, "borrowed from another model"), ({"k1": 6}, "slope is assumed")]
)
def test_the_example_says_that_one_return_period_is_no_curve(tmp_path, rest, words):
    file = support.write_rows(tmp_path / "one.csv", [row[:3] for row in support.wide_rows()])
    report = read(rtgis.risk_map(rtgis.read_hazard(file, **rest)), tmp_path)
    assert words in report.body
    assert "covers nearly all" not in report.body
    assert ("one.csv; shape of the curves: adapted from ESHM20" in report.annex) == ("shape" in rest)


def test_the_areas_of_page_one_add_up_where_some_have_no_curve(reference, kreise, tmp_path):
    """The Canary Islands, of 7,490 km², are in Spain's annex and lie beyond the shape."""
    hazard = rtgis.read_hazard(reference / "spain/annex_agr.csv", column={475: "agR_g"}, unit="g", shape="demo-iberia")
    first = read(rtgis.risk_map(hazard, country="ES", target=1e-5), tmp_path).first
    labels = ("required today", "With the risk target", "Newly required", "No longer required", "risk unknown")
    today, target, new, released, unknown = (
        int(re.search(rf"{label} ([\d,]+) ", first)[1].replace(",", "")) for label in labels
    )
    assert unknown == pytest.approx(7490, rel=0.03)
    assert today + new - released - unknown == pytest.approx(target, abs=2)
    assert ("rests on borrowed curves" in first, "beyond their end" in first) == (True, False)
    assert "Risiko unbekannt" not in kreise.first


def test_every_class_shows_what_it_adds_and_that_its_factor_is_left_out(cli, tmp_path):
    header, *rows = support.wide_rows()
    weak = [[*row[:2], *(0.3 * value / row[2] for value in row[2:])] for row in rows]
    file = support.write_rows(tmp_path / "weak.csv", [header, *weak])
    raster = support.write_raster(tmp_path / "people.tif", [np.full((5, 6), 1000.0)])
    scenarios = [{"name": "Homes", "target": 1e-3, "code_importance": 1.2}, {"name": "Schools", "target": 1e-8}]
    report = read(rtgis.risk_map(file, scenario=scenarios, population=raster), tmp_path)
    assert all("leaves out the importance factor of 1.2" in part for part in (report.first, report.second))
    assert re.search(r"Homes .* 0 % 0 0 0 Schools .* 100 % 30,000 24\d\d 30,000", report.body)
    printed = cli("run", report.out / "study.toml", "--only", "tif", "--out", "again").out
    assert re.search(r"Schools: .*\n.*newly required. About 30,000 people", printed)


def test_every_count_has_its_singular_and_plural():
    assert not [
        key for code in LANGUAGES for key, text in texts(code).items() if re.search(r"[a-z]\((s|e|en|es|n)\)", text)
    ]
    said = [Language(lang)("people_there", count=count) for lang in LANGUAGES for count in (1, 21_000)]
    assert said == [
        "About 1 person lives there.",
        "About 21,000 people live there.",
        "Dort lebt rund 1 Mensch.",
        "Dort leben rund 21.000 Menschen.",
        "Allí vive cerca de 1 persona.",
        "Allí viven unas 21.000 personas.",
    ]

"""map.html, opened from disk in real Chromium. No page may make a request or raise an error."""

import io
import json
import os
import re
import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from pyproj import Transformer

import rtgis
from rtgis.cartography.web import page as web
from rtgis.geo.places import find_towns, main_towns
from tests import support

DESKTOP, PHONE = {"width": 1200, "height": 800}, {"width": 340, "height": 640}
PGA = ["PGA 475 (m/s2)", "PGA 2475 (m/s2)"]
DIGITS = 5.1e-4  # Four significant ones.


class Visitor:
    """Uses the page as a reader does."""

    def __init__(self, page):
        self.page = page

    def asks(self, action):
        self.page.locator("#answer").evaluate("answer => answer.replaceChildren()")
        action()
        self.page.wait_for_selector("#answer h2")
        return self.page.inner_text("#answer").replace("\u00a0", " ")

    def search(self, text):
        self.page.fill("#search", text)
        return self.asks(lambda: self.page.keyboard.press("Enter"))

    def click(self, x, y):
        return self.asks(lambda: self.page.mouse.click(x, y))

    def show(self, key):
        self.page.select_option("#layer", key)
        self.page.wait_for_selector(f"#map[data-layer='{key}']")

    def values(self):
        read = "rows => rows.map(row => [row.dataset.layer, row.querySelector('data').value])"
        return {key: float(value or "nan") for key, value in self.page.locator("dl div").evaluate_all(read)}

    def cell(self):
        """Return the longitude and latitude that the answer says its values are for."""
        found = re.findall(r"(\d+[.,]\d+)°\s(\w)", self.page.inner_text(".cell"))
        negative = "OS" if self.page.get_attribute("html", "lang") == "es" else "WS"
        return [float(digits.replace(",", ".")) * (-1 if side in negative else 1) for digits, side in found]

    def legend(self):
        read = "rows => rows.map(row => [row.textContent, row.firstChild.style.backgroundColor])"
        rows = self.page.locator("#legend li").evaluate_all(read)
        return {label: tuple(map(int, re.findall(r"\d+", colour))) for label, colour in rows}

    def pixels(self):
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"))


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("RTGIS_CHROMIUM") or shutil.which("chromium")
    support.need(program, "Chromium is not installed; set RTGIS_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    contexts, opened, requests, errors = [], [], [], []

    def open_page(folder, viewport=DESKTOP, **options):
        contexts.append(browser.new_context(viewport=viewport, offline=True, **options))
        contexts[-1].on("request", lambda request: requests.append(request.url))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.on("dialog", lambda dialog: errors.append(dialog))
        opened.append((folder / "map.html").absolute().as_uri())
        page.goto(opened[-1])
        page.wait_for_selector("body[data-ready]")
        return Visitor(page)

    yield open_page
    for context in contexts:
        context.close()
    assert (requests, errors) == (opened, [])


@pytest.fixture(scope="module")
def germany(tmp_path_factory):
    result = rtgis.risk_map("demo-germany", country="DE", regions="de-kreise")
    return result.save(tmp_path_factory.mktemp("web") / "out", only="web,tif")


def point_at(result, col, row):
    cells = result.transform
    return cells.c + col * cells.a, cells.f + row * cells.e


def value_at(result, key, lon, lat):
    x, y = Transformer.from_crs(4326, result.crs, always_xy=True).transform(lon, lat)
    x += 360 * (result.crs.is_geographic and x < result.transform.c)
    cells = result.transform
    col, row = (x - cells.c) / cells.a, (y - cells.f) / cells.e
    return result[key][int(row), int(col)]


def is_in_class(value, label):
    low, _, high = label.replace("≤", "0 –").replace("> ", "").partition(" – ")
    return float(low) < value <= float(high or "inf")


def assert_clicks_read_the_cell_that_is_drawn(visitor):
    """On a map of noise, where a neighbouring cell mostly has another colour."""
    visitor.show("ag_ref")
    labels, pixels = {colour: label for label, colour in visitor.legend().items()}, visitor.pixels()
    points = np.random.default_rng(2).integers((700, 250), (900, 500), (100, 2)).tolist()
    plain = [(x, y) for x, y in points if np.all(pixels[y - 1 : y + 2, x - 1 : x + 2] == pixels[y, x])]
    on_cells = [(x, y) for x, y in plain if tuple(pixels[y, x]) in labels and pixels[y, x].min() < 255][:10]
    assert len(on_cells) == 10
    for x, y in on_cells:
        visitor.click(x, y)
        assert is_in_class(visitor.values()["ag_ref"], labels[tuple(pixels[y, x])])


def test_a_click_on_aachen_shows_what_rtgis_site_gives(visit, germany, cli):
    visitor, aachen = visit(germany), find_towns("Aachen")[0]
    visitor.search("Düren")
    box = visitor.page.locator(".town", has_text="Aachen").bounding_box()
    words = visitor.click(box["x"] + 3, box["y"] + 3)
    lon, lat = visitor.cell()
    assert (lon, lat) == pytest.approx((aachen.lon, aachen.lat), abs=0.05)
    (site,) = json.loads(cli("site", "demo-germany", "--at", f"{lon},{lat}", "--json").out)
    for key in ("name", "lon", "lat"):
        del site[key]
    assert visitor.values() == pytest.approx(site, rel=2 * DIGITS)
    less = round(100 * (1 - site["risk_coefficient"]))
    assert f"is {site['ag_risk']:.4g} m/s² (PGA). That is {less} % less than" in words
    assert all(part in words for part in ("Städteregion Aachen", "Seismic design: Required", "Both rules"))
    assert (germany / "map.html").stat().st_size < 5e6


def test_the_colours_are_those_of_the_values_and_of_the_qgis_styles(visit, germany):
    visitor, checked = visit(germany), set()
    for key in ("ag_ref", "zone_change"):
        visitor.show(key)
        legend, pixels = visitor.legend(), visitor.pixels()
        style = (germany / f"rasters/{key}.qml").read_text(encoding="utf-8").replace("&gt;", ">")
        for colour, label in re.findall(r'color="#(\w+)" alpha="255" label="([^"]+)"', style):
            assert legend[label] == tuple(bytes.fromhex(colour))
            plain = np.all(pixels[:700] == legend[label], axis=2)
            plain = np.all([np.roll(plain, (i, j), (0, 1)) for i in (-2, 0, 2) for j in (-2, 0, 2)], axis=0)
            for y, x in np.argwhere(plain)[:: max(plain.sum() // 2, 1)].tolist():
                words = visitor.click(x, y)
                value = visitor.values()[key]
                assert value == pytest.approx(support.sample(germany / f"rasters/{key}.tif", *visitor.cell()), DIGITS)
                assert label in words if key == "zone_change" else is_in_class(value, label)
                checked.add(label)
    assert len(checked) >= 9


def test_towns_gemeinden_districts_and_coordinates_are_found(visit, germany):
    visitor = visit(germany)
    for text, name in (("koeln", "Köln"), ("MUNCHEN", "München"), ("Cologne", "Köln"), ("Jungingen", "Jungingen")):
        assert visitor.search(text).startswith(name)
        town = find_towns(name, "DE")[0]
        wanted = support.sample(germany / "rasters/ag_risk.tif", town.lon, town.lat)
        assert visitor.values()["ag_risk"] == pytest.approx(wanted, DIGITS)
    words = visitor.search("Zollernalb")
    most = np.nanmax(support.read(germany / "rasters/ag_risk.tif"))
    assert all(part in words for part in ("Population: 188,935", f"to {most:.4g} m/s²", "only for the marked cell"))
    for text in ("9.01, 48.31", "9,01 48,31"):
        visitor.search(text)
        assert visitor.cell() == pytest.approx([9.01, 48.31], abs=0.05)
    assert all("no values here" in visitor.search(text) for text in ("6.1, 48", "2.35, 48.85"))
    visitor.page.fill("#search", "Atlantis")
    expect(visitor.page.locator("#no-match")).to_contain_text("No place")


def test_keys_are_found_and_swapped_coordinates_pointed_out(visit, germany):
    visitor = visit(germany)
    assert visitor.search("08417").startswith("Zollernalbkreis")
    assert "look swapped" in visitor.search("50.78, 6.08")
    assert "look swapped" not in visitor.search("2.35, 48.85")


def test_people_who_were_not_assessed_are_not_none(visit, table, tmp_path):
    # The hazard ends at 8.55° E, and the study at 8.85° E.
    shapes = shapely.box([8.25, 8.6], 47.95, [9.45, 8.8], 48.45)
    regions = gpd.GeoDataFrame({"name": ["Long", "Blank"], "EWZ": [4000, 70]}, geometry=shapes, crs=4326)
    regions.to_file(tmp_path / "r.gpkg")
    gpd.GeoSeries([shapely.box(7.95, 47.95, 8.85, 48.45)], crs=4326).to_file(tmp_path / "b.gpkg")
    place = {"regions": tmp_path / "r.gpkg", "boundary": tmp_path / "b.gpkg", "population": "EWZ"}
    visitor = visit(rtgis.risk_map(table, **place, code_importance=1.2).save(tmp_path / "o", only="web"))
    wanted = (
        "rule does: 1000. In places without data, and not assessed: 1000. Outside the study, and not assessed: 2000."
    )
    assert wanted in visitor.search("Long")
    assert "Population: 70. In places without data, and not assessed: 70." in visitor.search("Blank")
    assert "leaves out the importance factor of 1.2" in visitor.search("8.1 48.2")


def test_it_works_by_keyboard(visit, germany):
    visitor = visit(germany)
    page, press = visitor.page, visitor.page.keyboard.press
    press("Tab")
    page.keyboard.type("Neustadt")
    second = page.locator("#matches li").nth(1).locator("small").inner_text()
    press("ArrowDown")
    assert second in visitor.asks(lambda: press("Enter"))
    press("Tab")
    press("ArrowDown")
    expect(page.locator("#legend-heading")).to_have_text("Risk coefficient")
    press("Tab")
    expect(page.locator("#keys")).to_be_visible()
    start = visitor.cell()
    press("ArrowLeft")
    expect(page.locator(".leaflet-pan-anim")).to_have_count(0)
    visitor.asks(lambda: press("Enter"))
    assert visitor.cell() == pytest.approx([start[0] - 0.2, start[1]], abs=0.11)


@pytest.mark.parametrize(
    ("lang", "words"),
    [("de", ("Ort oder Gebiet", "nicht für die Bemessung", "Modell:")), ("es", ("Buscar", "no aptos", "Modelo:"))],
)
def test_on_a_phone_in_the_reader_s_language(visit, tmp_path, lang, words):
    result = rtgis.risk_map("demo-iberia", country="ES", lang=lang)
    visitor = visit(
        result.save(tmp_path / "o", only="web"), PHONE, is_mobile=True, has_touch=True, device_scale_factor=2
    )
    page = visitor.page
    assert page.locator("#map").bounding_box()["width"] == PHONE["width"]
    answer = visitor.asks(lambda: page.tap("#map"))
    wanted = f"{value_at(result, 'ag_risk', *visitor.cell()):.4g} m/s²".replace(".", ",")
    assert wanted in answer
    expect(page.locator(".leaflet-tooltip")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.get_attribute("html", "lang") == lang
    text = page.inner_text("body")
    assert all(part in text for part in (*words, "ESHM20", "GeoNames", "Leaflet"))
    assert not re.search(r"\b(the|and|of|undefined|NaN)\b|[{}]", text)


def test_names_from_users_files_stay_text(visit, table, tmp_path):
    name = '</script><img src=x onerror="alert(1)"><!-- $title {code} &amp;'
    gpd.GeoDataFrame({"name": [name], "code": [name]}, geometry=[shapely.box(8, 48, 8.5, 48.4)], crs=4326).to_file(
        tmp_path / "r.gpkg"
    )
    scenarios = [{"name": name, "fragility": "silva-2016", "samples": 5}, {"name": "Other"}]
    result = rtgis.risk_map(table, regions=tmp_path / "r.gpkg", title=name, scenario=scenarios)
    visitor = visit(result.save(tmp_path / "o", only="web"))
    page = visitor.page
    assert visitor.search("onerror").count(name) == 2
    assert page.title() == page.inner_text("h1") == page.locator("#folder option").first.inner_text() == name
    assert page.locator("#warnings li").all_inner_texts() == result.warnings
    assert name in page.inner_text("#warnings")
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(
    ("crs", "corner", "step", "country"),
    [
        ("EPSG:25832", (300e3, 5700e3), 5e3, "DE"),
        ("EPSG:4326", (164, -32), 0.5, "NZ"),
        ("EPSG:3832", (2.9e6, -1.6e6), 2e4, None),
        ("+proj=longlat +ellps=bessel +pm=ferro", (24, 52), 0.1, "DE"),
        ("EPSG:3413", (-1e6, 1e6), 5e4, None),
    ],
)
def test_any_crs(visit, tmp_path, crs, corner, step, country):
    levels = np.random.default_rng(0).uniform(0.5, 2, (40, 44))
    file = support.write_raster(
        tmp_path / "h.tif", [levels, 2 * levels], PGA, crs=crs, transform=support.from_origin(*corner, step, step)
    )
    result = rtgis.risk_map(file, country=country)
    visitor, to_degrees = (
        visit(result.save(tmp_path / "o", only="web")),
        Transformer.from_crs(crs, 4326, always_xy=True),
    )
    if country is None:
        assert_clicks_read_the_cell_that_is_drawn(visitor)
    known = np.argwhere(result["status"] > 0)
    for row, col in known[:: len(known) // 4]:
        lon, lat = to_degrees.transform(*point_at(result, col + 0.1, row + 0.9))
        visitor.search(f"{lon:.6f} {lat:.6f}")
        assert visitor.values()["ag_ref"] == pytest.approx(result["ag_ref"][row, col], DIGITS)
        lon, lat = to_degrees.transform(*point_at(result, col + 0.5, row + 0.5))
        assert visitor.cell() == pytest.approx([(lon + 180) % 360 - 180, lat], abs=3e-4)


def test_a_world_map_whose_corners_lie_off_the_globe(visit, tmp_path):
    levels = np.random.default_rng(0).uniform(0.5, 2, (18, 36))
    where = {"crs": "ESRI:54009", "transform": support.from_origin(-18e6, 9e6, 1e6, 1e6)}
    result = rtgis.risk_map(support.write_raster(tmp_path / "h.tif", [levels, 2 * levels], PGA, **where))
    visitor, lima = visit(result.save(tmp_path / "o", only="web")), find_towns("Lima", "PE")[0]
    visitor.search("Lima")
    assert visitor.values()["ag_ref"] == pytest.approx(value_at(result, "ag_ref", lima.lon, lima.lat), DIGITS)


def test_a_thinned_raster_says_so_and_names_the_cell_it_shows(visit, tmp_path, monkeypatch):
    levels = np.random.default_rng(0).uniform(0.5, 2, (301, 290))
    file = support.write_raster(
        tmp_path / "h.tif", [levels, 2 * levels], PGA, transform=support.from_origin(1, 49.5, 0.01, 0.01)
    )
    result = rtgis.risk_map(file, fragility="silva-2016")
    assert not visit(result.save(tmp_path / "whole", only="web")).page.inner_text("#limits")
    monkeypatch.setattr(web, "ONE_CASE", 400_000)
    out = result.save(tmp_path / "thinned", only="web")
    assert (out / "map.html").stat().st_size <= 400_000
    visitor = visit(out)
    assert "thinned: it shows one cell of each" in visitor.page.inner_text("#limits")
    for lon, lat in ((1.001, 49.499), (2.5, 48), (3.899, 46.491)):
        assert "nearby cell" in visitor.search(f"{lon} {lat}")
        assert visitor.cell() == pytest.approx([lon, lat], abs=0.04)
        assert visitor.values()["ag_ref"] == pytest.approx(value_at(result, "ag_ref", *visitor.cell()), DIGITS)
    assert "nearby cell" not in visitor.search("Paris")
    paris = find_towns("Paris", "FR")[0]
    assert visitor.values()["ag_ref"] == pytest.approx(value_at(result, "ag_ref", paris.lon, paris.lat), DIGITS)
    assert_clicks_read_the_cell_that_is_drawn(visitor)


def test_scenarios_measures_soil_and_fractiles(visit, tmp_path):
    columns = {
        f"{imt} {statistic} {period} (m/s2)": factor * spread * support.level(support.LON, support.LAT, period).ravel()
        for imt, factor in (("PGA", 1), ("SA(1.0)", 0.3))
        for statistic, spread in (("mean", 1), ("p84", 1.5))
        for period in support.PERIODS
    }
    rows = np.column_stack([support.LON.flat, support.LAT.flat, *columns.values()]).tolist()
    file = support.write_rows(tmp_path / "h.csv", [["lon", "lat", *columns], *rows])
    hazard = rtgis.read_hazard(file, imt="all", statistic="mean,p84")
    scenarios = [{"name": "Rock"}, {"name": "Soil", "vs30": 300}]
    result = rtgis.risk_map(hazard, **support.GENERIC, rock_vs30=800, scenario=scenarios)
    visitor, seen = visit(result.save(tmp_path / "o", only="web")), {}
    visitor.search("8.2 48.2")
    for name in visitor.page.locator("#folder option").all_inner_texts()[::-1]:
        visitor.asks(lambda name=name: visitor.page.select_option("#folder", label=name))
        seen |= visitor.values()
        assert ("300 m/s" in visitor.page.inner_text("#caption")) == (not name.startswith("Rock"))
    assert seen == pytest.approx({key: value_at(result, key, 8.2, 48.2) for key in result.layers}, DIGITS)
    assert {"soil-sa-1.0/vs30", "rock-pga/zone_agreement", "soil-pga/ag_risk_high"} < seen.keys()
    visitor.asks(lambda: visitor.page.select_option("#folder", label="Rock, PGA"))
    offered = visitor.page.locator("#layer option").evaluate_all("options => options.map(option => option.value)")
    assert "rock-pga/zone_agreement" in offered and "rock-pga/k0" not in offered


def test_a_damage_map(visit, table, tmp_path):
    result = rtgis.damage_map(table, fragility=support.ROOT / "tests/frozen/grades.toml")
    visitor = visit(result.save(tmp_path / "o", only="web"))
    visitor.show("probability_collapse")
    assert f"{100 * value_at(result, 'probability_collapse', 8.2, 48.2):.4g} %" in visitor.search("8.2 48.2")


@pytest.fixture(scope="module")
def on_soil(tmp_path_factory):
    """Rock and a fine soil on coarse projected cells, where no town has the values of its cell."""
    folder = tmp_path_factory.mktemp("soil")
    where = {"transform": support.from_origin(5.5, 55.5, 0.05, 0.05)}
    vs30 = support.write_raster(folder / "vs30.tif", [np.random.default_rng(0).uniform(300, 500, (170, 200))], **where)
    scenarios = [{"name": "Rock"}, {"name": "Soil", "vs30": vs30}]
    return vs30, rtgis.risk_map("demo-germany", country="DE", crs="EPSG:25832", resolution=20_000, scenario=scenarios)


def test_a_searched_place_has_the_values_of_rtgis_site_and_a_point_those_of_its_cell(visit, on_soil, tmp_path):
    vs30, result = on_soil
    visitor = visit(result.save(tmp_path / "o", only="web"))
    visitor.page.select_option("#folder", label="Soil")
    for name in ("Balingen", "Jungingen", "Frankfurt am Main", "Bad Homburg v.d. Höhe"):
        assert "Values of the place itself" in visitor.search(name)
        site = rtgis.site_risk("demo-germany", place=name, country="DE", vs30=vs30).table().iloc[0]
        assert visitor.values() == pytest.approx({f"soil/{key}": site[key] for key in site.index[3:]}, rel=DIGITS)
        assert visitor.cell() == pytest.approx([site.lon, site.lat], abs=2e-3)
    visitor.asks(lambda: visitor.page.select_option("#folder", index=2))
    rock = rtgis.site_risk("demo-germany", place=name, country="DE")
    assert visitor.values()["comparison/ratio_soil"] == pytest.approx(site.ag_risk / rock["ag_risk"][0], DIGITS)
    visitor.asks(lambda: visitor.page.select_option("#folder", label="Soil"))
    assert "Those of the exact point can differ" in visitor.search(f"{site.lon} {site.lat}")
    assert visitor.values()["soil/ag_risk"] == pytest.approx(
        value_at(result, "soil/ag_risk", site.lon, site.lat), DIGITS
    )


def test_a_town_on_the_zone_s_edge_says_so_in_that_scenario_only(visit, on_soil, tmp_path):
    vs30, result = on_soil
    visitor, towns = visit(result.save(tmp_path / "o", only="web")), main_towns(country="DE")[:300]
    points, edges = [(town.lon, town.lat) for town in towns], {}
    for folder, soil in (("rock", {}), ("soil", {"vs30": vs30})):
        required = rtgis.site_risk("demo-germany", at=points, country="DE", **soil)["design_zone"] == 2
        edges[folder] = required != [value_at(result, f"{folder}/design_zone", *point) == 2 for point in points]
    name = towns[np.flatnonzero(edges["soil"] & ~edges["rock"])[0]].name
    assert "its cell of the map has “Seismic design" not in visitor.search(name)
    words = visitor.asks(lambda: visitor.page.select_option("#folder", label="Soil"))
    assert "lies on the zone's edge" in words
    assert all(f"Seismic design: {verdict}" in words for verdict in ("Required", "Not required"))
    assert "edge" not in visitor.search("Hamburg")


def test_without_room_for_all_places_the_smaller_get_a_cell_and_say_so(visit, on_soil, tmp_path, monkeypatch):
    monkeypatch.setattr(web, "ONE_CASE", 450_000)
    out = on_soil[1].save(tmp_path / "o", only="web")
    assert (out / "map.html").stat().st_size <= 900_000
    visitor, jungingen = visit(out), find_towns("Jungingen")[0]
    assert "room for the own values of" in visitor.page.inner_text("#limits")
    assert "Values of the place itself" in visitor.search("Stuttgart")
    assert "Values of the cell around" in visitor.search("Jungingen")
    wanted = value_at(on_soil[1], "rock/ag_risk", jungingen.lon, jungingen.lat)
    assert visitor.values()["rock/ag_risk"] == pytest.approx(wanted, DIGITS)

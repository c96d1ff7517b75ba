import io
import itertools
import time
from http.server import BaseHTTPRequestHandler

import geopandas as gpd
import numpy as np
import pypdf
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib_scalebar.scalebar import ScaleBar
from PIL import Image
from pyproj import Transformer

import rtgis
from rtgis.cartography.maps import basemap
from rtgis.cartography.maps.pages import Pictures
from rtgis.study.layers.kinds import KINDS
from tests import support

GREEN = (0, 200, 0)


def words(figure):
    return " ".join(text.get_text().replace("\n", " ") for axes in figure.axes for text in axes.texts)


def green_share(figure):
    return np.mean(np.all(pixels_of(figure) == GREEN, axis=2))


@pytest.mark.parametrize(
    ("hazard", "country", "lang"),
    [("demo-germany", "DE", "de"), ("demo-iberia", "ES", "es"), ("demo-iberia", "PT", "en")],
)
def test_no_text_collides_or_leaves_the_page(hazard, country, lang):
    figure = rtgis.risk_map(hazard, country=country, lang=lang, title="A long title " * 12).plot("failure_probability")
    FigureCanvasAgg(figure).draw()
    shown = [
        text
        for axes in figure.axes
        for text in (*axes.texts, *(axes.get_legend().texts if axes.get_legend() else ()))
        if text.get_text()
    ]
    boxes = [text.get_window_extent() for text in shown]
    assert len(boxes) > 20
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_gaps_are_classes_of_their_own(tmp_path):
    rows = support.wide_rows()
    rows[8][2:], rows[10][2:], rows[23][2:], rows[20][2:] = [0, 0, 0], [3, 2, 1], ["", "", ""], [9, 13, 20]
    figure = rtgis.risk_map(support.write_rows(tmp_path / "h.csv", rows)).plot("ag_risk")
    labels = {
        text.get_text().replace("\n", " ")
        for axes in figure.axes
        if axes.get_legend()
        for text in axes.get_legend().texts
    }
    assert {"Below the dataset's floor", "No data", "Invalid hazard curve", "No design meets the target"} <= labels


@pytest.fixture(scope="module")
def germany():
    return rtgis.risk_map("demo-germany", country="DE")


def pixels_of(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]


def test_names_keep_off_the_zones(germany):
    figure = germany.plot("zone_change")
    FigureCanvasAgg(figure).draw()
    (axes,) = (axes for axes in figure.axes if axes.axison)
    boxes = {text.get_text(): text.get_window_extent() for text in axes.texts if text.get_text()}
    for artist in (*axes.texts, *axes.collections):
        artist.set_visible(False)
    pixels = pixels_of(figure)[::-1]
    colours = [tuple(bytes.fromhex(c.colour[1:])) for c in KINDS["zone_change"].classes if c.value in (2, 3, 4)]
    in_zone = np.any([np.all(pixels == colour, axis=2) for colour in colours], axis=0)
    assert in_zone.mean() > 0.01
    assert {"Aachen", "Berlin"} < boxes.keys()
    for name, box in boxes.items():
        assert not in_zone[round(box.y0) : round(box.y1), round(box.x0) : round(box.x1)].any(), name


def test_todays_and_the_targeted_map_share_one_legend(germany, tmp_path):
    results = germany._results
    pair = results.layer("ag_ref"), results.layer("ag_risk")
    pictures = Pictures(results, tmp_path / "maps", (), tmp_path)
    figure = pictures.atlas.bare_row(pair, ["Today", "Target"])
    (legend,) = (axes.get_legend() for axes in figure.axes if axes.get_legend())
    assert [axes.get_title() for axes in figure.axes if axes.axison] == ["Today", "Target"]
    assert legend.get_title().get_text() == "PGA (m/s²)"
    picture = Image.open(pictures.figure(*pair)).convert("RGB")
    for left in (0, 0.5):  # The palette keeps the classes' exact colours, in both maps.
        half = picture.crop((left * picture.width, 0, (left + 0.5) * picture.width, 0.8 * picture.height))
        found = {"#{:02x}{:02x}{:02x}".format(*colour) for _, colour in half.getcolors()}
        assert {to_hex(patch.get_facecolor()) for patch in legend.get_patches() if not patch.get_hatch()} <= found
    assert not (tmp_path / "maps").exists()


def test_contours_lie_where_the_values_cross_the_breaks(table):
    result = rtgis.risk_map(table, crs="EPSG:25832", resolution=1000, breaks=[1.1, 1.3])
    figure = result.plot("ag_ref")
    pixels = pixels_of(figure)[::-1]
    (axes,) = (axes for axes in figure.axes if axes.axison)
    (legend,) = (axes.get_legend() for axes in figure.axes if axes.get_legend())
    colours = [to_hex(patch.get_facecolor()) for patch in legend.get_patches()][2::-1]
    lon, lat = np.random.default_rng(1).uniform((8.02, 48.02), (8.48, 48.38), (400, 2)).T
    at = axes.transData.transform(np.column_stack(Transformer.from_crs(4326, 25832).transform(lat, lon))).astype(int)
    wanted = np.searchsorted([1.1, 1.3], support.level(lon, lat, 475))
    drawn = np.array([to_hex(pixels[y, x] / 255) for x, y in at])
    plain = np.isin(drawn, colours)  # Not on a line or a name.
    assert plain.sum() > 350
    assert list(drawn[plain]) == [colours[number] for number in wanted[plain]]


def test_a_constant_layer_is_stated_and_not_mapped(tmp_path):
    header, *rows = support.wide_rows()
    rows = [[*row[:3], *(row[2] * (period / 475) ** (1 / 3) for period in (975, 2475))] for row in rows]
    result = rtgis.risk_map(support.write_rows(tmp_path / "h.csv", [header, *rows]))
    out = result.save(tmp_path / "out", only="png", map_format="pdf")
    assert "It is 3 wherever" in pypdf.PdfReader(out / "maps/k1.pdf").pages[0].extract_text()
    assert Image.open(out / "maps/k1.png").height < Image.open(out / "maps/ag_ref.png").height / 3


def test_many_outlying_parts_leave_the_frame_tight(tmp_path):
    islands = [shapely.box(x, -20, x + 0.5, -19.5) for x in range(-55, 60, 10)]
    land = shapely.union_all([shapely.box(0, 44, 6, 49), *islands])
    gpd.GeoSeries([land], crs=4326).to_file(tmp_path / "land.gpkg")
    bands = np.cumsum(np.ones((2, 75, 120)), axis=0)
    file = support.write_raster(
        tmp_path / "h.tif", bands, ["PGA 475 (m/s2)", "PGA 2475 (m/s2)"], transform=support.from_origin(-60, 52, 1, 1)
    )
    figure = rtgis.risk_map(file, boundary=tmp_path / "land.gpkg").plot()
    (axes,) = (axes for axes in figure.axes if axes.axison)
    assert 480e3 < np.ptp(axes.get_xlim()) < 600e3  # The main land is 481 km wide.
    assert len(axes.child_axes) == 10
    assert "leaves out, and the rasters hold: 2." in words(figure)


@pytest.fixture
def tiles(serve):
    """A tile server on loopback, which behaves as the first part of the path says."""

    class Handler(BaseHTTPRequestHandler):
        agents = []  # noqa: RUF012

        def do_GET(self):
            self.agents.append(self.headers["User-Agent"])
            body, mode = io.BytesIO(), self.path.split("/")[1]
            Image.new("RGB", (256, 256), GREEN).save(body, "png")
            if mode == "slow":
                time.sleep(1)
                return
            self.send_response(int(mode) if mode.isdigit() else 200)
            self.end_headers()
            self.wfile.write(body.getvalue() if mode == "good" else b"<html>No</html>")

    address = serve(Handler)
    return lambda mode: f"{address}/{mode}/{{z}}/{{x}}/{{y}}.png", Handler.agents


def test_a_basemap_is_drawn_credited_and_cached(tiles):
    url, agents = tiles
    result = rtgis.risk_map("demo-germany", country="DE", basemap=url("good"))
    figure, asked = result.plot(), len(agents)
    assert green_share(figure) > 0.1
    assert "Basemap: 127.0.0.1" in words(figure)
    assert set(agents) == {f"rtgis/{rtgis.__version__} (risk-targeted seismic maps)"}
    result.plot("k1")
    assert len(agents) == asked


def test_a_named_provider_brings_its_attribution(tiles, table, monkeypatch):
    import xyzservices

    provider = xyzservices.TileProvider(name="Own", url=tiles[0]("good"), attribution="(C) Own tiles")
    monkeypatch.setitem(xyzservices.providers, "Own", provider)
    assert "(C) Own tiles" in words(rtgis.risk_map(table, basemap="Own").plot())


def test_a_provider_that_needs_a_key_gets_it_or_is_not_asked(tiles, table, monkeypatch):
    import xyzservices

    url, agents = tiles
    provider = xyzservices.TileProvider(name="Own", url=url("{key}"), attribution="", key="<insert your API key here>")
    monkeypatch.setitem(xyzservices.providers, "Own", provider)
    for source in ("Own", url("{key}")):
        monkeypatch.delenv("RTGIS_BASEMAP_KEY", raising=False)
        result, asked = rtgis.risk_map(table, basemap=source), len(agents)
        assert "Basemap" not in words(result.plot())
        assert (len(agents), "needs a key" in result.warnings[-1]) == (asked, True)
        monkeypatch.setenv("RTGIS_BASEMAP_KEY", "good")
        assert "Basemap" in words(result.plot())


@pytest.mark.parametrize("mode", ["403", "500", "text", "slow"])
def test_a_failing_basemap_costs_only_a_warning(tiles, table, monkeypatch, mode):
    monkeypatch.setattr(basemap, "TIMEOUT_SECONDS", 0.2)
    result = rtgis.risk_map(table, basemap=tiles[0](mode))
    assert "Basemap" not in words(result.plot())
    assert any("basemap could not be loaded" in warning for warning in result.warnings)


def test_a_local_raster_as_basemap(tmp_path):
    image = np.broadcast_to(np.array(GREEN, "uint8")[:, None, None], (3, 20, 20))
    file = support.write_raster(tmp_path / "base.tif", image, transform=support.from_origin(0, 60, 1, 1))
    assert green_share(rtgis.risk_map("demo-germany", country="DE", basemap=file).plot()) > 0.1


@pytest.mark.parametrize(
    ("country", "box", "town", "label"),
    [("US", (170, 72, 130, 54), "Chicago", "100° W"), ("NZ", (164, -32, 22, 18), "Auckland", "170° E")],
)
def test_countries_across_the_date_line(tmp_path, country, box, town, label):
    bands = np.cumsum(np.ones((2, box[3], box[2])), axis=0)
    file = support.write_raster(
        tmp_path / "h.tif", bands, ["PGA 475 (m/s2)", "PGA 2475 (m/s2)"], transform=support.from_origin(*box[:2], 1, 1)
    )
    figure = rtgis.risk_map(file, country=country).plot()
    assert town in words(figure)
    assert any(axes.child_axes for axes in figure.axes)
    assert label in [text.get_text() for axes in figure.axes for text in axes.get_xticklabels()]


@pytest.mark.parametrize(("crs", "metres"), [("EPSG:3857", np.cos(np.radians(48.2))), ("EPSG:25832", 1)])
def test_the_scale_bar_measures_the_ground(table, crs, metres):
    (bar,) = rtgis.risk_map(table, crs=crs).plot().findobj(ScaleBar)
    assert bar.dx == pytest.approx(metres, rel=0.01)

import io
import itertools
import string
import time
from http.server import BaseHTTPRequestHandler

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import rtgis
from rtgis.cartography.maps import basemap
from rtgis.study.layers.kinds import KINDS
from rtgis.text import texts
from tests import support

GREEN = (0, 200, 0)


def words(figure):
    return " ".join(text.get_text().replace("\n", " ") for axes in figure.axes for text in axes.texts)


def green_share(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.mean(np.all(np.asarray(canvas.buffer_rgba())[..., :3] == GREEN, axis=2))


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


def test_every_text_is_in_three_languages_with_the_same_blanks():
    for key, versions in [*texts().items(), *((name, kind.title) for name, kind in KINDS.items())]:
        blanks = {frozenset(name for _, name, _, _ in string.Formatter().parse(text) if name) for text in versions}
        assert (len(versions), len(blanks)) == (3, 1), key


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

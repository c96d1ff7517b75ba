"""The cache of basemaps holds no key, is private, and expires."""

import io
import os
import time
from http.server import BaseHTTPRequestHandler

import pytest
from PIL import Image

import rtgis

SECRET = "s3cretOfTheUser"


@pytest.fixture
def draw(serve, table, monkeypatch):
    """Draw a map on tiles from loopback, and return how many of them were asked for."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            body = io.BytesIO()
            Image.new("RGB", (256, 256), "green").save(body, "png")
            self.send_response(200)
            self.end_headers()
            self.wfile.write(body.getvalue())

    address = serve(Handler)
    monkeypatch.setenv("RTGIS_BASEMAP_KEY", SECRET)

    def run(key="{key}", style="light"):
        paths.clear()
        result = rtgis.risk_map(table, basemap=f"{address}/{style}/{{z}}/{{x}}/{{y}}.png?key={key}")
        result.plot()
        assert not any("basemap" in warning for warning in result.warnings)
        assert all(SECRET in path for path in paths)
        return len(paths)

    return run


def cached_files(tmp_path):
    return [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize("key", ["{key}", SECRET])
def test_the_cache_holds_no_key(draw, tmp_path, key):
    assert draw(key) > 0
    assert draw(key) == 0
    assert not any(SECRET.encode() in path.read_bytes() or SECRET in str(path) for path in cached_files(tmp_path))


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes")
def test_even_an_earlier_folder_becomes_private(draw, tmp_path):
    folder = tmp_path / "cache/tiles"
    folder.mkdir(parents=True)
    folder.chmod(0o755)
    draw()
    assert folder.stat().st_mode & 0o777 == 0o700


def test_old_tiles_and_those_of_another_source_are_not_used(draw, tmp_path):
    count = draw()
    assert draw(style="dark") == count
    for days, asked in ((29, 0), (31, count)):
        for path in cached_files(tmp_path):
            os.utime(path, (time.time() - days * 86_400,) * 2)
        assert draw() == asked
    assert len(cached_files(tmp_path)) == 1

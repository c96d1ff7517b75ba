import os
import sys
import threading
from http.server import ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from rtgis.cli import main
from tests import support

collect_ignore = ["drivers"]  # These run in the Python of QGIS.


@pytest.fixture(autouse=True)
def _private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RTGIS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture(scope="session")
def reference():
    """Other people's data, which is not part of the project."""
    folder = Path(os.environ.get("RTGIS_REFERENCE_DIR") or support.ROOT.parent / "shared" / "reference")
    support.need(folder.is_dir(), f"the reference data is not in {folder}; set RTGIS_REFERENCE_DIR")
    return folder


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command line in the test's own folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["rtgis", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) in (status if isinstance(status, list) else [status]), err
        return SimpleNamespace(out=out, err=err, status=stop.value.code or 0)

    return run


@pytest.fixture
def table(tmp_path):
    """A clean hazard table of 6 × 5 points in south-west Germany."""
    return support.write_rows(tmp_path / "hazard.csv", support.wide_rows())


@pytest.fixture
def serve():
    """Start a server on loopback for a request handler, and return its address."""
    servers = []

    def start(handler):
        handler.log_message = lambda *_: None
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()

import hashlib
import json
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

import rtgis
from rtgis.hazard.datasets import DATASETS
from tests import support


@pytest.fixture
def published(tmp_path, serve, monkeypatch):
    """Stands in for the published file, on a server of our own."""
    header = ("lon", "lat", "pga_475_median", "pga_2475_median", "pga_475_mean", "pga_2475_mean")
    file = support.write_rows(tmp_path / "pga.csv", support.wide_rows(header, periods=(475, 2475, 600, 3000)))
    address = serve(partial(SimpleHTTPRequestHandler, directory=str(tmp_path)))
    known = replace(
        DATASETS["germany-2016"], url=f"{address}/pga.csv", sha256=hashlib.sha256(file.read_bytes()).hexdigest()
    )
    monkeypatch.setitem(DATASETS, "germany-2016", known)
    return file


def test_fetching_then_reading(cli, published):
    assert "not fetched" in cli("data", "list").out
    cli("data", "fetch", "germany-2016")
    assert "not fetched" not in cli("data", "list").out
    for flags, period in (((), 475), (("--statistic", "mean"), 600)):
        (site,) = json.loads(cli("site", "germany-2016", "--at", "8,48", "--json", *flags).out)
        assert site["ag_ref"] == pytest.approx(support.level(8, 48, period))


def test_a_changed_or_missing_download_is_not_installed(cli, published):
    published.write_bytes(b"something else")
    assert "checksum" in cli("data", "fetch", "germany-2016", status=2).err
    published.unlink()
    assert "--from FILE" in cli("data", "fetch", "germany-2016", status=1).err
    assert not DATASETS["germany-2016"].path.exists()


def test_the_real_file_installs_from_a_copy(cli, reference):
    cli("data", "fetch", "germany-2016", "--from", reference / "germany/pga.csv")
    assert rtgis.site_risk("germany-2016", at=(6.1, 50.8))["ag_risk"][0] == pytest.approx(1.12543, abs=1e-5)


@pytest.mark.parametrize("name", ["germany", "iberia"])
def test_the_demonstration_data_equals_its_source(reference, name):
    source = reference.parent / "demo-hazard" / f"{name}.csv.gz"
    support.need(source.is_file(), f"{source} is missing")
    rows = pd.read_csv(source)
    direct = rtgis.site_risk(rtgis.read_hazard(source, unit="g", imt="PGA"))
    packed = rtgis.site_risk(f"demo-{name}", at=rows[["lon", "lat"]].to_numpy())
    np.testing.assert_allclose(packed["ag_risk"], direct["ag_risk"], rtol=1e-6)
    assert len(rtgis.site_risk(f"demo-{name}")) == len(rows)

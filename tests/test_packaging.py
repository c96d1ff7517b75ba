"""Installs run outside the checkout. They borrow this environment's dependencies."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests import support


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, encoding="utf-8", errors="replace", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_maps_germany_and_writes_the_plugin(tmp_path, origin):
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, support.ROOT)
        source = next(tmp_path.glob("*.whl"))
    else:
        support.need(shutil.which("git") and (support.ROOT / ".git").exists(), "this is no git checkout")
        source = f"git+{support.ROOT.as_uri()}"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        source,
    )
    # A locale without UTF-8, as on Windows.
    env = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
    }
    where = call(sys.executable, "-c", "import rtgis; print(rtgis.__file__)", cwd=tmp_path, env=env)
    assert where.startswith(str(tmp_path))
    call(sys.executable, "-m", "rtgis", "map", "demo-germany", "--country", "DE", "--out", "out", cwd=tmp_path, env=env)
    assert 0.5 < support.sample(tmp_path / "out/rasters/ag_risk.tif", 6.1, 50.8) < 3
    assert (tmp_path / "out/report.pdf").stat().st_size > 100_000
    call(sys.executable, "-m", "rtgis", "qgis-plugin", "--out", "rtgis.zip", cwd=tmp_path, env=env)
    with zipfile.ZipFile(tmp_path / "rtgis.zip") as archive:
        packed = {name.removeprefix("rtgis_qgis/") for name in archive.namelist()}
    assert packed == {"description.json", *(file.name for file in support.ROOT.glob("qgis_plugin/*.*"))}


def test_the_boundaries_stay_small():
    assert sum(file.stat().st_size for file in (support.ROOT / "data/boundaries").iterdir()) < 15e6

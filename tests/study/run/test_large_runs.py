"""Real processes: a Dask cluster on loopback, Ctrl-C, and a disk that runs out."""

import json
import shutil
import signal
import socket
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import cloudpickle
import numpy as np
import pytest

import rtgis
from rtgis.study.run import cluster as dask_run, tiles
from tests import support

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
RTGIS = (sys.executable, "-m", "rtgis")


def hazard_raster(path, side, **profile):
    low = (0.2 + np.add.outer(np.arange(side), np.arange(side)) / side).astype("float32")
    transform = support.from_origin(5, 56, 10 / side, 10 / side)
    return support.write_raster(
        path, [low, 1.4 * low, 2.1 * low], [f"PGA {t} (m/s2)" for t in support.PERIODS], transform=transform, **profile
    )


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own that listens on loopback only."""
    from distributed import Client

    def start(module, *arguments):
        call = [
            sys.executable,
            "-m",
            f"distributed.cli.{module}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        started.append(subprocess.Popen([*call, *map(str, arguments)], stderr=subprocess.DEVNULL, cwd=tmp_path))

    started, file = [], tmp_path / "scheduler.json"
    try:
        start("dask_scheduler", "--port", 0, "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_bytes().rstrip().endswith(b"}"))
        address = json.loads(file.read_bytes())["address"]
        for _ in range(2):
            start("dask_worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield SimpleNamespace(address=address, scheduler=started[0], workers=started[1:], client=client)
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_rasters_even_if_a_worker_dies(cli, cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "tile_shape", lambda *_: (32, 32))
    file = hazard_raster(tmp_path / "hazard.tif", 256)
    for out, flags in (("local", ()), ("cluster", ("--scheduler", cluster.address))):
        cli("map", file, "--country", "DE", "--only", "tif", "--out", out, *flags)
    in_flight = []

    def kill_midway(step, done, total):
        in_flight.append(cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
        if done == total // 3:
            cluster.workers[0].kill()

    rtgis.risk_map(file, country="DE", scheduler=cluster.address, progress=kill_midway).save("killed", only="tif")
    assert cluster.workers[0].wait(10) != 0
    assert len(in_flight) > 40
    assert max(in_flight) <= 10
    for raster in Path("local/rasters").glob("*.tif"):
        assert (
            raster.read_bytes()
            == Path("cluster/rasters", raster.name).read_bytes()
            == Path("killed/rasters", raster.name).read_bytes()
        )

    hazard = rtgis.read_hazard(file)
    file.unlink()
    with pytest.raises(rtgis.InputError, match="cannot see"):
        rtgis.risk_map(hazard, country="DE", scheduler=cluster.address)


def test_soil_measures_statistics_and_the_curved_tail_on_a_cluster(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "tile_shape", lambda *_: (2, 6))
    shutil.copytree(support.ROOT / "tests/frozen/1.1.0", tmp_path / "study")
    study = tmp_path / "study/results/study.toml"
    local, remote = rtgis.run_study(study), rtgis.run_study(study, scheduler=cluster.address)
    assert {"map-sa-0.2/vs30", "study-pga/amplification", "map-pga/zone_agreement"} <= set(local)
    assert [key for key in local if local[key].tobytes() != remote[key].tobytes()] == []
    assert local.warnings == remote.warnings


@POSIX
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
@pytest.mark.parametrize(("victim", "words"), [("workers", "no worker has answered"), ("scheduler", "its scheduler")])
def test_a_lost_cluster_is_named_within_a_minute(cluster, tmp_path, victim, words, fate):
    """A process that is stopped keeps its connections open, like a machine whose cable is pulled."""
    cluster.client.close()
    code = "from rtgis.study.run import cluster, tiles; tiles.tile_shape = lambda *_: (8, 8); "
    code += "cluster.SILENCE_SECONDS /= 5; import rtgis.cli; rtgis.cli.main()"
    file, out = hazard_raster(tmp_path / "hazard.tif", 256), tmp_path / "results" / "out"
    out.parent.mkdir()
    call = ["--progress", "json", "map", file, "--scheduler", cluster.address, "--only", "tif", "--out", out]
    with subprocess.Popen([sys.executable, "-c", code, *call], stderr=subprocess.PIPE, text=True) as run:
        try:
            assert any("Solving" in line for line in run.stderr)
            for process in cluster.workers if victim == "workers" else [cluster.scheduler]:
                process.send_signal(getattr(signal, fate))
            run.wait(60 - 0.8 * dask_run.SILENCE_SECONDS)
            lines = [line for line in run.stderr if '"progress"' not in line]
        finally:
            run.kill()
    assert len(lines) == 1, "".join(lines)
    assert f"The Dask cluster at {cluster.address} was lost: {words}" in lines[0]
    assert run.returncode == 1
    assert not list(out.parent.iterdir())


def test_slow_tiles_and_their_own_errors_are_no_loss_of_the_cluster(cluster, monkeypatch):
    def work(seconds):
        time.sleep(seconds)
        if not seconds:
            raise TimeoutError("The disk is slow.")
        return seconds

    monkeypatch.setattr(dask_run, "SILENCE_SECONDS", 4)
    monkeypatch.setattr(dask_run, "pickle", cloudpickle)  # The workers cannot import a function of this test.
    with dask_run.on_cluster(work, [6, 0], cluster.address, []) as results:
        assert next(results) == 6
        with pytest.raises(TimeoutError, match="The disk is slow"):
            next(results)


def test_an_unreachable_scheduler(cli, table, monkeypatch):
    monkeypatch.setattr(dask_run, "CONNECT_SECONDS", 1)
    with socket.socket() as own:  # Ours, and not listening.
        own.bind(("127.0.0.1", 0))
        printed = cli("map", table, "--out", "out", "--scheduler", f"tcp://127.0.0.1:{own.getsockname()[1]}", status=2)
    assert "No Dask scheduler answers" in printed.err
    assert not Path("out").exists()


@pytest.mark.parametrize("profile", [{}, {"tiled": True}])
def test_no_step_holds_a_whole_raster(tmp_path, profile):
    peaks = []
    for side in (1200, 2400):
        file = hazard_raster(tmp_path / f"{side}.tif", side, **profile)
        tracemalloc.start()
        result = rtgis.risk_map(file, fragility="silva-2016", workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
    np.testing.assert_allclose(result["ag_ref"], support.read(file), rtol=1e-6)


@POSIX
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_stopped_run_leaves_nothing(tmp_path, name):
    stop = getattr(signal, name)
    call = [*RTGIS, "map", "demo-germany", "--out", tmp_path / "out"]
    run = subprocess.Popen(call, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL))
    wait_for(lambda: any(tmp_path.glob(".*/new/maps/*.png")))
    run.send_signal(stop)
    assert b"Interrupted" in run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert not list(tmp_path.iterdir())


@POSIX
@pytest.mark.parametrize(("only", "limit"), [("tif", 20_000), ("qgis", 70_000), ("png", 100_000), ("report", 400_000)])
def test_a_write_that_fails_leaves_earlier_results_whole(cli, only, limit):
    import resource

    call = ("map", "demo-germany", "--country", "DE", "--out", "out", "--overwrite", "--only")
    cli(*call, "tif")
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    run = subprocess.run(
        [*RTGIS, *call, only],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (run.returncode, b"Error: Could not write" in run.stderr, b"Traceback" in run.stderr) == (1, True, False), (
        run.stderr
    )
    assert b"File too large" in run.stderr
    assert b"space" not in run.stderr
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_help_loads_no_heavy_library():
    code = "import sys, rtgis.cli; print(sorted({'numpy', 'numba', 'pydantic', 'rasterio'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"

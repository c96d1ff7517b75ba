"""What a program that runs rtgis reads, and how it stops a run."""

import json
import os
import subprocess
import sys

import rtgis
from tests import support


def events(text):
    return [json.loads(line) for line in text.splitlines()]


def test_progress_and_warnings_are_lines_of_json(cli):
    call = ("map", "demo-germany", "--only", "tif", "--overwrite", "--out", "out")
    seen, plain = cli("--progress", "json", *call), cli(*call)
    start, *rest = events(seen.err)
    assert start == {"event": "start", "version": rtgis.__version__}
    last = {one["step"]: one for one in rest if one["event"] == "progress"}
    assert list(last) == ["Reading", "Solving", "Writing rasters"]
    assert last["Writing rasters"]["done"] == last["Writing rasters"]["total"] >= 12
    assert [f"Warning: {one['message']}" for one in rest if one["event"] == "warning"] == plain.err.splitlines()
    assert seen.out == plain.out


def test_a_refusal_is_an_event(cli, monkeypatch):
    plain = cli("site", "nothing.csv", status=2).err
    monkeypatch.setenv("RTGIS_PROGRESS", "json")
    event = events(cli("site", "nothing.csv", status=2).err)[-1]
    assert (event["event"], f"Error: {event['message']}\n") == ("error", plain)


def test_a_file_stops_a_run(tmp_path, table):
    call = [sys.executable, "-m", "rtgis", "--progress", "json", "--stop-file", "stop", "map", table, "--out", "out"]
    env = os.environ | {"PYTHONPATH": str(support.ROOT)}
    with subprocess.Popen(call, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr:
            if "Solving" in line:
                (tmp_path / "stop").touch()
    assert (process.returncode, json.loads(line)) == (1, {"event": "interrupted"})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hazard.csv", "stop"]

"""Signals at the worst moments. Each is sent from within the step that it is to hit, so no test depends on timing."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rtgis.api import folder
from tests import support

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
CALL = ("map", "hazard.csv", "--only", "tables", "--overwrite", "--out")
CHANGED = ("--target", 1e-4)
INTERRUPTED_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[-1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from rtgis.cli import main
main()
"""


@pytest.fixture(autouse=True)
def _usual_signals():
    """A test run in the background inherits an ignored SIGINT."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def contents(root):
    return {path.relative_to(root): path.is_file() and path.read_bytes() for path in Path(root).rglob("*")}


def after_each_move(monkeypatch, action):
    move = Path.replace

    def watched(source, target):
        move(source, target)
        action(Path(target))

    monkeypatch.setattr(Path, "replace", watched)


def before(monkeypatch, owner, name, action):
    function = getattr(owner, name)

    def watched(*arguments, **keywords):
        action()
        return function(*arguments, **keywords)

    monkeypatch.setattr(owner, name, watched)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("moment", ["a table is in place", "the summary is in place", "tidying up"])
def test_a_signal_that_comes_too_late_is_reported_truly(cli, table, monkeypatch, name, moment):
    cli(*CALL, "out")
    cli(*CALL, "wanted", *CHANGED)

    def stop_if_due(target=None):
        has_summary = Path("out/summary.json").exists()
        is_new = has_summary and Path("out/summary.json").read_bytes() == Path("wanted/summary.json").read_bytes()
        if is_new or (moment == "a table is in place" and target == Path("out/regions.csv")):
            signal.raise_signal(getattr(signal, name))

    with monkeypatch.context() as patch:
        if moment == "tidying up":
            before(patch, shutil, "rmtree", lambda: any(Path("out").glob(".rtgis-*")) and stop_if_due())
        else:
            after_each_move(patch, stop_if_due)
        message = cli(*CALL, "out", *CHANGED, status=1).err
    assert message == "Interrupted, but only after out had been written whole.\n"
    assert contents("out").keys() == contents("wanted").keys()
    assert Path("out/regions.csv").read_bytes() == Path("wanted/regions.csv").read_bytes()


def test_a_program_is_told_what_was_written(cli, table, monkeypatch):
    after_each_move(monkeypatch, lambda _: press_ctrl_c())
    lines = cli("--progress", "json", *CALL, "out", status=1).err.splitlines()
    assert json.loads(lines[-1]) == {"event": "interrupted", "written": ["out"]}


def test_a_run_that_is_killed_after_any_move_can_be_repeated(cli, table, monkeypatch):
    """A killed run leaves the folder as it is at that instant, so a copy of it stands for one."""
    cli(*CALL, "out")
    Path("out/mine.txt").write_bytes(b"mine")
    old, killed = contents("out"), []

    def copy(_):
        killed.append(shutil.copytree("out", f"killed-{len(killed)}", ignore=shutil.ignore_patterns(".rtgis-*")))

    with monkeypatch.context() as patch:
        after_each_move(patch, copy)
        cli(*CALL, "out", *CHANGED)
    new = contents("out")
    assert len(killed) >= 10
    for out in killed:
        found = contents(out)
        cli(*CALL, out, *CHANGED)
        assert contents(out).keys() == new.keys()
        assert all(contents(out)[Path(name)] == new[Path(name)] for name in ("regions.csv", "summary.json", "mine.txt"))
        assert "layers" not in json.loads(found.pop(Path("summary.json"))) or len(found) == len(new) - 1
        assert found.items() <= old.items() or found.items() <= new.items()


def test_ctrl_c_again_and_again_leaves_nothing(cli, table, monkeypatch):
    cli(*CALL, "out")
    earlier = contents(".")
    with monkeypatch.context() as patch:

        def press_from_now_on():
            before(patch, os, "rmdir", press_ctrl_c)
            before(patch, os, "scandir", press_ctrl_c)
            press_ctrl_c()

        before(patch, folder, "write_summary", press_from_now_on)
        message = cli(*CALL, "out", *CHANGED, status=1).err
    assert message == "Interrupted. Earlier results are as they were.\n"
    assert contents(".") == earlier


def test_ctrl_c_within_a_finaliser_is_not_lost(cli, table, monkeypatch):
    class Garbage:
        def __del__(self):
            press_ctrl_c()

    def collect_and_work():
        Garbage()
        for _ in range(500):
            time.sleep(0.01)

    before(monkeypatch, folder, "write_summary", collect_and_work)
    assert cli(*CALL, "out", status=1).err == "Interrupted. Earlier results are as they were.\n"
    assert not Path("out").exists()


@pytest.mark.parametrize(("module", "raised"), [("typer", ""), ("pydantic", ""), ("numpy", "ImportError")])
def test_ctrl_c_during_the_imports_gives_one_line(tmp_path, module, raised):
    """A compiled library that is interrupted while it loads raises an error of its own."""
    call = [sys.executable, "-c", INTERRUPTED_IMPORT.format(raised), "map", "demo-germany", "--out", module]
    env = os.environ | {"PYTHONPATH": str(support.ROOT)}
    run = subprocess.run(call, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (1, "Interrupted. Earlier results are as they were.\n")


def test_ctrl_c_while_python_shuts_down_keeps_the_status():
    code = """
import atexit, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
atexit.register(signal.raise_signal, signal.SIGINT)
from rtgis.cli import main
main()
"""
    env = os.environ | {"PYTHONPATH": str(support.ROOT)}
    run = subprocess.run([sys.executable, "-c", code, "--version"], env=env, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")

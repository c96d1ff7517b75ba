"""What the QGIS plugin adds to the command: the whole folder for Germany, with all its layers loaded."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.measure import REFERENCE, command, show

ROOT = Path(__file__).parents[1]


def run(scratch):
    command("qgis-plugin", "--out", scratch / "rtgis.zip")
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(scratch / "config")}
    env["RTGIS_COMMAND"] = shlex.join([sys.executable, "-m", "rtgis"])
    python = os.environ.get("RTGIS_QGIS_PYTHON", "/usr/bin/python3")
    call = [python, ROOT / "tests/drivers/time_plugin.py", scratch / "rtgis.zip", REFERENCE / "germany/pga.csv"]
    done = subprocess.run([*call, scratch / "out"], env=env, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    command_time, added, processor = map(float, done.stdout.split()[-3:])
    show("The command, run by the plugin", command_time, "s")
    show("What the plugin adds, with loading the layers", added, "s", maximum=2)
    show("  processor time of QGIS in all", processor, "s", maximum=2)

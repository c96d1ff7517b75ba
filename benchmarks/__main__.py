"""Run all benchmarks, or those named: python -m benchmarks solver scale."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or (
    "solver",
    "history",
    "commands",
    "waiting",
    "tables",
    "packed",
    "scenarios",
    "names",
    "districts",
    "web",
    "plugin",
    "site_effects",
    "scale",
):
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        importlib.import_module(f"benchmarks.{name}").run(Path(scratch))

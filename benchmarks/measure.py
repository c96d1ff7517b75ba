"""Timing and reporting."""

import os
import subprocess
import sys
import time
from pathlib import Path

REFERENCE = Path(os.environ.get("RTGIS_REFERENCE_DIR") or Path(__file__).parents[2] / "shared" / "reference")


def best_time(function, repeats=5, clock=time.process_time):
    """Return the least time of several calls, after one that warms caches and compiles."""
    function()
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def command(*arguments):
    """Run rtgis in a process of its own. Return its wall time in seconds and its peak memory in MB."""
    # A child inherits the peak of the process that starts it, so a small process in between does the measuring.
    watcher = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    call = [sys.executable, "-c", watcher, sys.executable, "-m", "rtgis", *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def show(what, value, unit="", *, least=None, most=None):
    """Print a figure, and how it stands against its target."""
    verdict = ""
    if least is not None or most is not None:
        met = value >= least if most is None else value <= most
        verdict = f"target {'>=' if most is None else '<='} {least or most:g}: {'met' if met else 'MISSED'}"
    print(f"  {what:<62}{value:>14{',.0f' if value >= 1000 else '.3g'}} {unit:<9}{verdict}", flush=True)

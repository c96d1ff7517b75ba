"""Timing and reporting."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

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


class Cost(NamedTuple):
    """What a process took: seconds on the clock, its peak memory in MB, and seconds of all processors."""

    wall: float
    memory: float
    processor: float


def python(*arguments, env=None):
    """Run Python in a process of its own, with further variables *env*, and return its cost."""
    # A child inherits the peak of the process that starts it, so a small process in between does the measuring.
    watcher = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
        "print(time.perf_counter() - start, used.ru_maxrss, used.ru_utime + used.ru_stime)"
    )
    call = [sys.executable, "-c", watcher, sys.executable, *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, env=os.environ | (env or {}))
    if done.returncode:
        sys.exit(done.stderr)
    wall, peak, processor = map(float, done.stdout.split())
    return Cost(wall, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), processor)


def command(*arguments, env=None):
    """Run rtgis in a process of its own, and return its cost."""
    return python("-m", "rtgis", *arguments, env=env)


def show(what, value, unit="", *, minimum=None, maximum=None):
    """Print a figure, and how it stands against its target."""
    verdict = ""
    if minimum is not None or maximum is not None:
        met = value >= minimum if maximum is None else value <= maximum
        verdict = f"target {'>=' if maximum is None else '<='} {minimum or maximum:g}: {'met' if met else 'MISSED'}"
    print(f"  {what:<62}{value:>14{',.0f' if value >= 1000 else '.3g'}} {unit:<9}{verdict}", flush=True)

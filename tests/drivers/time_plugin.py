"""Run by QGIS's Python: print how long a map takes through the plugin, and how much of that is the command's own.

Usage: time_plugin.py ZIP HAZARD OUT
"""

import os
import resource
import subprocess
import sys
import time
from unittest import mock

from qgis.core import QgsProject
from qgis_session import run, start


class Timed(subprocess.Popen):
    """The command, from its start until its end is known."""

    seconds = 0.0

    def __init__(self, *arguments, **options):
        self.started = time.perf_counter()
        super().__init__(*arguments, **options)

    def wait(self, timeout=None):
        is_first = self.returncode is None
        status = super().wait(timeout)
        if is_first:
            Timed.seconds = time.perf_counter() - self.started
        return status


def processor_time():
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime


archive, hazard, out = sys.argv[1:]
application = start(archive)
values = {"HAZARD": hazard, "UNIT": "m/s2", "STATISTIC": "median", "COUNTRY": "DE", "OUTPUT": out}
wall, processor = time.perf_counter(), processor_time()
with mock.patch("subprocess.Popen", Timed):
    answer = run("rtgis:map", load=True, **values)
assert "error" not in answer, answer
assert QgsProject.instance().count() > 12
print(Timed.seconds, time.perf_counter() - wall - Timed.seconds, processor_time() - processor, flush=True)
os._exit(0)

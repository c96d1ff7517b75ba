"""numba's cache is used while the source stays, and not after a change in any file that a kernel builds on."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from rtgis.core.fingerprint import dependencies
from tests.support import ROOT

PACKAGE = ROOT / "rtgis"
# On H = x^−2 / 100 this sums 1·H(1) + 1·H(2), with `dot` of another file.
PROGRAM = """
import json
import numpy as np
from rtgis.core.curves import Curves, numba_kernels
from rtgis.core.engine import compiling

curve = Curves(np.array([[1.0, 4.0]]), np.array([[1 / 100, 1 / 1600]]))
with compiling(True):
    sums = curve.rate_sums(np.array([1.0, 2.0]), np.ones((1, 2)))
print(json.dumps([sums.item(), bool(numba_kernels.rate_sums.stats.cache_hits)]))
"""


def test_an_edit_to_a_called_function_of_another_file_is_compiled(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "rtgis", ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def sum_and_cache_hit():
        command = [sys.executable, "-B", "-c", PROGRAM]
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))

    def edit(name, old, new):
        file = tmp_path / "rtgis" / name
        source = file.read_text(encoding="utf-8")
        assert old in source
        file.write_text(source.replace(old, new), encoding="utf-8")

    expected = 1 / 100 + 1 / 400
    assert sum_and_cache_hit() == [pytest.approx(expected), False]
    edit("risk/solver.py", "import numpy as np", "import numpy as np  # No kernel imports this file.")
    assert sum_and_cache_hit() == [pytest.approx(expected), True]
    edit("core/compiler.py", "total += first[i]", "total += 3 * first[i]")
    assert sum_and_cache_hit() == [pytest.approx(3 * expected), False]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("risk/formulas.py", id="shared arithmetic"),
        pytest.param("risk/numba_kernels/integral.py", id="another kernel"),
        pytest.param("fragility/models.py", id="a constant"),
        pytest.param("core/curves/rules.py", id="a constant by way of a package"),
    ],
)
def test_the_solver_is_watched_with_all_that_it_compiles_in(name):
    assert PACKAGE / name in dependencies(PACKAGE / "risk/numba_kernels/design.py")

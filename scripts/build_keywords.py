"""Write rtgis/api/keywords.py, and the table of keys in docs/study-file.md, from the fields of the settings."""

import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Literal, get_args, get_origin

from rtgis.fragility.typology import TypologySettings
from rtgis.hazard.settings import HazardSettings
from rtgis.structures.scenario_damage import InventorySettings
from rtgis.study.settings import model, output, place, risk, workers

ROOT = Path(__file__).parents[1]
MODULE, PAGE = ROOT / "rtgis" / "api" / "keywords.py", ROOT / "docs" / "study-file.md"
HEADING = "## Keys without a flag\n"
HEAD = '''"""The keywords of the public functions, for editors and type checkers.

scripts/build_keywords.py writes this file from the fields of the settings.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from pyproj import CRS

from rtgis.fragility.models import Fragility
'''
# Each dict: the functions that take it, the settings in it, and those that the functions name themselves.
DICTS = {
    "RiskMapOptions": ("`risk_map`", [model.Study], ["fragility", "target", "country", "out", "overwrite"]),
    "RunStudyOptions": ("`run_study`", [model.Study], []),
    "SiteRiskOptions": ("`site_risk` and `risk_spectrum`", [risk.RiskSettings], []),
    "CalibrationOptions": ("`calibrate`", [risk.ModelSettings, place.PlaceSettings, workers.WorkerSettings], []),
    "DamageMapOptions": ("`damage_map`", [place.PlaceSettings, output.StyleSettings, workers.WorkerSettings], []),
    "SaveOptions": ("`RiskMap.save`", [output.StyleSettings], []),
    "InventoryOptions": ("`expected_damage`", [InventorySettings], []),
    "TypologyOptions": ("`fit_typology`", [TypologySettings], []),
}


def type_text(settings, key):
    kind = settings.plain_type(key)
    if accepts := settings.described()[key].accepts:
        return accepts
    return f"Literal{list(get_args(kind))}" if get_origin(kind) is Literal else kind.__name__


def module():
    lines = [HEAD]
    for name, (users, classes, named) in DICTS.items():
        lines.append(f'class {name}(TypedDict, total=False):\n    """The further keywords of {users}."""\n')
        for settings in classes:
            for key, about in settings.described().items():
                if key not in named:
                    text = "\n    ".join(textwrap.wrap(about.text, 110))
                    lines.append(f'    {key}: {type_text(settings, key)} | None\n    """{text}"""')
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(MODULE)]
    return subprocess.run(formatter, input="\n".join(lines), capture_output=True, encoding="utf-8", check=True).stdout


def page():
    rows = [
        f"| `{prefix}{key}` | {about.text} |\n"
        for prefix, settings in (("hazard.", HazardSettings), ("", model.Study))
        for key, about in settings.described().items()
        if about.placeholder is None
    ]
    table = "\n| Key | Meaning |\n|---|---|\n" + "".join(rows)
    return PAGE.read_text(encoding="utf-8").partition(HEADING)[0] + HEADING + table


if __name__ == "__main__":
    MODULE.write_text(module(), encoding="utf-8", newline="\n")
    PAGE.write_text(page(), encoding="utf-8", newline="\n")

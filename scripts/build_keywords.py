"""Write rtgis/api/keywords.py, and the table of keys in docs/study-file.md, from the fields of the settings."""

import inspect
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Literal, get_args, get_origin

from rtgis.api.docstrings import for_python
from rtgis.fragility.typology import TypologySettings
from rtgis.hazard.settings import HazardSettings
from rtgis.structures.scenario_damage import InventorySettings
from rtgis.study.settings import model, output, place, risk, soil, workers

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
    "DamageMapOptions": (
        "`damage_map`",
        [soil.SiteHazardSettings, place.PlaceSettings, output.StyleSettings, workers.WorkerSettings],
        [],
    ),
    "OpenResultsOptions": ("`open_results`", [place.RegionSettings], []),
    "SaveOptions": ("`RiskMap.save`", [output.StyleSettings], []),
    "InventoryOptions": ("`expected_damage`", [InventorySettings, soil.SiteHazardSettings], []),
    "TypologyOptions": ("`fit_typology`", [TypologySettings], []),
}


def type_text(settings, key):
    kind = settings.plain_type(key)
    if accepts := settings.described()[key].accepts:
        return accepts
    return f"Literal{list(get_args(kind))}" if get_origin(kind) is Literal else kind.__name__


def fields_of(classes, named):
    """Return the keys of a dict, each with the class of settings that declares it."""
    return [
        (next(base for base in settings.__mro__ if key in inspect.get_annotations(base)), key)
        for settings in classes
        for key in settings.described()
        if key not in named
    ]


def shared_groups(dicts):
    """Return, for each class of settings that several *dicts* draw on, the fields that all of those take."""
    groups = {}
    for home in dict.fromkeys(home for fields in dicts for home, _ in fields):
        users = [fields for fields in dicts if home in dict(fields)]
        common = [field for field in users[0] if field[0] is home and all(field in fields for fields in users)]
        if len(users) > 1 and common:
            groups[f"_{home.__name__.removesuffix('Settings')}Keys"] = common
    return groups


def typed_dict(name, bases, summary, fields):
    lines = [f'class {name}({", ".join(bases or ["TypedDict"])}, total=False):\n    """{summary}"""\n']
    for home, key in fields:
        text = "\n    ".join(textwrap.wrap(for_python(home.described()[key].text), 110, break_on_hyphens=False))
        lines.append(f'    {key}: {type_text(home, key)} | None\n    """{text}"""')
    return "\n".join(lines)


def module():
    dicts = {name: fields_of(classes, named) for name, (_, classes, named) in DICTS.items()}
    groups = shared_groups(dicts.values())
    lines = [HEAD]
    for name, fields in groups.items():
        lines.append(typed_dict(name, [], f"Fields of `{fields[0][0].__name__}`.", fields))
    for name, fields in dicts.items():
        bases = [group for group, shared in groups.items() if shared[0] in fields]
        remaining = [field for field in fields if not any(field in groups[base] for base in bases)]
        lines.append(typed_dict(name, bases, f"The further keywords of {DICTS[name][0]}.", remaining))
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

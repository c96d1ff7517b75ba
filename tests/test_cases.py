"""Small files in other people's layouts, each with its command and its right answer.

A case runs `before`, then `args`, in a copy of its folder. `expect` maps paths into the JSON answer, or into the file
`read`, to values within `rel`; "#" is a length. `warns` are patterns of the warnings, and `refused` those of a refusal.
A case has one outcome: it is either refused or read.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

FOLDERS = sorted(Path(__file__).with_name("cases").iterdir())
CASES = [
    pytest.param(folder, case, id=case["name"])
    for folder in FOLDERS
    for case in tomllib.loads((folder / "cases.toml").read_text(encoding="utf-8"))["case"]
]


def at_path(answer, path):
    for step in path.split("/"):
        if step == "#":
            return len(answer)
        answer = answer[int(step) if isinstance(answer, list) else step]
    return answer


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_case(cli, request, tmp_path, folder, case):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    steps = [*case.get("before", []), case["args"]]
    if "{reference}" in str(steps):
        reference = str(request.getfixturevalue("reference"))
        steps = [[word.replace("{reference}", reference) for word in step] for step in steps]
    for step in steps[:-1]:
        cli(*step)
    assert ("refused" in case) != bool(case.keys() & {"expect", "warns"})
    printed = cli(*steps[-1], status=2 if "refused" in case else 0)
    said = " ".join(printed.err.split())
    for pattern in case["refused"] if printed.status else case.get("warns", []):
        assert re.search(pattern, said, re.IGNORECASE), said
    for path, wanted in case.get("expect", {}).items():
        found = at_path(json.loads(Path(case["read"]).read_bytes() if "read" in case else printed.out), path)
        if isinstance(wanted, float):
            assert found == pytest.approx(wanted, rel=case.get("rel", 1e-3)), path
        else:
            assert found == (None if wanted == "null" else wanted), path

"""What HAZ and the USGS's service write beside the curves."""

import json
import re
import shlex
from pathlib import Path

import pytest

import rtgis
from tests.hazard.round_trip import _every_read_is_repeated_from_its_layout  # noqa: F401


def haz_output(sites, periods):
    """Each curve passes through 475 years at 0.1 g times the number of its problem."""
    lines = []
    for site in sites:
        lines += [f" SITE{site:>2} COORDINATES:{-120 - len(lines) / 100:10.3f}{38:9.3f}", f"{len(periods):5}  nAtten"]
        for problem, period in enumerate(periods, 1):
            lines += [
                f"  Attenuation: {problem:5} {period:11.4f}",
                "    2  nAmp",
                f" AMP:   pSeg al_Wt  MinRrup {0.1 * problem:f} {0.2 * problem:f}",
                "  Wt_Total_Events/yr  0.000 0.000  0.0  0.21053E-02  0.4000E-03",
            ]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("sites", [[10], [9, 10, 11], [99, "**"]])
def test_sites_of_haz_from_the_tenth_on(tmp_path, sites):
    (tmp_path / "a.out3").write_text(haz_output(sites, [0]), encoding="utf-8")
    assert rtgis.site_risk(tmp_path / "a.out3", out_unit="g")["ag_ref"] == pytest.approx([0.1] * len(sites), rel=1e-3)


def test_several_problems_of_one_period(cli, tmp_path):
    (tmp_path / "a.out3").write_text(haz_output([1, 2], [0, 0, 1, 1]), encoding="utf-8")

    def motion(*flags):
        printed = cli("site", "a.out3", "--fragility", "silva-2016", "--out-unit", "g", "--json", *flags)
        return json.loads(printed.out)[1]["ag_ref"]

    advice = shlex.split(re.search(r'--where\s+".*"', cli("inspect", "a.out3", status=2).err)[0])
    found = [motion(*advice, "--imt", "PGA"), motion(*advice, "--imt", "SA(1.0)"), motion("--where", "problem=4")]
    assert found == pytest.approx([0.1, 0.3, 0.4], rel=1e-3)
    for wrong in ("problem=5", "site=1"):
        assert "only the problems 1, 2, 3, 4" in cli("inspect", "a.out3", "--where", wrong, status=2).err


@pytest.mark.parametrize("is_scaled", [True, False])
def test_the_maximum_direction_of_a_reply(tmp_path, is_scaled):
    reply = json.loads((Path(__file__).parents[1] / "cases/outside/maxdir.json").read_bytes())
    reply["request"]["maxdir"] = is_scaled
    (tmp_path / "a.json").write_text(json.dumps(reply), encoding="utf-8")
    assert ("maximum direction" in str(rtgis.read_hazard(tmp_path / "a.json", imt="SA(1.0)").warnings)) == is_scaled

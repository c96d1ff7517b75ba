"""Spectra: their values, the code's shape, and the files that an engineer takes away."""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import rtgis
from rtgis.core.spectra import ground_type
from tests import support
from tests.support import G

ASCE = ("--p-design", 0.1, "--beta", 0.6, "--target", "1%/50y")


def ordinates(site, key="ag_risk"):
    return {row["period"]: row[key] for row in site["spectrum"]}


@pytest.mark.parametrize(
    ("soil", "wanted"), [((), [3.2952, 7.8331, 1.2631]), (("--vs30", 300), [4.2299, 9.1909, 2.6901])]
)
def test_tailfingen(cli, soil, wanted):
    run = cli("spectrum", "demo-tailfingen", *ASCE, *soil, "--json")
    (site,) = json.loads(run.out)
    found = ordinates(site)
    assert [round(found[period], 4) for period in (0, 0.2, 1)] == wanted
    assert list(found) == sorted(found)
    assert (len(found), site["name"], site["lon"], "code_spectrum" in site) == (16, "Tailfingen", 9.02, False)
    peak = max(found, key=found.get)
    assert site["anchors"] == {
        "plateau": {"period": peak, "sa": found[peak]},
        "one_second": {"period": 1, "sa": found[1]},
    }
    assert "not for design" in run.err
    (alone,) = json.loads(cli("site", "demo-tailfingen", "--imt", "SA(0.2)", *ASCE, *soil, "--json").out)
    assert site["spectrum"][4] == {"period": 0.2, **alone}


def test_a_period_with_an_invalid_curve_is_left_out_and_named(cli, reference):
    """The source has a slip of the exponent at 4 s."""
    run = cli("spectrum", reference / "spectra/eshm20_tailfingen_16_periods.csv", *ASCE, "--out", "o", "--json")
    (site,) = json.loads(run.out)
    assert (ordinates(site, "status")[4], ordinates(site)[4], round(ordinates(site)[0.2], 4)) == (5, None, 7.8331)
    (file,) = Path("o").glob("*.txt")
    assert len(np.loadtxt(file)) == 15
    assert "no result at 4 s" in run.err
    assert "no result at 4 s" in file.read_text("ascii")


def test_the_published_values_of_the_usgs(reference, tmp_path):
    cases = json.loads((reference / "usgs/rtgm_34_cities.json").read_bytes())["cases"]
    for case in cases[:4]:
        rows = [[case["period_s"], level, rate] for level, rate in zip(case["iml_g"], case["annual_rate"], strict=True)]
        file = support.write_rows(tmp_path / "h.csv", [["period_s", "level_g", "annual_rate"], *rows])
        model = {"fragility": "luco-2007", "max_direction_factor": case["max_direction_factor"]}
        assert rtgis.risk_spectrum(file, out_unit="g", **model)["ag_risk"][0, 0] == pytest.approx(
            case["published"]["rtgm"], rel=0.01
        )


def shape(site):
    return {row["period"]: row["sa"] / site["spectrum"][0]["ag_risk"] for row in site["code_spectrum"]}


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ((), [1, 2, 2.5, 1, 2.5 * 0.4 * 2 / 9]),
        (("--code-spectrum", "ec8-1", "--ground", "c"), [1.15, 1.15 * 1.75, 2.875, 1.725, 2.875 * 0.6 * 2 / 9]),
        (("--code-spectrum", "ec8-2", "--ground", "D"), [1.8, 4.5, 4.5, 1.35, 4.5 * 0.3 * 1.2 / 9]),
        (("--vs30", 300), [1, 1.75, 2.5, 1.5, 2.5 * 0.6 * 2 / 9]),
        (("--amplification", "a.csv"), [1, 2, 2.5, 2, 2.5 * 0.8 * 2 / 9]),
    ],
)
def test_pga_alone_gets_the_code_shape(cli, table, flags, wanted):
    Path("a.csv").write_text("ampcode,PGA\nA,2\n", "utf-8")
    run = cli("spectrum", table, "--at", "8.1,48.1", *flags, "--json")
    (site,) = json.loads(run.out)
    assert [shape(site)[period] for period in (0, 0.1, 0.25, 1, 3)] == pytest.approx(wanted)
    assert site["anchors"] == {"plateau": None, "one_second": None}
    assert "gives only PGA" in run.err
    assert ("recommends type 2" in run.err) == ("--code-spectrum" not in flags)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--ground", "C", "--vs30", 300), "Give only one"),
        (("--ground", "F"), "ground"),
        (("--imt", "SA(0.2),SA(1.0)", "--code-spectrum", "ec8-1"), "anchored at the PGA"),
        (("--imt", "SA(0.7)"), "holds no SA(0.7)"),
        (("--lang", "de"), "Add --out"),
    ],
)
def test_refusals(cli, flags, cause):
    assert cause in cli("spectrum", "demo-tailfingen", *ASCE, *flags, status=2).err


def test_other_measures_are_left_out_with_a_warning(tmp_path):
    names = [
        f"{imt} {t} years ({unit})"
        for imt, unit in (("PGV", "m/s"), ("SA(1.0)", "g"), ("PGA", "g"))
        for t in (475, 2475)
    ]
    file = support.write_rows(tmp_path / "h.csv", [["lon", "lat", *names], [8, 48, 0.1, 0.2, 0.05, 0.1, 0.1, 0.2]])
    spectra = rtgis.risk_spectrum(file, fragility="asce-7")
    assert (spectra.periods.tolist(), spectra["ag_ref"][0] / G) == ([0, 1], pytest.approx([0.2, 0.1]))
    assert "leaves out PGV" in spectra.warnings[0]
    with pytest.raises(rtgis.InputError, match="not of PGV"):
        rtgis.risk_spectrum(rtgis.read_hazard(file, imt="PGV"), fragility="asce-7")


@pytest.mark.parametrize(
    ("lang", "words"),
    [("en", ["Site sheet", "0.431", "not for design"]), ("de", ["Standortblatt", "0,431"]), ("es", ["Ficha", "0,431"])],
)
def test_the_files_of_a_site(cli, lang, words):
    flags = ("--vs30", 300, "--code-spectrum", "ec8-2", "--out-unit", "g", "--lang", lang, "--out", "o")
    (site,) = json.loads(cli("spectrum", "demo-tailfingen", *ASCE, *flags, "--json").out)
    np.testing.assert_allclose(np.loadtxt("o/tailfingen.txt"), list(ordinates(site).items()), rtol=1e-5)
    code = [[row["period"], row["sa"]] for row in site["code_spectrum"]]
    np.testing.assert_allclose(np.loadtxt("o/tailfingen.ec8-2.txt"), code, rtol=1e-5)
    assert re.match(r"# .*Sa \(g\).*Vs30 = 300 m/s.*not for design", Path("o/tailfingen.txt").read_text("ascii"))
    (page,) = PdfReader("o/tailfingen.pdf").pages
    assert all(word in page.extract_text() for word in [*words, "Vs30 = 300"])
    assert Path("o/tailfingen.png").stat().st_size > 20_000
    assert "Pass --overwrite" in cli("spectrum", "demo-tailfingen", *ASCE, *flags, status=2).err


def test_many_periods_and_odd_names_still_give_one_page_each(tmp_path):
    periods = [0, *np.geomspace(0.02, 8, 30).round(2).tolist()]
    rows = [
        [name, 8 + i, 48, period, years, level * (1 + period) ** -(1 + 0.01 * years**0.3)]
        for i, name in enumerate(["../#x *" + "long " * 40, "Köln", "Koln"])
        for period in dict.fromkeys(periods)
        for years, level in zip(support.PERIODS, (1, 1.5, 2.3), strict=True)
    ]
    header = ["name", "lon", "lat", "period_s", "return_period", "Sa (m/s2)"]
    spectra = rtgis.risk_spectrum(support.write_rows(tmp_path / "h.csv", [header, *rows]), fragility="douglas-2013")
    sheets = list(spectra.save(tmp_path / "o", lang="de").glob("*.pdf"))
    assert [len(PdfReader(sheet).pages) for sheet in sheets] == [1, 1, 1]
    assert len(spectra.table()) == 3 * len(spectra.periods)


def test_sites_that_share_a_point_keep_their_own_spectra_and_a_gap_hides_the_plateau(tmp_path):
    levels = {"whole": [1, 3, 2], "gap": [2, 4, None]}
    rows = [
        [name, 8, 48, period, years, "" if level is None else level * gain]
        for name, own in levels.items()
        for period, level in zip((0, 0.2, 0.3), own, strict=True)
        for years, gain in ((475, 0.5), (2475, 1))
    ]
    header = ["name", "lon", "lat", "period_s", "return_period", "Sa (m/s2)"]
    spectra = rtgis.risk_spectrum(support.write_rows(tmp_path / "h.csv", [header, *rows]), fragility="asce-7")
    np.testing.assert_allclose(spectra["ag_ref"], np.array(list(levels.values()), float))
    assert (spectra.anchors(0)["plateau"]["period"], spectra.anchors(1)["plateau"]) == (0.2, None)


def test_the_ground_types_of_eurocode_8():
    assert "".join(map(ground_type, (179, 180, 359, 360, 799, 800))) == "DCCBBA"


@pytest.mark.parametrize(
    ("remark", "words"),
    [
        ("Damping: 2%", "Damping: 2%"),
        ("10 % damped spectra", "10 % damped"),
        ("Component: RotD100", "RotD100"),
        ("Damping: 5 %, RotD50", None),
        ("damping ratio = 0.05", None),
    ],
)
def test_another_damping_or_component_is_pointed_out(tmp_path, remark, words):
    (tmp_path / "h.csv").write_text(f"# {remark}\nPeriod [s],475 yr [g],2475 yr [g]\n0,0.1,0.2\n0.2,0.3,0.6\n", "utf-8")
    warnings = rtgis.risk_spectrum(tmp_path / "h.csv", fragility="asce-7").warnings
    assert re.findall("says '(.*?)'", " ".join(warnings)) == ([words] if words else [])


def test_all_that_changes_the_numbers_is_shown(cli):
    flags = ("--imt", "1s,2s", "--max-direction-factor", 1.3, "--importance-period", 975, "--out", "o")
    run = cli("spectrum", "demo-tailfingen", *ASCE, *flags)
    sheet = PdfReader("o/tailfingen.pdf").pages[0].extract_text()
    assert all(
        "1.3" in text.partition("exact integral")[2][:60]
        for text in (run.out, Path("o/tailfingen.txt").read_text("ascii"), sheet)
    )
    assert ("importance_factor" in run.out, "Importance factor" in sheet, "Plateau" in run.out) == (True, True, False)
    assert "zones" not in run.err


def test_the_printed_shape_has_every_corner_period(cli):
    """Type 2 on ground D has its corners at 0.1, 0.3 and 1.2 s (EN 1998-1, Table 3.3)."""
    run = cli("spectrum", "demo-germany", "--at", "6.1,50.8", "--code-spectrum", "ec8-2", "--ground", "D")
    rows = {float(row[0]): float(row[1]) for row in re.findall(r"^ *([\d.]+) +([\d.]+)$", run.out, re.MULTILINE)}
    assert [rows[period] / rows[0] for period in (0.1, 0.3, 1.2)] == pytest.approx([2.5, 2.5, 2.5 / 4], rel=1e-3)


def test_the_summary_has_the_checksum_of_the_soil(tmp_path):
    study = tmp_path / "study.csv"
    study.write_bytes(b"median\n1.5\n")
    rtgis.risk_spectrum("demo-germany", at=(6.1, 50.8), amplification=study).save(tmp_path / "out")
    inputs = json.loads((tmp_path / "out/summary.json").read_bytes())["inputs"]
    assert inputs[-1] == {"path": "study.csv", "sha256": hashlib.sha256(study.read_bytes()).hexdigest()}

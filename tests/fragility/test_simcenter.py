"""Libraries of fragility in the layout of the NHERI SimCenter."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import rtgis
from tests.support import G, write_rows

HEADER = (
    "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1,"
    "LS1-DamageStateWeights,LS2-Family,LS2-Theta_0,LS2-Theta_1,LS2-DamageStateWeights"
)
HOUSE = "House,0,Peak Ground Acceleration,g,0,0,lognormal,0.2,0.5,,lognormal,0.6,0.4,0.9 | 0.1"
SHED = "Shed,0,Peak Ground Acceleration,g,0,0,lognormal,0.3,0.5,,,,,"
WALL = "Wall,0,Peak Interstory Drift Ratio,rad,0,1,lognormal,0.004,0.4,,lognormal,0.01,0.4,"
REACHED = norm.cdf(np.log(0.3 / np.array([0.2, 0.6])) / [0.5, 0.4])


@pytest.fixture
def library(tmp_path):
    def write(*rows, header=HEADER):
        (tmp_path / "library.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return tmp_path / "library.csv"

    return write


@pytest.fixture
def stock(tmp_path):
    def write(*names):
        rows = [["class", "count", "lon", "lat"], *([name, 100, 8.1, 48.1] for name in names)]
        return write_rows(tmp_path / "stock.csv", rows)

    return write


def test_a_mixed_library_gives_the_shares_of_its_lognormals(library, stock):
    result = rtgis.expected_damage(stock("House", "Shed"), fragility=library(SHED, WALL, HOUSE), performance="0.3g")
    found = result.by_class()[["none", "LS1", "LS2"]] / 100
    assert found.loc["House"].tolist() == pytest.approx([1 - REACHED[0], REACHED[0] - REACHED[1], REACHED[1]])
    assert found.loc["Shed"].tolist() == pytest.approx([0.5, 0.5, 0])


def test_weights_divide_a_limit_state(library, stock, tmp_path):
    fragility = library(HOUSE, SHED)
    result = rtgis.expected_damage(stock("House"), fragility=fragility, performance="0.3g")
    states = pd.read_csv(result.save(tmp_path / "o") / "damage_by_damage_state.csv", encoding="utf-8-sig")
    assert states.state.tolist() == ["DS1", "DS2", "DS3"]
    wanted = [100 * (REACHED[0] - REACHED[1]), 90 * REACHED[1], 10 * REACHED[1]]
    assert states.buildings.tolist() == pytest.approx(wanted, rel=1e-5)
    assert [row["buildings"] for row in result.summary["by_damage_state"]] == pytest.approx(wanted)
    assert "LS2 (0.9 | 0.1)" in " ".join(result.warnings)
    plain = rtgis.expected_damage(stock("Shed"), fragility=fragility, performance="0.3g")
    assert ("by_damage_state" in plain.summary, plain.warnings) == (False, [])


@pytest.mark.parametrize(
    ("demand", "imt", "median"),
    [
        ("Peak Ground Acceleration,mps2", "PGA", "0.3m/s2"),
        ("Peak Ground Acceleration,inchps2", "PGA", "0.762cm/s2"),
        ("Peak Ground Velocity,cmps", "PGV", "0.003m/s"),
        ("Spectral Acceleration|1.0,g", "SA(1.0)", f"{0.3 * G}m/s2"),
        ("Peak Spectral Acceleration|0.30,ftps2", "SA(0.3)", "9.144cm/s2"),
        ("Peak Spectral Displacement|0.5,inch", "SD(0.5)", "7.62mm"),
    ],
)
def test_measures_and_units(library, stock, demand, imt, median):
    fragility = library(SHED.replace("Peak Ground Acceleration,g", demand))
    result = rtgis.expected_damage(stock("Shed"), fragility=fragility, performance=median)
    assert (result.summary["imt"], result.by_class().LS1.item()) == (imt, pytest.approx(50))


def test_under_a_hazard_it_gives_what_a_plain_table_gives(library, stock, table, tmp_path):
    plain = write_rows(tmp_path / "p.csv", [["class", "IMT", "Median_LS1 [g]", "Beta"], ["Shed", "PGA", 0.3, 0.5]])
    fragility = library(HOUSE, SHED)
    found, wanted = (rtgis.expected_damage(stock("Shed"), fragility=one, hazard=table) for one in (fragility, plain))
    assert found.by_class()[["LS1", "LS2"]].values.tolist() == [[pytest.approx(wanted.by_class().LS1.item()), 0]]
    found, wanted = (rtgis.damage_map(table, fragility=one, building_class="Shed") for one in (fragility, plain))
    np.testing.assert_allclose(found["rate_ls1"], wanted["rate_ls1"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Peak Ground Acceleration", "Peak Floor Acceleration", "'Peak Floor Acceleration' is no ground motion"),
        ("Peak Ground Acceleration,g", "Permanent Ground Deformation,inch", "'Permanent Ground Deformation' is no"),
        ("Peak Ground Acceleration,g", "Peak Roof Drift Ratio,rad", "'Peak Roof Drift Ratio' is no ground motion"),
        ("Peak Ground Acceleration", "Spectral Acceleration", "has no period"),
        (",g,", ",inch,", "not a unit that fits"),
        (",g,", ",,", "Demand-Unit is missing"),
        ("lognormal,0.6", "normal,0.6", "LS2-Family is 'normal'"),
        ("lognormal,0.2,0.5", ",,", "LS1-Family is ''"),
        ("0.6,0.4", "0.6,", "LS2-Theta_1 is ''"),
        ("House,0", "House,1", "marked as Incomplete"),
        ("0.9 | 0.1", "0.9 | 0.3", "not shares that add up to 1"),
    ],
)
@pytest.mark.parametrize("others", [(), (SHED,)])
def test_a_class_that_cannot_be_used_is_refused_with_the_reason(library, stock, old, new, cause, others):
    with pytest.raises(rtgis.InputError, match=f"line 2, class House: .*{cause}"):
        rtgis.expected_damage(stock("House"), fragility=library(HOUSE.replace(old, new), *others), performance="0.3g")


@pytest.mark.parametrize(
    ("rows", "header", "cause"),
    [
        ((HOUSE, HOUSE), HEADER, "a second time"),
        ((HOUSE,), HEADER.replace("Demand-Unit", "Remark"), "no column 'Demand-Unit'"),
        ((HOUSE,), HEADER.replace("LS2-Theta_1", "LS1-Theta_1"), "two columns like 'LS1-Theta_1'"),
        ((HOUSE + ",2*PGA",), HEADER + ",Demand-Expression", "Demand-Expression"),
    ],
)
def test_a_doubtful_library_is_refused(library, stock, rows, header, cause):
    with pytest.raises(rtgis.InputError, match=cause):
        rtgis.expected_damage(stock("House"), fragility=library(*rows, header=header), performance="0.3g")

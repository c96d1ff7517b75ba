"""Tables of amplification as consultants write them: in any case, and with columns of remarks."""

import pytest

import rtgis
from tests import support

PLACE = {"at": (8.1, 48.1), **support.GENERIC}
ROWS = ["0,0.01,2,0", "0,1,2,0", "1,0.01,3,0", "1,1,3,0"]
HEADER = "period (s),level [g],median,sigma"


def about_the_table(result):
    return [warning for warning in result.warnings if "a.csv" in warning]


@pytest.fixture
def on_soil(table, tmp_path):
    def run(header, rows):
        (tmp_path / "a.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return rtgis.site_risk(table, amplification=tmp_path / "a.csv", **PLACE)

    return run


@pytest.mark.parametrize(
    "header",
    [
        "PERIOD (S),LEVEL (G),MEDIAN,SIGMA (LN)",
        "PERIOD_S,LEVEL_G,AF,SIGMA_LN",
        "T [Sec.],Rock level [g],Factor [-],Beta",
        "Period (seconds),level [g],median,sigma",
        "period_sec,level [g],median,sigma",
        "T [Sek],level [g],median,sigma",
    ],
)
def test_headers_in_any_case_and_spelling(on_soil, header):
    result = on_soil(header, ROWS)
    assert (result["amplification"][0], about_the_table(result)) == (pytest.approx(2), [])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Remarks", ["linear", "", "see note 3", ""]),
        ("Bemerkung", ['"weich, bindig"'] * 4),
        ("Borehole", ["BH-1"] * 4),
        ("Note", ["1", "", "2", "2"]),
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_column_of_remarks_is_named_and_passed_over(on_soil, name, cells, is_first):
    pairs = zip([HEADER, *ROWS], [name, *cells], strict=True)
    header, *rows = (",".join(pair[::-1] if is_first else pair) for pair in pairs)
    result = on_soil(header, rows)
    assert result["amplification"][0] == pytest.approx(2)
    assert [f"'{name}'" in warning for warning in about_the_table(result)] == [True]


def test_remarks_in_the_layout_of_openquake(on_soil):
    result = on_soil("ampcode,level,PGA,sigma_PGA,comment,checked", ["A,0.01,2,0,linear,", "A,1,2,0,,"])
    assert result["amplification"][0] == pytest.approx(2)
    assert ["'comment'" in warning and "checked" not in warning for warning in about_the_table(result)] == [True]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        (HEADER.replace("(s)", "(MS)"), ROWS, "in seconds"),
        (HEADER + ",scale", [f"{row},log10" for row in ROWS], "'scale' is not understood"),
        (HEADER + ",Unit of level", [f"{row},gal" for row in ROWS], "'Unit of level' is not understood"),
        (HEADER + ",depth", [f"{row},30" for row in ROWS], "'depth' is not understood.* call it 'remarks'"),
        (
            HEADER + ",profile",
            [f"{row},{name}" for name in ("upper", "lower") for row in ROWS],
            "one row for each level",
        ),
    ],
)
def test_a_column_that_may_change_the_meaning_is_refused(on_soil, header, rows, cause):
    with pytest.raises(rtgis.InputError, match=cause):
        on_soil(header, rows)

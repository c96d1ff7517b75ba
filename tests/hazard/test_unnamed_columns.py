"""A column without a header is listed, and never shifts the others in silence."""

import json

import openpyxl
import pytest

import rtgis
from rtgis.files.tables import read_table
from tests.support import write_rows


def sheet(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


HEADER = ["lon", "lat", "PGA_475 (g)", "PGA_975 (g)"]
ROWS = [[8, 48 + i, 0.1, 0.2] for i in range(4)]


@pytest.mark.parametrize("write", [write_rows, sheet])
@pytest.mark.parametrize(
    ("place", "cells", "is_listed", "warns"),
    [
        (4, [0.3] * 4, True, True),
        (2, [0.05] * 4, True, True),
        (0, [0, 1, 2, 3], True, False),
        (4, ["a", "b", "c", "d"], True, False),
        (4, ["", 7, "", ""], False, False),
    ],
)
def test_a_column_without_a_header(cli, tmp_path, write, place, cells, is_listed, warns):
    rows = [[*row[:place], cell, *row[place:]] for row, cell in zip([HEADER, *ROWS], ["", *cells], strict=True)]
    found = json.loads(cli("inspect", write(tmp_path / "h.csv", rows), "--json").out)
    (columns,) = found["columns"].values()
    assert (f"column {place + 1}" in columns) == is_listed
    assert (f"column {place + 1} is full of numbers but has no header" in str(found["warnings"])) == warns


def test_columns_without_headers_go_by_the_names_that_are_listed(tmp_path):
    rows = [[8, 0.1, 0.2, 48 + i, i, 9, 0.3] for i in range(3)]
    path = write_rows(tmp_path / "h.csv", [["lon", "", "", "lat", "id", "depth", ""], *rows])
    hazard = rtgis.read_hazard(path, unit="g", column={475: "column 2", 975: "column 3"})
    assert rtgis.site_risk(hazard, fragility="silva-2016", out_unit="g")["ag_ref"] == pytest.approx([0.1] * 3)
    with pytest.raises(rtgis.InputError, match="column 7 lies after the last header"):
        rtgis.read_hazard(path, unit="g", column={475: "column 2", 975: "column 7"})


@pytest.mark.parametrize("write", [write_rows, sheet])
def test_a_table_without_any_header_whose_first_row_ends_early(tmp_path, write):
    assert read_table(write(tmp_path / "h.csv", [[1, 2, ""], [3, 4, 5], [6, 7, 8]])).texts(2) == ["", "5", "8"]


@pytest.mark.parametrize(
    ("delimiter", "decimal", "names"),
    [(" ", ".", "123"), (" ", ".", ["Aa", "Bad B", "Cc"]), ("\t", ".", "479"), (",", ".", "123"), (";", ",", "123")],
)
def test_the_row_names_of_r(tmp_path, delimiter, decimal, names):
    header = ['"site"', *(f'"{name}"' for name in HEADER)]
    rows = [[f'"{name}"', f'"Site {name}, south"', 8.5, 48 + i, 0.1 + i / 100, 0.2] for i, name in enumerate(names)]
    lines = [delimiter.join(str(cell).replace(".", decimal) for cell in row) for row in (header, *rows)]
    (tmp_path / "h.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    sites = rtgis.site_risk(tmp_path / "h.txt", out_unit="g").table()
    assert [*sites["lat"], *sites["ag_ref"]] == pytest.approx([48, 49, 50, 0.1, 0.11, 0.12])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,lon,lat,PGA_475", "{},8,48,0.1,0.2"),
        ('"id","lon","lat","PGA_475"', "{},8,48,0.1,0.2"),
        ('"id","lon","lat","PGA_475"', '"Site {}",8,48,0.1,0.2'),
        ('"id","lon","lat","PGA_475"', '"{}","8","48","0.1","0.2"'),
    ],
)
def test_a_header_that_is_one_name_short_is_not_taken_for_that_of_r(tmp_path, header, row):
    (tmp_path / "h.csv").write_text("\n".join([header, *map(row.format, (1, 2, 3))]) + "\n", encoding="utf-8")
    with pytest.raises(rtgis.InputError, match="the header lacks a name"):
        read_table(tmp_path / "h.csv")

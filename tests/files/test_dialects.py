"""A table, saved in any of the usual ways, gives the same result."""

import json

import numpy as np
import openpyxl
import pytest

import rtgis
from rtgis.files.tables import read_table
from tests.support import GENERIC, expected, wide_rows, write_rows

SITES = [["Name", "Länge", "Breite"], ["Tübingen, Süd", 8.1, 48.2], ["Année 2", 8.3, 48.0]]


def quoted(rows, decimal=","):
    return [
        [f'"{cell}"' if isinstance(cell, str) else f'"{cell!r}"'.replace(".", decimal) for cell in row] for row in rows
    ]


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in (["Title"], [], *rows):
        book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


WAYS = {
    "semicolons": lambda path, rows: write_rows(path, rows, ";"),
    "decimal commas": lambda path, rows: write_rows(path, rows, ";", ","),
    "quoted decimal commas": lambda path, rows: write_rows(path, quoted(rows)),
    "cp1252": lambda path, rows: write_rows(path, rows, ";", ",", "cp1252", "\r\n"),
    "byte-order mark": lambda path, rows: write_rows(path, rows, ";", encoding="utf-8-sig"),
    "utf-16": lambda path, rows: write_rows(path, rows, "\t", ",", "utf-16", "\r\n"),
    "spaces": lambda path, rows: write_rows(path, quoted(rows, "."), "   "),
    "titles": lambda path, rows: write_rows(
        path, [["sep=;"], ["Gefährdung, Stand 2016", "", ""], ["Seite", 1], [], *rows], ";", ","
    ),
    "blank rows": lambda path, rows: write_rows(
        path, [*rows[:2], [], ["", "", ""], *rows[2:], [], ["Quelle: GFZ"]], ";"
    ),
    "a total": lambda path, rows: write_rows(path, [*rows, ["Summe", *[1] * (len(rows[0]) - 1)]], ";"),
    "trailing separators": lambda path, rows: write_rows(path, [[*row, "", ""] for row in rows], ";", ","),
    "capitals": lambda path, rows: write_rows(path, [[f" {cell.upper()} " for cell in rows[0]], *rows[1:]], ";"),
    "reversed columns": lambda path, rows: write_rows(path, [row[::-1] for row in rows], ";"),
    "xlsx": workbook,
}


@pytest.mark.parametrize("way", WAYS)
def test_hazard_and_sites(cli, tmp_path, way):
    hazard, sites = WAYS[way](tmp_path / "hazard.csv", wide_rows()), WAYS[way](tmp_path / "sites.csv", SITES)
    np.testing.assert_allclose(rtgis.site_risk(hazard, **GENERIC)["ag_risk"], expected().ravel(), rtol=1e-8)
    found = json.loads(cli("site", hazard, "--sites", sites, "--fragility", "silva-2016", "--json").out)
    assert [[site["name"], site["lon"], site["lat"]] for site in found] == SITES[1:]
    assert found[0]["ag_risk"] == pytest.approx(expected(8.1, 48.2))


def test_names_that_look_alike_are_alike(tmp_path):
    (tmp_path / "t.csv").write_text("name,x\nBad To\u0308lz,1\nBad\u00a0Tölz,2\n", encoding="utf-8")
    assert read_table(tmp_path / "t.csv").texts(0) == ["Bad Tölz"] * 2


def test_one_pasted_letter_does_not_garble_the_rest(tmp_path):
    (tmp_path / "t.csv").write_bytes("name,x\nKöln,1\n".encode() + "Málaga,2\n".encode("cp1252"))
    assert read_table(tmp_path / "t.csv").texts(0) == ["Köln", "Málaga"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a;b\n0,5;2.475\n1,5;475\n", [2475, 475]),
        ("a;b\n0.5;2.475\n1.5;475\n", [2.475, 475]),
        ("a;b\n1;5.432.100,5\n2;−1 200,25\n", [5432100.5, -1200.25]),
        ('a,b\n0.5,"1,200"\n2,n/a\n', [1200, np.nan]),
        ("a;b\n°;g\n1;2,5E-03\n2;,5\n", [0.0025, 0.5]),
    ],
)
def test_numbers(tmp_path, text, values):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    np.testing.assert_array_equal(read_table(tmp_path / "t.csv").numbers(1), values)


@pytest.mark.parametrize(
    "text", ["a;b\n1;1.234\n2;2.345\n", "a;b\n1;0,5\n2;0.5\n", "a,b\n1,2\n2,3\n3,1_0\n", "a,b\n1,2\n2,3\n3,inf\n"]
)
def test_unclear_numbers_are_refused(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    with pytest.raises(rtgis.InputError, match=r"line \d, column 'b'"):
        read_table(tmp_path / "t.csv").numbers(1)

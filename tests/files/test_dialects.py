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


def table_of(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "t.csv")


KEYS = ["Site: Lisbon", "Latitude: 38.7", "Longitude: -9.1", "Vs30: 760", "Damping: 5", "Date: 2020"]
PROSE = ["Hazard curve", "For Lisbon", "Model 2020", "Page 1", "Draft only", "Made up"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("above", "below"),
    [
        (KEYS, []),
        (PROSE, []),
        ([line.replace(": ", ":,") for line in KEYS], []),
        ([], ["# Unit: g"]),
        ([], ["Unit: g", "Source: none"]),
        (["# a"], ["", "Values in g"]),
    ],
)
def test_remarks_around_a_short_table(tmp_path, delimiter, above, below):
    lines = [*above, "PGA,rate", "0.1,0.002", "0.2,0.0004", *below]
    table = table_of(tmp_path, "\n".join(lines).replace(",", delimiter) + "\n")
    assert (table.headers, table.numbers(1).tolist()) == (["PGA", "rate"], [0.002, 0.0004])
    assert table.remarks == [line.replace(",", delimiter) for line in above + below if line]


@pytest.mark.parametrize(
    ("text", "headers", "rows"),
    [
        ("Period,475,2475\ns,,\n0,1,2\n", ["Period [s]", "475", "2475"], 1),
        ("T,rp,SA\ns,years,g\n0,475,1\n", ["T [s]", "rp [years]", "SA [g]"], 1),
        ("f;a;b;c\nHz;;;\n1;2;3;4\n", ["f [Hz]", "a", "b", "c"], 1),
        ("name,a,b\nAa,,\nBb,1,2\nCc,1,2\n", ["name", "a", "b"], 3),
        ("a,lat (°N),b（g）\n-,deg,g\n1,2,3\n", ["a", "lat (°N)", "b(g)"], 1),
        ("T=0.2,T=1.0\n1,2\n", ["T=0.2", "T=1.0"], 1),
        ("a b\n1 2\n3 4\n# Vs30: 760\n", ["a", "b"], 2),
        ("name,a,b\n#1,1,2\nBb,1,2\n#3,1,2\n", ["name", "a", "b"], 3),
    ],
)
def test_the_row_under_the_header(tmp_path, text, headers, rows):
    table = table_of(tmp_path, text)
    assert (table.headers, len(table)) == (headers, rows)


@pytest.mark.parametrize(
    ("header", "cells", "lon", "lat"),
    [
        ("Latitude (°S);Longitude (°W)", "33.45;70.66", -70.66, -33.45),
        ("Latitude (°S);Longitude (°W)", "-33.45;-70.66", -70.66, -33.45),
        ("Latitud Sur;Longitud Oeste", "33.45;70.66", -70.66, -33.45),
        ("LAT_N;LON_W", "33.45;289.34", 70.66, 33.45),
        ("Latitud [ºS];Longitud [ºO]", "33.45;70.66", -70.66, -33.45),
        ("Breite (°N);Länge (°O)", "33.45;70.66", 70.66, 33.45),
        ("lat (deg N/S);lon (deg E/W)", "33.45;-70.66", -70.66, 33.45),
        ("lat;lon", "33.45 S;70.66°W", -70.66, -33.45),
        ("lat;N/S;lon;E/W", "33.45;S;70.66;E", 70.66, -33.45),
    ],
)
def test_hemispheres(tmp_path, header, cells, lon, lat):
    file = table_of(tmp_path, f"{header};PGA_475 (g);PGA_975 (g)\n{cells};0.1;0.2\n").name
    (tmp_path / "s.csv").write_text(f"{header};floors\n{cells};3\n", encoding="utf-8")
    (site,) = rtgis.site_risk(file, sites=tmp_path / "s.csv", out_unit="g").table().itertuples()
    assert (site.lon, site.lat, site.ag_ref) == pytest.approx((lon, lat, 0.1))


@pytest.mark.parametrize(
    ("text", "words"),
    [("Lat (S),Lon\n1,100\n-1,100\n", "both a hemisphere and signs"), ("Lat,Lon (O)\n1,9\n", "east .Ost. or west")],
)
def test_unclear_hemispheres(tmp_path, text, words):
    with pytest.raises(rtgis.InputError, match=words):
        table_of(tmp_path, text)


@pytest.mark.parametrize("header", ["lat_s,lon_s", "lat_s,lat_n", "Lat. period (s),height"])
def test_endings_that_are_no_hemisphere(tmp_path, header):
    assert table_of(tmp_path, f"{header}\n33,70\n").numbers(0).tolist() == [33]


@pytest.mark.parametrize(
    ("header", "style", "numbers"),
    [
        ("PoE in 50 years (%)", "0%", [10, 2.9]),
        ("PGA [%g]", "0.0%", [10, 2.9]),
        ("drift in percent", "0.0%", [10, 2.9]),
        ("PoE in 50 years", "0%", [0.1, 0.029]),
        ("PGA 10% in 50", "0%", [0.1, 0.029]),
        ("PoE (%)", '0.0"%"', [0.1, 0.029]),
        ("PoE (%)", "0.000", [0.1, 0.029]),
    ],
)
def test_cells_that_a_sheet_shows_in_per_cent_under_a_header_in_per_cent(tmp_path, header, style, numbers):
    book = openpyxl.Workbook()
    for row in ([header, "other"], [0.1, 1], [0.029, 2]):
        book.active.append(row)
    for cell in ("A2", "A3"):
        book.active[cell].number_format = style
    book.save(tmp_path / "h.xlsx")
    assert read_table(tmp_path / "h.xlsx").numbers(0).tolist() == numbers

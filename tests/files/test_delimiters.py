"""A mark within cells is not taken for the delimiter."""

from itertools import permutations

import pytest

from rtgis.files.tables import read_table


@pytest.mark.parametrize("marked_rows", [12, 10, 3])
@pytest.mark.parametrize("weights", ["0.9 {} 0.1", "0.8{0}0.15{0}0.05"])
@pytest.mark.parametrize(("delimiter", "mark"), list(permutations(",;\t|", 2)))
def test_a_list_within_a_cell(tmp_path, delimiter, mark, weights, marked_rows):
    lists = [weights.format(mark) if row < marked_rows else "1" for row in range(12)]
    rows = [["class", "median", "beta", "weights"], *([f"C{i}", f"0.{i}5", "0.45", lists[i]] for i in range(12))]
    (tmp_path / "t.csv").write_text("".join(delimiter.join(row) + "\n" for row in rows), encoding="utf-8")
    table = read_table(tmp_path / "t.csv")
    assert (table.headers, table.texts(3)) == (rows[0], lists)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Hazard, 2016\n1;0,5\n2;1,5\n3;2,5\n", [0.5, 1.5, 2.5]),
        ("town, state;a;b\nAa, BY;1;2\nBb, BW;3;4\n", [1, 3]),
        ("name;a;weights\nAa;0,5;0,9 | 0,1\nBb;1,5;0,8 | 0,2\nCc;2,5;0,8 | 0,2\n", [0.5, 1.5, 2.5]),
        ("date,a\n1 5 2020,0.5\n2 5 2020,1.5\n3 5 2020,2.5\n4 5 2020,3.5\n", [0.5, 1.5, 2.5, 3.5]),
    ],
)
def test_commas_and_spaces_within_cells(tmp_path, text, column):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    assert read_table(tmp_path / "t.csv").numbers(1).tolist() == column

"""A layer says how it adds up over a region, and the table follows."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

import rtgis
from rtgis.study.layers.kinds import KINDS, LayerKind, Shown
from tests import support


def test_a_total_is_summed_by_the_share_of_each_cell(inputs, monkeypatch):
    kind = LayerKind("houses", "population", lambda cells: np.full(len(cells.ag_ref), 7.0), is_total=True)
    monkeypatch.setitem(KINDS, kind.name, replace(kind, shown=Shown(regions=20)))
    table = rtgis.risk_map(inputs / "hazard.csv", regions=inputs / "halves.gpkg").regions().set_index("Region")
    assert table["People: sum"].to_dict() == pytest.approx({"West": 7 * 15, "East": 7 * 10})


def test_classes_give_their_areas(inputs, monkeypatch):
    kind = KINDS["status"]
    monkeypatch.setitem(KINDS, kind.name, replace(kind, shown=Shown(regions=20)))
    table = rtgis.risk_map(inputs / "hazard.csv", regions=inputs / "halves.gpkg", **support.GENERIC).regions()
    west = table.set_index("Region").loc["West"].filter(like="Status of the solution")
    km2 = Geod(ellps="WGS84").polygon_area_perimeter([7.95, 8.25, 8.25, 7.95], [47.95, 47.95, 48.45, 48.45])[0] / 1e6
    assert list(west) == pytest.approx([km2, 0, 0, 0, 0], rel=1e-3)

"""Comparing hazard with what its written layout loads."""

import numpy as np
import pytest

from rtgis.hazard import read
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.write_layout import write_layout


def facts(hazard):
    """Return all that a study takes from each selected measure and statistic."""
    found = []
    for part in (part for measure in hazard.by_measure for part in measure.by_statistic):
        curves = part.selection
        sites = curves.sites
        places = (sites.x, sites.y, sites.names, sites.crs) if sites else (curves.grid,)
        labels = (curves.name, curves.imt, curves.statistic, curves.unit, curves.ground, curves.credit, curves.demo)
        found.append((curves.values.sample(), curves.axis, *places, *labels, [file.sha256 for file in curves.files]))
    return found


def selections(hazard):
    """Return the hazard, or each of its measures and statistics if the choice is open."""
    if not hazard.choice.undecided:
        return [hazard]
    names = [kind._asdict() for kind in hazard.kinds]
    parts = [hazard._part(**{key: name for key, name in kind.items() if name}) for kind in names]
    return [part for part in parts if not part.choice.needs]


def assert_layout_loads_the_same(hazard, path):
    assert write_layout(hazard, path, overwrite=True) == []
    again = read.examine(
        HazardSettings.of({"source": path, "k1": hazard.settings.k1}), shape_source=hazard.shape_source
    )
    assert list(again.kinds) == list(hazard.kinds)
    for before, after in zip(selections(hazard), selections(again), strict=True):
        np.testing.assert_equal(facts(after), facts(before))
        assert [note.key for note in after.all_notes] == [note.key for note in before.all_notes]


@pytest.fixture(autouse=True)
def _every_read_is_repeated_from_its_layout(monkeypatch, tmp_path_factory):
    """A module that imports this has each of its files read twice."""
    open_hazard = read.open_hazard

    def open_twice(settings, arrays=None, shape_source=None):
        hazard = open_hazard(settings, arrays, shape_source)
        if not arrays:
            assert_layout_loads_the_same(hazard, tmp_path_factory.mktemp("layout") / "layout.toml")
        return hazard

    monkeypatch.setattr(read, "open_hazard", open_twice)

"""The places of a case that deserve a warning: counted where they are solved, and put into words at the end."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from rtgis.core.curves import INVALID, NO_DATA, SOLVED, UNREACHABLE
from rtgis.core.numerics import Bools
from rtgis.study.cases import Case
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.sample import LIMITS
from rtgis.text import Note, Topic, distinct, listed

STEEP = 8.0
_TOPICS: dict[str, Topic] = {"mostly_extrapolated": "extrapolation"}


def count_places(places: Mapping[str, Bools]) -> Counter[str]:
    """Count the marked places of each warning."""
    return Counter({key: int(np.count_nonzero(marks)) for key, marks in places.items()})


def count_soil_warnings(cells: Cells) -> Counter[str]:
    """Count the places whose soil gives no curve, by the key of the warning's text."""
    return count_places(cells.site.soil_warnings())


def count_warnings(cells: Cells) -> Counter[str]:
    """Count the places that deserve a warning, by the key of its text."""
    case, status = cells.case, cells["status"]
    steep = "steep_on_soil" if case.soil else "steep"
    warning_counts = {
        "above_range": cells["ag_risk"] > (case.max_design or np.inf),
        "some_unreachable": status == UNREACHABLE,
        "some_invalid": (status == INVALID) & ~cells.site.lost_to_soil,
        "no_shape": (cells.site.given_state == NO_DATA) & ~np.isnan(cells["ag_ref"]) & (case.hazard.shape is not None),
        steep: (cells["k1"] > STEEP) & (status == SOLVED),
        "mostly_extrapolated": (cells["tail_share"] > 0.5) & (status == SOLVED),
        **cells.site.soil_warnings(),
        **cells.site.tail_warnings(),
    }
    return count_places(warning_counts)


def counted_notes(counts: Mapping[str, int], case: Case) -> list[Note]:
    """Return the warnings that *counts* stand for."""
    about = {"model": case.model.name, "limit": (case.max_design or 0) / case.unit.factor, "unit": case.unit.label}
    about |= {"k1": STEEP, **LIMITS}
    return [Note(key, _TOPICS.get(key, "general"), count=count, **about) for key, count in counts.items() if count]


def labels(cases: list[Case]) -> Note:
    """Return the names of *cases* as a list in words."""
    return listed([case.label_note for case in cases], "semicolon")


def notes_of_cases(cases: list[Case], notes: list[list[Note]]) -> list[Note]:
    """Return the *notes* of each of *cases*. Each is said once and names its cases, unless all the cases have it."""
    owners: dict[str, tuple[Note, list[Case]]] = {}
    for case, case_notes in zip(cases, notes, strict=True):
        for note in distinct(case_notes):
            owners.setdefault(str(note), (note, []))[1].append(case)
    return [
        note if len(some) == len(cases) else Note("in_scenario", note.topic, name=labels(some), note=note)
        for note, some in owners.values()
    ]

"""The places of a case that deserve a warning: counted where they are solved, and put into words at the end."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from rtgis.core.curves import INVALID, MAX_CURVATURE, NO_DATA, SOLVED, UNREACHABLE
from rtgis.core.numerics import Bools
from rtgis.hazard.soil.site_term import MAX_VS30, MIN_VS30
from rtgis.hazard.soil.vs30 import in_range
from rtgis.study.cases import Case
from rtgis.study.layers.cells import Cells
from rtgis.text import Note, distinct, listed

STEEP = 8.0


def _counted(warning_counts: Mapping[str, Bools]) -> Counter[str]:
    return Counter({key: int(np.count_nonzero(places)) for key, places in warning_counts.items()})


def _lost_to_soil(cells: Cells) -> Bools:
    """Return the places that have a curve on rock and none on soil."""
    return np.asarray((cells.given_state == SOLVED) & (cells.surface_state != SOLVED))


def _soil_warnings(cells: Cells) -> dict[str, Bools]:
    """Return the places that are lost to the soil, by the cause."""
    if cells.case.soil is None:
        return {}
    lost, warning_counts = _lost_to_soil(cells), {}
    if cells.case.vs30:
        warning_counts["vs30_missing"] = lost & np.isnan(cells.vs30)
        warning_counts["vs30_outside"] = lost & ~np.isnan(cells.vs30) & ~in_range(cells.vs30)
        lost = lost & in_range(cells.vs30)
    warning_counts["soil_not_rising"] = lost & (cells.surface_state == INVALID)
    warning_counts["soil_without_pga"] = lost & (cells.surface_state != INVALID)
    return warning_counts


def _tail_warnings(cells: Cells) -> dict[str, Bools]:
    if cells.case.settings.tail != "curved":
        return {}
    curvatures = (cells.surface if cells.surface.curved else cells.given).curvatures()
    return {"tail_stays_straight": curvatures == 0, "tail_bend_bounded": curvatures == MAX_CURVATURE}


def count_soil_warnings(cells: Cells) -> Counter[str]:
    """Count the places whose soil gives no curve, by the key of the warning's text."""
    return _counted(_soil_warnings(cells))


def count_warnings(cells: Cells) -> Counter[str]:
    """Count the places that deserve a warning, by the key of its text."""
    case, status = cells.case, cells["status"]
    steep = "steep_on_soil" if case.soil else "steep"
    warning_counts = {
        "above_range": cells["ag_risk"] > (case.max_design or np.inf),
        "some_unreachable": status == UNREACHABLE,
        "some_invalid": (status == INVALID) & ~_lost_to_soil(cells),
        "no_shape": (cells.given_state == NO_DATA) & ~np.isnan(cells["ag_ref"]) & (case.hazard.shape is not None),
        steep: (cells["k1"] > STEEP) & (status == SOLVED),
        "mostly_extrapolated": (cells["tail_share"] > 0.5) & (status == SOLVED),
        **_soil_warnings(cells),
        **_tail_warnings(cells),
    }
    return _counted(warning_counts)


def counted_notes(counts: Mapping[str, int], case: Case) -> list[Note]:
    """Return the warnings that *counts* stand for."""
    about = {"model": case.model.name, "limit": (case.max_design or 0) / case.unit.factor, "unit": case.unit.label}
    about |= {"k1": STEEP, "min": MIN_VS30, "max": MAX_VS30, "bend": MAX_CURVATURE}
    return [Note(key, count=count, **about) for key, count in counts.items() if count]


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
        note if len(some) == len(cases) else Note("in_scenario", name=labels(some), note=note)
        for note, some in owners.values()
    ]

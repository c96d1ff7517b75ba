"""How much of its area a study has results for, and why not for the rest.

Points spread over the area are looked up in the results and, by another way, in the inputs.
"""

import numpy as np

from rtgis.core.curves import INVALID, NO_DATA
from rtgis.core.numerics import Array, Bools
from rtgis.errors import InputError
from rtgis.geo.crs import WGS84, spread_over
from rtgis.geo.places import Points
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.study.run.area import Area
from rtgis.study.run.grids import Inputs
from rtgis.study.run.store import Store
from rtgis.text import Note, listed

_POINTS, _MAX_LOOKUPS = 20_000, 4000
_NOTABLE_LOSS, _NOTABLE_CAUSE = 0.1, 0.005
_MAX_UNEXPLAINED = 0.01


def _lacks_vs30(vs30: Vs30 | None, places: Points, is_on_grid: Bools) -> Bools:
    """Return which *places* have no Vs30 on a map. It ends with the grid of Vs30, though a point may reach on."""
    if vs30 is None:
        return np.zeros(len(places), bool)
    lacks = np.isnan(vs30.at(places))
    if vs30.grid is not None:
        lacks |= ~is_on_grid & ~vs30.grid.holds(*vs30.grid.cells_at(places.x, places.y, places.crs))
    return lacks


def _causes(inputs: Inputs, places: Points, status: Array, is_on_grid: Bools) -> Array:
    """Return why each of *places* has no result, as the key of a text."""
    (hazard, vs30), where = inputs, (places.x, places.y, places.crs)
    values = hazard.values.at(*where)
    causes = {
        "lost_invalid": status == INVALID,
        "lost_no_hazard": np.isnan(values).all(axis=1) | ~hazard.grid.holds(*hazard.grid.cells_at(*where)),
        "lost_no_curve": hazard.curves(values, *where).levels_at([])[1] == NO_DATA,
        "lost_no_vs30": _lacks_vs30(vs30, places, is_on_grid),
        "lost_in_cell": is_on_grid,
    }
    return np.select(list(causes.values()), list(causes), "unexplained")


def _lost_shares(area: Area, inputs: Inputs, store: Store, status_key: str) -> dict[str, float]:
    """Return the share that each cause takes of the area within the border or, without one, of that with hazard."""
    places = Points(*spread_over(area.border.geometry if area.border else inputs.hazard.grid.footprint(), _POINTS))
    rows, cols = area.grid.cells_at(places.x, places.y, WGS84)
    status = store.cells(status_key, rows, cols)
    lost = np.flatnonzero((status == NO_DATA) | (status == INVALID))
    if not len(lost):
        return {}
    asked = np.random.default_rng(0).permutation(lost)[:_MAX_LOOKUPS]
    causes = _causes(inputs, places.part(asked), status[asked], area.grid.holds(rows, cols)[asked])
    counts = {str(cause): np.mean(causes == cause) * len(lost) for cause in np.unique(causes)}
    total = len(places) - (0 if area.border else counts.pop("lost_no_hazard", 0))
    return {cause: float(count / total) for cause, count in counts.items()}


def _listed(shares: dict[str, float], inputs: Inputs) -> Note:
    names = {"hazard": inputs.hazard.name, "vs30": inputs.vs30.name if inputs.vs30 else ""}
    notable = sorted((cause for cause in shares if shares[cause] >= _NOTABLE_CAUSE), key=lambda cause: -shares[cause])
    return listed((Note(cause, share=max(round(100 * shares[cause]), 1), **names) for cause in notable), "semicolon")


def check_coverage(area: Area, inputs: Inputs, store: Store, status_key: str) -> list[Note]:
    """Return a warning if a tenth of the area has no result. Refuse a grid that leaves out places with all inputs."""
    shares = _lost_shares(area, inputs, store, status_key)
    if (unexplained := shares.pop("unexplained", 0)) > _MAX_UNEXPLAINED:
        raise InputError(
            f"The grid of {area.grid} leaves out {unexplained:.0%} of the study area, although {inputs.hazard.name} "
            "has values there. Give a --crs that is made for this area, or none."
        )
    lost = sum(shares.values())
    if lost < _NOTABLE_LOSS:
        return []
    key = "area_lost" if area.border else "hazard_lost"
    return [Note(key, share=min(round(100 * lost), 99), causes=_listed(shares, inputs))]

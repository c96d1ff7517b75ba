"""The towns that a result concerns."""

import numpy as np

from rtgis.geo.places import Town
from rtgis.study.cases import Case
from rtgis.study.layers.entries import zones
from rtgis.study.questions.regions import at_towns, towns_of
from rtgis.study.run.results import Results

_BY_CHANGE = {"new": zones.RISK_ONLY, "kept": zones.BOTH, "released": zones.CODE_ONLY}


def affected_towns(results: Results, case: Case) -> dict[str, list[Town]]:
    """Return the towns where design is `new`, `kept` or `released` or, without a present rule, `required`.

    Each list starts with the largest, and none is empty.
    """
    if not case.zone_model:
        return {}
    layer, codes = ("zone_change", _BY_CHANGE) if case.rule else ("design_zone", {"required": zones.REQUIRED})
    towns = towns_of(results)
    found = at_towns(results, towns, [case.key(layer)])[case.key(layer)]
    return {key: [towns[i] for i in np.flatnonzero(found == code)] for key, code in codes.items() if code in found}


def most_shaken_towns(results: Results, case: Case) -> list[Town]:
    """Return the towns that have a design motion, from the highest to the lowest."""
    towns = towns_of(results)
    motions = at_towns(results, towns, [case.key("ag_risk")])[case.key("ag_risk")]
    return [towns[i] for i in np.argsort(-motions, kind="stable") if not np.isnan(motions[i])]

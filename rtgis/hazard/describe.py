"""What was read, for `rtgis inspect`."""

from typing import Any

import numpy as np

from rtgis.core.curves import INVALID, NO_DATA
from rtgis.errors import InputError, shortlist
from rtgis.geo.longitudes import together
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.fields.points import ScatteredField
from rtgis.hazard.model import Hazard
from rtgis.hazard.select.contents import unknown_words
from rtgis.hazard.series import Series


def _cause(series: Series) -> str:
    return f"{unknown_words([series])} is not understood" if series.metadata.unknown else "it has no return period"


def _enter(roles: dict[str, dict[str, str]], series: list[Series], prefix: str) -> None:
    """Enter the meanings of whole columns. Those of a long table have their roles from the reader."""
    for member in series:
        if not member.in_long_table:
            roles[member.file][member.column] = f"{prefix}{member.metadata}"


def column_roles(hazard: Hazard) -> dict[str, dict[str, str]]:
    """Return what each column of each file was taken for."""
    contents = hazard.contents
    chosen = [] if hazard.choice.undecided else hazard.choice.series
    roles = {file: dict(of_file) for file, of_file in contents.roles.items()}
    for series in contents.left_out:
        roles[series.file][series.column] = f"not used: {_cause(series)}"
    _enter(roles, contents.series, "not chosen: " if chosen else "")
    _enter(roles, chosen, "")
    return roles


def _points(series: list[Series]) -> str:
    meanings = [member.metadata for member in series]
    if levels := [metadata.level for metadata in meanings if metadata.level is not None]:
        return f"{len(levels)} levels from {min(levels):g} to {max(levels):g}"
    if periods := sorted(metadata.implied_return_period for metadata in meanings if metadata.implied_return_period):
        return f"{shortlist(f'{period:.0f}' for period in periods)} years"
    exceedances = [metadata.probability or metadata.bare for metadata in meanings]
    return (
        f"at {shortlist(f'{exceedance:g}' for exceedance in exceedances if exceedance)}"
        if any(exceedances)
        else "no return period"
    )


def holdings(hazard: Hazard) -> list[dict[str, Any]]:
    """Return every measure and statistic of the files, with its points of the curve."""
    return [
        {"imt": kind.imt, "statistic": kind.statistic, "points": _points(series)}
        for kind, series in hazard.kinds.items()
    ]


def describe(hazard: CurveSet) -> dict[str, Any]:
    """Return the facts of a selection. A large raster's counts are those of a sample of its cells."""
    values = hazard.values.sample()
    sites = hazard.sites
    values = values[~np.isnan(values).all(axis=1)]
    period = 475.0 if len(hazard.axis) > 1 else hazard.return_periods[0]
    (levels,), status = hazard.own_curves(values).levels_at([period])
    facts: dict[str, Any] = {"sites": len(sites) if sites else None}
    try:
        grid = hazard.values.own_grid()
        kind = "interpolated to " if isinstance(hazard.values, ScatteredField) else ""
        facts |= {"grid": f"{kind}{grid}", "extent_in_degrees": list(together(grid.footprint()).bounds)}
    except InputError as error:
        facts["grid"] = f"none. {error}"
    return facts | {
        "intensity_measure": hazard.imt or "not stated, so only generic models apply; --imt states it",
        "statistic": hazard.statistic,
        "unit": hazard.unit.name,
        "return_periods": list(hazard.return_periods),
        "levels": [] if hazard.return_periods else list(hazard.axis / hazard.unit.factor),
        f"range_at_{period:.0f}_years": [
            float(pick.reduce(levels, initial=np.nan)) / hazard.unit.factor for pick in (np.fmin, np.fmax)
        ],
        "curves_checked": len(values),
        f"below_the_floor_at_{period:.0f}_years": int(
            np.sum(np.isnan(levels) & (status != INVALID) & (status != NO_DATA))
        ),
        "invalid": int(np.sum(status == INVALID)),
    }

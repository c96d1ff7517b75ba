"""Results at single places: given by coordinates, by a town's name or in a table, or the hazard's own sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.core.curves import NO_DATA, Curves
from rtgis.core.numerics import Array, Floats
from rtgis.core.units import Unit
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import fold, read_table
from rtgis.fragility.samplers import Ensemble
from rtgis.geo.borders import country_border
from rtgis.geo.crs import WGS84, parse_crs, transform
from rtgis.geo.places import Points, Town, find_towns, place_columns, read_points, spellings
from rtgis.hazard.curveset import CurveSet
from rtgis.risk.ensemble import sample_motions
from rtgis.study.cases import Scenario, prepare
from rtgis.study.layers.compute import compute, count_troubles, layers_of, risk_curves, trouble_notes
from rtgis.study.run.results import output_unit
from rtgis.study.settings.model import RiskSettings, SiteSettings
from rtgis.text import Note

MOST_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class SiteResults:
    """The layers of one scenario at some places, which are in WGS 84."""

    hazard: CurveSet
    scenario: Scenario
    unit: Unit
    points: Points
    curves: Curves
    values: dict[str, Array]
    notes: list[Note]

    def histogram(self, site: int, bins: int = 12) -> tuple[Array, Array]:
        """Return the counts and the edges of an ensemble's design motions at one site."""
        assert isinstance(self.scenario.model, Ensemble)
        curves = risk_curves(self.curves[site : site + 1], self.scenario)[0]
        return np.histogram(
            sample_motions(curves, self.scenario.model, self.scenario.target)[0] / self.unit.factor, bins
        )

    def records(self) -> list[dict[str, Any]]:
        """Return one dict per site, with its name, position and layers."""
        names = self.points.names or [None] * len(self.points)
        columns = {"name": names, "lon": self.points.x.tolist(), "lat": self.points.y.tolist()}
        columns |= {key: values.tolist() for key, values in self.values.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _town_points(towns: Sequence[Town]) -> Points:
    return Points(
        np.array([t.lon for t in towns]), np.array([t.lat for t in towns]), names=tuple(t.name for t in towns)
    )


def _town(name: str, hazard: CurveSet, country: str | None, notes: list[Note]) -> Town:
    """Return the town called *name*, preferring one that the hazard covers."""
    towns = find_towns(name, country)
    points = _town_points(towns)
    covered = [not np.isnan(row).all() for row in hazard.values.at(points.x, points.y, WGS84)]
    town, *others = [town for town, known in zip(towns, covered, strict=True) if known] or towns[:1]
    if others:
        listed = shortlist((f"{other.name} ({other.lon:.2f}, {other.lat:.2f})" for other in others), 4)
        notes.append(Note("several_towns", name=name, town=town.name, lon=town.lon, lat=town.lat, others=listed))
    return town


def _named_sites(
    names: Sequence[str], hazard: CurveSet, country: str | None, notes: list[Note]
) -> tuple[Points, Floats]:
    """Return the places with these *names*, and their values: the hazard's own sites, and else towns."""
    own: dict[str, list[int]] = {}
    for row, name in enumerate(hazard.sites.names or () if hazard.sites else ()):
        for spelling in spellings(name):
            own.setdefault(spelling, []).append(row)
    places, values = list[Points](), list[Floats]()
    for name in names:
        if hazard.sites and (rows := own.get(fold(name))):
            sites = hazard.sites.part(np.array(rows))
            places.append(Points(*transform(sites.x, sites.y, sites.crs, WGS84), names=sites.names))
            values.append(hazard.values.sample()[rows])
        elif own and hazard.sites and np.isnan(hazard.sites.x).all():
            raise InputError(f"{hazard.name} has no row '{name}'. {suggest(name, hazard.sites.names or ())}")
        else:
            places.append(_town_points([_town(name, hazard, country, notes)]))
            values.append(hazard.values.at(places[-1].x, places[-1].y, WGS84))
    x, y = (np.concatenate([getattr(one, axis) for one in places]) for axis in "xy")
    return Points(x, y, names=tuple(name for one in places for name in one.names or ())), np.concatenate(values)


def _coordinates(pairs: list[Any]) -> Points:
    try:
        x, y = np.array([pair.split(",") if isinstance(pair, str) else pair for pair in pairs], float).T
    except ValueError:
        x = y = np.array([np.nan])
    if np.ndim(x) != 1 or not np.all((np.abs(y) <= 90) & (x >= -180) & (x <= 360)):
        raise InputError(
            f"--at takes longitude, then latitude, with decimal points, as in 6.95,50.93; not {shortlist(pairs)}."
        )
    return Points(x, y)


def _table_sites(
    path: str | Path, hazard: CurveSet, country: str | None, crs: str | None, notes: list[Note]
) -> tuple[Points, Floats]:
    table = read_table(path, encoding=hazard.settings.encoding)
    columns = place_columns(table, {}, fix="Name the columns lon and lat.")
    if not columns:
        raise InputError(
            f"{path} has neither lon and lat nor a column 'name' of towns, only {shortlist(table.headers)}. "
            "Rename them."
        )
    if list(columns) == ["name"]:
        return _named_sites(table.texts(columns["name"]), hazard, country, notes)
    fallback = hazard.settings.input_crs if "x" in columns else None
    points = read_points(table, columns, parse_crs(crs or fallback) if crs or fallback else None, flag="--sites-crs")
    return points, hazard.values.at(points.x, points.y, points.crs)


def _own_sites(hazard: CurveSet) -> tuple[Points, Floats]:
    if hazard.sites is not None:
        points, values = hazard.sites, hazard.values.sample()
    elif (grid := hazard.grid).size > MOST_CELLS:
        raise InputError(
            f"{hazard.name} has {grid.size:,} cells. Choose some with --at, --place or --sites, or use `rtgis map`."
        )
    else:
        values, (x, y) = hazard.values.on(grid, grid.whole), grid.centres(grid.whole)
        known = ~np.isnan(values).all(axis=1)
        points, values = Points(x[known].round(9), y[known].round(9), grid.crs), values[known]
    if not len(points):
        raise InputError(f"{hazard.name} has no value in any cell. Check the file.")
    return points, values


def _check_covered(hazard: CurveSet, points: Points, values: Floats) -> None:
    if not np.isnan(values).all():
        return
    if hazard.sites is not None and np.isnan(hazard.sites.x).all():
        raise InputError(
            f"{hazard.name} does not say where its curves are from. Drop --at, --place and --sites, or pass --join."
        )
    swapped = not np.isnan(hazard.values.at(points.y, points.x, points.crs)).all()
    where = points.names[0] if points.names else f"({points.x[0]:g}, {points.y[0]:g})"
    raise InputError(
        f"{hazard.name} has no value at {where}{' or any other site' if len(points) > 1 else ''}. "
        + (
            "Longitude and latitude look swapped: give longitude first."
            if swapped
            else "`rtgis inspect` shows its extent."
        )
    )


def run_sites(hazard: CurveSet, settings: RiskSettings, where: SiteSettings, out_unit: str | None) -> SiteResults:
    """Compute one scenario at the chosen places. They are looked up without clipping to any border."""
    at, place, sites, sites_crs = where.at, where.place, where.sites, where.sites_crs
    country = country_border(where.country).code if where.country else None
    scenario, unit, notes = prepare(settings, hazard, country), output_unit(hazard, out_unit), hazard.cautions
    if place is not None:
        points, given = _named_sites(place, hazard, country, notes)
    elif sites is not None:
        points, given = _table_sites(sites, hazard, country, sites_crs, notes)
    elif at is not None:
        points = _coordinates(at)
        given = hazard.values.at(points.x, points.y, points.crs)
    else:
        points, given = _own_sites(hazard)
    _check_covered(hazard, points, given)
    curves = hazard.curves(given, points.x, points.y, points.crs)
    values = compute(curves, scenario, unit)
    troubles = count_troubles(values, scenario, unit)
    troubles["sites_outside"] = int(np.sum(values["status"] == NO_DATA)) - troubles["no_shape"]
    if hazard.sites is None and len(hazard.axis) > 1:
        missing = np.isnan(curves.levels + curves.rates)
        troubles["partial_curves"] = int(np.sum(missing.any(axis=1) & ~missing.all(axis=1)))
    ordered = {layer.kind: values[layer.kind] for layer in layers_of(scenario)} | values
    in_degrees = Points(*transform(points.x, points.y, points.crs, WGS84), names=points.names)
    return SiteResults(
        hazard, scenario, unit, in_degrees, curves, ordered, notes + trouble_notes(troubles, scenario, unit)
    )

"""The keywords of the public functions, for editors and type checkers.

scripts/build_keywords.py writes this file from the fields of the settings.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from pyproj import CRS

from rtgis.fragility.models import Fragility


class _WorkerKeys(TypedDict, total=False):
    """Fields of `WorkerSettings`."""

    workers: int | None
    """Threads. Default: one per core, up to 8."""
    scheduler: str | None
    """Run the tiles on this Dask cluster."""


class _StyleKeys(TypedDict, total=False):
    """Fields of `StyleSettings`."""

    only: str | Sequence[str] | None
    """Write only some of tif,png,qgis,tables,report,web."""
    lang: Literal["en", "de", "es"] | None
    """One of en, de, es. Default: en."""
    title: str | None
    """Title of the maps and the report."""
    author: str | None
    """Author, for the report and the summary."""
    draft: str | None
    """Name of this draft, for the report and the summary."""
    basemap: str | Path | None
    """A contextily provider, a tile URL or a raster to draw underneath."""
    map_format: str | Sequence[str] | None
    """Formats of the maps besides PNG: pdf,svg."""
    breaks: str | Sequence[float] | Sequence[str] | Mapping[str, Any] | None
    """Class limits of the motions, in `out_unit`, such as 0.4,0.8,1.6; or of a layer, as k1=2,3. May be several."""


class _OutputKeys(TypedDict, total=False):
    """Fields of `OutputSettings`."""

    out_unit: str | None
    """Unit of the resulting motions. Default: m/s2."""


class _AreaKeys(TypedDict, total=False):
    """Fields of `AreaSettings`."""

    boundary: str | Path | None
    """Clip to the polygons of a vector file (FILE::LAYER chooses a layer)."""
    crs: str | int | CRS | None
    """Coordinate system of the results. Default: the input's."""
    resolution: float | None
    """Cell size, in the units of that system. Default: the input's own grid."""


class _RegionKeys(TypedDict, total=False):
    """Fields of `RegionSettings`."""

    regions: str | Path | None
    """Regions of the tables: a vector file, or one of de-kreise, de-gemeinden, es-comunidades, es-provincias,
    es-municipios."""
    region_name: str | None
    """The field of `regions` that names them. Default: the likeliest."""
    region_key: str | None
    """The field with their official key. Default: the likeliest."""
    population: str | Path | None
    """A raster of people per cell, or a column of `regions`. de-kreise has its own."""


class _SoilKeys(TypedDict, total=False):
    """Fields of `SoilSettings`."""

    vs30: float | str | Path | None
    """Vs30 of the ground in m/s: a value, a raster, or a column of `sites` or `inventory`."""
    rock_vs30: float | None
    """Vs30 of the rock that the hazard is for. Default: what its files state, else 800."""
    amplification: str | Path | None
    """A site study's table of amplification (FILE::CODE chooses an ampcode)."""


class _ModelKeys(TypedDict, total=False):
    """Fields of `ModelSettings`."""

    p_design: float | None
    """With `beta`, a generic model: its failure probability at the design motion."""
    beta: float | None
    """With `p_design`: the dispersion."""
    reference_period: float | None
    """Return period of today's design motion. Default: the model's."""
    method: Literal["exact", "power-law"] | None
    """``exact`` (default) or power-law."""
    tail: Literal["straight", "curved"] | None
    """How curves go on beyond their data: straight (default) or curved."""
    slope_periods: str | Sequence[float] | None
    """Return periods of k0, k1 and the power law. Default: 475,2475."""
    hold_at_reference: bool | None
    """Hold P and beta at their values for the reference motion. Default: the model's choice."""
    max_direction_factor: float | None
    """Scale all motions, as ASCE 7 does for the maximum direction."""
    ensemble: Literal["martins", "kharazian"] | None
    """Uncertain fragility: martins or kharazian."""
    samples: int | None
    """Size of the ensemble. Default: 1000."""
    seed: int | None
    """Seed of the ensemble. Default: 0."""


class _ExtraKeys(TypedDict, total=False):
    """Fields of `ExtraSettings`."""

    importance_period: float | None
    """Add the importance factor that reaches this return period."""
    importance_factor: float | None
    """Add the return period that this importance factor reaches."""
    other_beta: float | None
    """Add the factor that moves the median capacity to this dispersion."""
    reduction_factor: bool | None
    """Add median capacity over design motion."""


class _RiskKeys(TypedDict, total=False):
    """Fields of `RiskSettings`."""

    name: str | None
    """The scenario's name, in legends and for its folder."""
    importance_class: str | None
    """The class of building that the scenario's target is for."""
    zone_fragility: Fragility | str | Path | Mapping[str, Any] | None
    """Model of a building without seismic design. Default: the main one if it qualifies, else RC-MRF-M-PW."""
    code_threshold: float | str | None
    """475-year PGA on rock from which design is required today. Default: the country's rule, else 0.04g."""
    code_importance: float | None
    """Importance factor by which today's code multiplies that PGA; Spain's has none. Default: 1."""


class _StudyKeys(TypedDict, total=False):
    """Fields of `Study`."""

    classes: Mapping[str, Any] | None
    """Importance classes, each with its target or a table of risk keys."""
    scenario: Sequence[Mapping[str, Any]] | None
    """Scenarios with risk settings of their own."""


class _SiteHazardKeys(TypedDict, total=False):
    """Fields of `SiteHazardSettings`."""

    tail: Literal["straight", "curved"] | None
    """How curves go on beyond their data: straight (default) or curved."""


class RiskMapOptions(
    _WorkerKeys,
    _StyleKeys,
    _OutputKeys,
    _AreaKeys,
    _RegionKeys,
    _SoilKeys,
    _ModelKeys,
    _ExtraKeys,
    _RiskKeys,
    _StudyKeys,
    total=False,
):
    """The further keywords of `risk_map`."""


class RunStudyOptions(
    _WorkerKeys,
    _StyleKeys,
    _OutputKeys,
    _AreaKeys,
    _RegionKeys,
    _SoilKeys,
    _ModelKeys,
    _ExtraKeys,
    _RiskKeys,
    _StudyKeys,
    total=False,
):
    """The further keywords of `run_study`."""

    out: str | Path | None
    """Folder for the results."""
    overwrite: bool | None
    """Replace earlier results. Other files are never touched."""
    country: str | None
    """Clip to this country, such as DE."""
    fragility: Fragility | str | Path | Mapping[str, Any] | None
    """Fragility model; see rtgis fragility list. Default: RC-MRF-M-RTO."""
    target: float | str | None
    """Annual failure rate, such as 5e-5 or 1%/50y. Default: the model's."""


class SiteRiskOptions(_SoilKeys, _ModelKeys, _ExtraKeys, _RiskKeys, total=False):
    """The further keywords of `site_risk` and `risk_spectrum`."""

    fragility: Fragility | str | Path | Mapping[str, Any] | None
    """Fragility model; see rtgis fragility list. Default: RC-MRF-M-RTO."""
    target: float | str | None
    """Annual failure rate, such as 5e-5 or 1%/50y. Default: the model's."""


class CalibrationOptions(_WorkerKeys, _AreaKeys, _RegionKeys, _SoilKeys, _ModelKeys, total=False):
    """The further keywords of `calibrate`."""

    fragility: Fragility | str | Path | Mapping[str, Any] | None
    """Fragility model; see rtgis fragility list. Default: RC-MRF-M-RTO."""
    country: str | None
    """Clip to this country, such as DE."""


class DamageMapOptions(_WorkerKeys, _StyleKeys, _AreaKeys, _RegionKeys, _SoilKeys, _SiteHazardKeys, total=False):
    """The further keywords of `damage_map`."""

    country: str | None
    """Clip to this country, such as DE."""


class OpenResultsOptions(_RegionKeys, total=False):
    """The further keywords of `open_results`."""


class SaveOptions(_StyleKeys, total=False):
    """The further keywords of `RiskMap.save`."""


class InventoryOptions(_SoilKeys, _SiteHazardKeys, total=False):
    """The further keywords of `expected_damage`."""

    fragility_unit: str | None
    """Unit of a table's medians, if its headers lack it."""
    imt: str | None
    """Which curves to use, of a class that has several intensity measures."""
    performance: str | Path | None
    """The demand, such as 5cm, or a table of class and Sd."""
    spectrum: str | None
    """The demand as ec8:TYPE:GROUND:AG, such as ec8:1:B:0.2g, or as atc40:CA:CV."""
    capacity: str | Path | None
    """With `spectrum` and curves in SD: a table of class, Sd and Sa."""
    procedure: Literal["n2", "atc40"] | None
    """``n2`` (default) or atc40."""
    behaviour: Literal["A", "B", "C"] | None
    """ATC-40's structural behaviour type. Default: B."""
    span: float | None
    """Under a hazard: the years in which damage is counted. Default: 50."""
    regions: str | Path | None
    """The regions that buildings are counted by."""
    input_crs: str | None
    """Coordinate system of the inventory."""


class TypologyOptions(TypedDict, total=False):
    """The further keywords of `fit_typology`."""

    unit: str | None
    """Unit of the table's motions, if its headers lack it."""
    imt: str | None
    """Intensity measure of the capacities, if the header lacks it."""
    where: str | Sequence[str] | None
    """Keep some rows: Author~Martins, Typology=MRF|W, Floors<=5. May be several."""
    column: Mapping[str, str] | Sequence[str] | None
    """The column of design, median, beta, period or ground. May be several."""
    spectrum_type: int | None
    """Convert Sa(T1) to PGA by this type of Eurocode 8 spectrum."""
    ground: str | None
    """Ground type for that conversion. Default: the table's."""
    grade: str | None
    """For fragility files: the damage grade that is failure. Default: the last."""
    through_origin: bool | None
    """Fit the median through the origin."""
    plateau_below: float | None
    """Add a floor: the mean capacity of buildings designed for less than A m/s2."""
    slope_from: float | None
    """Leave buildings designed for less than A m/s2 out of the line."""
    constant_beta: bool | None
    """Fit one dispersion for all design motions."""
    beta: float | None
    """Use this dispersion instead of fitting one."""
    name: str | None
    """Name of the model. Default: the name of `out`."""
    limit_state: str | None
    """What failure means. Default: `grade`, else collapse."""
    target: float | str | None
    """The model's default target. Default: 5e-5 for collapse."""
    bootstrap: int | None
    """Resamples for the intervals. Default: 2000."""
    seed: int | None
    """Seed of the resampling. Default: 0."""

"""The whole chain from a building file to its fragility curves."""

import glob
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.spectra import parse_spectrum
from rtgis.errors import InputError
from rtgis.files.documents import Document, read_document
from rtgis.fragility.cloud import FEW, CloudRegression, regress_cloud
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.stripes import StripeRegression, regress_stripes
from rtgis.structures.building import FORMAT_VERSION, Analysis, Building, Demand, Structure
from rtgis.structures.capacity import ULTIMATE_DROP, CapacityCurve, without_soft_start
from rtgis.structures.capacity_table import capacity_in
from rtgis.structures.column_results import read_columns
from rtgis.structures.exports import read_export
from rtgis.structures.grades import CRITERIA, ColumnResults, Grade, kohns_grades
from rtgis.structures.history import peak_displacements
from rtgis.structures.performance import PerformancePoint, performance_point
from rtgis.structures.pushover import Pushover, read_pushover
from rtgis.structures.recorders import read_recorders
from rtgis.structures.records import FEMA, Record, fema_records, notes_about, read_records
from rtgis.text import Note
from rtgis.text.values import formatted, shortlisted

Fits = CloudRegression | list[StripeRegression]


@dataclass(frozen=True, eq=False)
class Chain:
    """Every step of a derivation."""

    capacity: CapacityCurve
    idealised: CapacityCurve
    grades: list[Grade]
    intensities: Floats
    displacements: Floats
    fits: Fits
    curves: DamageCurves
    performance: PerformancePoint | None
    notes: list[Note]


def _given_capacity(structure: Structure, document: Document) -> tuple[CapacityCurve, Pushover]:
    """Return a capacity curve, and its rows as the steps of an analysis."""
    columns = read_export(document.resolve(structure.capacity or ""), structure.chosen_column, structure.case)
    curve, steps = capacity_in(columns, structure.units)
    return curve, replace(steps, notes=[*columns.notes(), *steps.notes])


def _capacity(structure: Structure, document: Document) -> tuple[CapacityCurve, Pushover]:
    if not (structure.pushover and structure.masses_t and structure.mode_shape):
        return _given_capacity(structure, document)
    path = document.resolve(structure.pushover)
    shape = structure.mode_shape
    if structure.reactions:
        pushover = read_recorders(
            path, document.resolve(structure.reactions), structure.units, structure.chosen_columns
        )
    else:
        pushover = read_pushover(path, column=structure.chosen_column, units=structure.units, case=structure.case)
    control = (structure.control_storey or 0) - 1
    if pushover.drift is None and structure.storey_heights_m:
        steepest = np.abs(np.diff([0, *shape]) / structure.storey_heights_m / shape[control]).max()
        pushover = replace(pushover, drift=steepest * pushover.displacement)
    masses = [1000 * mass for mass in structure.masses_t]
    curve = CapacityCurve.from_pushover(
        pushover.displacement, pushover.base_shear, masses=masses, mode_shape=shape, control=control
    )
    return curve, pushover


def martins_grades(curve: CapacityCurve, drift: Floats | None, cap: float | None) -> list[Grade]:
    """Return yield, by bilinearisation, and collapse, at a 20 % drop in force or where *drift* reaches *cap*."""
    ends = [(sd, "a 20 % drop in force")] if (sd := curve.after_drop(ULTIMATE_DROP)) else []
    if cap and drift is None:
        raise InputError("drift_cap needs a pushover with a column 'drift', or with storey_heights_m. Give one.")
    if cap and drift is not None and drift.max() >= cap:
        reached = np.maximum.accumulate(np.r_[0, drift][-len(curve.sd) :])
        ends.append((float(np.interp(cap, reached, curve.sd)), f"the drift cap of {cap:g}"))
    if not ends:
        raise InputError(
            "The curve ends before its force has dropped by 20 % or its drift reaches a cap. "
            "Push further, or set drift_cap."
        )
    end, reason = min(ends)
    return [
        Grade("yield", curve.yield_point(min(end, float(curve.sd[curve.peak])))[0], "bilinearisation"),
        Grade("collapse", end, reason),
    ]


def _column_notes(columns: ColumnResults | None, pushover: Pushover) -> list[Note]:
    notes = list(columns.notes) if columns else []
    if missing := [f"({key})" for key in CRITERIA if not columns or key not in columns.first]:
        notes.append(Note("criteria_without_results", criteria=shortlisted(missing)))
    if columns and columns.last_step != pushover.steps[-1]:
        notes.append(
            Note("column_steps_differ", columns=formatted(columns.last_step), pushover=formatted(pushover.steps[-1]))
        )
    return notes


def _grades(
    building: Building, document: Document, curve: CapacityCurve, pushover: Pushover, notes: list[Note]
) -> list[Grade]:
    rule, heights = building.grades, building.structure.storey_heights_m
    if rule.rule == "martins":
        return martins_grades(curve, pushover.drift, rule.drift_cap)
    if rule.rule == "kohns":
        columns = read_columns(document.resolve(rule.columns), rule.material) if rule.columns else None
        notes += _column_notes(columns, pushover)
        return kohns_grades(pushover, curve.sd[-len(pushover.steps) :], columns, rule.criteria)
    if rule.drifts and not heights:
        raise InputError(f"{document.locate('drifts')}: the rule hazus needs the height. Give storey_heights_m.")
    if rule.drifts:
        height = rule.alpha * sum(heights or ())  # HAZUS: Sd = drift · α · height
        return [Grade(name, drift * height, f"a drift of {drift:g}") for name, drift in rule.drifts.items()]
    return [Grade(name, sd, "the building file") for name, sd in (rule.sd_m or {}).items()]


def _check_building(idealised: CapacityCurve, grades: list[Grade], document: Document) -> None:
    if not 0.03 <= idealised.period <= 10:
        raise InputError(
            f"The building would have a period of {idealised.period:.3g} s. Check the units of its curve and masses."
        )
    if np.any(np.diff([grade.sd for grade in grades]) < 0):
        raise InputError(
            f"{document.locate('grades')}: the grades do not rise in displacement. List them from slight upward."
        )


def _performance(curve: CapacityCurve, demand: Demand | None) -> PerformancePoint | None:
    if demand is None:
        return None
    spectrum = parse_spectrum(demand.spectrum)
    return performance_point(curve, spectrum, procedure=demand.procedure, behaviour=demand.behaviour)


def _matching(pattern: str, document: Document) -> list[Path]:
    # Only the user's part is a pattern: the folder's own name may hold brackets.
    folder = document.path.absolute().parent
    names = sorted(glob.glob(pattern.replace("\\", "/"), root_dir=folder, recursive=True))  # noqa: PTH207
    paths = [Path(document.resolve(name)) for name in names]
    if "**" in pattern:
        paths = [path for path in paths if not path.is_dir()]
    if not paths:
        raise InputError(
            f"{document.locate('records')}: no file matches '{pattern}'. Names start at the building file's folder."
        )
    return paths


def _records(analysis: Analysis, document: Document, notes: list[Note]) -> list[Record]:
    """Return the records of all patterns. A file that matches several counts once."""
    records = fema_records() if FEMA in analysis.records else []
    any_plain = False
    paths = [path for pattern in analysis.records if pattern != FEMA for path in _matching(pattern, document)]
    for path in {path.resolve(): path for path in paths}.values():
        components, is_plain = read_records(path, analysis.unit, analysis.dt)
        records += components
        any_plain |= is_plain
    if (analysis.unit or analysis.dt) and not any_plain:
        notes.append(Note("records_state_units"))
    notes += notes_about(records)
    return records


def _time_histories(curve: CapacityCurve, records: list[Record], analysis: Analysis) -> tuple[Floats, Floats]:
    """Return the intensity and the peak displacement of each record at each scale or stripe."""
    unscaled = np.array([record.intensity(analysis.imt) for record in records])
    if not unscaled.all():
        raise InputError(f"The record {records[int(np.argmin(unscaled))].name} is zero throughout. Remove it.")
    scales = (
        np.outer(analysis.stripes, 1 / unscaled)
        if analysis.stripes
        else np.outer(analysis.scales, np.ones(len(unscaled)))
    )
    peaks = peak_displacements(
        curve,
        records * len(scales),
        scales=scales.ravel().tolist(),
        damping=analysis.damping,
        degradation=analysis.degradation,
    )
    return (scales * unscaled).ravel(), peaks


def _stripe_fit(stripes: tuple[float, ...], grade: Grade, sd: Floats) -> StripeRegression:
    reached = sd.reshape(len(stripes), -1) >= grade.sd
    try:
        return regress_stripes(stripes, np.full(len(stripes), reached.shape[1]), reached.sum(axis=1))
    except InputError as error:
        raise InputError(f"For the grade '{grade.name}': {error}") from None


def _fit(analysis: Analysis, grades: list[Grade], im: Floats, sd: Floats) -> tuple[Fits, list[float], list[float]]:
    """Return the regressions, and each grade's median and dispersion."""
    if analysis.stripes:
        fits = [_stripe_fit(analysis.stripes, grade, sd) for grade in grades]
        return fits, [fit.median for fit in fits], [float(np.hypot(fit.beta, analysis.beta_building)) for fit in fits]
    cloud = regress_cloud(
        im,
        sd,
        [grade.sd for grade in grades],
        min_edp=analysis.min_sd_m,
        beta_building=analysis.beta_building,
        dispersion=analysis.dispersion,
    )
    return cloud, list(cloud.medians), [cloud.beta] * len(grades)


def _last_grade_notes(worst: Grade, idealised: CapacityCurve, sd: Floats) -> list[Note]:
    notes = []
    if worst.sd > idealised.sd[-1] * (1 + 1e-9):
        notes.append(Note("last_grade_beyond_curve", grade=worst.name))
    if (reached := int(np.sum(sd >= worst.sd))) < FEW:
        notes.append(Note("last_grade_seldom_reached", reached=reached, count=str(len(sd)), grade=worst.name))
    return notes


def _soft_start(curve: CapacityCurve) -> list[Note]:
    if not (count := len(curve.sd) - len(without_soft_start(curve).sd)):
        return []
    return [Note("capacity_soft_start", sd=formatted(curve.sd[count], ".3g"))]


def _outside_the_analyses(grades: list[Grade], medians: list[float], im: Floats) -> list[Note]:
    low, high = formatted(im.min(), ".3g"), formatted(im.max(), ".3g")
    return [
        Note("derived_median_extrapolated", grade=grade.name, median=formatted(median, ".3g"), low=low, high=high)
        for grade, median in zip(grades, medians, strict=True)
        if not im.min() <= median <= im.max()
    ]


def derive(path: str | Path) -> Chain:
    """Run the building file *path*."""
    document = read_document(path, "building", FORMAT_VERSION)
    building = Building.of({"name": Path(path).stem, **document.values}, document)
    analysis = building.analysis

    curve, pushover = _capacity(building.structure, document)
    notes = [*building.idle_keys(), *pushover.notes, *pushover.convergence_notes()]
    grades = _grades(building, document, curve, pushover, notes)
    idealised = curve.idealise(building.structure.parts)
    if building.structure.parts > 2:
        notes += _soft_start(curve)
    _check_building(idealised, grades, document)
    point = _performance(curve, building.performance)

    im, sd = _time_histories(idealised, _records(analysis, document, notes), analysis)
    fits, medians, betas = _fit(analysis, grades, im, sd)
    notes += _last_grade_notes(grades[-1], idealised, sd) + _outside_the_analyses(grades, medians, im)
    values = {
        "name": building.name,
        "source": f"Derived from {Path(path).name} with {len(sd)} analyses",
        "design": building.design,
        "imt": analysis.imt,
        "grades": [grade.name for grade in grades],
        "medians": medians,
        "betas": betas,
    }
    return Chain(curve, idealised, grades, im, sd, fits, DamageCurves.of(values), point, notes)

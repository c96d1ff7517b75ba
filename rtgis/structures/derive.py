"""The whole chain from a building file to its fragility curves."""

import glob
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.spectra import parse_spectrum
from rtgis.errors import InputError, shortlist
from rtgis.files.documents import Document, read_document
from rtgis.files.tables import read_table
from rtgis.fragility.cloud import CloudRegression, regress_cloud
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.stripes import StripeRegression, regress_stripes
from rtgis.structures.building import FORMAT_VERSION, Analysis, Building
from rtgis.structures.capacity import ULTIMATE_DROP, CapacityCurve, capacity_in
from rtgis.structures.grades import CRITERIA, Grade, kohns_grades, read_columns
from rtgis.structures.history import peak_displacements
from rtgis.structures.performance import PerformancePoint, performance_point
from rtgis.structures.pushover import Pushover, read_pushover
from rtgis.structures.records import FEMA, Record, fema_records, read_record

_FEW = 5


@dataclass(frozen=True, eq=False)
class Chain:
    """Every step of a derivation."""

    capacity: CapacityCurve
    idealised: CapacityCurve
    grades: list[Grade]
    intensities: Floats
    displacements: Floats
    fits: CloudRegression | list[StripeRegression]
    curves: DamageCurves
    performance: PerformancePoint | None
    warnings: list[str]


def _capacity(building: Building, document: Document) -> tuple[CapacityCurve, Pushover]:
    structure = building.structure
    if not (structure.pushover and structure.masses_t and structure.mode_shape):
        table = read_table(document.resolve(structure.capacity or ""))
        curve = capacity_in(table)
        return curve, Pushover(np.arange(1.0, len(table) + 1), curve.sd[-len(table) :], curve.sa[-len(table) :], None)
    pushover, control = read_pushover(document.resolve(structure.pushover)), (structure.control_storey or 0) - 1
    if pushover.drift is None and structure.storey_heights_m:
        slope = np.abs(
            np.diff([0, *structure.mode_shape]) / structure.storey_heights_m / structure.mode_shape[control]
        ).max()
        pushover = Pushover(pushover.steps, pushover.displacement, pushover.base_shear, slope * pushover.displacement)
    masses = [1000 * mass for mass in structure.masses_t]
    return CapacityCurve.from_pushover(
        pushover.displacement, pushover.base_shear, masses=masses, mode_shape=structure.mode_shape, control=control
    ), pushover


def martins_grades(curve: CapacityCurve, drift: Floats | None, cap: float | None) -> list[Grade]:
    """Return yield, by bilinearisation, and collapse, at a 20 % drop in force or where *drift* reaches *cap*."""
    ends = [(sd, "a 20 % drop in force")] if (sd := curve.after_drop(ULTIMATE_DROP)) else []
    if cap and drift is None:
        raise InputError("drift_cap needs drifts. Give storey_heights_m, or a column 'drift' in the pushover table.")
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


def _grades(
    building: Building, document: Document, curve: CapacityCurve, pushover: Pushover, warnings: list[str]
) -> list[Grade]:
    rule, heights = building.grades, building.structure.storey_heights_m
    if rule.rule == "martins":
        return martins_grades(curve, pushover.drift, rule.drift_cap)
    if rule.rule == "kohns":
        columns = read_columns(document.resolve(rule.columns), rule.material) if rule.columns else None
        if missing := [f"({key})" for key in CRITERIA if not columns or key not in columns.first]:
            warnings.append(
                f"The criteria {shortlist(missing)} have no results and are left out, so grades may come too late."
            )
        return kohns_grades(pushover, curve.sd[-len(pushover.steps) :], columns, rule.criteria)
    if rule.drifts and not heights:
        raise InputError(f"{document.locate('drifts')}: the rule hazus needs the height. Give storey_heights_m.")
    scale = rule.alpha * sum(heights or ()) if rule.drifts else 1.0  # HAZUS: Sd = drift · α · height
    reason = "a drift of {:g}" if rule.drifts else "the building file"
    return [
        Grade(name, scale * value, reason.format(value)) for name, value in (rule.drifts or rule.sd_m or {}).items()
    ]


def _records(analysis: Analysis, document: Document) -> list[Record]:
    records = []
    for pattern in analysis.records:
        if pattern == FEMA:
            records += fema_records()
            continue
        # Only the user's part is a pattern: the folder's own name may hold brackets.
        names = sorted(glob.glob(pattern.replace("\\", "/"), root_dir=document.path.absolute().parent))  # noqa: PTH207
        if not names:
            raise InputError(
                f"{document.locate('records')}: no file matches '{pattern}'. Names start at the building file's folder."
            )
        records += [read_record(document.resolve(name), unit=analysis.unit, dt=analysis.dt) for name in names]
    return records


def _fit(
    analysis: Analysis, grades: list[Grade], im: Floats, sd: Floats
) -> tuple[CloudRegression | list[StripeRegression], list[float], list[float]]:
    if not analysis.stripes:
        cloud = regress_cloud(
            im,
            sd,
            [grade.sd for grade in grades],
            min_edp=analysis.min_sd_m,
            beta_building=analysis.beta_building,
            dispersion=analysis.dispersion,
        )
        return cloud, list(cloud.medians), [cloud.beta] * len(grades)
    by_stripe, fits = sd.reshape(len(analysis.stripes), -1), []
    for grade in grades:
        try:
            fits.append(
                regress_stripes(
                    analysis.stripes, np.full(len(by_stripe), by_stripe.shape[1]), np.sum(by_stripe >= grade.sd, axis=1)
                )
            )
        except InputError as error:
            raise InputError(f"For the grade '{grade.name}': {error}") from None
    return fits, [fit.median for fit in fits], [float(np.hypot(fit.beta, analysis.beta_building)) for fit in fits]


def derive(path: str | Path) -> Chain:
    """Run the building file *path*."""
    document = read_document(path, "building", FORMAT_VERSION)
    building, warnings = Building.of({"name": Path(path).stem, **document.values}, document), list[str]()
    analysis, demand = building.analysis, building.performance
    curve, pushover = _capacity(building, document)
    warnings += pushover.doubts()
    grades, idealised = _grades(building, document, curve, pushover, warnings), curve.idealise(building.structure.parts)
    if not 0.03 <= idealised.period <= 10:
        raise InputError(
            f"The building would have a period of {idealised.period:.3g} s. Check the units of its curve and masses."
        )
    if np.any(np.diff([grade.sd for grade in grades]) < 0):
        raise InputError(
            f"{document.locate('grades')}: the grades do not rise in displacement. List them from slight upward."
        )
    point = (
        performance_point(
            curve, parse_spectrum(demand.spectrum), procedure=demand.procedure, behaviour=demand.behaviour
        )
        if demand
        else None
    )
    records = _records(analysis, document)
    own = np.array([record.intensity(analysis.imt) for record in records])
    if not own.all():
        raise InputError(f"The record {records[int(np.argmin(own))].name} is zero throughout. Remove it.")
    scales = np.outer(analysis.stripes, 1 / own) if analysis.stripes else np.outer(analysis.scales, np.ones(len(own)))
    sd = peak_displacements(
        idealised,
        records * len(scales),
        scales=scales.ravel().tolist(),
        damping=analysis.damping,
        degradation=analysis.degradation,
    )
    fits, medians, betas = _fit(analysis, grades, im := (scales * own).ravel(), sd)
    if grades[-1].sd > idealised.sd[-1] * (1 + 1e-9):
        warnings.append(
            f"The grade '{grades[-1].name}' lies beyond the end of the idealised curve, where the building has "
            "already failed."
        )
    if (reached := int(np.sum(sd >= grades[-1].sd))) < _FEW:
        warnings.append(
            f"Only {reached} of {len(sd)} analyses reach '{grades[-1].name}', so its curve is extrapolated. "
            "Add larger scales."
        )
    about = {
        "name": building.name,
        "source": f"Derived from {Path(path).name} with {len(sd)} analyses",
        "design": building.design,
    }
    curves = DamageCurves.of(
        about | {"imt": analysis.imt, "grades": [grade.name for grade in grades], "medians": medians, "betas": betas}
    )
    return Chain(curve, idealised, grades, im, sd, fits, curves, point, warnings)

"""The buildings that a typology is fitted to: the rows of a table, or derived fragility files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Bools, Floats
from rtgis.core.spectra import Spectrum
from rtgis.core.units import NUMBER, parse_imt, si_unit_of, split_imt
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import Role, role, words_of
from rtgis.files.tables import fold, read_table
from rtgis.files.validation import MAX_BETA
from rtgis.fragility.catalogue import is_file_name
from rtgis.fragility.conditions import rows_meeting
from rtgis.fragility.sets import read_grades_file
from rtgis.fragility.table_rows import row_note
from rtgis.fragility.typology import Buildings, TypologySettings
from rtgis.text import Note, distinct

_ROLES = ("design", "median", "beta", "period", "ground")
_COLLAPSE = ("collapse", "destruction", "complete")
_FAMILIES = ("SA", "AvgSA")
_SPECTRAL = re.compile(
    rf"(?:(?<![a-z])|(?<=medc)|(?<=median))(?:avg)?sa(?![a-z])(?: ?\((?:T ?= ?)?{NUMBER} ?s?\))?", re.IGNORECASE
)


def _find_columns(columns: ColumnFinder, settings: TypologySettings) -> dict[str, int]:
    """Return the column of each role that the fit has a use for."""
    if unknown := sorted(settings.column.keys() - _ROLES):
        raise InputError(f"--column {unknown[0]}=… is no role. {suggest(unknown[0], _ROLES)}")
    for key, name in settings.column.items():
        if not name:
            raise InputError(f"--column {key} names no column. Write it like --column {key}=NAME.")
    needed = ["design", "median"]
    optional = ["beta"]
    if settings.spectrum_type:
        needed, optional = [*needed, "period"], [*optional, "ground"]
    found = {key: columns.require(_role(key, settings)) for key in needed}
    return found | {key: column for key in optional if (column := columns.find(role(key))) is not None}


def _role(key: str, settings: TypologySettings) -> Role:
    """Return a role. Motions are accelerations, unless --imt names another measure."""
    if key not in ("design", "median"):
        return role(key)
    measure = tuple(map(fold, words_of(settings.imt or "")))
    return replace(role(key), si=si_unit_of(settings.imt) or "m/s2", fillers=role(key).fillers + measure)


def _spectral_shapes(reader: ColumnFinder, columns: dict[str, int], rows: Bools, settings: TypologySettings) -> Floats:
    """Return Sa(T1)/PGA of each row by the Eurocode 8 spectrum. The soil factor is in both, and so drops out."""
    table = reader.table
    if not settings.ground and "ground" not in columns:
        raise InputError(
            f"{table.name} does not give the ground type, which shapes the spectrum. Pass --ground, A to E."
        )
    grounds = [settings.ground] * len(table) if settings.ground else table.texts(columns["ground"])
    periods = table.numbers(columns["period"]) * reader.factor(columns["period"], role("period"))
    shapes = np.ones(len(table))
    for row in map(int, np.flatnonzero(rows)):
        if not periods[row] > 0:
            raise InputError(
                f"{table.where(row, columns['period'])}: the period is missing. Add it, or drop the row with --where."
            )
        spectrum = Spectrum.eurocode8(1.0, ground=grounds[row], spectrum_type=settings.spectrum_type or 0)
        shapes[row] = spectrum(periods[row]) / spectrum.pga
    return shapes


def _stated_measure(header: str) -> str | None:
    """Return the measure that a header names: PGA, SA with its period, or SA alone."""
    if "pga" in header.casefold():
        return "PGA"
    match = _SPECTRAL.search(header)
    return parse_imt(match[0]) if match else None


def _check_imt(subject: str, stated: str | None, imt: str | None) -> None:
    """Refuse an --imt that contradicts the *stated* measure. To SA alone, it may add the period."""
    if stated and imt and imt != stated and not (stated in _FAMILIES and split_imt(imt)[0] in _FAMILIES):
        converts = ", and pass --spectrum-type 1 or 2 to convert Sa(T1) to PGA" if stated == "SA" else ""
        raise InputError(f"{subject} is in {stated}, but --imt says {imt}. Drop --imt{converts}.")


def _measure(name: str, header: str, settings: TypologySettings) -> str:
    """Return the intensity measure that the medians under *header* will be in."""
    stated = _stated_measure(header)
    if settings.spectrum_type and stated == "PGA":
        raise InputError(f"{name}: '{header}' is in PGA already. Drop --spectrum-type.")
    if settings.spectrum_type:
        return "PGA"
    _check_imt(f"{name}: '{header}'", stated, settings.imt)
    if settings.imt:
        return settings.imt
    if stated == "PGA":
        return "PGA"
    if stated:
        raise InputError(f"{name}: '{header}' is in Sa(T1). Pass --spectrum-type 1 or 2 to convert it to PGA.")
    raise InputError(
        f"{name} does not say the intensity measure of '{header}'. Pass --imt PGA, and --unit if the headers lack it."
    )


def _design_in_pga(imt: str) -> list[Note]:
    """Return the warning for design motions that may be in PGA, where the medians are in *imt*."""
    if imt == "PGA":
        return []
    return [Note("typology_design_measure", imt=imt)]


def _from_table(path: str | Path, settings: TypologySettings) -> Buildings:
    table = read_table(path)
    reader = ColumnFinder(table, settings.column, "Pass --column {key}=NAME.")
    columns = _find_columns(reader, settings)
    imt = _measure(table.name, table.headers[columns["median"]], settings)
    design, median = (
        table.numbers(columns[key]) * reader.factor(columns[key], _role(key, settings), settings.unit, "--unit")
        for key in ("design", "median")
    )
    beta = table.numbers(columns["beta"]) if "beta" in columns else np.full(len(table), np.nan)
    rows = np.ones(len(table), bool)
    notes = reader.notes()
    if _stated_measure(table.headers[columns["design"]]) == "PGA":
        notes += _design_in_pga(imt)
    for condition in settings.where:
        rows &= rows_meeting(table, condition, notes)
    if np.any(empty := rows & np.isnan(design + median)):
        where = row_note(table, int(np.argmax(empty)))
        notes.append(Note("typology_rows_incomplete", where=where, count=int(empty.sum())))
    rows &= ~empty
    if np.any(wrong := rows & ((design < 0) | (median <= 0) | (beta <= 0) | (beta > MAX_BETA))):
        raise InputError(
            f"{table.where(int(np.argmax(wrong)))}: "
            "a motion is not positive, or a dispersion not between 0 and 5. Correct it."
        )
    if settings.spectrum_type:
        median = median / _spectral_shapes(reader, columns, rows, settings)
    return Buildings(design[rows], median[rows], beta[rows], imt, [path], notes)


def _from_file(path: str | Path, settings: TypologySettings) -> Buildings:
    curves = read_grades_file(path)
    _check_imt(str(path), curves.imt, settings.imt)
    grade = settings.grade or curves.grades[-1]
    if grade not in curves.grades:
        raise InputError(f"{path} has no grade '{grade}'. {suggest(grade, curves.grades)}")
    if curves.design is None or not (curves.medians and curves.betas):
        raise InputError(
            f'{path} needs lognormal curves and the design motion. Add design = "1.5m/s2" to its building file.'
        )
    if settings.where or settings.spectrum_type:
        raise InputError(f"--where and --spectrum-type are for tables, and {path} is a fragility file. Drop them.")
    at = curves.grades.index(grade)
    design, median, beta = np.array([[curves.design], [curves.medians[at]], [curves.betas[at]]])
    notes = _design_in_pga(curves.imt)
    if not (settings.grade or settings.limit_state or grade.casefold() in _COLLAPSE):
        notes.append(Note("typology_last_grade", grade=grade))
    return Buildings(design, median, beta, curves.imt, [path], notes)


def _idle_settings(sources: Sequence[str | Path], settings: TypologySettings) -> list[Note]:
    """Return warnings about settings that none of the *sources* has a use for."""
    is_file = [is_file_name(source) for source in sources]
    if all(is_file):
        given = {"--unit": settings.unit, "--column": settings.column, "--ground": settings.ground}
        return [Note("typology_idle_for_files", flag=flag) for flag, value in given.items() if value]
    notes = []
    if not settings.spectrum_type:
        flags = [f"--column {key}" for key in ("period", "ground") if key in settings.column]
        if settings.ground:
            flags.append("--ground")
        notes += [Note("typology_idle_without_spectrum", flag=flag) for flag in flags]
    if settings.grade and not any(is_file):
        notes.append(Note("typology_idle_grade"))
    return notes


def read_buildings(sources: Sequence[str | Path], settings: TypologySettings) -> Buildings:
    """Return the buildings in all *sources*."""
    parts = [(_from_file if is_file_name(source) else _from_table)(source, settings) for source in sources]
    if len(measures := {part.imt for part in parts}) != 1:
        raise InputError(
            f"The buildings need one intensity measure, and have {shortlist(sorted(measures)) or 'none'}. "
            "Use files of one."
        )
    design, median, beta = (
        np.concatenate([getattr(part, key) for part in parts]) for key in ("design", "median", "beta")
    )
    notes = _idle_settings(sources, settings) + [note for part in parts for note in part.notes]
    return Buildings(design, median, beta, parts[0].imt, sources, distinct(notes))

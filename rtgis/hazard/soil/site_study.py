"""Tables of amplification from a site study: one row per level and measure, or OpenQuake's layout."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import NUMBER, parse_imt, si_unit_of, to_float
from rtgis.errors import InputError, shortlist
from rtgis.files.reading import split_part
from rtgis.files.tables import Table, fold, read_table
from rtgis.files.tables.table import split_unit
from rtgis.hazard.inference import read_measure
from rtgis.hazard.soil.convolution import Amplification
from rtgis.text import Note

_NAMES = {
    "code": ("ampcode",),
    "level": ("level", "rocklevel", "rock", "iml"),
    "period": ("period", "periods", "periodsec", "t"),
    "imt": ("imt", "measure"),
    "median": ("median", "amplification", "medianamplification", "amplificationfactor", "factor", "af"),
    "sigma": ("sigma", "sigmaln", "lnsigma", "logsigma", "sigmalnaf", "beta"),
}
_SECONDS = ("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "seg", "segundos")
_REMARKS = re.compile(
    r"(remark|note|comment|source|reference|bemerkung|anmerkung|kommentar|quelle|nota|observacion)(s|es|en|e|n)?"
)
_SCALES = re.compile(r"unit|unidad|scale|escala|einheit")  # Such a column says what the numbers mean.
_LAYOUTS = "Use the columns period, level [g], median and sigma, or OpenQuake's ampcode, level, PGA and sigma_PGA"
_SIGMA_OF = re.compile(r"(?i)^sigma[_ ]")
_MAX_FACTOR, _MAX_SIGMA = 20.0, 1.0


@dataclass(frozen=True, eq=False)
class SiteStudy:
    """The amplification of each measure, under None if the table names none, from rock of *rock_vs30*."""

    name: str
    measures: dict[str | None, Amplification]
    rock_vs30: float | None
    notes: list[Note]

    def of(self, imt: str | None) -> Amplification:
        """Return the amplification of *imt*. No other period stands in for it."""
        if found := self.measures.get(imt) or self.measures.get(None):
            return found
        raise InputError(
            f"{self.name} has no amplification for {imt or 'a hazard that does not state its measure'}, only for "
            f"{shortlist(self.measures, 20)}. Add it, or choose among those with --imt."
        )


def _one_profile(table: Table, column: int | None, code: str | None) -> Table:
    codes = np.array(table.texts(column) if column is not None else [])
    held = list(dict.fromkeys(codes.tolist()))
    if (code is None and len(held) > 1) or (code and code not in held):
        raise InputError(
            f"{table.name} has the ampcodes {shortlist(held) or 'of no profile'}. "
            f"Choose one, as in {table.name}::{held[0] if held else 'CODE'}."
        )
    return table.part(np.flatnonzero(codes == code)) if code else table


def _measure_of_rows(table: Table, columns: dict[str, int]) -> list[str | None]:
    if "imt" in columns and "period" in columns:
        raise InputError(f"{table.name} has both a column of measures and one of periods. Keep one.")
    if "imt" in columns:
        return [read_measure(name) for name in table.texts(columns["imt"])]
    if "period" not in columns:
        return [None] * len(table)
    name, unit = split_unit(table.headers[columns["period"]])
    if (unit := unit or name.partition("_")[2]) and fold(unit) not in _SECONDS:
        raise InputError(f"{table.name} gives its periods in '{unit}'. Give them in seconds.")
    is_pga = [cell.upper() == "PGA" for cell in table.texts(columns["period"])]
    cells = ["0" if pga else cell for pga, cell in zip(is_pga, table.texts(columns["period"]), strict=True)]
    periods = table.replaced(columns["period"], cells).numbers(columns["period"], complete=True)
    return [parse_imt(f"SA({period})") for period in periods]


def _check_scale(table: Table, columns: dict[str, int]) -> None:
    """Refuse a remark in a header, such as log10, dB or g, that may put its numbers on another scale."""
    wanted = {"median": "the factor itself, surface over rock", "sigma": "the deviation of its natural logarithm"}
    for key in wanted.keys() & columns.keys():
        header = table.headers[columns[key]]
        name, remark = split_unit(header)
        if fold(name) not in _NAMES[key] or remark.casefold() not in ("", "-", "1", "ln" if key == "sigma" else ""):
            raise InputError(
                f"{table.name}: the scale of '{header}' is not understood. Give {wanted[key]}, as '{key}'."
            )


def _checked(table: Table, column: int, values: Floats, is_sigma: bool) -> Floats:
    wrong = (values < 0) | (values > _MAX_SIGMA) if is_sigma else (values <= 0) | (values > _MAX_FACTOR)
    if wrong.any():
        wanted = f"a deviation of ln A, from 0 to {_MAX_SIGMA:g}" if is_sigma else f"a factor up to {_MAX_FACTOR:g}"
        row = int(np.argmax(wrong))
        raise InputError(f"{table.where(row, column)}: {values[row]:g} is not {wanted}. Correct it.")
    return values


def _amplification(
    table: Table, imt: str | None, level: int | None, median: int, sigma: int | None, unit: str | None
) -> Amplification:
    """Return the amplification in the columns *median* and *sigma*. Levels that state no unit are in *unit*."""
    levels = np.zeros(len(table))
    if level is not None:
        is_bare = table.headers[level].strip().casefold() == "level"
        levels = table.quantity(level, si_unit_of(imt) or "m/s2", unit if is_bare else None, complete=True)
    if len(np.unique(levels)) < len(levels) or levels.min() < 0:
        raise InputError(f"{table.name} needs one row for each level of {imt or 'rock motion'}, none negative.")
    medians = _checked(table, median, table.numbers(median, complete=True), False)
    sigmas = (
        np.zeros(len(table)) if sigma is None else _checked(table, sigma, table.numbers(sigma, complete=True), True)
    )
    order = np.argsort(levels)
    return Amplification(levels[order], medians[order], sigmas[order])


def _unknown(table: Table, columns: list[int]) -> InputError:
    names = shortlist(repr(table.headers[column]) for column in columns)
    return InputError(
        f"{table.name}: {names} is not understood in a table of amplification. {_LAYOUTS}. "
        "If a column only comments, call it 'remarks'."
    )


def _is_remark(table: Table, column: int) -> bool:
    """Whether a column is called a remark, or holds words that are neither a measure's factors nor their scale."""
    header = table.headers[column]
    if _REMARKS.fullmatch(fold(header)):
        return True
    if table.is_numeric(column) or _SCALES.search(fold(header)):
        return False
    return not si_unit_of(parse_imt(_SIGMA_OF.sub("", header.strip())))


def _by_rows(table: Table, columns: dict[str, int], others: list[int]) -> dict[str | None, Amplification]:
    if others:
        raise _unknown(table, others)
    _check_scale(table, columns)
    measures = _measure_of_rows(table, columns)
    found = {}
    for imt in dict.fromkeys(measures):
        rows = table.part(np.flatnonzero([measure == imt for measure in measures]))
        found[imt] = _amplification(rows, imt, columns.get("level"), columns["median"], columns.get("sigma"), None)
    return found


def _by_columns(
    table: Table, columns: dict[str, int], others: list[int], is_openquake: bool
) -> dict[str | None, Amplification]:
    medians: dict[str, int] = {}
    sigmas: dict[str, int] = {}
    for column in others:
        name, is_sigma = _SIGMA_OF.subn("", table.headers[column].strip())
        if si_unit_of(imt := parse_imt(name)):
            (sigmas if is_sigma else medians).setdefault(imt, column)
    used = {*medians.values(), *(sigmas[imt] for imt in medians if imt in sigmas)}
    strays = [column for key, column in columns.items() if key not in ("code", "level")]
    if unknown := [column for column in others if column not in used] or strays:
        raise _unknown(table, unknown)
    if not medians:
        raise InputError(f"{table.name} has no column of amplification factors. {_LAYOUTS}.")
    units = {"m/s2": "g", "m/s": "cm/s", "m": "cm"} if is_openquake else {}
    return {
        imt: _amplification(table, imt, columns.get("level"), median, sigmas.get(imt), units.get(si_unit_of(imt) or ""))
        for imt, median in medians.items()
    }


def read_site_study(source: str) -> SiteStudy:
    """Read a table of amplification. ``FILE::NAME`` chooses an ampcode, or the sheet of a workbook."""
    path, part = split_part(source)
    is_text = path.suffix.casefold() not in (".xlsx", ".xlsm", ".zip")
    table = read_table(path if is_text else source)
    columns = {key: column for key, names in _NAMES.items() if (column := table.find(names)) is not None}
    table = _one_profile(table, columns.get("code"), part if is_text else None)
    reference = re.search(rf"(?i)vs30_ref\s*=\s*({NUMBER})", " ".join(table.remarks))
    others = [column for column in range(len(table.headers)) if column not in columns.values()]
    remarks = [column for column in others if _is_remark(table, column)]
    others = [column for column in others if column not in remarks]
    if "median" in columns:
        measures = _by_rows(table, columns, others)
    else:
        measures = _by_columns(table, columns, others, is_openquake="code" in columns or bool(reference))
    unused = [table.headers[column] for column in remarks if any(table.texts(column))]
    notes = [Note("remarks_unused", file=path.name, header=header) for header in unused]
    return SiteStudy(Path(source).name, measures, to_float(reference[1].rstrip(",")) if reference else None, notes)

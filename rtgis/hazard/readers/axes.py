"""The columns that make a table long: those of return periods, rates or probabilities."""

from dataclasses import dataclass, replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.hazard.labels import Meaning, read_label, read_period
from rtgis.hazard.labels.meaning import USUAL_SPANS
from rtgis.hazard.labels.tokens import tokenise
from rtgis.hazard.readers.columns import Columns, cell_labels
from rtgis.hazard.settings import HazardSettings

KINDS = ("return_period", "rate", "probability")
UNSTATED = "rate or probability"


@dataclass(frozen=True)
class Axis:
    """A *column* of one of the `KINDS`, or `UNSTATED`. *meaning* is what else is known of it, such as a time span."""

    column: int
    kind: str
    meaning: Meaning
    steps: Floats


def _kind(label: Meaning) -> str | None:
    """Return the kind of axis that a header names."""
    if label.other or label.period or label.probability or label.level is not None:
        return None
    if label.lists in ("return_period", "period") and not label.motion:
        return "return_period"
    return label.values


def _is_placed(label: Meaning) -> bool:
    """Whether a header gives its column a place on the curve, as those of a wide table do."""
    is_sure = label.return_period or label.level is not None or (label.bare or 0) > 100
    return bool(is_sure) and not label.unknown and not label.other


def _checked_header(columns: Columns, column: int, kind: str) -> Meaning:
    """Return what the header of an axis says. A scale or a time span that would be lost is refused."""
    label, header = columns.labels[column], columns.table.headers[column]
    is_span = kind == "probability" and label.bare in USUAL_SPANS
    numbers = [] if label.bare is None or is_span or not label.values else [f"{label.bare:g}"]
    scales = [word for word in label.unknown if {t.kind for t in tokenise(word)} & {"scale", "percent"}]
    scales += [word for word in label.unknown if word[0].isdigit() and (label.values or label.lists)]
    if found := numbers + scales + ([label.scale] if label.scale else []):
        raise InputError(
            f"{columns.table.name}: the scale '{found[0]}' in '{header}' is not understood. "
            "Give plain annual rates, years, or probabilities, which may be in % and in 50 years."
        )
    said = Meaning(measure=label.measure, oscillator=label.oscillator, statistic=label.statistic, percent=label.percent)
    if kind == "probability":
        percent = label.percent or any(token.kind == "percent" for token in tokenise(header))
        return replace(said, values=kind, years=label.years, percent=percent)
    return replace(said, values="rate" if kind == "rate" else None)


def _cell_step(cell: str, kind: str | None, header: Meaning) -> tuple[str, float] | None:
    """Return the kind and the value of a step that is written in words, such as ``1/500`` or ``10% in 50 yr``."""
    label = read_label(cell)
    if label.unknown or label.other:
        return None
    if kind == "probability" and header.years not in (None, 1) and label.period and "/" in cell:
        return kind, 1 / label.period  # 1/10 in 50 years.
    if label.return_period:
        return "return_period", label.return_period
    if label.probability:
        return "probability", label.probability
    if label.bare_form == "chance" and label.bare:
        return kind or UNSTATED, label.bare
    period = read_period(cell) if kind == "return_period" else None
    return ("return_period", period) if period else None


def _worded_axis(table: Table, column: int, kind: str | None, header: Meaning) -> Axis:
    cells = table.texts(column)
    steps = {cell: _cell_step(cell, kind, header) for cell in dict.fromkeys(cells)}
    first = next((step[0] for step in steps.values() if step), None)
    for cell, step in steps.items():
        if step is None or step[0] != first:
            raise InputError(
                f"{table.where(cells.index(cell), column)}: '{cell}' is not understood, or unlike the other cells. "
                "Write them all like 475, 1/475 or 10% in 50 years."
            )
    values = np.array([(steps[cell] or ("", 0.0))[1] for cell in cells])
    assert first is not None
    return Axis(column, first, replace(header, percent=False, values=first if first in KINDS[1:] else None), values)


def _axis(columns: Columns, column: int, kind: str) -> Axis:
    table, header = columns.table, _checked_header(columns, column, kind)
    if any(cell.on_axis and (cell.bare is None or cell.bare_form) for cell in cell_labels(table, column)):
        return _worded_axis(table, column, kind, header)
    return Axis(column, kind, header, table.numbers(column, complete=True))


def _by_header(columns: Columns, sites_repeat: bool) -> list[Axis]:
    kinds = {column: kind for column in columns.free if (kind := _kind(columns.labels[column]))}
    numbered = [column for column in kinds if columns.labels[column].bare is not None]
    if len(numbered) > 1 or (numbered and not sites_repeat):  # prob10 and prob2 are the columns of a wide table.
        kinds = {column: kind for column, kind in kinds.items() if column not in numbered}
    clear = {column: kind for column, kind in kinds.items() if not columns.labels[column].unknown}
    if not clear and kinds and sites_repeat:
        column, kind = next(iter(kinds.items()))
        header, word = columns.table.headers[column], columns.labels[column].unknown[0]
        fix = f'if it is the plain {kind.replace("_", " ")}, pass --column "{kind}={header}"'
        columns.needs["axis"], clear = f"what is meant by '{word}' in '{header}': {fix}", {column: kind}
    most = max(KINDS, key=list(clear.values()).count)
    return [_axis(columns, column, kind) for column, kind in clear.items() if kind == most]


def _by_cells(columns: Columns) -> list[Axis]:
    for column in columns.free:
        cells = cell_labels(columns.table, column)
        placed = [cell for cell in cells if not cell.unknown and (cell.period or cell.probability or cell.bare_form)]
        if len(placed) * 2 > len(cells) and not columns.labels[column].on_axis and not columns.labels[column].motion:
            return [_worded_axis(columns.table, column, None, Meaning())]
    return []


def _unlabelled_curves(columns: Columns, settings: HazardSettings) -> list[Axis]:
    """Return the rates or probabilities of one site's curves, whose levels are named or rise in the first column."""
    table, free = columns.table, [column for column in columns.free if columns.table.is_numeric(column)]
    named = settings.roles.get("level")
    if len(free) < 2 or len(table) < 2 or (not named and any(columns.labels[column].bare for column in free)):
        return []
    level = table.index(named) if named else free[0]
    others = [column for column in free if column != level]
    says_level = columns.labels[level].motion
    rises = [bool(table.numbers(column)[-1] > table.numbers(column)[0]) for column in (level, *others)]
    is_plain = says_level or not any(columns.labels[column].imt for column in others)
    if named or (rises[0] and not any(rises[1:]) and is_plain and (says_level or len(free) == 2)):
        return [_axis(columns, column, UNSTATED) for column in others]
    if len(table.headers) == 2:
        raise InputError(
            f"{table.name} looks like one curve, but does not say which column is which. Pass --column level=1 (or 2) "
            "with --column rate=2, probability=2 or return_period=2 (or 1)."
        )
    return []


def find_axes(columns: Columns, settings: HazardSettings, sites: int, groups: int) -> list[Axis]:
    """Return the axes of a long table, and none for a wide one. It has so many *sites* and *groups* of rows."""
    if settings.placed:
        return []
    for kind in KINDS:
        if kind in settings.roles:
            return [_axis(columns, columns.table.index(settings.roles[kind]), kind)]
    if any(_is_placed(columns.labels[column]) for column in columns.free):
        return []
    sites_repeat = len(columns.table) > sites * groups
    axes = _by_header(columns, sites_repeat) or _by_cells(columns)
    return axes or (_unlabelled_curves(columns, settings) if sites_repeat and sites == 1 else [])

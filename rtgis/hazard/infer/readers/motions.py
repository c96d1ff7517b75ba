"""The columns of a long table that hold its motions."""

from dataclasses import replace

from rtgis.errors import InputError, shortlist
from rtgis.hazard.infer.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.infer.labels.numerals import usual_fractile
from rtgis.hazard.infer.readers.columns import Columns
from rtgis.hazard.metadata import SPREAD, SeriesMetadata
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import Variant
from rtgis.text import Note

Labels = dict[int, SeriesMetadata]  # By column.


def _as_fractile(label: SeriesMetadata, number: float, beside_statistics: bool) -> str | None:
    """Return the fractile that the number in a header stands for. 1 and 2 only count columns."""
    if label.statistic:
        return None
    if label.maybe_statistic:
        return usual_fractile(number)
    has_context = label.motion or beside_statistics
    return usual_fractile(number) if has_context and number > 2 else None


def without_place(label: SeriesMetadata, beside_statistics: bool) -> SeriesMetadata:
    """Return the label of a column of motions. The rows give the return periods, so a number in it is a fractile."""
    number = label.bare or label.probability
    if number is None:
        return label
    plain = replace(label, bare=None, probability=None, motion=True)
    if fractile := _as_fractile(label, number, beside_statistics):
        return replace(plain, statistic=fractile)
    return replace(plain, unknown=(*label.unknown, f"{number:g}"))


def _has_statistics(labels: Labels) -> bool:
    return any(label.statistic for label in labels.values())


def _bare_numbers(labels: Labels) -> dict[int, float]:
    """Return the headers that are a number and name no measure."""
    numbers = {}
    for column, label in labels.items():
        if label.bare is not None and not (label.unknown or label.imt):
            numbers[column] = label.bare
    return numbers


def _are_oscillators(numbers: list[float], beside_pga: bool) -> bool:
    """Whether the bare numbers of some headers are the periods of a spectrum, and neither counters nor fractiles."""
    if all(map(float.is_integer, numbers)) or max(numbers) > LONGEST_OSCILLATOR:
        return False
    if beside_pga:
        return True
    return len(numbers) > 1 and not all(map(usual_fractile, numbers))


def _with_oscillators(columns: Columns, labels: Labels) -> Labels:
    """Read headers such as 0.0, 0.2 and 1.0 as periods. Unless the spectrum starts with PGA, they get a warning."""
    bare = _bare_numbers(labels)
    beside_pga = "PGA" in (label.imt for label in labels.values())
    if _has_statistics(labels) or not _are_oscillators(list(bare.values()), beside_pga):
        return labels
    if not beside_pga and 0 not in bare.values():
        headers = shortlist(repr(columns.table.headers[column]) for column in bare)
        columns.notes.append(Note("headers_are_periods", file=columns.table.name, columns=headers))
    return labels | {c: replace(labels[c], sa_period=number, bare=None, motion=True) for c, number in bare.items()}


def _as_named(label: SeriesMetadata) -> SeriesMetadata:
    """Return the label of the column that the user names. With unknown words in it, its unit is only the default."""
    said = SeriesMetadata(label.measure, label.sa_period, True, label.statistic, Variant.of(label.variant).site.text)
    if label.unknown:
        return replace(said, usual_unit=label.unit, scale=label.scale)
    return replace(said, unit=label.unit, scale=label.scale)


def _is_axis(label: SeriesMetadata) -> bool:
    return bool(label.values) or label.lists == "return_period"


def _seems_motion(label: SeriesMetadata) -> bool:
    return not label.other and (label.motion or label.looks_like_hazard)


def _is_a_mere_number(header: SeriesMetadata, read: SeriesMetadata) -> bool:
    return header == SeriesMetadata(bare=header.bare) and not read.statistic


def _only_column(columns: Columns, labels: Labels) -> Labels:
    """Return the one column of numbers that is left, unless it is called something that is no motion."""
    table = columns.table
    if len(labels) != 1 or any(label.other or label.statistic == SPREAD for label in labels.values()):
        raise InputError(
            f"{table.name}: which of {shortlist(table.headers)} holds the motions? Pass --column level=NAME."
        )
    ((column, label),) = labels.items()
    return {column: SeriesMetadata(motion=True, unit=label.unit, variant=label.variant)}


def motion_columns(columns: Columns, settings: HazardSettings) -> Labels:
    """Return the columns that hold motions or look like it, with their labels."""
    numeric = {column: label for column, label in columns.numeric.items() if not _is_axis(label)}
    numeric = _with_oscillators(columns, numeric)
    if role := next((role for role in ("level", "value") if role in settings.roles), None):
        columns.used_options.add(role)
        column = columns.table.index(settings.roles[role])
        return {column: _as_named(numeric.get(column, columns.labels[column]))}
    beside_statistics = _has_statistics(numeric)
    labels = {column: without_place(label, beside_statistics) for column, label in numeric.items()}
    found = {column: label for column, label in labels.items() if _seems_motion(label)}
    if len(found) > 1 and all(_is_a_mere_number(numeric[column], found[column]) for column in found):
        found = {}  # Nothing speaks for one of them.
    return found or _only_column(columns, labels)

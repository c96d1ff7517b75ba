"""The columns of a long table that hold its motions."""

from dataclasses import replace

from rtgis.errors import InputError, shortlist
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.levels import usual_fractile
from rtgis.hazard.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.labels.variant import Variant
from rtgis.hazard.readers.columns import Columns
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note


def without_place(label: Meaning, beside_statistics: bool) -> Meaning:
    """Return the label of a column of motions. The rows give the return periods, so a number in it is a fractile."""
    number = label.bare or label.probability
    if number is None:
        return label
    plain = replace(label, bare=None, probability=None, motion=True)
    is_fractile = label.maybe_statistic or (number > 2 and (label.motion or beside_statistics))
    if is_fractile and not label.statistic and (fractile := usual_fractile(number)):
        return replace(plain, statistic=fractile)
    return replace(plain, unknown=(*label.unknown, f"{number:g}"))


def _are_oscillators(numbers: list[float], beside_pga: bool) -> bool:
    """Whether the bare numbers of some headers are the periods of a spectrum, and neither counters nor fractiles."""
    if not numbers or max(numbers) > LONGEST_OSCILLATOR:
        return False
    is_counting = all(number.is_integer() for number in numbers)
    may_be_fractiles = all(map(usual_fractile, numbers)) and not beside_pga
    return len(numbers) + beside_pga > 1 and not is_counting and not may_be_fractiles


def _with_oscillators(columns: Columns, labels: dict[int, Meaning]) -> dict[int, Meaning]:
    """Read headers such as 0.0, 0.2 and 1.0 as periods. Unless the spectrum starts with PGA, they get a warning."""
    bare = {column: label.bare for column, label in labels.items() if label.bare is not None and not label.unknown}
    bare = {column: number for column, number in bare.items() if not labels[column].imt}
    beside_pga = any(label.imt == "PGA" for label in labels.values())
    if any(label.statistic for label in labels.values()) or not _are_oscillators(list(bare.values()), beside_pga):
        return labels
    if not beside_pga and 0 not in bare.values():
        headers = shortlist(repr(columns.table.headers[column]) for column in bare)
        columns.notes.append(Note("headers_are_periods", file=columns.table.name, columns=headers))
    return labels | {c: replace(labels[c], oscillator=number, bare=None, motion=True) for c, number in bare.items()}


def _as_named(label: Meaning) -> Meaning:
    """Return the label of the column that the user names. With unknown words in it, its unit is only the default."""
    said = Meaning(label.measure, label.oscillator, True, label.statistic, Variant.of(label.variant).site.text)
    if label.unknown:
        return replace(said, usual_unit=label.unit, scale=label.scale)
    return replace(said, unit=label.unit, scale=label.scale)


def motion_columns(columns: Columns, settings: HazardSettings) -> dict[int, Meaning]:
    """Return the columns that hold motions or look like it, with their labels."""
    table = columns.table
    numeric = {c: label for c, label in columns.numeric.items() if not label.values and label.lists != "return_period"}
    numeric = _with_oscillators(columns, numeric)
    if named := settings.roles.get("level") or settings.roles.get("value"):
        column = table.index(named)
        return {column: _as_named(numeric.get(column, columns.labels[column]))}
    beside_statistics = any(label.statistic for label in numeric.values())
    labels = {column: without_place(label, beside_statistics) for column, label in numeric.items()}
    found = {c: label for c, label in labels.items() if not label.other and (label.motion or label.looks_like_hazard)}
    if found:
        return found
    if len(labels) != 1:
        raise InputError(
            f"{table.name}: which of {shortlist(table.headers)} holds the motions? Pass --column level=NAME."
        )
    return {column: Meaning(motion=True, unit=label.unit, variant=label.variant) for column, label in labels.items()}

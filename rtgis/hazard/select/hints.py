"""Warnings where a name or a title that was only partly understood speaks against what was read."""

from collections.abc import Iterator
from dataclasses import replace

from rtgis.hazard.metadata import SPREAD, FileHint, SeriesMetadata
from rtgis.hazard.series import Series, partition
from rtgis.hazard.variant import SOIL, Variant
from rtgis.text import Note

Difference = tuple[object, object]  # What is suggested, and what was used.


def _may_be(digits: str | None, period: float) -> bool:
    """Whether the digits of a name such as SA02 are this period, with a decimal mark somewhere."""
    if digits is None:
        return period > 0
    last_cut = 1 if digits.startswith("0") else len(digits)
    return period in (float(f"0{digits[:cut]}.{digits[cut:]}0") for cut in range(last_cut + 1))


def _other_period(said: SeriesMetadata, used: SeriesMetadata) -> Difference | None:
    """Compare an SA whose period is not known for sure."""
    period = 0.0 if used.imt == "PGA" else used.sa_period
    if said.imt != "SA" or period is None or _may_be(said.sa_digits, period):
        return None
    return f"SA{said.sa_digits or ''}", used.imt


def _against(said: SeriesMetadata, used: SeriesMetadata) -> Difference | None:
    if found := said.disagreement(used):
        return found[1:]
    if said.statistic == SPREAD:
        return SPREAD, "hazard"
    if Variant.of(said.variant).clashes(Variant.of(used.variant)):
        return said.variant, used.variant
    return _other_period(said, used)


def _tentative(series: list[Series]) -> Iterator[tuple[Series, FileHint]]:
    for member in series:
        yield from ((member, statement) for statement in member.statements if not statement.binding)


def _differences(series: list[Series]) -> Iterator[tuple[str, Difference]]:
    """Yield each file with what differs: from what was read, or from the names of the files before it."""
    in_names = SeriesMetadata()
    for member, statement in _tentative(series):
        found = _against(statement.metadata, member.metadata)
        if statement.origin == "its name":
            common = replace(statement.metadata, return_period=None, probability=None, years=None, unit=None)
            found = found or _against(common, in_names)
            in_names = in_names.with_defaults(common)
        if found:
            yield member.file, found


def _lone_soil(series: list[Series]) -> list[Note]:
    """Warn if only a part of a curve is said to be on soil."""
    soil, _ = partition(series, lambda metadata: Variant.of(metadata.variant).kind == SOIL)
    _, unstated = partition(series, lambda metadata: Variant.of(metadata.variant).site.text)
    if not soil or not unstated:
        return []
    first, second = (f"'{member.column}' of {member.file}" for member in (soil[0], unstated[0]))
    return [Note("partly_soil", soil=first, other=second)]


def hint_notes(series: list[Series]) -> list[Note]:
    """Return the warnings about the chosen *series*."""
    differences = dict.fromkeys(_differences(series))
    notes = [Note("name_disagrees", file=file, said=str(said), used=str(used)) for file, (said, used) in differences]
    return notes + _lone_soil(series)

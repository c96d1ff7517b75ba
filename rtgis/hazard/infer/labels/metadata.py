"""What is said about a file as a whole: keys with values, and the lines above and below a table."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from rtgis.core.units import NUMBER, UNITS, to_float
from rtgis.errors import InputError
from rtgis.hazard.infer.labels.grammar import read_label, read_measure, read_period, read_statistic
from rtgis.hazard.infer.labels.ground import CLASS_LETTERS, CLASS_NUMBER, EDITION, SURFACE, vs30_of
from rtgis.hazard.infer.labels.measures import LONGEST_OSCILLATOR, oscillator_at
from rtgis.hazard.infer.labels.unusual import unusual_fields, unusual_words
from rtgis.hazard.metadata import SHORTEST_PERIOD, SPECTRAL, USUAL_SPANS, FileHint, SeriesMetadata
from rtgis.hazard.variant import Variant

_PAIR = re.compile(r"""([^\W\d][\w ]*?)["']*\s*[=:]\s*["']*([^,;'"\t|]+(?:,\d+)?)""")
_OPENQUAKE_KIND = re.compile(r"#[\s,;]*(mean|std|max|quantile-[\d.]+|rlz-\d+)\b")
_DESCRIPTION = re.compile(r"description|documentname|title|long_?name|comment|remark|abstract|summary", re.IGNORECASE)
_MODEL = re.compile(r"model|edition|version", re.IGNORECASE)
_LONGEST_TITLE = 300


def _as_number(value: str) -> float | None:
    return to_float(value) if re.fullmatch(NUMBER, value.strip(), re.IGNORECASE) else None


def _statistic(value: str) -> SeriesMetadata:
    return (
        SeriesMetadata() if read_label(value).lists == "statistic" else SeriesMetadata(statistic=read_statistic(value))
    )


def _unit(value: str) -> SeriesMetadata:
    label = read_label(f"({value})")
    return SeriesMetadata(unit=label.unit) if label.unit and label.is_plain else SeriesMetadata(scale=value)


def _span(value: str) -> SeriesMetadata:
    if not (years := read_period(value)):
        raise InputError(f"The time span '{value}' is no positive number. Correct it.")
    return SeriesMetadata(years=years)


def _oscillator(value: str, in_hertz: bool = False) -> SeriesMetadata:
    label = read_label(value)
    number = _as_number(value)
    if label.imt and label.is_plain:
        return SeriesMetadata(measure=label.measure, sa_period=label.sa_period)
    if number is None or (in_hertz and not number):
        what = "frequency" if in_hertz else "oscillator period"
        raise InputError(f"The file gives the {what} '{value}', which is no positive number. Correct it.")
    return SeriesMetadata(sa_period=oscillator_at(number) if in_hertz else number)


def _vs30(value: str) -> SeriesMetadata:
    found = re.search(NUMBER, value)
    return SeriesMetadata(variant=Variant(vs30=vs30_of(to_float(found[0]), value)).text) if found else SeriesMetadata()


def _ground(scheme: str, value: str) -> SeriesMetadata:
    letters = value.replace("/", "").strip()
    if CLASS_LETTERS.fullmatch(letters.casefold()) or CLASS_NUMBER.fullmatch(letters.casefold()):
        return SeriesMetadata(variant=Variant.of_class(scheme, letters.upper()).text)
    return SeriesMetadata(variant=read_label(f"{scheme} {value}").variant)


_VALUES: dict[str, Callable[[str], SeriesMetadata]] = {
    "imt": lambda value: SeriesMetadata.of_imt(read_measure(value)),
    "statistic": _statistic,
    "unit": _unit,
    "return_period": lambda value: SeriesMetadata(return_period=read_period(value)),
    "years": _span,
    "oscillator": _oscillator,
    "period": _oscillator,
    "frequency": partial(_oscillator, in_hertz=True),
    "vs30": _vs30,
    "site class": partial(_ground, "site class"),
    "soil class": partial(_ground, "soil class"),
    "time": lambda value: SeriesMetadata(),  # A return period, a time span or a date.
}


def read_value(lists: str, value: str) -> SeriesMetadata:
    """Return what one *value* says under a key, or in a column, that *lists* measures, statistics and so on."""
    return _VALUES[lists](value)


def _exceedance(about: SeriesMetadata, key: str, value: str) -> SeriesMetadata:
    """Return what a key for a rate or a probability says with its value."""
    number = _as_number(value)
    if number and number < 1:
        return (
            SeriesMetadata(return_period=1 / number)
            if about.values == "rate"
            else SeriesMetadata(probability=number, years=about.years)
        )
    stated = read_label(f"{key} {value}")
    if about.values == "rate" or stated.unknown:
        return SeriesMetadata()
    return SeriesMetadata(probability=stated.probability, years=stated.years)


def named_variant(value: str) -> str | None:
    """Return the ground or the edition that a *value* names with no other word, such as "rock" or "ESHM20"."""
    label = read_label(value)
    return label.variant if replace(label, variant=None) == SeriesMetadata() else None


def _field(key: str, value: str) -> SeriesMetadata:
    """Return what a key says with its value. Most keys say nothing about hazard."""
    about = read_label(key)
    number = _as_number(value)
    variant = Variant.of(None if SURFACE.match(value) else named_variant(value))
    if variant.site.text or (variant.text and _MODEL.search(key)):
        return SeriesMetadata(variant=variant.text)
    if about.statistic or not about.is_plain:
        return SeriesMetadata()
    if key.casefold() == "years":
        return SeriesMetadata(years=read_period(value))
    if about.lists in ("period", "oscillator"):
        return (
            SeriesMetadata(sa_period=number)
            if number is not None and number <= LONGEST_OSCILLATOR
            else SeriesMetadata()
        )
    if about.lists == "years" and not read_period(value) and "investigation" not in key.casefold():
        return SeriesMetadata()  # Such as "Zeitraum: 1000 bis 2014".
    if about.other == "vs30":
        return _vs30(value)
    if about.lists:
        return read_value(about.lists, value)
    return _exceedance(about, key, value) if about.values else SeriesMetadata()


def read_fields(fields: Mapping[str, object]) -> SeriesMetadata:
    """Return what tags, attributes or other keys with values say.

    >>> print(read_fields({"IMT": "SA", "saPeriod": "0.2", "poE": 0.1, "investigationTime": "50", "author": "GEM"}))
    level at probability 0.1, time span 50 years, SA(0.2)
    """
    said = {key: _field(key, str(value).strip()) for key, value in fields.items() if str(value).strip()}
    measures = {metadata.measure for metadata in said.values()} - {None}
    whole = SeriesMetadata()
    for key, metadata in said.items():
        if metadata.measure is None and measures - {*SPECTRAL}:
            metadata = replace(metadata, sa_period=None)  # Some programs write a period beside PGA.
        whole = metadata.joined(whole, f"The key '{key}'", "another key")
    return whole


def _openquake_line(line: str, fields: dict[str, str]) -> SeriesMetadata:
    kind = fields.pop("kind", None) or next(iter(_OPENQUAKE_KIND.findall(line)), "")
    is_recent = "generated_by" in fields  # Since then, curves are written poe-0.1, and PGA-0.1 is a map.
    return replace(read_fields(fields | {"statistic": kind}), usual_unit="g", holds="maps" if is_recent else None)


def _plausible_period(label: SeriesMetadata) -> float | None:
    """Return a label's return period, unless that is rather a time span, a date, or a number as in "Map 2a"."""
    period = label.return_period or 0
    is_plausible = period >= SHORTEST_PERIOD and period not in USUAL_SPANS and not EDITION.fullmatch(f"{period:g}")
    return period if is_plausible else None


def about_a_file(text: str) -> SeriesMetadata:
    """Return the part of a title or a name that can hold for a whole file."""
    label = read_label(text)
    if not label.imt:  # Then a "surface" may be the grid itself.
        label = replace(label, variant=read_label(SURFACE.sub(" ", text)).variant)
    is_acceleration = label.unit is not None and UNITS[label.unit].si == "m/s2"
    is_resolution = label.measure is None and (label.sa_period or 0) > 10  # As in 30sec.
    span_of_curves = label.return_period if label.holds == "curves" and label.return_period in USUAL_SPANS else None
    return SeriesMetadata(
        measure=label.measure,
        sa_period=None if is_resolution else label.sa_period,
        sa_digits=label.sa_digits,
        statistic=label.statistic,
        variant=label.variant,
        unit=label.unit if is_acceleration else None,
        return_period=_plausible_period(label),
        probability=label.probability if label.years else None,
        years=label.years or span_of_curves,
        values=None if label.on_axis else label.values,
    )


def _is_odd_unit(key: str, value: str) -> bool:
    return read_label(key) == SeriesMetadata(lists="unit") and "/" in value and " " not in value


def _understood(fields: dict[str, str]) -> dict[str, str]:
    """Return the pairs of a line of prose whose values are understood, and a unit such as ft/s2 that is not."""
    return {key: value for key, value in fields.items() if not read_label(value).unknown or _is_odd_unit(key, value)}


def _is_glossary(fields: dict[str, str]) -> bool:
    """Whether a line only explains a word, as "SD: standard deviation" does."""
    labels = [(read_label(key), read_label(value)) for key, value in fields.items()]
    return len(labels) == 1 and labels[0][0] == labels[0][1]


def _keys(line: str, fields: dict[str, str], origin: str) -> FileHint:
    if "investigation_time" in fields or "openquake" in line.casefold():
        return FileHint(_openquake_line(line, fields), "its first line")
    return FileHint(read_fields(_understood(fields)), origin)


def _title(line: str, origin: str) -> FileHint:
    label = read_label(line)
    may_be_pga = label.measure is None and 0 < (label.sa_period or 0) <= 0.01  # Some call it 100 Hz.
    return FileHint(about_a_file(line), origin, binding=not (label.unknown or label.other or may_be_pga))


def _read_line(line: str, origin: str) -> list[FileHint]:
    fields = {key.strip(): value.strip() for key, value in _PAIR.findall(line)}
    if _is_glossary(fields):
        return []
    keyed = replace(_keys(line, fields, origin), unusual=unusual_words(line))
    if len(line.strip(" ,;")) > _LONGEST_TITLE:
        return [keyed]
    title = _title(line, origin)
    if replace(keyed.metadata, variant=None) != SeriesMetadata():  # The keys say all but the ground more surely.
        title = FileHint(SeriesMetadata(variant=title.metadata.variant), origin, binding=False)
    return [keyed, title]


def read_remarks(lines: Sequence[str], origin: str = "the line") -> list[FileHint]:
    """Return what titles, comments and footnotes say: OpenQuake's first line in any of its quotings, keys, and prose.

    Prose may speak of other grounds after its own, so only the first counts.
    """
    statements = []
    ground = Variant()
    for line in lines:
        for statement in _read_line(line, f"{origin} '{line.strip(' ,;#')[:60]}'"):
            variant = Variant.of(statement.metadata.variant)
            if not statement.binding and ground.clashes(variant):
                statement = replace(statement, metadata=replace(statement.metadata, variant=None))
            ground = ground.with_defaults(variant)
            statements.append(statement)
    return statements


def described_ground(tags: Mapping[str, object]) -> SeriesMetadata:
    """Return the ground in the long name of a band or a variable, which counts whatever other words that holds."""
    text = tags.get("long_name")
    said = about_a_file(text) if isinstance(text, str) else SeriesMetadata()
    return SeriesMetadata(variant=Variant.of(said.variant).site.text)


def read_unusual(fields: Iterable[tuple[object, object]]) -> list[FileHint]:
    """Return what keys with their values say of another damping or component."""
    return [FileHint(SeriesMetadata(), "a key", binding=False, unusual=words) for words in unusual_fields(fields)]


def read_descriptions(tags: Mapping[str, object]) -> list[FileHint]:
    """Return what the tags of prose say, such as TIFFTAG_IMAGEDESCRIPTION and title, and those of damping."""
    texts = [str(value) for key, value in tags.items() if _DESCRIPTION.search(key)]
    return read_remarks([line for text in texts for line in text.splitlines()], "its description") + read_unusual(
        tags.items()
    )

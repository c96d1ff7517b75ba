"""What is said about a file as a whole: keys with values, the lines above a table, and the file's name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from rtgis.core.units import NUMBER, UNITS, to_float
from rtgis.errors import InputError
from rtgis.hazard.labels.grammar import LONGEST_OSCILLATOR, read_label, read_measure, read_period, read_statistic
from rtgis.hazard.labels.meaning import USUAL_SPANS, Meaning

_PAIR = re.compile(r"""([^\W\d][\w ]*?)["']*\s*[=:]\s*["']*([^,;'"\t|]+(?:,\d+)?)""")
_OPENQUAKE_KIND = re.compile(r"#[\s,;]*(mean|std|max|quantile-[\d.]+|rlz-\d+)\b")
_OPENQUAKE_NAME = re.compile(r"(hazard[_-](curve|map|uhs)s?-(mean|std|max|rlz|smltp)|quantile_(curve|map|uhs)-\d)")
_LONGEST_TITLE = 300


@dataclass(frozen=True)
class Statement:
    """What *origin* says about a whole file. One that is not *firm* was only partly understood, and can only warn."""

    meaning: Meaning
    origin: str
    firm: bool = True


def _number(key: str, value: str, what: str) -> float:
    if not re.fullmatch(NUMBER, value.strip(), re.IGNORECASE):
        raise InputError(f"{key} gives the {what} '{value}', which is no positive number. Correct it.")
    return to_float(value)


def read_value(lists: str, value: str) -> Meaning:
    """Return what one *value* says under a key, or in a column, that *lists* measures, statistics and so on."""
    label = read_label(value)
    if lists == "imt":
        return Meaning.of_imt(read_measure(value))
    if lists == "statistic":
        return Meaning() if label.lists == "statistic" else Meaning(statistic=read_statistic(value))
    if lists == "unit":
        unit = read_label(f"({value})")
        return Meaning(unit=unit.unit) if unit.unit and not unit.unknown and not unit.on_axis else Meaning(scale=value)
    if lists == "return_period":
        return Meaning(period=read_period(value))
    if lists == "years":
        if not (years := read_period(value)):
            raise InputError(f"The time span '{value}' is no positive number. Correct it.")
        return Meaning(years=years)
    if label.imt and not label.unknown and not label.on_axis:
        return Meaning(measure=label.measure, oscillator=label.oscillator)
    return Meaning(oscillator=_number("The file", value, "oscillator period"))


def _field(key: str, value: str) -> Meaning:
    """Return what a key says with its value. Most keys say nothing about hazard."""
    about, is_number = read_label(key), re.fullmatch(NUMBER, value, re.IGNORECASE)
    if about.unknown or about.statistic or about.on_axis:
        return Meaning()
    if about.lists == "period" or about.lists == "oscillator":
        return Meaning(oscillator=to_float(value)) if is_number and to_float(value) <= LONGEST_OSCILLATOR else Meaning()
    if about.lists:
        return read_value(about.lists, value)
    if key.casefold() == "years":
        return Meaning(years=read_period(value))
    if about.values and is_number and 0 < to_float(value) < 1:
        chance = to_float(value)
        return Meaning(period=1 / chance) if about.values == "rate" else Meaning(probability=chance, years=about.years)
    if about.values == "probability":
        stated = read_label(f"{key} {value}")
        return Meaning() if stated.unknown else Meaning(probability=stated.probability, years=stated.years)
    return Meaning(variant=f"Vs30 {to_float(value):g}") if about.other == "vs30" and is_number else Meaning()


def read_fields(fields: Mapping[str, object]) -> Meaning:
    """Return what tags, attributes or other keys with values say.

    >>> print(read_fields({"IMT": "SA", "saPeriod": "0.2", "poE": 0.1, "investigationTime": "50", "author": "GEM"}))
    level at probability 0.1, time span 50 years, SA(0.2)
    """
    said = {key: _field(key, str(value).strip()) for key, value in fields.items() if str(value).strip()}
    measures = {meaning.measure for meaning in said.values()} - {None}
    whole = Meaning()
    for key, meaning in said.items():
        if meaning.measure is None and measures - {"SA", "SD", "AvgSA"}:
            meaning = replace(meaning, oscillator=None)  # Some programs write a period beside PGA.
        whole = meaning.joined(whole, f"The key '{key}'", "another key")
    return whole


def _openquake_line(line: str, fields: dict[str, str]) -> Meaning:
    kind = fields.pop("kind", None) or next(iter(_OPENQUAKE_KIND.findall(line)), "")
    is_recent = "generated_by" in fields  # Since then, curves are written poe-0.1, and PGA-0.1 is a map.
    return replace(read_fields(fields | {"statistic": kind}), usual_unit="g", holds="maps" if is_recent else None)


def _about_a_file(label: Meaning) -> Meaning:
    """Return the part of a title or a name that can hold for a whole file."""
    period = label.period if label.period not in USUAL_SPANS else None
    return Meaning(
        measure=label.measure,
        oscillator=label.oscillator,
        statistic=label.statistic,
        unit=label.unit if label.unit and UNITS[label.unit].si == "m/s2" else None,
        period=period,
        probability=label.probability if label.years else None,
        years=label.years or (label.period if label.holds == "curves" and not period else None),
        values=label.values if not label.on_axis else None,
    )


def read_preamble(lines: Sequence[str]) -> list[Statement]:
    """Return what the lines above a table say: OpenQuake's first line in any of its quotings, keys, and titles."""
    statements = []
    for line in lines:
        fields = {key.strip(): value.strip() for key, value in _PAIR.findall(line)}
        origin = f"the line '{line.strip(' ,;#')[:60]}'"
        if "investigation_time" in fields or "openquake" in line.casefold():
            statements.append(Statement(_openquake_line(line, fields), "its first line"))
        elif (keyed := read_fields(_understood(fields))) != Meaning():
            statements.append(Statement(keyed, origin))
        elif len(line.strip(" ,;")) <= _LONGEST_TITLE:
            label = read_label(line)
            statements.append(Statement(_about_a_file(label), origin, firm=not label.unknown and not label.other))
    return statements


def _understood(fields: dict[str, str]) -> dict[str, str]:
    """Return the pairs of a line of prose whose values are understood."""
    return {key: value for key, value in fields.items() if not read_label(value).unknown}


def read_file_name(name: str) -> list[Statement]:
    """Return what the name of a file says, and the name of its folder if that is a measure, as the USGS has it.

    >>> print(read_file_name("out/quantile_map-0.84-2475y_7.csv")[0].meaning)
    level at 2475 years, g, p84
    """
    path = PurePath(name)
    stem = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", path.name)
    if _OPENQUAKE_NAME.match(stem):
        label = read_label(re.sub(r"_\d+(?![\d.]|y).*", "", stem))  # The number of the calculation.
        meaning = replace(_about_a_file(label), period=label.period, holds=label.holds, usual_unit="g")
        return [Statement(meaning, "its name")]
    label = read_label(stem)
    meaning = _about_a_file(label)
    if meaning.years == 1:  # An "annual" in a name may be about anything.
        meaning = replace(meaning, years=None, probability=None)
    if label.measure and label.bare and (label.bare % 100 == 75 or label.bare in (72, 95)):
        meaning = replace(meaning, period=label.bare)  # Any other number may count runs, or metres.
    is_whole = not label.unknown and not label.other
    statements = [Statement(meaning, "its name", firm=is_whole)]
    period = re.search(r"(?:^|[-_])(\d+y)(?:[-_.]|$)", stem)
    if period and not is_whole and (years := read_period(period[1])) not in (None, 1, 50):
        statements.append(Statement(Meaning(period=years), "its name"))
    folder = read_label(path.parent.name)
    if folder.imt and not folder.unknown and not folder.on_axis:
        statements.append(Statement(Meaning.of_imt(folder.imt), "the name of its folder", firm=False))
    return statements

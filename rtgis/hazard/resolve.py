"""Choosing the wanted series of a file, and settling what they mean. Nothing is guessed: what is open is asked for."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from rtgis.errors import InputError, shortlist
from rtgis.hazard.headers import Meaning
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.text import Note
from rtgis.units import UNITS, si_unit_of

_NEEDS = {
    "unit": "the unit of its motions: pass --unit g, m/s2, cm/s2, g/10 or %g",
    "values": (
        "whether its values are annual rates or probabilities: pass --values rate, or --values probability --years N"
    ),
    "years": "the time span of its probabilities: pass --years, such as --years 50",
    "imt": (
        "its intensity measure, which all but the generic fragility models need: pass --imt, such as PGA or 'SA(1.0)'"
    ),
    "shape": "how the hazard grows with the return period, since it has only one: pass a slope such as --k1 2.3, "
    "or --shape with a dataset of curves",
}
_CHOICES = {"imt": "intensity measure", "statistic": "statistic"}


@dataclass
class Resolution:
    """The series that will be used, and what the user still has to say, by file."""

    series: list[Series] = field(default_factory=list)
    roles: dict[str, dict[str, str]] = field(default_factory=dict)
    needs: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def need(self, file: str, key: str, text: str | None = None) -> None:
        """Record that *file* leaves something open."""
        self.needs.setdefault(file, {})[key] = text or _NEEDS[key]

    def message(self) -> str:
        """Return all that is open, with the flags that settle it."""
        files: dict[tuple[str, ...], list[str]] = {}
        for file, needs in self.needs.items():
            files.setdefault(tuple(needs.values()), []).append(file)
        return "\n".join(
            f"{shortlist(names)} does not say:" + "".join(f"\n  - {need}" for need in needs)
            for needs, names in files.items()
        )


def _check_left_out(source: Source, used: list[Meaning]) -> None:
    """Refuse a file in which a column with unknown words, such as PGA_2475_rock, would add a point to the curves."""
    periods = {round(period) for meaning in used if (period := meaning.return_period or meaning.bare)}
    for one in source.series if used else ():
        meaning = one.meaning
        numbers = {int(n) for n in re.findall(r"(?<![\d.])[1-9]\d{0,3}(?:75|00)(?![\d.])", one.label)}
        like_the_others = meaning.imt in (None, *(other.imt for other in used))
        new = meaning.on_axis and _place(meaning) not in map(_place, used)
        unplaced = meaning.imt and not meaning.on_axis and re.search(r"\d", meaning.unknown or "")
        if meaning.unknown and like_the_others and (new or unplaced or (periods and numbers - periods)):
            raise InputError(
                f"{source.name}: '{one.label}' looks like a further return period, but is not understood. "
                "Name each column to use with --column 475=NAME, or rename this one."
            )


def _candidates(source: Source, period: float | None, settings: HazardSettings) -> list[Series]:
    """Return the series that the user named, or else those that look like hazard."""
    named = {p: name for p, name in settings.periods.items() if period is None or math.isclose(p, period)}
    if "value" in settings.roles and period:
        named = {period: settings.roles["value"]}
    if named:
        return [_at_period(source.find(name), p) for p, name in named.items()]
    clear = [one for one in source.series if not one.meaning.unknown]
    _check_left_out(source, [one.meaning for one in clear if one.meaning.on_axis])
    for choice in (clear, source.series):
        if found := [one for one in choice if one.meaning.on_axis] or [one for one in choice if one.meaning.intensity]:
            return found
    return source.series


def _at_period(series: Series, period: float) -> Series:
    return replace(
        series, meaning=replace(series.meaning, period=period, probability=None, level=None, bare=None, values=None)
    )


def _narrow(series: list[Series], key: str, wanted: str | None, name: str, result: Resolution) -> list[Series]:
    """Keep the series of one intensity measure or statistic."""
    offered = list(dict.fromkeys(value for one in series if (value := getattr(one.meaning, key))))
    if wanted and offered and wanted not in offered:
        raise InputError(f"{name} holds no {wanted}, only {shortlist(offered)}. Pass one of those to --{key}.")
    if not wanted and len(offered) > 1:
        example = offered[0] if offered[0].isalnum() else f'"{offered[0]}"'
        result.need(name, key, f"which {_CHOICES[key]} to use of {shortlist(offered, 30)}: pass --{key} {example}")
    choice = wanted or next(iter(offered), None)
    kept = [one for one in series if getattr(one.meaning, key) == choice]
    # A series that does not say counts as the chosen kind, unless one that does say has its place.
    places = {_place(one.meaning) for one in kept}
    kept += [
        one
        for one in series
        if choice and not getattr(one.meaning, key) and len(offered) < 2 and _place(one.meaning) not in places
    ]
    return [replace(one, meaning=replace(one.meaning, **{key: choice})) for one in kept]  # type: ignore[arg-type]


def _place(meaning: Meaning) -> tuple[float | None, ...]:
    return meaning.period or meaning.bare, meaning.probability, meaning.level


def _settle_bare(series: list[Series], settings: HazardSettings) -> list[Series]:
    """Tell return periods from levels among bare numbers: motions rise with the one, rates fall with the other."""
    bare = {one.meaning.bare: one for one in series if one.meaning.bare is not None}
    if not bare:
        return series
    whole = [number for number in bare if number.is_integer()]
    thousands = bool(whole) and min(whole) >= 10 and all(1 < n < 100 for n in bare if n not in whole)
    periods = {n: n if n.is_integer() or not thousands else round(n * 1000) for n in bare}
    named = min(periods.values()) >= 30 and all(one.meaning.intensity for one in bare.values()) and not settings.values
    if named or len(bare) == 1 or any(one.meaning.period or one.meaning.probability for one in series):
        are_periods = min(periods.values()) > 1
    else:
        low, high = (bare[pick(periods, key=lambda n: periods[n])].load() for pick in (min, max))
        rising = len(low) != len(high) or np.sum(high > low) >= np.sum(high < low)
        are_periods = min(periods.values()) >= 1 and bool(rising) and not settings.values
    return [
        one if (n := one.meaning.bare) is None
        else _at_period(one, periods[n]) if are_periods
        else replace(one, meaning=replace(one.meaning, bare=None, level=n))
        for one in series
    ]  # fmt: skip


def _agree(name: str, what: str, flag: str, stated: object, given: object) -> None:
    if stated is not None and given is not None and stated != given:
        raise InputError(
            f"{name} gives its {what} as {stated}, but {flag} says {given}. Drop {flag}, or correct the file."
        )


def _complete(one: Series, name: str, settings: HazardSettings, result: Resolution) -> Series:
    """Fill the gaps in a series' meaning from the flags, and note what is still open."""
    meaning, si = one.meaning, si_unit_of(one.meaning.imt)
    if meaning.imt and si is None and not settings.unit:
        raise InputError(
            f"{name} holds {meaning.imt}, which is no acceleration, velocity or displacement. Choose another --imt."
        )
    _agree(name, "unit", "--unit", meaning.unit, settings.unit)
    usual = {"m/s": "cm/s", "m": "cm"}.get(si or "", meaning.usual_unit) if meaning.usual_unit else None
    unit = meaning.unit or settings.unit or usual
    if unit is None:
        result.need(name, "unit")
    elif si and UNITS[unit].si != si:
        raise InputError(f"{name} holds {meaning.imt}, which cannot be in {unit}. Correct --unit or --imt.")
    if usual and not meaning.unit and unit != usual:
        result.notes.append(Note("unusual_unit", usual=usual, unit=unit))
    meaning = replace(meaning, unit=unit, values=None if meaning.level is None else settings.values or meaning.values)
    if meaning.level is not None and one.meaning.values not in (None, meaning.values):
        result.notes.append(Note(f"read_as_{meaning.values}"))
    if meaning.level is not None and meaning.values is None:
        result.need(name, "values")
    if meaning.probability or meaning.values == "probability":
        _agree(name, "time span", "--years", meaning.years, settings.years)
        meaning = replace(meaning, years=meaning.years or settings.years)
        if meaning.years is None:
            result.need(name, "years")
        elif meaning.probability:
            meaning = replace(meaning, period=meaning.return_period, probability=None)
    return replace(one, meaning=meaning)


def _check_levelling(series: list[Series], name: str, result: Resolution) -> None:
    """Refuse "rates" that level off just under 1, as probabilities do."""
    lowest = sorted((one for one in series if one.meaning.values == "rate"), key=lambda one: one.meaning.level or 0)[:2]
    if len(lowest) == 2:
        first, second = (one.load() for one in lowest)
        if not np.any(first > 1) and np.any((first > 0.95) & (second > 0.97 * first)):
            reason = 'what its values are: its "rates" level off just under 1, as probabilities do'
            result.need(name, "values", f"{reason}. Pass --values probability --years N, or --values rate")


def _one_period(series: list[Series], period: float, name: str) -> list[Series]:
    """Return the series that ``475=FILE`` means."""
    stated = [one for one in series if one.meaning.return_period or one.meaning.level is not None]
    matching = [one for one in stated if math.isclose(one.meaning.return_period or 0, period, rel_tol=0.02)]
    if stated and not matching:
        raise InputError(
            f"{name} holds the {stated[0].meaning}, and none at {period:g} years. Correct or drop '{period:g}='."
        )
    series = matching or series
    if len(series) != 1:
        labels = shortlist(one.label for one in series) or "no numbers"
        raise InputError(f"{name} has {labels}. Say which holds the hazard with --column {period:g}=NAME.")
    return [_at_period(series[0], period)]


def _resolve_file(source: Source, period: float | None, settings: HazardSettings, result: Resolution) -> None:
    series, name = _candidates(source, period, settings), source.name
    for key in _CHOICES:
        if not (settings.periods and key == "statistic"):
            series = _narrow(series, key, getattr(settings, key), name, result)
    series = _settle_bare(series, settings)
    if period is not None:
        series = _one_period(series, period, name)
    elif not any(one.meaning.on_axis for one in series):
        likely = series[0].label.removeprefix("band ") if len(series) == 1 else "NAME"
        likely = likely if re.fullmatch(r"[\w.-]+", likely) else f'"{likely}"'
        labels = shortlist(one.label for one in series) or "its values"
        result.need(
            name, "period", f"the return period of {labels}: pass, for example, --column 475={likely} or 475={name}"
        )
    series = [_complete(one, name, settings, result) for one in series]
    if settings.values is None:
        _check_levelling(series, name, result)
    roles = dict(source.roles) or dict.fromkeys((one.label for one in source.series), "not used")
    if not (source.roles and "level" in roles.values()):
        roles |= {
            one.label: f"not chosen: {one.meaning}"
            for one in source.series
            if one.meaning.on_axis and one.meaning.bare is None
        }
    result.roles[name] = roles | {one.label: str(one.meaning) for one in series}
    result.series += series
    result.notes += source.notes


def _check_together(result: Resolution, name: str) -> None:
    """Refuse series that do not make one curve."""
    meanings = [one.meaning for one in result.series]
    for key, what in _CHOICES.items():
        if len(kinds := {getattr(meaning, key) for meaning in meanings} - {None}) > 1:
            raise InputError(f"{name} mixes more than one {what}: {shortlist(sorted(kinds))}. Use data of one kind.")
    if len({meaning.level is None for meaning in meanings}) > 1:
        raise InputError(f"{name} mixes return periods with levels. Name the columns to use with --column 475=NAME.")
    seen: dict[tuple[float | None, ...], Series] = {}
    for one in result.series:
        twin = seen.setdefault((one.meaning.period and round(math.log(one.meaning.period), 4), one.meaning.level), one)
        if twin is not one:
            raise InputError(
                f"{name}: '{twin.label}' and '{one.label}' are both the {one.meaning}. "
                "Keep one, or name the columns to use with --column 475=NAME."
            )


def resolve(sources: list[tuple[float | None, Source]], settings: HazardSettings) -> Resolution:
    """Choose and complete the series of *sources*, each of which may come with its return period."""
    result, name = Resolution(), shortlist(source.name for _, source in sources)
    for period, source in sources:
        _resolve_file(source, period, settings, result)
    single = len(result.series) == 1 and result.series[0].meaning.level is None
    if single and not (settings.k1 or settings.shape):
        result.need(sources[0][1].name, "shape")
    if result.needs:
        if not any(one.meaning.imt for one in result.series):
            result.need(next(iter(result.needs)), "imt")
        return result
    if not single and (settings.k1 or settings.shape):
        raise InputError(f"{name} has curves of its own; --k1 and --shape are for one return period. Drop them.")
    if len(result.series) < 2 and not single:
        raise InputError(f"{name} gives fewer than two levels, which is no hazard curve. Export more of them.")
    _check_together(result, name)
    result.series.sort(
        key=lambda one: one.meaning.period or (one.meaning.level or 0) * UNITS[one.meaning.unit or ""].factor
    )
    return result

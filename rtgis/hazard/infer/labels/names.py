"""What the name of a file, a sheet or a layer says. Names also hold counters, dates and resolutions, so less counts."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from rtgis.hazard.infer.labels.classes import short_class
from rtgis.hazard.infer.labels.grammar import read_label, read_period
from rtgis.hazard.infer.labels.metadata import about_a_file
from rtgis.hazard.infer.labels.numerals import usual_fractile
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token
from rtgis.hazard.metadata import CODE_PERCENTS, SHORTEST_PERIOD, SPREAD, USUAL_PERIODS, FileHint, SeriesMetadata
from rtgis.hazard.variant import Variant

_OPENQUAKE = re.compile(r"(hazard[_-](curve|map|uhs)s?-(mean|std|max|rlz|smltp)|quantile_(curve|map|uhs)-\d)")
_USGS_PERIOD = re.compile(r"[A-Za-z]\.(\d)p(\d\d)(?:\.|$)")  # As in 2002.US.0p20.10pc50.
_PLAIN_FRACTILES = ("p2.5", "p15", "p16", "p84", "p85", "p95", "p97.5")  # Nobody counts or measures with these.
_ARC_SECONDS = (3, 7.5, 9, 10)
_TELLING_PERIODS = (475, 975, 2475, 2500, 4975, 9975)


class Split(NamedTuple):
    """What a name says for *sure*, and what is *tentative* and can only warn."""

    sure: SeriesMetadata
    tentative: SeriesMetadata = SeriesMetadata()


def _percent(statistic: str) -> float:
    return 50 if statistic == "median" else float(statistic.removeprefix("p"))


def _spellings(words: TokenStream, *kinds: str) -> set[str]:
    return {word.text for word in words.words(*kinds)}


def _spread(said: SeriesMetadata, words: TokenStream) -> Split:
    """Without a measure, SD may be South Dakota and CV Cabo Verde."""
    is_spelt_out = _spellings(words, "spread") - {"cv", "cov"}
    return Split(said if is_spelt_out or said.measure else replace(said, statistic=None))


def _after_p(said: SeriesMetadata, name: str) -> Split:
    """P10 is a fractile beside a return period that is not that of 10 % in 50 years. Else it may be a probability."""
    without = replace(said, statistic=None)
    exceedance = SeriesMetadata(probability=_percent(name) / 100)
    if name == "median":
        return Split(without, SeriesMetadata(statistic=name))
    if said.return_period:
        return Split(without if exceedance.fits(said.return_period) else said)
    return Split(without, exceedance if _percent(name) in CODE_PERCENTS else SeriesMetadata(statistic=name))


def _is_marked_fractile(name: str, words: TokenStream) -> bool:
    """Whether a word makes a number a fractile. Q2 and Q3 are quarters."""
    markers = _spellings(words, "fractile")
    if markers == {"q"}:
        return name != "p2" and usual_fractile(_percent(name)) is not None
    return bool(markers)


def _statistic(said: SeriesMetadata, words: TokenStream) -> Split:
    """Keep a statistic that can be nothing else."""
    name = said.statistic
    if name is None or name in _PLAIN_FRACTILES or words.has("statistic", "branch"):
        return Split(said)
    if name == SPREAD:
        return _spread(said, words)
    if _is_marked_fractile(name, words):
        return Split(said)
    if words.has("p"):
        return _after_p(said, name)
    return Split(replace(said, statistic=None))


def _measure(said: SeriesMetadata, words: TokenStream) -> Split:
    """Doubt "SA" without a period, which is also a country, and a period that may be a resolution, as in 3sec."""
    measure = SeriesMetadata(said.measure, said.sa_period, sa_digits=said.sa_digits)
    without = replace(said, measure=None, sa_period=None, sa_digits=None)
    if said.measure is None and said.sa_period in _ARC_SECONDS:
        return Split(without, measure)
    if said.imt != "SA" or "sa" not in _spellings(words, "spectral"):
        return Split(said)
    is_a_place = words.has("unknown") and not said.sa_digits
    return Split(without) if is_a_place else Split(without, measure)


def _stands_free(words: TokenStream, number: Token) -> bool:
    """Whether no word makes a number a Vs30, a length or a motion."""
    return words.before(number).kind != "vs30" and words.after(number).kind not in ("length", "other", "unit")


def _bare_period(words: TokenStream, label: SeriesMetadata) -> float | None:
    """Return the one usual return period in a name. Among unknown words, 1000 may count runs, or metres."""
    numbers = {number.number for number in words.words("number") if _stands_free(words, number)}
    is_about_hazard = label.imt or not label.unknown
    periods = numbers.intersection(USUAL_PERIODS if is_about_hazard else _TELLING_PERIODS)
    return float(periods.pop()) if len(periods) == 1 else None


def _decimal_poe(words: TokenStream) -> float | None:
    """Return the probability of "poe0.1" or "0.02_50y". Elsewhere such a number may be a spacing in degrees."""
    for number in words.words("number"):
        is_marked = words.before(number).kind == "probability" or words.after(number).text == "50"
        if is_marked and round(100 * number.number, 6) in CODE_PERCENTS:
            return number.number
    return None


def _is_sure_period(number: float | None) -> bool:
    return number is not None and (number % 100 == 75 or number in (72, 95))


def _place(said: SeriesMetadata, words: TokenStream, label: SeriesMetadata) -> Split:
    """Find a return period that no word marks."""
    if said.return_period or said.probability:
        return Split(said)
    percent, years = label.pair or (0, 0)
    if years == 50 and percent in CODE_PERCENTS:
        return Split(said, SeriesMetadata(probability=percent / 100, years=50))
    if exceedance := _decimal_poe(words):
        return Split(said, SeriesMetadata(probability=exceedance))
    if label.measure and _is_sure_period(label.bare):
        return Split(replace(said, return_period=label.bare))
    return Split(said, SeriesMetadata(return_period=_bare_period(words, label)))


def _marked_period(name: str) -> float | None:
    """Return a period like ``_475y``, which counts whatever else a name holds."""
    found = re.search(r"(?:^|[-_])(\d+y)(?:[-_.]|$)", name)
    period = read_period(found[1]) if found else None
    return period if period and period >= SHORTEST_PERIOD and period != 50 else None


def _ground(name: str, origin: str) -> list[FileHint]:
    """Return the ground that a name states, or else the class that it gives in short."""
    ground = Variant.of(about_a_file(name).variant).site.text or short_class(name).text
    return [FileHint(SeriesMetadata(variant=ground), origin, binding=False)] if ground else []


def read_name(name: str, origin: str) -> list[FileHint]:
    """Return what the *name* of a file, a sheet or a layer says."""
    label = read_label(name)
    words = TokenStream(name)
    said = about_a_file(name)
    if said.years == 1:  # An "annual" in a name may be about anything.
        said = replace(said, years=None, probability=None)
    said, tentative = _place(said, words, label)
    for rule in (_measure, _statistic):
        said, hint = rule(said, words)
        tentative = tentative.with_defaults(hint)
    is_whole = not label.unknown and not label.other
    statements = [FileHint(said, origin, binding=is_whole)]
    if usgs := _USGS_PERIOD.search(name):
        tentative = tentative.with_defaults(SeriesMetadata(sa_period=float(f"{usgs[1]}.{usgs[2]}")))
    if tentative != SeriesMetadata():
        statements.append(FileHint(tentative, origin, binding=False))
    if not is_whole and (period := _marked_period(name)):
        statements.append(FileHint(SeriesMetadata(return_period=period), origin))
    return statements if Variant.of(said.variant).site.text else statements + _ground(name, origin)


def _openquake_name(stem: str) -> list[FileHint]:
    core = re.sub(r"_\d+(?![\d.]|y).*", "", stem)  # The number of the calculation, and what a user has added.
    label = read_label(core)
    said = replace(about_a_file(core), return_period=label.return_period, holds=label.holds, usual_unit="g")
    return [FileHint(said, "its name"), *_ground(stem, "its name")]


def _folder(name: str) -> SeriesMetadata | None:
    """Return what the name of a folder says, if it is a measure, a Vs30 or a class."""
    if ground := short_class(name, alone=True).text:
        return SeriesMetadata(variant=ground)
    label = read_label(name)
    variant = Variant.of(label.variant)
    if label.unknown or label.on_axis or not (label.imt or variant.vs30 or variant.site_class):
        return None
    return SeriesMetadata(label.measure, label.sa_period, variant=label.variant)


def _folders(path: PurePath) -> list[FileHint]:
    """Return the measure and the ground that folders name, as in the USGS's ``vs30-760/PGA/curves.csv``."""
    statements = []
    for said in map(_folder, path.parent.parts[-2:][::-1]):
        if said is None:
            break
        statements.append(FileHint(said, "the name of its folder", binding=False))
    return statements


def telling_folders(path: PurePath) -> str:
    """Return those folders of a file whose names say something about it.

    >>> telling_folders(PurePath("usgs/vs30-760/PGA/curves.csv")), telling_folders(PurePath("usgs/curves.csv"))
    ('vs30-760/PGA', '')
    """
    return "/".join(path.parts[-1 - len(_folders(path)) : -1])


def read_file_name(name: str) -> list[FileHint]:
    """Return what the name of a file says, and the names of its folders.

    >>> print(read_file_name("out/quantile_map-0.84-2475y_7.csv")[0].metadata)
    level at 2475 years, g, p84
    """
    path = PurePath(name)
    stem = re.sub(r"\.[A-Za-z]\w{1,6}$", "", re.sub(r"\.(gz|zip)$", "", path.name))
    from_stem = _openquake_name(stem) if _OPENQUAKE.match(stem) else read_name(stem, "its name")
    return from_stem + _folders(path)

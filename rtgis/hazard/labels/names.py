"""What the name of a file, a sheet or a layer says. Names also hold counters, dates and resolutions, so less counts."""

import re
from dataclasses import replace
from pathlib import PurePath

from rtgis.hazard.labels.grammar import read_label, read_period
from rtgis.hazard.labels.ledger import Ledger
from rtgis.hazard.labels.levels import usual_fractile
from rtgis.hazard.labels.meaning import CODE_PERCENTS, SHORTEST_PERIOD, SPREAD, USUAL_PERIODS, Meaning
from rtgis.hazard.labels.metadata import Statement, about_a_file
from rtgis.hazard.labels.variant import Variant

_OPENQUAKE = re.compile(r"(hazard[_-](curve|map|uhs)s?-(mean|std|max|rlz|smltp)|quantile_(curve|map|uhs)-\d)")
_PLAIN_FRACTILES = ("p2.5", "p15", "p16", "p84", "p85", "p95", "p97.5")  # Nobody counts or measures with these.
_ARC_SECONDS = (3, 7.5, 9, 10)
Split = tuple[Meaning, Meaning]  # What is sure, and what can only warn.


def _percent(statistic: str) -> float:
    return 50 if statistic == "median" else float(statistic.removeprefix("p"))


def _statistic(said: Meaning, words: Ledger) -> Split:
    """Keep a statistic that can be nothing else. P10 may be a probability, Q3 a quarter, and SD South Dakota."""
    name, without = said.statistic, replace(said, statistic=None)
    if name is None or name in _PLAIN_FRACTILES or words.has("statistic", "branch"):
        return said, Meaning()
    if name == SPREAD:
        is_initials = not any(word.kind == "spread" and word.text not in ("cv", "cov") for word in words.all)
        return (without if is_initials and not said.measure else said), Meaning()
    markers = {word.text for word in words.all if word.kind == "fractile"}
    if markers - {"q"} or (markers and name != "p2" and usual_fractile(_percent(name))):
        return said, Meaning()
    if not words.has("p"):
        return without, Meaning()
    chance = Meaning(probability=_percent(name) / 100)
    if name == "median":
        return without, Meaning(statistic=name)
    if said.period:
        return (without if chance.fits(said.period) else said), Meaning()
    return without, (chance if _percent(name) in CODE_PERCENTS else Meaning(statistic=name))


def _measure(said: Meaning, words: Ledger) -> Split:
    """Doubt "SA" without a period, which is also a country, and a period that may be a resolution, as in 3sec."""
    measure = Meaning(said.measure, said.oscillator, oscillator_digits=said.oscillator_digits)
    without = replace(said, measure=None, oscillator=None, oscillator_digits=None)
    is_initials = said.imt == "SA" and any(word.text == "sa" for word in words.all)
    if is_initials and not said.oscillator_digits and words.has("unknown"):
        return without, Meaning()
    if is_initials or (said.measure is None and said.oscillator in _ARC_SECONDS):
        return without, measure
    return said, Meaning()


def _bare_periods(words: Ledger) -> set[float]:
    """Return the usual return periods that stand in a name with no word to make them something else."""
    numbers = [word for word in words.all if word.kind == "number" and word.number in USUAL_PERIODS]
    return {
        number.number
        for number in numbers
        if words.around(number)[0].kind != "vs30" and words.around(number)[1].kind not in ("length", "other", "unit")
    }


def _place(said: Meaning, words: Ledger, label: Meaning) -> Split:
    """Find a return period that no word marks. 475 can hardly be anything else, but 1000 may count runs, or metres."""
    periods = _bare_periods(words)
    if said.period or said.probability:
        return said, Meaning()
    if label.pair and label.pair[0] in CODE_PERCENTS and label.pair[1] == 50:
        return said, Meaning(probability=label.pair[0] / 100, years=50)
    if label.measure and label.bare and (label.bare % 100 == 75 or label.bare in (72, 95)):
        return replace(said, period=label.bare), Meaning()
    if label.unknown and not label.imt:
        periods = {period for period in periods if period % 100 == 75 or period == 2500}
    return said, Meaning(period=periods.pop() if len(periods) == 1 else None)


def _marked_period(name: str) -> float | None:
    """Return a period like ``_475y``, which counts whatever else a name holds."""
    found = re.search(r"(?:^|[-_])(\d+y)(?:[-_.]|$)", name)
    period = read_period(found[1]) if found else None
    return period if period and period >= SHORTEST_PERIOD and period != 50 else None


def read_name(name: str, origin: str) -> list[Statement]:
    """Return what the *name* of a file, a sheet or a layer says."""
    label, words = read_label(name), Ledger(name)
    said = about_a_file(name)
    if said.years == 1:  # An "annual" in a name may be about anything.
        said = replace(said, years=None, probability=None)
    said, doubted = _place(said, words, label)
    for rule in (_measure, _statistic):
        said, doubt = rule(said, words)
        doubted = doubted.over(doubt)
    is_whole = not label.unknown and not label.other
    statements = [Statement(said, origin, firm=is_whole)]
    if doubted != Meaning():
        statements.append(Statement(doubted, origin, firm=False))
    if not is_whole and (period := _marked_period(name)):
        statements.append(Statement(Meaning(period=period), origin))
    return statements


def _openquake_name(stem: str) -> Statement:
    stem = re.sub(r"_\d+(?![\d.]|y).*", "", stem)  # The number of the calculation.
    label = read_label(stem)
    return Statement(replace(about_a_file(stem), period=label.period, holds=label.holds, usual_unit="g"), "its name")


def _folders(path: PurePath) -> list[Statement]:
    """Return the measure and the Vs30 that folders name, as in the USGS's ``vs30-760/PGA/curves.csv``."""
    statements = []
    for folder in map(read_label, path.parent.parts[-2:][::-1]):
        if folder.unknown or folder.on_axis or not (folder.imt or Variant.of(folder.variant).vs30):
            break
        said = Meaning(folder.measure, folder.oscillator, variant=folder.variant)
        statements.append(Statement(said, "the name of its folder", firm=False))
    return statements


def read_file_name(name: str) -> list[Statement]:
    """Return what the name of a file says, and the names of its folders.

    >>> print(read_file_name("out/quantile_map-0.84-2475y_7.csv")[0].meaning)
    level at 2475 years, g, p84
    """
    path = PurePath(name)
    stem = re.sub(r"\.[A-Za-z]\w{1,6}$", "", re.sub(r"\.(gz|zip)$", "", path.name))
    own = [_openquake_name(stem)] if _OPENQUAKE.match(stem) else read_name(stem, "its name")
    return own + _folders(path)

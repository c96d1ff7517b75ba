"""Notes again, from the English sentences that folders of 1.0.0 and 1.1.0 hold, so that they can be translated."""

import re
from collections.abc import Mapping
from functools import cache
from string import Formatter

from rtgis.text import Language, Note, Topic, texts, verbatim

_MIN_WORDS = 2  # A text with fewer words of its own would fit any sentence.
# By the start of the keys that those releases had.
_TOPICS: dict[str, Topic] = {
    "demo": "demo",
    "no_zones": "no zones",
    "mostly_extrapolated": "extrapolation",
    "population_": "regions",
    "basemap_": "basemap",
}


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    """Return what each text matches, those with the most words of their own first."""
    patterns: list[tuple[int, str, str]] = []
    for key in texts("en"):
        pattern = ""
        words = ""
        named = set[str]()
        for literal, name, form, _ in Formatter().parse(Language().template(key)):
            pattern += re.escape(literal)
            words += literal
            if name and not form and name not in named:
                pattern += f"(?P<{name}>.*?)"
                named.add(name)
            elif name:
                pattern += ".*?"
        if len(re.findall(r"[^\W\d]+", words)) >= _MIN_WORDS:
            patterns.append((len(words), key, pattern))
    return {key: re.compile(pattern, re.DOTALL) for _, key, pattern in sorted(patterns, reverse=True)}


def _value(text: str) -> float | str:
    """Return the number that English writes as *text*, or else the text."""
    if re.fullmatch(r"-?\d[\d,]*(\.\d+)?", text):
        number = float(text.replace(",", ""))
        if Language().number(number) == text:
            return number
    return text


def recovered(sentence: str) -> Note:
    """Return the note that gives *sentence* to the letter. One that has been reworded since stays in English."""
    for key, pattern in _patterns().items():
        if found := pattern.fullmatch(sentence):
            topic: Topic = next((_TOPICS[start] for start in _TOPICS if key.startswith(start)), "general")
            note = Note(key, topic, **{name: _value(text) for name, text in found.groupdict().items()})
            try:
                if str(note) == sentence:
                    return note
            except (KeyError, ValueError):
                continue
    return verbatim(sentence)


def recovered_warning(sentence: str, labels: Mapping[str, Note]) -> Note:
    """Return a warning, which may start with the names of some cases. *labels* are their notes, by those names."""
    for colon in re.finditer(": ", sentence):
        names = sentence[: colon.start()].split("; ")
        if all(name in labels for name in names):
            note = recovered(sentence[colon.end() :])
            cases = Note("listed_by_semicolon", items=[labels[name] for name in names])
            return Note("in_scenario", note.topic, name=cases, note=note)
    return recovered(sentence)

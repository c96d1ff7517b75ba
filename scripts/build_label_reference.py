"""Write the list of spellings in docs/labels.md from the vocabulary."""

from pathlib import Path

from rtgis.hazard.infer.labels.tokens import LANGUAGES, vocabulary

PAGE = Path(__file__).parents[1] / "docs" / "labels.md"
HEADING = "## Spellings\n"
INTRO = """
`scripts/build_label_reference.py` writes this table from `rtgis/hazard/infer/labels/vocabulary.toml`.
Letter case and accents do not count. Words may be run together, or set apart by a space, `_`, `-` or `.`.
Words that are not English are machine-translated.

| Meaning | Any language | English | German | Spanish | Italian | French |
|---|---|---|---|---|---|---|
"""
TITLES = {
    "measure": "The measure {}",
    "spectral": "The measure {}, with a period",
    "motion": "A ground motion",
    "statistic": "The {}",
    "fractile": "A fractile, with its number",
    "ordinal": "After a fractile's number",
    "branch": "A branch of the logic tree",
    "spread": "A spread, which is no hazard",
    "unit": "The unit {}",
    "length": "The unit {}, in brackets",
    "return_period": "A return period",
    "period": "A return period or an oscillator's",
    "oscillator": "An oscillator's period",
    "span": "A time span",
    "annual": "Per year",
    "annual_probability": "An annual probability",
    "p": "A fractile (P84) or a chance (P0.02)",
    "in": "Before a time span",
    "slash": "Before a time span or a return period",
    "above": "Before a level",
    "scale": "A scale, which leaves the unit to `--unit`",
    "ground": "The ground: {}",
    "earth": "Soil, or the ground after a word for motion",
    "ground_class": "A {} class, with its letter",
    "comparison": "A comparison, which is no hazard",
    "model": "A hazard model",
    "version": "A version, with its number",
    "vs30": "The ground, with its Vs30",
    "lists": "A column or key for the {}",
    "holds": "A file of {}",
    "other": "Another quantity",
    "filler": "Nothing",
}


def table():
    rows = {}
    for entry in vocabulary():
        title = TITLES.get(entry.kind, entry.kind.capitalize()).format(entry.value)
        rows.setdefault(title, {language: [] for language in LANGUAGES})[entry.language].append(f"`{entry.spelling}`")
    return "".join(f"| {title} | {' | '.join(map(', '.join, words.values()))} |\n" for title, words in rows.items())


def page():
    return PAGE.read_text(encoding="utf-8").partition(HEADING)[0] + HEADING + INTRO + table()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")

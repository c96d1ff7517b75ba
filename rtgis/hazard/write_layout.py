"""Writing the layout of hazard that has been examined, for `rtgis inspect --write`."""

from pathlib import Path

from rtgis.errors import InputError
from rtgis.files.staging import staged_file
from rtgis.hazard.layout_file import blanks_in, is_layout_name, layout_text
from rtgis.hazard.model import Hazard
from rtgis.hazard.select.choice import CHOICES


def _open_questions(hazard: Hazard) -> list[dict[str, str]]:
    """Return what each file leaves open, apart from what a run selects."""
    try:
        choices = [part.choice for measure in hazard.by_measure for part in measure.by_statistic]
        needs = [choice.needs for choice in choices]
    except InputError:  # The layout is then the place to sort the columns out.
        needs = [hazard.contents.needs]
    questions = []
    for name in hazard.contents.files:
        asked = {key: text for need in needs for key, text in need.by_file.get(name, {}).items()}
        questions.append({key: text for key, text in asked.items() if key not in (*CHOICES, "shape")})
    return questions


def write_layout(hazard: Hazard, path: Path, overwrite: bool) -> list[str]:
    """Write the layout of *hazard*, with its selection as the usual one. Return the keys that are left blank."""
    if not is_layout_name(str(path)):
        raise InputError(f"A layout is known by its ending. Call it {path.stem or 'layout'}.toml.")
    layout = hazard.layout.model_copy(update={key: getattr(hazard.settings, key) for key in CHOICES})
    text = layout_text(layout, path.absolute().parent, _open_questions(hazard))
    with staged_file(path, overwrite) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return blanks_in(text)

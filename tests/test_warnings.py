"""Every warning is a note: it has a text in each language, and it survives being stored."""

import ast
import json
import re
import string
from pathlib import Path

import numpy as np
import pytest

import rtgis
from rtgis.fragility.sets import get_damage_set
from rtgis.structures.inventory import read_inventory
from rtgis.structures.pushover import read_pushover
from rtgis.structures.records import notes_about
from rtgis.text import Language, Note, texts
from tests.support import ROOT, write_rows

NAMES = re.compile(r"(\w*_)?(notes?|warn|warnings?|verbatim)")
SENTENCE = re.compile(r"[a-z]{2} [a-z]{2}")


def source_nodes():
    for path in sorted((ROOT / "rtgis").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield f"{path.relative_to(ROOT)}:{getattr(node, 'lineno', 0)}", node


def is_for_warnings(node):
    name = getattr(node, "attr", None) or getattr(node, "id", "")
    return is_for_warnings(node.value) if name in ("append", "extend", "insert") else bool(NAMES.fullmatch(name))


def given_as_warnings(node):
    """Return the expressions that a statement assigns, adds, passes or returns under the name of warnings."""
    match node:
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target) | ast.AnnAssign(target=target):
            return [node.value] if node.value and is_for_warnings(target) else []
        case ast.Call() if is_for_warnings(node.func):
            return node.args
        case ast.keyword(arg=str(name)) if NAMES.fullmatch(name):
            return [node.value]
        case ast.FunctionDef() if NAMES.fullmatch(node.name):
            return [inner.value for inner in ast.walk(node) if isinstance(inner, ast.Return) and inner.value]
    return []


def has_bare_sentence(node):
    if isinstance(node, ast.Compare):
        return False
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") not in ("list", "tuple"):
        return False
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(SENTENCE.search(node.value))
    return any(map(has_bare_sentence, ast.iter_child_nodes(node)))


def test_no_warning_is_built_from_a_bare_string():
    bare = [where for where, node in source_nodes() if any(map(has_bare_sentence, given_as_warnings(node)))]
    assert bare == []


def test_each_note_has_a_text_and_fills_its_blanks():
    wrong = []
    for where, node in source_nodes():
        match node:
            case ast.Call(func=ast.Name(id="Note"), args=[ast.Constant(value=key), *_]):
                given = {keyword.arg for keyword in node.keywords}
                text = texts("en").get(key, "{there is no such text}")
                blanks = {name for _, name, _, _ in string.Formatter().parse(text) if name}
                if None not in given and not blanks <= given:
                    wrong.append((where, key, blanks - given))
    assert wrong == []


def pushover_notes():
    write_rows(Path("p.csv"), [["displacement [m]", "base shear [kN]"], [0, 0], [0.01, 5], [0.01, 5], [0.02, 6]])
    return read_pushover("p.csv").notes


def record_notes():
    write_rows(Path("r.csv"), [["acceleration [g]"], *([value] for value in np.sin(np.arange(200)).round(3) / 10)])
    return notes_about([rtgis.read_record("r.csv", dt=0.25)])


def inventory_notes():
    write_rows(Path("i.csv"), [["class", "count"], ["RCF0L", 3], ["RCF0L", 2.5]])
    return read_inventory("i.csv", get_damage_set("cherifi"), None, None).notes


def stripe_notes():
    return rtgis.fit_stripes([0.5, 1, 2.5], [50] * 3, [1, 3, 9]).notes


@pytest.mark.parametrize(
    ("make", "english", "german", "spanish"),
    [
        (pushover_notes, "1 repeated step is left out", "1 wiederholter Schritt entfällt", "se omite 1 paso repetido"),
        (record_notes, "time step of 0.25 s", "Zeitschritt von 0,25 s", "paso de tiempo de 0,25 s"),
        (inventory_notes, "line 3, column 'count'", "Zeile 3, Spalte 'count'", "línea 3, columna 'count'"),
        (stripe_notes, "between 0.5 and 2.5", "zwischen 0,5 und 2,5", "entre 0,5 y 2,5"),
    ],
)
def test_a_stored_warning_about_buildings_reads_in_each_language(tmp_path, monkeypatch, make, english, german, spanish):
    monkeypatch.chdir(tmp_path)
    (note,) = make()
    stored = Note.from_json(json.loads(json.dumps(note.to_json())))
    for code, words in (("en", english), ("de", german), ("es", spanish)):
        assert words in stored.translate(Language(code))

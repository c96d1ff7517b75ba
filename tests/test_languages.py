"""Each language is one file."""

import os
import shutil
import string
import subprocess
import sys
import tomllib

import pytest
from pypdf import PdfReader

from rtgis.text import LANGUAGES, texts
from tests import support


def blanks(code):
    return {
        key: {name for _, name, _, _ in string.Formatter().parse(text) if name} for key, text in texts(code).items()
    }


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_language_has_each_text_once_and_with_the_same_blanks(code):
    assert blanks(code) == blanks("en")
    tables = tomllib.loads((support.ROOT / f"rtgis/text/languages/{code}.toml").read_text("utf-8"))
    assert sum(map(len, tables.values())) == len(texts(code))


def test_a_new_file_is_a_new_language(table, tmp_path):
    copy = shutil.copytree(support.ROOT / "rtgis", tmp_path / "rtgis", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(support.ROOT / "data", copy / "_data")
    french = '[marks]\ndecimal_mark = ","\ncsv_delimiter = ";"\nthousands_mark = " "\nusual_title = "Carte de risque"\n'
    (copy / "text/languages/fr.toml").write_text(french, "utf-8")
    command = ["map", table, "--country", "DE", "--lang", "fr", "--only", "tables,report,web", "--out", "out"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-m", "rtgis", *command], cwd=tmp_path, env=environment, check=True)
    assert "Carte de risque: Germany" in PdfReader(tmp_path / "out/report.pdf").pages[0].extract_text()
    assert (tmp_path / "out/regions.csv").read_text("utf-8-sig").startswith("Region;Code;")
    assert 'lang="fr"' in (tmp_path / "out/map.html").read_text("utf-8")

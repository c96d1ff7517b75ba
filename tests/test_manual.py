"""The README, the manual, the examples in --help and the notebooks do what they show."""

import re
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rtgis
from scripts import build_command_reference
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("examples/*/README.md")]
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
# The users' own files that the manual names.
FILES = {
    "pga.csv": "germany/pga.csv",
    "annex_agr.csv": "spain/annex_agr.csv",
    "ntc2008.csv": "italy/ntc2008.csv",
    "sa_curves.csv": "usgs/named_sites_SA1P0_curves.csv",
    "sa_1s.csv": "usgs/sfbay_SA1P0_curves.csv",
    "sa_2s.csv": "spectra/usgs_sfbay_SA2P0_curves.csv",
    "lisbon_pga_poe50.csv": "curves/lisbon_pga_poe50.csv",
    "cloud.csv": "esrm20/cloud_CR_LFM-CDM-0_H4.csv",
    "fragility_curve_database_pga.xlsx": "germany/fragility_curve_database_pga.xlsx",
}


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.fixture
def desk(cli, request):
    """Return a function that lays out the files that some text needs. Nothing is downloaded."""

    def lay_out(text):
        shutil.copytree(ROOT / "examples", "examples")
        if any(name in text for name in (*FILES, "germany-2016")):
            for name, origin in FILES.items():
                shutil.copyfile(request.getfixturevalue("reference") / origin, name)
            cli("data", "fetch", "germany-2016", "--from", "pga.csv")

    return lay_out


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: f"{page.parent.name}/{page.name}"
)
def test_a_page_s_commands_and_code(cli, desk, page):
    blocks = BLOCK.findall(text_of(page))
    desk("".join(code for _, code in blocks))
    for kind, code in blocks:
        if kind == "toml":
            Path(code.split()[1]).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(code, {})
        for line in code.splitlines() if kind == "sh" else ():
            assert line.startswith("rtgis ")
            assert cli(*shlex.split(line)[1:]).out


def test_every_command_has_an_example_that_works(cli, desk):
    desk("pga.csv")
    for level in ("low", "medium", "high"):
        cli("fragility", "derive", f"examples/frames/{level}.toml", "--out", f"{level}.toml")
    for name, command in build_command_reference.commands():
        examples = re.findall(r"Example: (.*)", command.epilog)
        assert examples, name
        for line in examples:
            quick = ["--only", "tif"] if re.match(r"rtgis (map|run|damage demo)", line) else []
            assert line.startswith(name)
            cli(*shlex.split(line)[1:], *quick, *(["--overwrite"] if "--out " in line else []))


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "data/README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]:
        for target, _, anchor in (
            link.partition("#") for link in re.findall(r"(?:\]\(|src=\")(?!http)([^)\"]+)", text_of(page))
        ):
            file = page.parent / target if target else page
            assert file.exists(), (page, target)
            headings = re.findall(r"^#+ (.*)", text_of(file), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings], (page, anchor)
    index = text_of(ROOT / "docs/index.md")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"({page.name})" not in index] == ["index.md"]


def test_the_reference_pages_are_current():
    assert text_of(build_command_reference.PAGE) == build_command_reference.page()
    assert [name for name in rtgis.__all__ if f"`{name}`" not in text_of(ROOT / "docs/python-api.md")] == []
    source = " ".join(text_of(file) for file in ROOT.glob("rtgis/**/*.*") if file.suffix in (".py", ".toml"))
    assert [
        quote for quote in re.findall(r'## "(.*)"', text_of(ROOT / "docs/troubleshooting.md")) if quote not in source
    ] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_pictures_and_tables(path):
    notebook = NotebookClient(
        nbformat.read(path, 4), timeout=600, resources={"metadata": {"path": path.parent}}
    ).execute()
    shown = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"image/png", "text/html"} <= shown
    code = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert set(re.findall(r"rtgis\.(\w+)", code)) <= set(rtgis.__all__)


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {rtgis.__version__}\n" in text_of(ROOT / "CITATION.cff")
    assert f"\n## {rtgis.__version__}\n" in text_of(ROOT / "CHANGELOG.md")

"""The manual as a site. Its pages are the plain files of the repository; the menu follows from docs/index.md."""

import re

import rtgis
from scripts.public_names import CONSTRUCTED, LISTED

project, release, copyright = "rtgis", rtgis.__version__, "The rtgis project"
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "docs/index"
include_patterns = ["docs/*.md", "docs/site/*.rst", "CHANGELOG.md", "CONTRIBUTING.md", "examples/*/README.md"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
smartquotes = False  # It would turn the two hyphens of a flag into a dash.
highlight_language = "none"
default_role = "py:obj"
autodoc_member_order = "bysource"
numpydoc_show_class_members = numpydoc_class_members_toctree = False  # The members follow in full.
autodoc_typehints = "none"  # Each docstring gives its types in words.
autodoc_default_options = {"special-members": "__call__, __getitem__"}
python_maximum_signature_line_length = 90
html_theme, html_title = "furo", f"rtgis {release}"
html_extra_path = ["index.html"]
html_copy_source = html_show_sphinx = False


def menu(index):
    """Return a hidden table of contents for each section of the manual's first page."""
    trees = []
    for title, body in re.findall(r"^## (.*)\n((?:\n|- .*\n)+)", index, re.MULTILINE):
        pages = [f"{name} <{page}>" for name, page in re.findall(r"^- \[(.*?)\]\((.*?)\.md\)", body, re.MULTILINE)]
        pages += ["Python reference <site/api>"] if title == "Reference" else []
        trees.append("\n".join(["```{toctree}", ":hidden:", f":caption: {title}", "", *pages, "```"]))
    return "\n\n".join(trees)


def reference():
    """Return the entry of each public name, drawn from its docstring."""
    entries = []
    for name in sorted(rtgis.__all__, key=lambda name: (not name.islower(), name)):
        if name.islower():
            entries.append(f".. autofunction:: rtgis.{name}")
        else:
            members = ", ".join(key for key in LISTED.get(name, ()) if hasattr(getattr(rtgis, name), key))
            entries.append(f".. autoclass:: rtgis.{name}{'' if name in CONSTRUCTED else '()'}\n   :members: {members}")
    return "\n\n".join(entries)


def complete(app, page, source):
    if page == root_doc:
        source[0] += "\n" + menu(source[0])
    elif page == "docs/site/api":
        source[0] += "\n" + reference()
    elif page.startswith("examples/"):
        source[0] = "---\norphan: true\n---\n" + source[0]


def unlink_attributes(app, what, name, thing, options, lines):
    """Undo numpydoc's links from Attributes to properties: an inherited one would link to another class's."""
    lines[:] = [re.sub(r":obj:`(\w+) <[\w.]*\1>`", r"**\1**", line) for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", unlink_attributes, priority=900)
    app.connect("source-read", complete)

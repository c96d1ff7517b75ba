"""Lists the settings that a public function takes under "Other Parameters" in its docstring.

``rtgis/__init__.py`` calls this when a public name is first used. For ``**settings: Unpack[Options]`` the entries are
the keys of that TypedDict with their docstrings, which scripts/build_keywords.py writes from the `setting` fields.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, Unpack, get_args, get_origin

_LATER_SECTION = re.compile(r"\n\n(?:Raises|Warns|Warnings|See Also|Notes|References|Examples)\n-+\n|\Z")


class Keyword(NamedTuple):
    """A keyword's type, as Python writes it, and its meaning."""

    annotation: str
    meaning: str


def for_python(text: str) -> str:
    """Return a setting's help with keywords in place of flags.

    >>> for_python("Class limits, in --out-unit. Repeatable.")
    'Class limits, in `out_unit`. May be several.'
    """
    text = re.sub(r"--([a-z][a-z\d-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)
    text = re.sub(r"^[a-z][\w-]*", r"``\g<0>``", text)  # A first word in lower case is a value.
    return text.replace("Repeatable.", "May be several.")


@cache
def _classes_in(module: str) -> dict[str, ast.ClassDef]:
    """Return the source of a module's classes, since Python keeps no docstring of an attribute."""
    try:
        source = inspect.getsource(sys.modules[module])
    except OSError:  # Installed without its source.
        return {}
    return {node.name: node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}


def _keys_of(module: str, name: str) -> dict[str, Keyword]:
    """Return the keys of a TypedDict, with those of its bases in the same module."""
    node = _classes_in(module).get(name)
    if node is None:
        return {}
    keys: dict[str, Keyword] = {}
    for base in node.bases:
        keys |= _keys_of(module, ast.unparse(base))
    for statement, following in pairwise([*node.body, None]):
        if isinstance(statement, ast.AnnAssign):
            meaning = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else ""
            keys[ast.unparse(statement.target)] = Keyword(ast.unparse(statement.annotation), meaning)
    return keys


def _reading_keywords(signature: inspect.Signature) -> dict[str, Keyword]:
    """Return the keywords of `read_hazard`, which names each of its settings in its signature."""
    from rtgis.hazard.settings import HazardSettings

    described = HazardSettings.described()
    keys = {}
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and name in described:
            annotation = parameter.annotation
            written = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
            written = re.sub(r"\b(?:[a-z_]+\.)+", "", re.sub(r"^Optional\[(.*)\]$", r"\1", written))
            keys[name] = Keyword(written, for_python(described[name].text))
    return keys


def settings_of(function: Callable[..., Any]) -> dict[str, Keyword]:
    """Return the keywords of *function* whose documentation follows from the settings."""
    signature = inspect.signature(function)
    if function.__name__ == "read_hazard":
        return _reading_keywords(signature)
    for parameter in signature.parameters.values():
        if get_origin(parameter.annotation) is Unpack:
            [options] = get_args(parameter.annotation)
            return _keys_of(options.__module__, options.__name__)
    return {}


def _entry(name: str, keyword: Keyword) -> str:
    kind = keyword.annotation.removesuffix(" | None").replace(" | ", " or ")
    kind = re.sub(r"Literal\[(.*?)\]", r"{\1}", kind)
    meaning = textwrap.fill(" ".join(keyword.meaning.split()), 100, break_on_hyphens=False)
    return f"{name} : {kind}, optional\n{textwrap.indent(meaning, '    ')}"


@cache
def _complete(function: Callable[..., Any]) -> None:
    docstring = inspect.getdoc(function)
    if not docstring:
        return
    entries = [
        _entry(name, keyword) for name, keyword in settings_of(function).items() if f"\n{name} : " not in docstring
    ]
    if entries:
        section = "\n".join(["\n\nOther Parameters", "----------------", *entries])
        function.__doc__ = _LATER_SECTION.sub(lambda later: section + later[0], docstring, count=1) + "\n"


def list_settings(public: object) -> None:
    """Add the settings to the docstring of a function, or to those of a class's methods. A second call does nothing."""
    members = vars(public).values() if inspect.isclass(public) else [public]
    for member in members:
        if inspect.isfunction(member) and not member.__name__.startswith("_"):
            _complete(member)

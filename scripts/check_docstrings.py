"""Check the docstring of each public name and method with numpydoc.

python scripts/check_docstrings.py                 # All of them.
python scripts/check_docstrings.py solve RiskMap   # Only these, a class with its members.
"""

import dataclasses
import enum
import inspect
import runpy
import sys
from functools import cached_property
from pathlib import Path

from numpydoc.docscrape import get_doc_object
from numpydoc.validate import Validator, validate

import rtgis
from rtgis.api.docstrings import settings_of

_PUBLIC = runpy.run_path(str(Path(__file__).with_name("public_names.py")))
CONSTRUCTED, LISTED = _PUBLIC["CONSTRUCTED"], _PUBLIC["LISTED"]
OPTIONAL_SECTIONS = {"ES01", "SA01", "EX01"}  # An extended summary, See Also and Examples.


class PublicValidator(Validator):
    """Knows that ``**settings`` stands for its keys, and that users do not construct results."""

    def __init__(self, obj_name):
        super().__init__(get_doc_object(obj_name))

    @property
    def signature_parameters(self):
        if inspect.isclass(self.obj) and self.obj.__name__ not in CONSTRUCTED:
            return ()
        names = super().signature_parameters
        settings = settings_of(self.obj) if inspect.isfunction(self.obj) else {}
        if not settings:
            return names
        by_hand = [name for name in names if name in self.doc_parameters or (name[:2] != "**" and name not in settings)]
        return (*by_hand, *(key for key in settings if key not in by_hand))


def numpydoc_errors(thing):
    errors = validate(thing, validator_cls=PublicValidator)["errors"]
    return [f"{code} {message}" for code, message in errors if code not in OPTIONAL_SECTIONS]


def members_of(cls):
    """Return the names of a class's public fields, properties and methods."""
    if cls.__name__ in LISTED:
        return list(LISTED[cls.__name__])
    if isinstance(cls, enum.EnumType):
        return list(cls.__members__)
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    names = dict.fromkeys([*fields, *getattr(cls, "model_fields", ()), *vars(cls)])
    return [name for name in names if not name.startswith("_") or name in ("__getitem__", "__call__")]


def problems(name, thing):
    """Yield a line for each fault in the docstrings of a function, or of a class and its members."""
    yield from (f"{name}: {error}" for error in numpydoc_errors(thing))
    if not inspect.isclass(thing):
        return
    sections = get_doc_object(thing, config={"show_class_members": False})
    entries = [*sections["Parameters"], *sections["Attributes"]]
    described = {key for entry in entries if entry.desc for key in entry.name.split(", ")}
    for key in members_of(thing):
        member = inspect.getattr_static(thing, key, None)
        member = getattr(member, "__func__", member)
        if inspect.isfunction(member):
            yield from (f"{name}.{key}: {error}" for error in numpydoc_errors(member))
        elif key not in described and not (isinstance(member, property | cached_property) and member.__doc__):
            yield f"{name}.{key}: Describe it under Attributes, or give the property a docstring"


def main(names):
    if unknown := sorted(set(names) - set(rtgis.__all__)):
        sys.exit(f"Not in rtgis/__init__.pyi: {', '.join(unknown)}")
    found = [line for name in names or rtgis.__all__ for line in problems(name, getattr(rtgis, name))]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main(sys.argv[1:])

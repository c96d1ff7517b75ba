"""Sets of fixed fragility curves by building class: built in, or from a fragility file, NRML or a table."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from rtgis.core.units import parse_imt
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.documents import read_document
from rtgis.files.tables import read_table
from rtgis.fragility.catalogue import FORMAT_VERSION, catalogue, is_file_name
from rtgis.fragility.class_table import read_class_table
from rtgis.fragility.grade_curves import FORM, DamageCurves
from rtgis.fragility.nrml import read_nrml
from rtgis.fragility.simcenter import Weights, is_simcenter, read_simcenter
from rtgis.text import Note
from rtgis.text.values import shortlisted


@dataclass(frozen=True)
class DamageSet:
    """Curves by class, with the same grades, of which a class may lack the last. Each has its own intensity measure.

    A class that a file gives in several measures, and not in the *chosen* one, is *undecided* between them. Those
    that are *unusable* have the reason why. *weights* divide the grades of a class into damage states.
    """

    name: str
    classes: dict[str, DamageCurves]
    by_year_and_storeys: bool = False
    chosen: str | None = None
    undecided: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    unusable: dict[str, str] = field(default_factory=dict)
    weights: dict[str, Weights] = field(default_factory=dict)

    def measures(self, names: Iterable[str]) -> list[str]:
        """Return the intensity measures of these classes."""
        return list(dict.fromkeys(self.classes[name].imt for name in names))

    @property
    def imt(self) -> str:
        """The intensity measure, or a list of them."""
        return ", ".join(self.measures(self.classes))

    @property
    def grades(self) -> tuple[str, ...]:
        """The names of the damage grades."""
        return max((curves.grades for curves in self.classes.values()), key=len)

    @property
    def only_class(self) -> str | None:
        """The class that need not be named: the only one, or the only one in the chosen measure."""
        in_chosen = [name for name, curves in self.classes.items() if curves.imt == self.chosen]
        names = in_chosen or [*self.classes, *self.undecided, *self.unusable]
        return names[0] if len(names) == 1 else None

    def spelling(self, name: str) -> str:
        """Return the class *name* as the set spells it."""
        every = [*self.classes, *self.undecided, *self.unusable]
        alike = [name] if name in every else [known for known in every if known.casefold() == name.casefold()]
        if not alike:
            raise InputError(f"'{name}' fits no class of {self.name}. {suggest(name, every)}")
        if alike[0] in self.undecided:
            raise _choose_measure(f"{self.name}, class {name},", self.undecided[alike[0]])
        if alike[0] in self.unusable:
            raise InputError(self.unusable[alike[0]])
        return alike[0]

    def pick(self, name: str | None) -> DamageCurves:
        """Return the class *name*, which may be left out of a set of one."""
        if not (name := name or self.only_class):
            names = shortlist([*self.classes, *self.undecided])
            raise InputError(f"{self.name} has the classes {names}. Choose one with --building-class.")
        return self.classes[self.spelling(name)]

    def _divided_grades(self, name: str) -> list[Note]:
        divided = [
            f"{grade} ({' | '.join(format(share, '.3g') for share in shares)})"
            for grade, shares in self.weights.get(name, {}).items()
            if len(shares) > 1
        ]
        return [Note("grades_divided", name=name, grades=", ".join(divided))] if divided else []

    def all_notes(self, names: Iterable[str]) -> list[Note]:
        """Return the warnings about the file, and one of each kind about the curves of these classes."""
        by_kind: dict[str, list[Note]] = {}
        for name in names:
            for note in [*self.classes[name].all_notes(), *self._divided_grades(name)]:
                by_kind.setdefault(note.key, []).append(note)
        notes = list(self.notes)
        for first, *others in by_kind.values():
            listed = shortlisted((note.values["name"] for note in others), 5)
            notes.append(Note("also_for_classes", note=first, count=len(others), names=listed) if others else first)
        return notes


def _choose_measure(subject: str, measures: Iterable[str]) -> InputError:
    return InputError(f"{subject} has curves in {shortlist(measures)}. Choose one with --imt.")


@cache
def built_in_sets() -> dict[str, DamageSet]:
    """Return the built-in sets by name."""
    sets = {}
    for name, about in tomllib.loads(Path(__file__).with_name("sets.toml").read_text(encoding="utf-8")).items():
        classes = about.pop("classes")
        unit = about.pop("unit")
        by_rule = about.pop("by_year_and_storeys", False)
        sets[name] = DamageSet(
            name,
            {key: DamageCurves.in_unit({"name": key, **about, **values}, unit) for key, values in classes.items()},
            by_rule,
        )
    return sets


def read_grades_file(path: str | Path) -> DamageCurves:
    """Read a fragility file of the form `grades`."""
    document = read_document(path, "fragility", FORMAT_VERSION)
    values = {"name": Path(path).stem, **document.values}
    if str(values.pop("form", FORM if "grades" in values else "")).casefold() != FORM:
        raise InputError(f'{path} is a model for design, and fixed curves are needed. Use a file with form = "{FORM}".')
    return DamageCurves.in_unit(values, values.pop("unit", None), document)


def _set_of(path: Path, rows: list[DamageCurves], imt: str | None, notes: list[Note]) -> DamageSet:
    """Return the set of a file's curves. Of a class in several measures, it has those in *imt*."""
    by_class: dict[str, dict[str, DamageCurves]] = {}
    for curves in rows:
        if by_class.setdefault(curves.name, {}).setdefault(curves.imt, curves) != curves:
            raise InputError(f"{path} has two different sets of curves for {curves.name}. Remove one.")
    classes, undecided = {}, {}
    for name, by_measure in by_class.items():
        measure = next(iter(by_measure)) if len(by_measure) == 1 else imt
        if measure in by_measure:
            classes[name] = by_measure[measure]
        else:
            undecided[name] = list(by_measure)
    if not classes:
        raise _choose_measure(str(path), dict.fromkeys(curves.imt for curves in rows))
    return DamageSet(path.name, classes, chosen=imt, undecided=undecided, notes=notes)


def _set_with_stated_unit(name: str | Path | DamageCurves) -> DamageSet | None:
    """Return the set of given curves, of a built-in name or of a fragility file; None for other files."""
    if isinstance(name, DamageCurves):
        return DamageSet(name.name, {name.name: name})
    known = built_in_sets()
    if str(name).casefold() in known:
        return known[str(name).casefold()]
    if not Path(name).suffix and not Path(name).exists():
        is_for_design = str(name).casefold() in map(str.casefold, catalogue())
        design = "That is a model for design, for `rtgis map`. " if is_for_design else ""
        raise InputError(f"There is no set of fixed fragility curves '{name}'. {design}{suggest(str(name), known)}")
    return _set_with_stated_unit(read_grades_file(name)) if is_file_name(name) else None


def get_damage_set(
    name: str | Path | DamageCurves, *, unit: str | None = None, imt: str | None = None, other_unit: str = "m/s2"
) -> DamageSet:
    """Return a built-in set or the one in a file. Where a class has several intensity measures, *imt* chooses one.

    *unit* is for files that state none. NRML's levels in a measure that rtgis does not know are in *other_unit*.
    """
    if known := _set_with_stated_unit(name):
        return replace(known, notes=[Note("fragility_unit_unused", name=known.name)]) if unit else known
    path = Path(str(name))
    imt = imt and parse_imt(imt)
    if path.suffix.casefold() in (".xml", ".nrml"):
        rows, notes = read_nrml(path, unit, other_unit)
        return _set_of(path, rows, imt, notes)
    table = read_table(path)
    if not is_simcenter(table):
        rows, notes = read_class_table(table, unit, imt)
        return _set_of(path, rows, imt, notes)
    library = read_simcenter(table)
    notes = list(library.notes)
    if unit:
        notes.append(Note("fragility_unit_unused", name=path.name))
    return replace(_set_of(path, library.curves, imt, notes), unusable=library.unusable, weights=library.weights)

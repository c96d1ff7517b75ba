"""Sets of fixed fragility curves by building class: built in, or from a fragility file, NRML or a table."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rtgis.core.units import parse_imt
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.documents import read_document
from rtgis.fragility.catalogue import FORMAT_VERSION, catalogue, is_file_name
from rtgis.fragility.class_table import table_classes
from rtgis.fragility.grade_curves import FORM, DamageCurves
from rtgis.fragility.nrml import nrml_classes


@dataclass(frozen=True)
class DamageSet:
    """Curves by class, all in one intensity measure and with the same grades."""

    name: str
    classes: dict[str, DamageCurves]
    by_year_and_storeys: bool = False

    @property
    def imt(self) -> str:
        """The intensity measure."""
        return next(iter(self.classes.values())).imt

    @property
    def grades(self) -> tuple[str, ...]:
        """The names of the damage grades."""
        return next(iter(self.classes.values())).grades

    def pick(self, name: str | None) -> DamageCurves:
        """Return the class *name*, which may be left out of a set of one."""
        if name is None and len(self.classes) > 1:
            raise InputError(
                f"{self.name} has the classes {shortlist(self.classes)}. Choose one with --building-class."
            )
        for known, curves in self.classes.items():
            if name is None or known.casefold() == name.casefold():
                return curves
        raise InputError(f"{self.name} has no class '{name}' in {self.imt}. {suggest(name or '', self.classes)}")


@cache
def built_in_sets() -> dict[str, DamageSet]:
    """Return the built-in sets by name."""
    sets = {}
    for name, about in tomllib.loads(Path(__file__).with_name("sets.toml").read_text(encoding="utf-8")).items():
        classes, unit, by_rule = about.pop("classes"), about.pop("unit"), about.pop("by_year_and_storeys", False)
        sets[name] = DamageSet(
            name,
            {key: DamageCurves.in_unit({"name": key, **about, **own}, unit) for key, own in classes.items()},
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


def get_damage_set(name: str | Path | DamageCurves, *, unit: str | None = None, imt: str | None = None) -> DamageSet:
    """Return a built-in set or the one in a file. Of a file in several intensity measures, *imt* chooses one."""
    if isinstance(name, DamageCurves):
        return DamageSet(name.name, {name.name: name})
    path, known = Path(name), built_in_sets()
    if str(name).casefold() in known:
        return known[str(name).casefold()]
    if not path.suffix and not path.exists():
        is_for_design = str(name).casefold() in map(str.casefold, catalogue())
        design = "That is a model for design, for `rtgis map`. " if is_for_design else ""
        raise InputError(f"There is no set of fixed fragility curves '{name}'. {design}{suggest(str(name), known)}")
    if is_file_name(name):
        return get_damage_set(read_grades_file(name))
    rows = list(nrml_classes(path) if path.suffix.casefold() == ".xml" else table_classes(path, unit, imt))
    offered = list(dict.fromkeys(parse_imt(values["imt"]) for values, _ in rows))
    if not rows:
        raise InputError(f"{path} holds no fragility functions. Check the file.")
    wanted = offered[0] if len(offered) == 1 else imt and parse_imt(imt)
    if wanted not in offered:
        raise InputError(
            f"{path} has curves in {shortlist(offered)}. Choose one with --imt, and use hazard in the same."
        )
    classes: dict[str, DamageCurves] = {}
    for values, own_unit in (row for row in rows if parse_imt(row[0]["imt"]) == wanted):
        try:
            curves = DamageCurves.in_unit(values | {"source": path.name}, own_unit)
        except InputError as error:
            raise InputError(f"{path}, class {values['name']}: {error}") from None
        if classes.setdefault(curves.name, curves) != curves:
            raise InputError(f"{path} has two different sets of curves for {curves.name}. Remove one.")
    return DamageSet(path.name, classes)

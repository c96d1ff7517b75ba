"""Sets of fixed fragility curves by building class: built in, or from a fragility file, NRML or a table."""

import math
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from rtgis.core.units import parse_imt, si_unit_of
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.documents import read_document
from rtgis.files.tables import fold, read_table, split_unit
from rtgis.files.xml import numbers, read_xml
from rtgis.fragility.catalogue import FORMAT_VERSION, catalogue, is_file_name
from rtgis.fragility.grade_curves import FORM, DamageCurves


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


def _nrml_function(function: Element, grades: list[str]) -> tuple[dict[str, Any], str]:
    """Return the values and the unit of one building class, in NRML 0.5 or 0.4."""
    axis = next(child for child in function if child.tag in ("imls", "IML"))
    imt = parse_imt(axis.get("imt") or axis.attrib["IMT"])
    limit = axis.get("noDamageLimit") or function.get("noDamageLimit")
    values: dict[str, Any] = {
        "name": function.get("id") or (function.findtext("taxonomy") or "").strip(),
        "imt": imt,
        "grades": grades,
    }
    values["no_damage_limit"] = float(limit) if limit else None
    states = [{child.get("ls"): child for child in function}[grade] for grade in grades]
    if (axis.text or "").strip():
        values["levels"] = numbers(function, axis.tag)
        values["probabilities"] = [[float(word) for word in "".join(state.itertext()).split()] for state in states]
    else:
        # NRML gives the arithmetic mean and standard deviation, not those of the logarithm.
        moments = [[float(next(state.iter("params")).attrib[key]) for key in ("mean", "stddev")] for state in states]
        values["betas"] = [math.sqrt(math.log1p((spread / mean) ** 2)) for mean, spread in moments]
        values["medians"] = [mean / math.hypot(1, spread / mean) for mean, spread in moments]
    return values, axis.get("imlUnit") or {"m/s": "cm/s", "m": "cm"}.get(si_unit_of(imt) or "", "g")


def _from_nrml(path: Path) -> Iterator[tuple[dict[str, Any], str | None]]:
    root = read_xml(path)
    grades = (root.findtext(".//limitStates") or "").split()
    try:
        yield from (_nrml_function(one, grades) for one in root.iter() if one.tag in ("fragilityFunction", "ffs"))
    except (KeyError, ValueError, StopIteration, RuntimeError, ZeroDivisionError) as error:
        raise InputError(f"{path} is not a complete NRML fragility model ({error!r}). Export it again.") from error


def _from_table(path: Path, unit: str | None, imt: str | None) -> Iterator[tuple[dict[str, Any], str | None]]:
    """Read rows like ESRM20's: Typology, Median_DS1, Median_DS2 and so on, Beta or Beta_DS1 and so on, and IMT."""
    table = read_table(path)
    names, measure = table.texts(table.require(("typology", "class", "taxonomy"))), table.find(("imt",))
    found = {
        match[1]: i
        for i, header in enumerate(table.headers)
        if (match := re.fullmatch(r"(?i)median[ _-]*(.+)", split_unit(header)[0]))
    }
    if not found or (measure is None and imt is None):
        raise InputError(
            f"{path} needs columns such as Median_DS1, Beta and IMT, and has {shortlist(table.headers)}. Add them."
        )
    measures = [imt or ""] * len(table) if measure is None else table.texts(measure)
    si = si_unit_of(parse_imt(imt or measures[0]))
    found = dict(sorted(found.items(), key=lambda item: table.numbers(item[1], complete=True).mean()))
    medians = [table.quantity(i, si, unit, "--fragility-unit", complete=True) for i in found.values()]
    own = [table.find([f"beta{fold(grade)}"]) for grade in found]
    betas = [table.numbers(table.require(["beta"]) if i is None else i, complete=True) for i in own]
    for row, name in enumerate(names):
        yield (
            {
                "name": name,
                "imt": measures[row],
                "grades": list(found),
                "medians": [m[row] for m in medians],
                "betas": [b[row] for b in betas],
            },
            si,
        )


def get_damage_set(name: str | Path | DamageCurves, *, unit: str | None = None, imt: str | None = None) -> DamageSet:
    """Return a built-in set or the one in a file. Of a file in several intensity measures, *imt* chooses one."""
    if isinstance(name, DamageCurves):
        return DamageSet(name.name, {name.name: name})
    path, known = Path(name), built_in_sets()
    if str(name).casefold() in known:
        return known[str(name).casefold()]
    if not path.suffix and not path.exists():
        design = (
            "That is a model for design, for `rtgis map`. "
            if str(name).casefold() in map(str.casefold, catalogue())
            else ""
        )
        raise InputError(f"There is no set of fixed fragility curves '{name}'. {design}{suggest(str(name), known)}")
    if is_file_name(name):
        return get_damage_set(read_grades_file(name))
    rows = list(_from_nrml(path) if path.suffix.casefold() == ".xml" else _from_table(path, unit, imt))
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

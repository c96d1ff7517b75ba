"""The names of a study's cases, and of their folders."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from rtgis.errors import InputError
from rtgis.study.cases.case import Case

COMPARISON = "comparison"


def folder_name(name: str) -> str:
    """Return a name that every file system takes.

    >>> folder_name("Klasse II: Schulen/Bäder")
    'klasse-ii-schulen-bader'
    """
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    slug = re.sub(r"[^a-z0-9]+", "-", letters).strip("-")[:60]
    reserved = re.fullmatch(rf"|{COMPARISON}|con|prn|aux|nul|com\d|lpt\d", slug)
    return f"scenario-{slug}".rstrip("-") if reserved else slug


def measure_folder(imt: str | None) -> str:
    """Return the folder of a measure.

    >>> measure_folder("PGA"), measure_folder("SA(0.2)")
    ('pga', 'sa-0.2')
    """
    return re.sub(r"[^a-z0-9.]+", "-", (imt or "").casefold()).strip("-.")


def _name(one: Case, scenarios: list[Case]) -> str:
    """Return a scenario's own name, and its model, class or target where that sets it apart from its namesakes."""
    own, importance = one.settings.name, one.settings.importance_class
    alike = [other for other in scenarios if other.settings.name == own]
    twins = [other for other in alike if other.model.name == one.model.name]
    parts = [own]
    if len(twins) < len(alike) or not (own or importance):
        parts.append(one.model.name)
    if len(twins) > 1 or not any(parts):
        parts.append(importance or format(one.target, ".3g"))
    return ", ".join(filter(None, parts))


def name_all(cases: list[Case]) -> list[Case]:
    """Give several scenarios distinct names and folders: their own names, or what sets them apart."""
    if len(cases) == 1:
        return [replace(cases[0], name=cases[0].settings.name or "")]
    named, folders = list[Case](), Counter[str]()
    for one in cases:
        base = _name(one, cases)
        if base in (earlier.name for earlier in named):
            raise InputError(f"Two scenarios are both called '{base}'. Give each a name of its own.")
        folder = folder_name(base)
        folders[folder] += 1
        folder += f"_{folders[folder]}" if folders[folder] > 1 else ""
        named.append(replace(one, name=base, folder=folder))
    return named


def with_measure(case: Case) -> Case:
    """Return a case that is one of several measures with that in its name and its folder."""
    name = ", ".join(filter(None, (case.name, case.hazard.imt)))
    return replace(case, name=name, folder="-".join(filter(None, (case.folder, measure_folder(case.hazard.imt)))))

"""The names of a study's cases, and of their folders."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from rtgis.errors import InputError
from rtgis.study.cases.case import Case, NameParts, join_name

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


def _stated(*parts: str | float | None) -> NameParts:
    return tuple(part for part in parts if part)


def _name_parts(case: Case, scenarios: list[Case]) -> NameParts:
    """Return a scenario's own name, and its model, class or target where that sets it apart from its namesakes."""
    given_name = case.settings.name
    importance = case.settings.importance_class
    namesakes = [other for other in scenarios if other.settings.name == given_name]
    twins = [other for other in namesakes if other.model.name == case.model.name]
    parts = _stated(given_name)
    if len(twins) < len(namesakes) or not (given_name or importance):
        parts += (case.model.name,)
    if len(twins) > 1 or not parts:
        parts += (importance or case.target,)
    return parts


def name_all(cases: list[Case]) -> list[Case]:
    """Give several scenarios distinct names and folders: their own names, or what sets them apart."""
    if len(cases) == 1:
        return [replace(cases[0], name_parts=_stated(cases[0].settings.name))]
    named: list[Case] = []
    folders = Counter[str]()
    for case in cases:
        parts = _name_parts(case, cases)
        name = join_name(parts)
        if name in (earlier.name for earlier in named):
            raise InputError(f"Two scenarios are both called '{name}'. Give each a name of its own.")
        folder = folder_name(name)
        folders[folder] += 1
        if folders[folder] > 1:
            folder += f"_{folders[folder]}"
        named.append(replace(case, name_parts=parts, folder=folder))
    return named


def with_measure(case: Case) -> Case:
    """Return a case that is one of several measures with that in its name and its folder."""
    folder = "-".join(filter(None, (case.folder, measure_folder(case.hazard.imt))))
    return replace(case, name_parts=_stated(*case.name_parts, case.hazard.imt), folder=folder)

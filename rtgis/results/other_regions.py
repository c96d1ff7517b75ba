"""A result for other regions or other people than it was computed with."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rtgis.errors import InputError
from rtgis.results.earlier_area import is_at_hand, population_source
from rtgis.results.model import Results
from rtgis.results.of_run import inputs_named
from rtgis.study.run.area import peopled
from rtgis.study.settings.place import RegionSettings
from rtgis.text import Note


def _changes(results: Results, asked: RegionSettings, notes: list[Note]) -> dict[str, Any]:
    """Return the settings that follow from those *asked* for. People who cannot be counted again get a note."""
    if asked.regions is None:
        if asked.region_name or asked.region_key:
            raise InputError("--region-name and --region-key choose fields of --regions. Give that file, or drop them.")
        return {"population": asked.population}
    changes = dict(asked)
    earlier = results.settings.population
    if earlier and not asked.population:
        if results.counts_by_cell and is_at_hand(results.inputs, "population"):
            changes["population"] = earlier
        else:
            source = population_source(results.settings, results.counts_by_cell)
            notes.append(Note("people_not_stored", "regions", source=source))
    return changes


def with_other_regions(results: Results, given: Mapping[str, Any]) -> Results:
    """Return *results* for the regions and the people that are *given*, of which either may stay as it is."""
    asked = RegionSettings.of(given)
    if asked.population and "tables" not in results.kind.outputs:
        raise InputError(f"A {results.kind.name} has no table of people. Drop --population.")
    notes = [note for note in results.notes if note.topic != "regions"]
    settings = results.settings.model_copy(update=_changes(results, asked, notes))
    keeps_regions = asked.regions is None and any(file.role == "regions" for file in results.inputs)
    if keeps_regions and not is_at_hand(results.inputs, "regions"):
        area = peopled(settings, results.area.grid, results.area.border, results.area.regions)
    else:
        area = peopled(settings, results.area.grid, results.area.border)
    replaced = {"population"} if keeps_regions else {"population", "regions"}
    inputs = [file for file in results.inputs if file.role not in replaced]
    inputs += inputs_named("regions", asked.regions)
    if area.census:
        inputs += inputs_named("population", settings.population)
    return replace(
        results,
        settings=settings,
        area=area,
        notes=[*notes, *area.notes],
        inputs=inputs,
        counts_by_cell=area.census is not None,
        headcounts={},
        region_sums=None,
    )

"""The results of a run, without its hazard."""

import datetime
import os
from dataclasses import replace

from rtgis.errors import InputError
from rtgis.files.checksums import input_files
from rtgis.results.model import Input, Results, Role
from rtgis.study.run.run import Run


def today() -> str:
    """Return the date as YYYY-MM-DD. SOURCE_DATE_EPOCH sets it, for results that can be reproduced to the byte."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    if not epoch:
        return datetime.datetime.now().astimezone().date().isoformat()
    try:
        return datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date().isoformat()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"SOURCE_DATE_EPOCH is '{epoch}', and has to be whole seconds since 1970. Correct it, or unset it."
        ) from None


def inputs_named(role: Role, name: str | None) -> list[Input]:
    """Return the files of the setting *name* with their checksums. A bundled set has none."""
    return [Input(role, file.path, file.sha256) for file in input_files(name)] if name else []


def results_of(run: Run) -> Results:
    """Return the results of *run*. The checksums of its inputs are taken now, and not when it is saved."""
    settings = run.settings
    cases = list(dict.fromkeys(layer.case for layer in run.store.layers.values() if layer.case))
    inputs = [Input("hazard", file.path, file.sha256) for file in run.hazard.files]
    inputs += inputs_named("boundary", settings.boundary)
    inputs += inputs_named("regions", settings.regions)
    if run.area.census:
        inputs += inputs_named("population", settings.population)
    for name in dict.fromkeys(name for case in cases for name in case.settings.soil_files.values()):
        inputs += inputs_named("soil", name)
    return Results(
        kind=run.kind,
        settings=settings,
        date=today(),
        area=replace(run.area, soils=()),
        cases=cases,
        store=run.store,
        statistics=run.statistics,
        notes=list(run.notes),
        inputs=inputs,
        tails=run.tails,
        counts_by_cell=run.area.census is not None,
    )

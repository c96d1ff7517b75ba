"""Stored results: opening a folder, and writing its outputs again."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from rtgis.api import keywords
from rtgis.api.folder import save_results
from rtgis.api.maps import RiskMap, restyled
from rtgis.api.origins import FromFolder, input_path
from rtgis.core.units import parse_unit
from rtgis.errors import InputError
from rtgis.files.ledger import keeping_ledger
from rtgis.results import Results
from rtgis.results.opening import open_folder, read_summary
from rtgis.results.other_regions import with_other_regions
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.place import RegionSettings
from rtgis.study.settings.workers import WorkerSettings


def _opened(folder: Path, regions: Mapping[str, Any]) -> tuple[Results, FromFolder]:
    given = {key: value for key, value in regions.items() if value is not None}
    summary = read_summary(folder)
    folder = folder.absolute()  # Rasters are read later, and maybe from another working folder.
    results = open_folder(folder, summary, partial(input_path, folder))
    if given:
        results = with_other_regions(results, given)
    return results, FromFolder(folder, summary, have_changed=bool(given))


@keeping_ledger()
def open_results(folder: str | Path, **settings: Unpack[keywords.OpenResultsOptions]) -> RiskMap:
    """Open a folder of results, of this release or an earlier one. It needs none of the study's inputs.

    No raster is read until it is asked for. It is then checked against what was written.

    Parameters
    ----------
    folder : str or pathlib.Path
        What `RiskMap.save`, ``rtgis map``, ``rtgis run``, ``rtgis damage`` or ``rtgis export`` wrote.
    **settings
        Other regions or people to report the results by. Default: those of the study.

    Returns
    -------
    RiskMap
        The stored layers, whose `save` writes the outputs again.
    """
    return RiskMap(*_opened(Path(folder), settings))


def _check_unit(results: Results, name: str | None) -> None:
    units = dict.fromkeys(case.unit.name for case in results.cases)
    if name is not None and list(units) != [parse_unit(name).name]:
        raise InputError(
            f"--out-unit {name} would change the stored layers, which are in {' and '.join(units)}, and the figures "
            "in their warnings. Drop it, or compute the study again: rtgis run takes it."
        )


def export_results(
    folder: Path, out: Path, overwrite: bool, options: Mapping[str, Any], progress: Progress | None = None
) -> Results:
    """Write the outputs of *folder* to *out*, with the *options* for output, regions and workers that are given."""
    style = dict(options)
    regions = {key: style.pop(key, None) for key in RegionSettings.model_fields}
    workers = WorkerSettings.of({"workers": style.pop("workers", None)}).workers
    results, origin = _opened(folder, regions)
    _check_unit(results, style.pop("out_unit", None))
    results = replace(results, settings=results.settings.model_copy(update={"workers": workers}))
    return save_results(restyled(results, style), origin, out, overwrite, progress)

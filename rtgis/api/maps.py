"""Risk-targeted maps."""

import html
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from affine import Affine
from pyproj import CRS

from rtgis.analyses.summary import summarise
from rtgis.api import keywords
from rtgis.api.folder import check_study_folder, save_results
from rtgis.api.reruns import check_inputs
from rtgis.core.numerics import Array
from rtgis.errors import InputError, suggest
from rtgis.files.ledger import inputs_so_far, keeping_ledger, note_input
from rtgis.files.manifest import DAMAGE_MAP, MAP
from rtgis.files.staging import scratch_beside
from rtgis.fragility.models import Fragility
from rtgis.hazard.model import Hazard
from rtgis.hazard.read import open_hazard, read_hazard
from rtgis.hazard.settings import HazardSettings
from rtgis.study.run.results import Results
from rtgis.study.run.risk_map import compute_study
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.model import Study
from rtgis.study.settings.output import StyleSettings
from rtgis.study.settings.study_file import read_study
from rtgis.text import Note, distinct

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure
    from xarray import Dataset


def as_hazard(hazard: Hazard | str | Path, keywords: Collection[str] = ()) -> Hazard:
    """Return *hazard*, read first if it is a name. Of the caller's other *keywords*, none may be about reading it."""
    for key in HazardSettings.model_fields.keys() & keywords:
        raise InputError(f"'{key}' says how to read the hazard. Pass rtgis.read_hazard(FILE, {key}=...) as the hazard.")
    if not isinstance(hazard, Hazard):
        return read_hazard(hazard)
    for file in hazard.files:
        note_input(file.path)
    return hazard


def study_of(hazard: Hazard, settings: Mapping[str, Any]) -> Study:
    """Return the validated settings of a study of *hazard*."""
    if settings.get("out") or settings.get("overwrite"):
        raise InputError("out and overwrite belong to the result's save(). Pass them there.")
    return Study.of({**settings, "hazard": hazard.settings})


class RiskMap:
    """The layers of a study. ``result["ag_risk"]`` is an array of (rows, columns), north up, with NaN for no value.

    In a study of several cases the keys are ``"folder/layer"``, and a bare name means the first case.
    """

    def __init__(self, results: Results) -> None:
        self._results = results
        self._inputs = inputs_so_far()

    def __getitem__(self, layer: str) -> Array:
        return self._results.store.read(self._results.layer(layer).key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._results.layers)

    def __contains__(self, layer: object) -> bool:
        return layer in self._results.layers or any(
            one.key(str(layer)) in self for one in self._results.cases[:1] if one.folder and "/" not in str(layer)
        )

    @property
    def layers(self) -> list[str]:
        """The keys of all layers."""
        return list(self)

    @property
    def crs(self) -> CRS:
        """The coordinate system of the grid."""
        return self._results.area.grid.crs

    @property
    def transform(self) -> Affine:
        """The affine map from (column, row) to (x, y), as in rasterio."""
        return self._results.area.grid.transform

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results should know."""
        return [str(note) for note in self._results.notes]

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds, less the versions and the list of files."""
        return summarise(self._results)

    def regions(self) -> "pd.DataFrame":
        """Return the table of regions.csv."""
        import pandas as pd

        from rtgis.analyses.regions import region_tables
        from rtgis.report.sheets import region_sheet

        if not self._results.cases:
            raise InputError("A damage map has no table of regions. Use expected_damage with an inventory.")
        return pd.DataFrame(region_sheet(self._results, region_tables(self._results)).rows)

    def to_xarray(self, *, lazy: bool | None = None) -> "Dataset":
        """Return the layers as a Dataset after the CF conventions, whose grid and CRS rioxarray reads.

        Several cases lie along the dimension ``case``. A *lazy* Dataset holds Dask arrays, which read their windows
        when they are computed; that is the default above 256 MB.
        """
        from rtgis.api.dataset import dataset_of

        return dataset_of(self._results, lazy)

    def plot(self, layer: str | None = None, *, compare: bool = False) -> "Figure":
        """Return the map of *layer*, by default `ag_risk`; with *compare*, of all scenarios on one colour scale."""
        from rtgis.cartography.maps.atlas import Atlas

        chosen, atlas = self._results.layer(layer) if layer else self._results.lead, Atlas(self._results)
        of_cases = [one for one in self._results.layers.values() if one.case]
        alike = [one for one in of_cases if one.kind == chosen.kind and one.quantity == chosen.quantity]
        figure = atlas.side_by_side(alike) if compare and len(alike) > 1 else atlas.map(chosen)
        self._results.notes.extend(note for note in atlas.notes if str(note) not in self.warnings)
        return figure

    def save(
        self,
        out: str | Path,
        *,
        overwrite: bool = False,
        progress: Progress | None = None,
        **output: Unpack[keywords.SaveOptions],
    ) -> Path:
        """Write the folder of results, and return it.

        *output* may change only, lang, title, basemap, breaks and map_format.
        """
        allowed = StyleSettings.model_fields.keys()
        for key in output.keys() - allowed:
            raise InputError(f"save() has no setting '{key}'. {suggest(key, sorted(allowed))}")
        checked = StyleSettings.of(output)
        settings = self._results.settings.model_copy(update={key: getattr(checked, key) for key in output})
        with keeping_ledger(self._inputs):
            saved = save_results(replace(self._results, settings=settings), Path(out), overwrite, progress)
        self._results.notes[:] = saved.notes
        return Path(out)

    def __repr__(self) -> str:
        return f"<RiskMap of {self._results.hazard.name}: {len(self.layers)} layers on {self._results.area.grid}>"

    def _repr_html_(self) -> str:
        from rtgis.report.overview import overview

        header, rows = overview(self._results)
        cells = [[f"<th>{html.escape(cell)}</th>" for cell in header]] + [
            [f"<td>{html.escape(c)}</td>" for c in row] for row in rows
        ]
        table = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.warnings)
        return f"<p><b>{html.escape(self._results.title)}</b></p><table>{table}</table><ul>{notes}</ul>"


@keeping_ledger()
def risk_map(
    hazard: Hazard | str | Path,
    *,
    fragility: Fragility | str | Path | list[Any] | None = None,
    target: float | str | list[Any] | None = None,
    country: str | None = None,
    progress: Progress | None = None,
    **settings: Unpack[keywords.RiskMapOptions],
) -> RiskMap:
    """Compute the risk-targeted layers of *hazard*.

    The keywords are the keys of a study file, which are the flags of ``rtgis map`` with underscores. Lists of models
    or targets make a scenario of each pair. *progress* is called with a step's name, the work done, and the total.
    """
    hazard = as_hazard(hazard, settings)
    study = study_of(hazard, {"fragility": fragility, "target": target, "country": country, **settings})
    return RiskMap(compute_study(hazard, study, progress))


@keeping_ledger()
def run_study(
    path: str | Path,
    *,
    strict: bool = False,
    progress: Progress | None = None,
    **settings: Unpack[keywords.RunStudyOptions],
) -> RiskMap:
    """Compute the study in the TOML file *path*. Keywords overrule its keys. Only `RiskMap.save` writes files.

    An input that has changed since a result's study file was written is warned of or, if *strict*, refused.
    """
    study = read_study(path, **settings)
    hazard = open_hazard(study.hazard)
    changes = check_inputs(Path(path), study, strict, hazard)
    return RiskMap(_with_first(changes, compute_study(hazard, study, progress)))


def _with_first(notes: list[Note], results: Results) -> Results:
    results.notes[:] = distinct([*notes, *results.notes])
    return results


def write_study(
    study: Study,
    out: Path,
    progress: Progress | None = None,
    compute: Callable[[Hazard, Study, Progress | None, Path], Results] = compute_study,
    changes_in: Callable[[Hazard], list[Note]] = lambda _: [],
) -> Results:
    """Compute *study* and write its folder. The working rasters lie on the same disk as the results."""
    check = partial(check_study_folder, study, out, study.overwrite, MAP if compute is compute_study else DAMAGE_MAP)
    if not study.overwrite:
        check()  # No input can be lost then, so the answer need not wait for the hazard to be read.
    hazard = open_hazard(study.hazard)
    check()
    changes = changes_in(hazard)
    with scratch_beside(out) as scratch:
        results = _with_first(changes, compute(hazard, study, progress, scratch))
        return save_results(results, out, study.overwrite, progress)

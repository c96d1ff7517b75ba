"""Risk-targeted maps."""

import html
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from affine import Affine
from pyproj import CRS

from rtgis.analyses.regions import is_by_region, measured, region_tables
from rtgis.analyses.summary import summarise
from rtgis.api import keywords
from rtgis.api.folder import check_study_folder, save_results
from rtgis.api.origins import FromRun, Origin
from rtgis.api.reruns import check_inputs
from rtgis.core.numerics import Array
from rtgis.errors import InputError, suggest
from rtgis.files.ledger import inputs_so_far, keeping_ledger, note_input
from rtgis.files.staging import scratch_beside
from rtgis.fragility.models import Fragility
from rtgis.hazard.model import Hazard
from rtgis.hazard.read import open_hazard, read_hazard
from rtgis.hazard.settings import HazardSettings
from rtgis.results import Results
from rtgis.results.of_run import results_of
from rtgis.study.run.risk_map import compute_study
from rtgis.study.run.run import Run
from rtgis.study.run.study_kinds import DESIGN, StudyKind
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
    """The layers of a study, as `risk_map`, `run_study`, `damage_map` and `open_results` return them.

    ``result["ag_risk"]`` is an array of (rows, columns), north up, with NaN for no value. Motions are in the study's
    `out_unit`, by default m/s². In a study of several cases the keys are ``"folder/layer"``, and a bare name means
    the first case.
    """

    def __init__(self, results: Results, origin: Origin) -> None:
        self._results = results
        self._origin = origin
        self._inputs = inputs_so_far()

    def __getitem__(self, layer: str) -> Array:
        """Return the values of a layer.

        Parameters
        ----------
        layer : str
            One of `layers`, or the bare name of a layer of the first case.

        Returns
        -------
        numpy.ndarray
            Of shape (rows, columns): float32 with NaN for no value or, for classes, uint8 with 0.
        """
        return self._results.store.read(self._results.layer(layer).key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._results.layers if self._results.store.has_files else ())

    def __contains__(self, layer: object) -> bool:
        layers = self.layers
        return layer in layers or self._results.cases[0].key(str(layer)) in layers

    @property
    def layers(self) -> list[str]:
        """The keys of all layers. A folder that was written without its rasters has none."""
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
        if stored := self._origin.stored_summary():
            return stored
        if is_by_region(self._results):
            self._results = measured(self._results)
        return summarise(self._results)

    def regions(self) -> "pd.DataFrame":
        """Return the table of regions.csv.

        Returns
        -------
        pandas.DataFrame
            A row per region and case: the range and the area-weighted mean of each layer, areas in km², and people.
        """
        import pandas as pd

        from rtgis.report.sheets import region_sheet

        kind = self._results.kind
        if "tables" not in kind.outputs:
            raise InputError(f"A {kind.name} has no table of regions. Use expected_damage with an inventory.")
        self._results = measured(self._results)
        return pd.DataFrame(region_sheet(self._results, region_tables(self._results)).rows)

    def to_xarray(self, *, lazy: bool | None = None) -> "Dataset":
        """Return the layers as a Dataset after the CF conventions, whose grid and CRS rioxarray reads.

        Parameters
        ----------
        lazy : bool, optional
            Whether to hold Dask arrays, which read their windows when they are computed. Default: above 256 MB.

        Returns
        -------
        xarray.Dataset
            A variable per layer, with its unit. Several cases lie along the dimension ``case``.
        """
        from rtgis.api.dataset import dataset_of

        return dataset_of(self._results, lazy)

    def plot(self, layer: str | None = None, *, compare: bool = False) -> "Figure":
        """Return the map of a layer.

        Parameters
        ----------
        layer : str, optional
            One of `layers`. Default: ``ag_risk`` or, in a damage map, the probability of the slightest grade.
        compare : bool, default False
            Show that layer in all scenarios, on one colour scale.

        Returns
        -------
        matplotlib.figure.Figure
            The page, with title, legend and caption.
        """
        from rtgis.cartography.maps.atlas import Atlas

        results = self._results
        chosen = results.layer(layer) if layer else results.lead
        atlas = Atlas(results)
        namesakes = [other for other in results.layers.values() if other.case and other.name == chosen.name]
        alike = [other for other in namesakes if other.quantity == chosen.quantity]
        figure = atlas.side_by_side(alike) if compare and len(alike) > 1 else atlas.map(chosen)
        results.notes.extend(note for note in atlas.notes if str(note) not in self.warnings)
        return figure

    def save(
        self,
        out: str | Path,
        *,
        overwrite: bool = False,
        progress: Progress | None = None,
        **output: Unpack[keywords.SaveOptions],
    ) -> Path:
        """Write the folder of results.

        Parameters
        ----------
        out : str or pathlib.Path
            The folder.
        overwrite : bool, default False
            Replace earlier results there. Other files are never touched.
        progress : callable, optional
            Called with the name of a step, the work done, and the total.

        Returns
        -------
        pathlib.Path
            The folder.
        """
        allowed = StyleSettings.model_fields.keys()
        if unknown := sorted(output.keys() - allowed):
            raise InputError(f"save() has no setting '{unknown[0]}'. {suggest(unknown[0], sorted(allowed))}")
        with keeping_ledger(self._inputs):
            saved = save_results(restyled(self._results, output), self._origin, Path(out), overwrite, progress)
        self._results = replace(saved, settings=self._results.settings)
        return Path(out)

    def __repr__(self) -> str:
        return f"<RiskMap of {self._results.hazard.name}: {len(self.layers)} layers on {self._results.area.grid}>"

    def _repr_html_(self) -> str:
        from rtgis.report.overview import overview

        header, rows = overview(self._results) if self.layers else ([], [])
        cells = [[f"<th>{html.escape(cell)}</th>" for cell in header]]
        cells += [[f"<td>{html.escape(cell)}</td>" for cell in row] for row in rows]
        table = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.warnings)
        return f"<p><b>{html.escape(self._results.title)}</b></p><table>{table}</table><ul>{notes}</ul>"


def restyled(results: Results, style: Mapping[str, Any]) -> Results:
    """Return *results* with those settings of their *style* changed that are given."""
    checked = StyleSettings.of(style)
    return replace(results, settings=results.settings.model_copy(update={key: getattr(checked, key) for key in style}))


def _results(run: Run, changes: Sequence[Note] | None) -> Results:
    if changes is None:
        return results_of(run)
    others = [note for note in run.notes if note.topic != "changed input"]
    return results_of(replace(run, notes=distinct([*changes, *others])))


def map_of(run: Run, changes: Sequence[Note] | None = None) -> RiskMap:
    """Return the results of *run*. The *changes* of a rerun's inputs come first, in place of those that it found."""
    return RiskMap(_results(run, changes), FromRun(run))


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
    """Compute the risk-targeted design motion, and the layers that go with it, over the area of a hazard.

    Parameters
    ----------
    hazard : Hazard, str or pathlib.Path
        What `read_hazard` returned, or the name of a dataset or of a file that needs no reading options.
    fragility : Fragility, str, pathlib.Path or list of these, optional
        The model, its name or its file. Default: RC-MRF-M-RTO.
    target : float, str or list of these, optional
        The annual rate of failure, such as ``5e-5`` or ``"1%/50y"``. Default: the model's. Lists of models and
        targets make a scenario of each pair.
    country : str, optional
        Clip to this country, such as ``"DE"``.
    progress : callable, optional
        Called with the name of a step, the work done, and the total.

    Returns
    -------
    RiskMap
        The layers. Only its `save` writes files.

    Notes
    -----
    In each cell, ``ag_risk`` is the smallest design motion ``a`` whose annual rate of failure meets the target::

        rate(a) = ∫ P(failure | x, a) |dH(x)| ≤ target

    where ``H(x)`` is the annual rate at which the motion ``x`` is exceeded.

    References
    ----------
    Luco et al. (2007); Clemett, Rapps and Gündel (2023).
    """
    hazard = as_hazard(hazard, settings)
    study = study_of(hazard, {"fragility": fragility, "target": target, "country": country, **settings})
    return map_of(compute_study(hazard, study, progress))


@keeping_ledger()
def run_study(
    path: str | Path,
    *,
    strict: bool = False,
    progress: Progress | None = None,
    **settings: Unpack[keywords.RunStudyOptions],
) -> RiskMap:
    """Compute the study in a TOML file, as `risk_map` does. Keywords overrule its keys.

    Parameters
    ----------
    path : str or pathlib.Path
        The study file: the user's own, or the study.toml of a result.
    strict : bool, default False
        Refuse an input that has changed since the result was written, in place of a warning.
    progress : callable, optional
        Called with the name of a step, the work done, and the total.

    Returns
    -------
    RiskMap
        The layers. Only its `save` writes files.
    """
    study = read_study(path, **settings)
    hazard = open_hazard(study.hazard)
    changes = check_inputs(Path(path), study, strict, hazard)
    return map_of(compute_study(hazard, study, progress), changes)


def write_study(
    study: Study,
    out: Path,
    progress: Progress | None = None,
    compute: Callable[[Hazard, Study, Progress | None, Path], Run] = compute_study,
    changes_in: Callable[[Hazard], list[Note] | None] = lambda _: None,
    kind: StudyKind = DESIGN,
) -> Results:
    """Compute a *kind* of *study* and write its folder. The working rasters lie on the same disk as the results."""
    check = partial(check_study_folder, study, out, study.overwrite, kind)
    if not study.overwrite:
        check()  # No input can be lost then, so the answer need not wait for the hazard to be read.
    hazard = open_hazard(study.hazard)
    check()
    changes = changes_in(hazard)
    with scratch_beside(out) as scratch:
        run = compute(hazard, study, progress, scratch)
        return save_results(_results(run, changes), FromRun(run), out, study.overwrite, progress)

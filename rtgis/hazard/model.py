"""All the hazard that some files hold, from which a study selects measures and statistics."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.files.checksums import InputFile
from rtgis.geo.grid import Grid
from rtgis.hazard.assemble import field_of
from rtgis.hazard.checks import review
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.datasets import DATASETS
from rtgis.hazard.ground import Ground, stated_ground
from rtgis.hazard.layout import HazardLayout
from rtgis.hazard.metadata import CENTRAL, SeriesMetadata
from rtgis.hazard.select.choice import CHOICES, Choice, choose, si_level, unused_files
from rtgis.hazard.select.contents import Contents
from rtgis.hazard.select.narrow import Kind, kinds_of, stated
from rtgis.hazard.select.needs import quoted
from rtgis.hazard.series import Series
from rtgis.hazard.settings import ALL, HazardSettings, meant_statistic, names_in
from rtgis.hazard.stored_layout import check_selection, settings_for_rerun, stored_layout_name
from rtgis.text import Note, distinct


@dataclass(frozen=True, repr=False, eq=False)
class Hazard:
    """Every measure and statistic of some files, each with its own levels, as `read_hazard` returns them.

    `imt`, `statistic` and `return_periods` are those of the selection: the only one, or the one that `read_hazard` or
    `select` was asked for. Where that was a list, they are those of its first. They are None or empty while there is a
    choice to make.

    Attributes
    ----------
    name : str
        The names of its files or datasets.
    credit : str
        Whom to credit for the data, as the outputs do.
    demo : bool
        Whether it is demonstration data, which is not for design.
    """

    name: str
    settings: HazardSettings
    layout: HazardLayout
    contents: Contents
    files: tuple[InputFile, ...]
    credit: str
    demo: bool
    shape_source: "Hazard | None" = None
    parent: "Hazard | None" = None  # The selection that this one is a part of.

    @cached_property
    def kinds(self) -> dict[Kind, list[Series]]:
        """The series of each measure and statistic. Those that state none have what the settings say."""
        imt, statistic = (None if self.settings.several(key) else getattr(self.settings, key) for key in CHOICES)
        series = self.contents.series
        return kinds_of(series, imt, meant_statistic(statistic, stated(series, "statistic")))

    @property
    def measures(self) -> tuple[str, ...]:
        """The intensity measures that the files hold."""
        return tuple(dict.fromkeys(kind.imt for kind in self.kinds if kind.imt))

    @property
    def statistics(self) -> tuple[str, ...]:
        """The statistics that the files hold."""
        return tuple(dict.fromkeys(kind.statistic for kind in self.kinds if kind.statistic))

    def select(self, *, imt: str | None = None, statistic: str | float | None = None) -> "Hazard":
        """Return the hazard with other measures or statistics selected. The files are not read again.

        Parameters
        ----------
        imt : str, optional
            An intensity measure such as ``"SA(1.0)"``, with its period in seconds; several with commas, or ``"all"``.
        statistic : str or float, optional
            ``"mean"``, ``"median"`` or a fractile in per cent, such as 84; several with commas, or ``"all"``.

        Returns
        -------
        Hazard
            The same files with that selection.
        """
        settings = HazardSettings.of(
            self.settings.given() | {k: v for k, v in (("imt", imt), ("statistic", statistic)) if v}
        )
        check_selection(settings, self.layout)
        hazard = replace(self, settings=settings, parent=None)
        hazard.check()
        return hazard

    def _part(self, **names: str | None) -> "Hazard":
        return replace(self, settings=self.settings.model_copy(update=names), parent=self.parent or self)

    @cached_property
    def by_measure(self) -> "list[Hazard]":
        """The hazard of each selected measure."""
        if not self.settings.several("imt"):
            return [self]
        names = sorted(self.measures, key=_by_period) if self.settings.imt == ALL else names_in(self.settings.imt)
        return [self._part(imt=name) for name in names] or [self._part(imt=None)]

    @cached_property
    def by_statistic(self) -> "list[Hazard]":
        """The hazard of each selected statistic. Of "all", the first central one comes first."""
        if not self.settings.several("statistic"):
            return [self]
        if self.settings.statistic != ALL:
            return [self._part(statistic=name) for name in names_in(self.settings.statistic)]
        held = dict.fromkeys(kind.statistic for kind in self.kinds if self.settings.imt in (None, kind.imt))
        return [self._part(statistic=name) for name in sorted(held or [None], key=lambda s: s not in (None, *CENTRAL))]

    @property
    def _parts(self) -> "list[Hazard]":
        return [part for measure in self.by_measure for part in measure.by_statistic]

    @property
    def primary(self) -> "Hazard":
        """The hazard of the first selected measure and statistic."""
        return self.by_measure[0].by_statistic[0]

    @cached_property
    def pga(self) -> "Hazard | None":
        """The PGA of the selected statistic, if the files hold that."""
        if self.imt == "PGA":
            return self
        selected = (
            part for part in (self.parent or self)._parts if (part.imt, part.statistic) == ("PGA", self.statistic)
        )
        return next(selected, self._part(imt="PGA") if "PGA" in self.measures else None)

    @cached_property
    def choice(self) -> Choice:
        """The selected series, and what is still needed to use them."""
        if self.primary is not self:
            return self.primary.choice
        return choose(self.contents, self.settings, alone=self.parent is None)

    def check(self) -> None:
        """Refuse files that leave more open than which measure or statistic to use, or whose selection is faulty."""
        for part in self._parts:
            if part.choice.needs.settings != set(part.choice.undecided) or not part.choice.undecided:
                _ = part.selection
        _check_distinct(self._parts)

    @cached_property
    def selection(self) -> CurveSet:
        """The curves of the selected measure and statistic."""
        if self.primary is not self:
            return self._only_part().selection
        if self.choice.needs:
            raise InputError(self.choice.needs.message() + self._advice_on_layout())
        series = self.choice.series
        notes = list(self.choice.notes)
        meanings = [member.metadata for member in series]
        imt = next((metadata.imt for metadata in meanings if metadata.imt), None)
        curves = CurveSet(
            name=self.name,
            settings=self.settings,
            values=field_of(self.name, series, notes),
            axis=np.array(
                [
                    1 / member.metadata.return_period if member.metadata.return_period else si_level(member)
                    for member in series
                ]
            ),
            unit=UNITS[meanings[0].unit or ""],
            imt=imt,
            statistic=next((metadata.statistic for metadata in meanings if metadata.statistic), None),
            files=self.files,
            credit=self.credit,
            demo=self.demo,
            shape=self._shape(imt),
            ground=self._ground(),
        )
        curves.notes.extend(distinct(notes + review(curves)))
        return curves

    def _advice_on_layout(self) -> str:
        layout = stored_layout_name(self.settings)
        if not layout or self.choice.needs.settings <= {*CHOICES, "shape"}:
            return ""
        return f"\nWhat is open about the file itself can be stated in {layout}."

    def _only_part(self) -> "Hazard":
        if len(self._parts) > 1:
            key = "imt" if len(self.by_measure) > 1 else "statistic"
            first = quoted(getattr(self.primary, key) or "")
            raise InputError(f"This works on one {CHOICES[key]} at a time. Choose one, such as --{key} {first}.")
        return self.primary

    @property
    def all_notes(self) -> list[Note]:
        """All that a user of the selected measures and statistics should know."""
        notes = [note for part in self._parts for note in part.selection.all_notes]
        if self.primary is not self:
            notes += unused_files(self.contents, [series for part in self._parts for series in part.choice.series])
        return distinct(notes)

    def _ground(self) -> Ground:
        ground = stated_ground(series.metadata.variant for series in self.choice.series)
        checksums = {file.sha256 for file in self.files[:1]}
        paths = [file.path for file in self.layout.files]
        known = [dataset for dataset in DATASETS.values() if dataset.sha256 in checksums or [dataset.name] == paths]
        return Ground(known[0].vs30, "rock") if known and len(paths) == 1 else ground

    def _shape(self, imt: str | None) -> CurveSet | None:
        if self.shape_source is None:
            return None
        shape_source = self.shape_source
        if "imt" in shape_source.choice.undecided and imt in shape_source.measures:
            shape_source = shape_source.select(imt=imt)
        try:
            shape = shape_source.selection
        except InputError as error:
            raise shape_error(error) from error
        if len(shape.axis) < 2:
            raise InputError(f"--shape {shape.name} has only one return period itself. Use a dataset of curves.")
        if imt and shape.imt not in (None, imt):
            raise InputError(
                f"--shape {shape.name} holds {shape.imt}, and the hazard {imt}. Use curves of the same measure."
            )
        return shape

    def _selected(self, key: str) -> str | None:
        values = {getattr(series.metadata, key) for series in self.choice.series} - {None}
        return None if key in self.choice.undecided else next(iter(values), None)

    @property
    def imt(self) -> str | None:
        """The selected intensity measure."""
        return self._selected("imt")

    @property
    def statistic(self) -> str | None:
        """The selected statistic."""
        return self._selected("statistic")

    @property
    def return_periods(self) -> tuple[float, ...]:
        """The return periods of the selection; none for curves at fixed levels."""
        return () if self.choice.undecided else self.primary.selection.return_periods

    @property
    def grid(self) -> Grid:
        """The grid of the selection."""
        return self.primary.selection.grid

    @property
    def warnings(self) -> list[str]:
        """What a user of the selection should know."""
        return [str(note) for note in (distinct(self.choice.notes) if self.choice.undecided else self.all_notes)]

    def write_inputs(self, folder: Path, out: Path, stem: str = "hazard") -> HazardSettings:
        """Return settings that load this hazard again by its layout.

        Inputs in memory are written to the staging *folder*, as *stem*, and the settings name them under *out*.
        """
        settings = settings_for_rerun(self.settings, self._layout_on_disk(folder, out, stem))
        return settings.model_copy(
            update={"shape": self.shape_source and self.shape_source.write_inputs(folder, out, "shape")}
        )

    def _layout_on_disk(self, folder: Path, out: Path, stem: str) -> HazardLayout:
        return self.layout

    def __repr__(self) -> str:
        held = "; ".join(filter(None, map(", ".join, (self.measures, self.statistics))))
        return f"<Hazard {self.name}: {held if self.choice.undecided or self.primary is not self else self.selection}>"


def _by_period(imt: str) -> tuple[bool, str, float]:
    """Return the place of a measure among others: PGA, the spectrum by rising period, and then the rest."""
    metadata = SeriesMetadata.of_imt(imt)
    return metadata.measure not in ("PGA", "SA"), metadata.measure or "", metadata.sa_period or 0


def _check_distinct(parts: list[Hazard]) -> None:
    """Refuse a list in which two names fall on the same numbers, because the files do not label them."""
    if len(parts) < 2:
        return
    owners: dict[int, Hazard] = {}
    for part in parts:
        if part.choice.undecided:
            continue
        for series in part.choice.series:
            first = owners.setdefault(id(series.load), part)
            if first is not part:
                key = "imt" if first.imt != part.imt else "statistic"
                raise InputError(
                    f"{series.file} does not say whether '{series.column}' is the {getattr(first, key)} or the "
                    f"{getattr(part, key)}. Put that into the name of the column or the file, or pass one --{key}."
                )


def shape_error(error: InputError) -> InputError:
    """Return an error in the dataset of --shape, as the user has to see it."""
    return InputError(
        f"--shape: {error}\nReading flags do not reach --shape; give them under [hazard.shape] in a study file, "
        "or pass a layout from `rtgis inspect --write`."
    )

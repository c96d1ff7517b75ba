"""All the hazard that some files hold, from which a study selects one measure and statistic."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.geo.grid import Grid
from rtgis.hazard.assemble import field_of
from rtgis.hazard.checks import review
from rtgis.hazard.curveset import CurveSet, InputFile
from rtgis.hazard.resolve.choice import Choice, choose, si_level
from rtgis.hazard.resolve.contents import Contents
from rtgis.hazard.resolve.narrow import Kind, kinds_of
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series
from rtgis.text import distinct


@dataclass(frozen=True, repr=False, eq=False)
class Hazard:
    """Every measure and statistic of some files, each with its own levels, as `read_hazard` returns them.

    `imt`, `statistic` and `return_periods` are those of the selection: the only one, or the one that `read_hazard` or
    `select` was asked for. They are None or empty while there is a choice to make.
    """

    name: str
    settings: HazardSettings
    contents: Contents
    files: tuple[InputFile, ...]
    credit: str
    demo: bool
    lender: "Hazard | None" = None

    @cached_property
    def kinds(self) -> dict[Kind, list[Series]]:
        """The series of each measure and statistic. Those that state none have what the settings say."""
        return kinds_of(self.contents.series, self.settings.imt, self.settings.statistic)

    @property
    def measures(self) -> tuple[str, ...]:
        """The intensity measures that the files hold."""
        return tuple(dict.fromkeys(kind.imt for kind in self.kinds if kind.imt))

    @property
    def statistics(self) -> tuple[str, ...]:
        """The statistics that the files hold."""
        return tuple(dict.fromkeys(kind.statistic for kind in self.kinds if kind.statistic))

    def select(self, *, imt: str | None = None, statistic: str | float | None = None) -> "Hazard":
        """Return the hazard with another measure or statistic selected. The files are not read again."""
        settings = HazardSettings.of(
            self.settings.given() | {k: v for k, v in (("imt", imt), ("statistic", statistic)) if v}
        )
        hazard = replace(self, settings=settings)
        hazard.check()
        return hazard

    @cached_property
    def choice(self) -> Choice:
        """The selected series, and what is still needed to use them."""
        return choose(self.contents, self.settings)

    def check(self) -> None:
        """Refuse files that leave more open than which measure or statistic to use, or whose selection is faulty."""
        if self.choice.needs.settings != set(self.choice.undecided) or not self.choice.undecided:
            _ = self.selection

    @cached_property
    def selection(self) -> CurveSet:
        """The curves of the selected measure and statistic."""
        if self.choice.needs:
            raise InputError(self.choice.needs.message())
        series = self.choice.series
        meanings = [one.meaning for one in series]
        imt = next((meaning.imt for meaning in meanings if meaning.imt), None)
        curves = CurveSet(
            name=self.name,
            settings=self.settings,
            values=field_of(self.name, series),
            axis=np.array([1 / one.meaning.period if one.meaning.period else si_level(one) for one in series]),
            unit=UNITS[meanings[0].unit or ""],
            imt=imt,
            statistic=next((meaning.statistic for meaning in meanings if meaning.statistic), None),
            files=self.files,
            credit=self.credit,
            demo=self.demo,
            shape=self._shape(imt),
        )
        curves.notes.extend(distinct(self.choice.notes + review(curves)))
        return curves

    @property
    def selections(self) -> list[CurveSet]:
        """The curves of each measure that is selected."""
        return [self.selection]

    def _shape(self, imt: str | None) -> CurveSet | None:
        if self.lender is None:
            return None
        lender = self.lender
        if "imt" in lender.choice.undecided and imt in lender.measures:
            lender = lender.select(imt=imt)
        try:
            shape = lender.selection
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
        values = {getattr(one.meaning, key) for one in self.choice.series} - {None}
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
        return () if self.choice.undecided else self.selection.return_periods

    @property
    def grid(self) -> Grid:
        """The grid of the selection."""
        return self.selection.grid

    @property
    def warnings(self) -> list[str]:
        """What a user of the selection should know."""
        return [
            str(note) for note in (distinct(self.choice.notes) if self.choice.undecided else self.selection.cautions)
        ]

    def keep(self, folder: Path, out: Path) -> HazardSettings:
        """Return the settings that read this hazard again. What has no file is written to *folder*, later *out*."""
        return self.settings

    def __repr__(self) -> str:
        held = "; ".join(filter(None, map(", ".join, (self.measures, self.statistics))))
        return f"<Hazard {self.name}: {held if self.choice.undecided else self.selection}>"


def shape_error(error: InputError) -> InputError:
    """Return an error in the dataset of --shape, as the user has to see it."""
    return InputError(
        f"--shape: {error}\nReading flags do not reach --shape; give them under [hazard.shape] in a study file."
    )

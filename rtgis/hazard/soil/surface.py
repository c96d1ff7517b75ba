"""The soil that a study puts on a hazard, and the rock that it starts from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rtgis.core.spectra import period_of
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.ground import MIN_ROCK, Ground
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.convolution import Amplification
from rtgis.hazard.soil.site_study import read_site_study
from rtgis.hazard.soil.site_term import LONGEST_PERIOD, MAX_VS30, SiteTerm
from rtgis.hazard.soil.vs30 import Vs30, Vs30Value, read_vs30
from rtgis.text import Note

USUAL_ROCK = 800.0  # Eurocode 8's ground type A, in m/s.


@dataclass(frozen=True)
class Vs30Soil:
    """Ground of some *vs30* on rock of *rock_vs30*. The *term* of another measure needs the rock's *pga* too."""

    vs30: Vs30
    rock_vs30: float
    term: SiteTerm
    pga: CurveSet | None

    @property
    def note(self) -> Note:
        """Which ground this is."""
        if isinstance(self.vs30, Vs30Value):
            return Note("ground_vs30", vs30=self.vs30.value, rock=self.rock_vs30)
        return Note("ground_vs30_file", name=self.vs30.name, rock=self.rock_vs30)


@dataclass(frozen=True)
class StudiedSoil:
    """The ground of the site study *name*."""

    name: str
    amplification: Amplification

    @property
    def note(self) -> Note:
        """Which ground this is."""
        return Note("ground_study" if self.amplification.sigma.any() else "ground_study_plain", name=self.name)


Soil = Vs30Soil | StudiedSoil


def ground_note(ground: Ground) -> Note:
    """Return which ground a hazard is for as it stands."""
    if ground.vs30:
        return Note("ground_given_soil" if ground.is_soil else "ground_rock_vs30", vs30=ground.vs30)
    return Note({"rock": "ground_rock", "soil": "ground_given_surface", None: "ground_unstated"}[ground.kind])


def ground_of(hazard: CurveSet, rock_vs30: float | None, notes: list[Note]) -> Ground:
    """Return the ground of *hazard*: what the user states, or else what its files do."""
    if rock_vs30 is None:
        return hazard.ground
    if hazard.ground.is_soil or hazard.ground.vs30 not in (None, rock_vs30):
        notes.append(Note("ground_overruled", stated=ground_note(hazard.ground), vs30=rock_vs30))
    return Ground(rock_vs30, "rock")


def check_rock(hazard: CurveSet, ground: Ground, flag: str) -> None:
    """Refuse to put the soil of *flag* on hazard that holds the effect of soil already."""
    if ground.is_soil:
        which = f"ground of Vs30 {ground.vs30:g} m/s" if ground.vs30 else "soil"
        raise InputError(
            f"{hazard.name} is already for {which}, and {flag} would amplify it twice. Drop {flag}, or use hazard on "
            f"rock, of {MIN_ROCK:g} m/s or more. If it is on rock after all, say so with --rock-vs30."
        )


def _period_of(hazard: CurveSet) -> float:
    if hazard.imt is None:
        raise InputError(
            f"Soil amplifies each measure differently, and {hazard.name} does not state its own. Pass --imt."
        )
    period = period_of(hazard.imt)
    if period is None or period > LONGEST_PERIOD:
        raise InputError(
            f"The soil model covers PGA and SA up to {LONGEST_PERIOD:g} s, and not {hazard.imt}. "
            "Choose other measures with --imt, or give a site study with --amplification."
        )
    return period


def _rock_pga(hazard: Hazard) -> CurveSet | None:
    if hazard.imt == "PGA":
        return None
    if hazard.pga is None:
        raise InputError(
            f"Soil softens as the PGA on rock grows, so --vs30 needs the PGA curves beside those of {hazard.imt}, and "
            f"{hazard.name} has none. Add the file with them, or give a site study with --amplification."
        )
    pga = hazard.pga.selection
    if pga.ground.is_soil and not hazard.selection.ground.is_soil:
        raise InputError(f"The PGA of {hazard.name} is for soil, and its {hazard.imt} is not. Use both on rock.")
    return pga


@dataclass
class Soils:
    """Makes the soil of each case, and reads each source of Vs30 once. A column is one of the places' *tables*."""

    tables: Sequence[Table] = ()
    _sources: dict[float | str, Vs30] = field(default_factory=dict)
    _studied_measures: set[str | None] = field(default_factory=set)

    def by_vs30(self, given: float | str, hazard: Hazard, ground: Ground, notes: list[Note]) -> Vs30Soil:
        """Return the soil that --vs30 gives, on *ground*."""
        check_rock(hazard.selection, ground, "--vs30")
        if ground.vs30 is None:
            notes.append(Note("rock_assumed", vs30=USUAL_ROCK))
        elif ground.vs30 > MAX_VS30:
            raise InputError(
                f"{hazard.name} is for hard rock of {ground.vs30:g} m/s, and the soil model ends at {MAX_VS30:g}. "
                "Use hazard on softer rock, or give a site study with --amplification."
            )
        if given not in self._sources:
            self._sources[given] = read_vs30(given, self.tables, hazard.settings.input_crs)
        term = SiteTerm.at(_period_of(hazard.selection))
        return Vs30Soil(self._sources[given], ground.vs30 or USUAL_ROCK, term, _rock_pga(hazard))

    def by_study(self, source: str, hazard: Hazard, ground: Ground, notes: list[Note]) -> StudiedSoil:
        """Return the soil that --amplification gives, on *ground*."""
        check_rock(hazard.selection, ground, "--amplification")
        study = read_site_study(source)
        rock = ground.vs30 or USUAL_ROCK
        self._studied_measures.add(hazard.selection.imt)
        if None in study.measures and len(self._studied_measures) > 1:
            raise InputError(
                f"{Path(source).name} does not say which measure it amplifies. "
                "Add a column 'period', or choose one measure with --imt."
            )
        if study.rock_vs30 and not math.isclose(study.rock_vs30, rock, rel_tol=0.1):
            notes.append(Note("other_rock", name=study.name, stated=study.rock_vs30, vs30=rock))
        notes += study.notes
        return StudiedSoil(study.name, study.of(hazard.selection.imt))

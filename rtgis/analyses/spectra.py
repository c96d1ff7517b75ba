"""Risk-targeted spectra at single places: each period solved on its own curve, and a code's shape beside them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rtgis.analyses.sites import SiteResults, notes_of, run_sites
from rtgis.core.numerics import Array, Floats
from rtgis.core.spectra import Spectrum, ground_type, period_of, soil_factor, surface_shape
from rtgis.errors import InputError, shortlist
from rtgis.hazard.model import Hazard
from rtgis.hazard.settings import ALL
from rtgis.hazard.soil.surface import check_rock
from rtgis.hazard.soil.vs30 import in_range
from rtgis.study.cases import Case
from rtgis.study.layers.compute import compute
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.warning_counts import notes_of_cases
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.study.settings.spectrum import CodeSpectrum, SpectrumSettings
from rtgis.text import Note

_LONGEST_OF_A_PLATEAU = 0.8  # Eurocode 8's largest T_C, in seconds.
_ABOUT_ZONES = ("no zones", "zones")
CODE_PERIODS = np.arange(81) / 20  # Eurocode 8's shape ends at 4 s. These hold all its corner periods.
TABLED_PERIODS = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 3, 4)  # So do these few.


@dataclass(frozen=True)
class CodeShape:
    """Eurocode 8's shape *name* on the *ground* type, anchored at the risk-targeted PGA of *sites*."""

    name: CodeSpectrum
    ground: str
    sites: SiteResults

    @property
    def _type(self) -> int:
        return int(self.name[-1])

    @property
    def _is_at_surface(self) -> bool:
        return bool(self.sites.case.soil) or self.sites.case.ground.is_soil

    def _vs30(self, site: int) -> float | None:
        case = self.sites.case
        if case.vs30:
            return float(self.sites.values["vs30"][site]) if in_range(self.sites.values["vs30"][site]) else None
        return None if case.soil else case.ground.vs30

    @cached_property
    def _on_rock(self) -> Array:
        """The risk-targeted PGA of each site without the study's soil."""
        case = self.sites.case
        without_soil = replace(case, site=replace(case.site, soil=None), others=())
        return compute(self.sites.sample, without_soil, at_sites=True)[0]["ag_risk"]

    def _by_soil_factor(self, site: int) -> float:
        return soil_factor(self._type, self._vs30(site)) * float(self._on_rock[site])

    def _soil_factor_governs(self, site: int) -> bool:
        """Whether the code gives more than the study's soil, on which the PGA saturates and longer periods do not."""
        return bool(self.sites.case.soil and self._by_soil_factor(site) > self.sites.values["ag_risk"][site])

    def ordinates(self, site: int) -> Floats:
        """Return a site's spectrum at `CODE_PERIODS`, in the unit of the results."""
        if self._is_at_surface:
            shape = surface_shape(self._type, self._vs30(site))
        else:
            shape = Spectrum.eurocode8(1.0, ground=self.ground, spectrum_type=self._type)
        anchor = self._by_soil_factor(site) if self._soil_factor_governs(site) else self.sites.values["ag_risk"][site]
        return np.asarray(shape(CODE_PERIODS).round(9) * anchor)

    def note(self, site: int) -> Note:
        """Return which shape a site has, and where it is anchored."""
        if not self._is_at_surface:
            return Note("shape_on_rock", type=self._type, ground=self.ground)
        vs30 = self._vs30(site)
        ground = {"ground": ground_type(vs30)} if vs30 else {}
        if not self._soil_factor_governs(site):
            return Note("shape_at_surface" if vs30 else "shape_enclosing", type=self._type, **ground)
        return Note(
            "shape_by_soil_factor" if vs30 else "shape_by_largest_factor",
            type=self._type,
            factor=soil_factor(self._type, vs30),
            anchor=self._by_soil_factor(site),
            rock=float(self._on_rock[site]),
            surface=float(self.sites.values["ag_risk"][site]),
            unit=self.sites.case.unit.label,
            **ground,
        )

    @property
    def notes(self) -> list[Note]:
        """That the soil factor governs at some sites. Each of those has it in its own `note` too."""
        count = sum(map(self._soil_factor_governs, range(len(self.sites.points))))
        return [Note("soil_factor_governs", count=count)] if count else []


def _peak(ordinates: Floats) -> int | None:
    """Return the place of the largest ordinate, unless one that is missing beside it may be larger."""
    if np.count_nonzero(~np.isnan(ordinates)) < 2:
        return None
    peak = int(np.nanargmax(ordinates))
    return None if np.isnan(ordinates[max(peak - 1, 0) : peak + 2]).any() else peak


@dataclass(frozen=True, eq=False)
class Spectra:
    """The results of each period in *measures*, by rising period, at the same sites."""

    hazard: Hazard
    measures: list[SiteResults]
    code: CodeShape | None
    general_notes: list[Note]

    def __len__(self) -> int:
        return len(self.first.points)

    @property
    def first(self) -> SiteResults:
        """The results of the shortest period, which is the PGA where there is one."""
        return self.measures[0]

    @property
    def case(self) -> Case:
        """The case of that period. The others differ from it only in their measure."""
        return self.first.case

    @cached_property
    def periods(self) -> Floats:
        """The periods in seconds; 0 is PGA."""
        return np.array([period_of(measure.case.hazard.imt) for measure in self.measures])

    @property
    def notes(self) -> list[Note]:
        """What a reader of the spectra should know."""
        of_measures = [note for note in notes_of(self.measures) if note.topic != "no zones"]
        return [*self.general_notes, *(self.code.notes if self.code else ()), *of_measures]

    def notes_at(self, site: int) -> list[Note]:
        """Return the warnings that concern one site's spectrum, which shows no zones."""
        notes = [
            [note for note in measure.notes_at(site) if note.topic not in _ABOUT_ZONES] for measure in self.measures
        ]
        return self.general_notes + notes_of_cases([measure.case for measure in self.measures], notes)

    @property
    def further_layers(self) -> list[Layer]:
        """The layers of numbers that differ by period, and that only some settings bring."""
        optional = [layer for layer in self.first.layers if layer.kind.needs is not bool and not layer.categories]
        return [layer for layer in optional if layer.kind.name != "vs30" and not layer.kind.shown.sites_only]

    def values(self, layer: str, site: int | slice = slice(None)) -> Array:
        """Return a layer as (sites, periods), or that of one site. It is NaN at a period that does not have it."""
        lacking = np.full(len(self), np.nan)
        return np.stack([measure.values.get(layer, lacking)[site] for measure in self.measures], axis=-1)

    def anchors(self, site: int) -> dict[str, dict[str, float] | None]:
        """Return the largest risk-targeted ordinate, and that at 1 s, where the data has them (Clemett et al., §5)."""
        ordinates = self.values("ag_risk", site)
        at_one_second = np.flatnonzero(self.periods == 1)
        reaches_plateau = np.any((self.periods > 0) & (self.periods <= _LONGEST_OF_A_PLATEAU))
        columns = {
            "plateau": _peak(ordinates) if reaches_plateau else None,
            "one_second": next(iter(at_one_second), None),
        }
        return {
            name: None
            if column is None or np.isnan(ordinates[column])
            else {"period": float(self.periods[column]), "sa": float(ordinates[column])}
            for name, column in columns.items()
        }

    def records(self) -> list[dict[str, Any]]:
        """Return one dict per site, with its spectrum, its anchors and any code shape."""
        records = []
        for site, rows in enumerate(zip(*(measure.records() for measure in self.measures), strict=True)):
            record = {key: rows[0][key] for key in ("name", "lon", "lat")} | {"ground": str(self.case.ground_note)}
            record["spectrum"] = [{"period": t, **row} for t, row in zip(self.periods.tolist(), rows, strict=True)]
            record["anchors"] = self.anchors(site)
            if self.code:
                pairs = zip(CODE_PERIODS.tolist(), self.code.ordinates(site).tolist(), strict=True)
                record["code_spectrum"] = [{"period": period, "sa": sa} for period, sa in pairs]
                record["code_shape"] = str(self.code.note(site))
            records.append(record)
        return records


def _spectral(hazard: Hazard, notes: list[Note]) -> Hazard:
    """Return *hazard* with the measures selected that make a spectrum: those asked for, or else all."""
    is_chosen = hazard.settings.imt not in (None, ALL) or len(hazard.measures) < 2
    names = [part.imt for part in hazard.by_measure] if is_chosen else list(hazard.measures)
    spectral = sorted((name for name in names if name and period_of(name) is not None), key=lambda n: period_of(n) or 0)
    others = [name for name in names if name not in spectral]
    if others and (is_chosen or not spectral):
        held = shortlist(filter(None, others)) or "a measure that is not stated"
        raise InputError(f"A spectrum is made of PGA and SA, and not of {held}. Choose or state those with --imt.")
    if others:
        notes.append(Note("not_spectral", names=shortlist(others)))
    return hazard if spectral == [part.imt for part in hazard.by_measure] else hazard.select(imt=",".join(spectral))


def _code_shape(
    wanted: SpectrumSettings, hazard: Hazard, measures: list[SiteResults], notes: list[Note]
) -> CodeShape | None:
    case = measures[0].case
    has_only_pga = [measure.case.hazard.imt for measure in measures] == ["PGA"]
    if not (wanted.code_spectrum or wanted.ground or has_only_pga):
        return None
    if case.hazard.imt != "PGA":
        fix = "Add it to --imt." if "PGA" in hazard.measures else "If 0.01 s stands for it, label that 0."
        raise InputError(f"The code's shape is anchored at the PGA, which is not among the measures. {fix}")
    if wanted.ground:
        check_rock(case.hazard, case.ground, "--ground")
    if has_only_pga:
        notes.append(Note("only_pga"))
    if not wanted.code_spectrum:
        notes.append(Note("shape_not_chosen"))
    if case.ground.is_soil:
        notes.append(Note("shape_without_rock"))
    return CodeShape(wanted.code_spectrum or "ec8-1", wanted.ground or "A", measures[0])


def run_spectra(
    hazard: Hazard, settings: RiskSettings, where: SiteSettings, wanted: SpectrumSettings, out_unit: str | None
) -> Spectra:
    """Compute the spectra at the chosen places."""
    if wanted.ground and (settings.vs30 is not None or settings.amplification):
        raise InputError("--ground, --vs30 and --amplification each add the effect of the soil. Give only one.")
    notes: list[Note] = []
    hazard = _spectral(hazard, notes)
    measures = run_sites(hazard, settings, where, out_unit)
    return Spectra(hazard, measures, _code_shape(wanted, hazard, measures, notes), notes)

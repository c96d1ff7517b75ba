"""Risk-targeted spectra at single places."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from rtgis.analyses.spectra import CODE_PERIODS, Spectra, run_spectra
from rtgis.api import keywords
from rtgis.api.maps import as_hazard
from rtgis.api.spectrum_folder import save_spectra
from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError, suggest
from rtgis.files.ledger import inputs_so_far, keeping_ledger
from rtgis.hazard.model import Hazard
from rtgis.study.settings.output import StyleSettings
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.study.settings.spectrum import CodeSpectrum, GroundType, SpectrumSettings
from rtgis.text import Lang, Language, Note, counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def _language(lang: str) -> Language:
    return Language(StyleSettings.of({"lang": lang}).lang)


class RiskSpectra:
    """The spectra of some sites. ``result["ag_risk"]`` is an array of (sites, periods); so is ``result["ag_ref"]``."""

    def __init__(self, spectra: Spectra) -> None:
        self._spectra, self._further_notes = spectra, list[Note]()
        self._inputs = inputs_so_far()

    def __getitem__(self, layer: str) -> Array:
        if layer not in self._spectra.first.values:
            raise InputError(f"There is no layer '{layer}'. {suggest(layer, self._spectra.first.values)}")
        return self._spectra.values(layer)

    def __len__(self) -> int:
        return len(self._spectra)

    @property
    def periods(self) -> Floats:
        """The periods in seconds, rising; 0 is PGA."""
        return self._spectra.periods

    @property
    def ground(self) -> str:
        """Which ground the results are for."""
        return str(self._spectra.case.ground_note)

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results should know."""
        return [str(note) for note in self._spectra.notes + self._further_notes]

    def anchors(self, site: int = 0) -> dict[str, dict[str, float] | None]:
        """Return a site's `plateau` and `one_second`, each with `period` and `sa`; None where the data lacks it."""
        return self._spectra.anchors(range(len(self))[site])

    def code_spectrum(self, site: int = 0) -> tuple[Floats, Floats]:
        """Return the periods and the ordinates of Eurocode 8's shape at a site."""
        if self._spectra.code is None:
            raise InputError('These spectra have no code shape. Pass code_spectrum="ec8-1" or "ec8-2".')
        return CODE_PERIODS.copy(), self._spectra.code.ordinates(range(len(self))[site])

    def records(self) -> list[dict[str, Any]]:
        """Return what ``rtgis spectrum --json`` prints."""
        return self._spectra.records()

    def table(self) -> "pd.DataFrame":
        """Return one row per site and period, with every layer."""
        import pandas as pd

        return pd.DataFrame([row for record in self.records() for row in record["spectrum"]])

    def plot(self, site: int = 0, *, lang: Lang = "en") -> "Figure":
        """Return the chart of a site's spectrum."""
        from rtgis.cartography.charts.spectrum import spectrum_chart

        return spectrum_chart(self._spectra, range(len(self))[site], _language(lang))

    def save(self, out: str | Path, *, overwrite: bool = False, lang: Lang = "en") -> Path:
        """Write each site's chart, two-column file and sheet into the folder *out*, and return that."""
        with keeping_ledger(self._inputs):
            self._further_notes = save_spectra(self._spectra, Path(out), overwrite, _language(lang))
        return Path(out)

    def __repr__(self) -> str:
        size = f"{counted(len(self), 'site')}, {counted(len(self.periods), 'period')}"
        return f"<RiskSpectra of {self._spectra.hazard.name}: {size}>"

    def _repr_html_(self) -> str:
        table = self.table()[["name", "period", "ag_ref", "ag_risk", "risk_coefficient", "tail_share"]]
        shown = table.to_html(max_rows=30, float_format="{:.4g}".format, na_rep="–", index=False)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in (self.ground, *self.warnings))
        return f"{shown}<ul>{notes}</ul>"


@keeping_ledger()
def risk_spectrum(
    hazard: Hazard | str | Path,
    *,
    at: tuple[float, float] | Sequence[tuple[float, float]] | None = None,
    place: str | Sequence[str] | None = None,
    sites: str | Path | None = None,
    sites_crs: str | None = None,
    country: str | None = None,
    code_spectrum: CodeSpectrum | None = None,
    ground: GroundType | None = None,
    out_unit: str | None = None,
    **settings: Unpack[keywords.SiteRiskOptions],
) -> RiskSpectra:
    """Compute the spectrum at each period of *hazard*, at the sites that the keywords of `site_risk` choose.

    *code_spectrum* adds Eurocode 8's shape on the *ground* type, anchored at the risk-targeted PGA. Hazard that has
    only PGA always gets that. The other keywords are the risk settings of `risk_map`.

    >>> spectra = risk_spectrum("demo-tailfingen", fragility="asce-7")
    >>> round(spectra.anchors()["one_second"]["sa"], 3)
    1.263
    """
    where = SiteSettings.of({"at": at, "place": place, "sites": sites, "sites_crs": sites_crs, "country": country})
    shape = SpectrumSettings.of({"code_spectrum": code_spectrum, "ground": ground})
    dataset, risk = as_hazard(hazard, settings), RiskSettings.of(settings)
    return RiskSpectra(run_spectra(dataset, risk, where, shape, out_unit))

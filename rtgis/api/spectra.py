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
        self._spectra = spectra
        self._further_notes = list[Note]()
        self._inputs = inputs_so_far()

    def __getitem__(self, layer: str) -> Array:
        """Return a layer at every site and period.

        Parameters
        ----------
        layer : str
            The layer's name, such as ``"ag_risk"``.

        Returns
        -------
        numpy.ndarray, shape (sites, periods)
            Its values, with motions in ``out_unit`` and rates in 1/year. NaN is no value.
        """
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
        """Return the two ordinates at which a code may anchor its spectrum.

        Parameters
        ----------
        site : int, default 0
            The site's position among the results.

        Returns
        -------
        dict
            ``plateau`` is the largest risk-targeted ordinate, and ``one_second`` that at 1 s. Each has ``period`` in s
            and ``sa`` in ``out_unit``, or is None where the data lacks it.
        """
        return self._spectra.anchors(range(len(self))[site])

    def code_spectrum(self, site: int = 0) -> tuple[Floats, Floats]:
        """Return Eurocode 8's shape, anchored at a site's risk-targeted PGA.

        Parameters
        ----------
        site : int, default 0
            The site's position among the results.

        Returns
        -------
        periods : numpy.ndarray
            From 0 to 4 s, in steps of 0.05 s.
        ordinates : numpy.ndarray
            The spectral accelerations, in ``out_unit``.
        """
        if self._spectra.code is None:
            raise InputError('These spectra have no code shape. Pass code_spectrum="ec8-1" or "ec8-2".')
        return CODE_PERIODS.copy(), self._spectra.code.ordinates(range(len(self))[site])

    def records(self) -> list[dict[str, Any]]:
        """Return what ``rtgis spectrum --json`` prints.

        Returns
        -------
        list of dict
            For each site its name, position, ground, spectrum and anchors, and any code shape.
        """
        return self._spectra.records()

    def table(self) -> "pd.DataFrame":
        """Return the spectra as a table.

        Returns
        -------
        pandas.DataFrame
            One row per site and period, with every layer.
        """
        import pandas as pd

        return pd.DataFrame([row for record in self.records() for row in record["spectrum"]])

    def plot(self, site: int = 0, *, lang: Lang = "en") -> "Figure":
        """Draw a site's spectrum.

        Parameters
        ----------
        site : int, default 0
            The site's position among the results.
        lang : {'en', 'de', 'es'}, default 'en'
            The language of the texts.

        Returns
        -------
        matplotlib.figure.Figure
            The chart.
        """
        from rtgis.cartography.charts.spectrum import spectrum_chart

        return spectrum_chart(self._spectra, range(len(self))[site], _language(lang))

    def save(self, out: str | Path, *, overwrite: bool = False, lang: Lang = "en") -> Path:
        """Write each site's chart, two-column file and sheet.

        Parameters
        ----------
        out : str or Path
            The folder, which is written whole or not at all.
        overwrite : bool, default False
            Whether to replace earlier results there.
        lang : {'en', 'de', 'es'}, default 'en'
            The language of the texts.

        Returns
        -------
        Path
            The folder.
        """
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
    """Compute the risk-targeted spectrum at single places.

    Give one of `at`, `place` and `sites`. With none, all the hazard's own sites are computed.

    Parameters
    ----------
    hazard : Hazard, str or Path
        What `read_hazard` returns, or the name of a dataset or a file.
        Its PGA and all its SA are used, unless ``imt`` selects some.
    at : (float, float) or sequence of them, optional
        Sites by longitude and latitude, in degrees.
    place : str or sequence of str, optional
        Sites of the hazard's file, or towns, by name.
    sites : str or Path, optional
        A table with lon and lat, or with a column ``name`` of towns.
    sites_crs : str, optional
        The coordinate system of x and y in that table. Default: the hazard's ``input_crs``.
    country : str, optional
        The code of the country in which towns are looked for, and whose present rule applies.
    code_spectrum : {'ec8-1', 'ec8-2'}, optional
        Add Eurocode 8's elastic spectrum of this type, anchored at the risk-targeted PGA. Hazard that has only PGA
        always gets a shape, by default of type 1.
    ground : {'A', 'B', 'C', 'D', 'E'}, optional
        Eurocode 8's ground type for that shape. Default: A. It excludes ``vs30`` and ``amplification``.
    out_unit : str, optional
        The unit of the motions, such as ``"g"``. Default: SI, which is m/s² for an acceleration.

    Returns
    -------
    RiskSpectra
        The layers, with one value per site and period.

    Notes
    -----
    Each period is solved on its own hazard curve, by the equation of `site_risk`. The anchors are those of Clemett et
    al. (2023, §5).

    References
    ----------
    Clemett, Rapps and Gündel (2023). https://doi.org/10.1002/eqe.3911

    Examples
    --------
    >>> spectra = risk_spectrum("demo-tailfingen", fragility="asce-7")
    >>> round(spectra.anchors()["one_second"]["sa"], 3)
    1.263
    """
    where = SiteSettings.of({"at": at, "place": place, "sites": sites, "sites_crs": sites_crs, "country": country})
    shape = SpectrumSettings.of({"code_spectrum": code_spectrum, "ground": ground})
    dataset = as_hazard(hazard, settings)
    risk = RiskSettings.of(settings)
    return RiskSpectra(run_spectra(dataset, risk, where, shape, out_unit))

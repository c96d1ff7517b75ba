"""Risk-targeted motions at single places."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from rtgis.analyses.sites import SiteResults, run_sites
from rtgis.api import keywords
from rtgis.api.maps import as_hazard
from rtgis.core.numerics import Array
from rtgis.errors import InputError, suggest
from rtgis.hazard.model import Hazard
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class SiteRisk:
    """The layers of a study at some sites. ``result["ag_risk"]`` is an array with one value per site."""

    def __init__(self, results: SiteResults) -> None:
        self._results = results

    def __getitem__(self, layer: str) -> Array:
        """Return a layer at every site.

        Parameters
        ----------
        layer : str
            The layer's name, such as ``"ag_risk"``.

        Returns
        -------
        numpy.ndarray, shape (sites,)
            Its values, with motions in ``out_unit`` and rates in 1/year. NaN is no value.
        """
        if layer not in self._results.values:
            raise InputError(f"There is no layer '{layer}'. {suggest(layer, self._results.values)}")
        return self._results.values[layer]

    def __len__(self) -> int:
        return len(self._results.points)

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results should know."""
        return [str(note) for note in self._results.notes]

    @property
    def ground(self) -> str:
        """Which ground the results are for."""
        return str(self._results.case.ground_note)

    def table(self) -> "pd.DataFrame":
        """Return the results as a table.

        Returns
        -------
        pandas.DataFrame
            One row per site, with its name, lon, lat and every layer.
        """
        import pandas as pd

        return pd.DataFrame(self._results.records())

    def plot(self, site: int = 0) -> "Figure":
        """Draw the working of one site.

        Parameters
        ----------
        site : int, default 0
            The site's position among the results.

        Returns
        -------
        matplotlib.figure.Figure
            Its hazard curve, fragility and source of risk and, for an ensemble, the histogram of design motions.
        """
        from rtgis.cartography.charts.site import site_chart

        return site_chart(self._results, range(len(self))[site])

    def __repr__(self) -> str:
        return f"<SiteRisk of {self._results.case.hazard.name}: {counted(len(self), 'site')}>"

    def _repr_html_(self) -> str:
        table = self.table()
        shown = (table.T if len(self) <= 6 else table).to_html(max_rows=30, float_format="{:.4g}".format, na_rep="–")
        return f"{shown}<ul>{''.join(f'<li>{html.escape(note)}</li>' for note in self.warnings)}</ul>"


def site_risk(
    hazard: Hazard | str | Path,
    *,
    at: tuple[float, float] | Sequence[tuple[float, float]] | None = None,
    place: str | Sequence[str] | None = None,
    sites: str | Path | None = None,
    sites_crs: str | None = None,
    country: str | None = None,
    out_unit: str | None = None,
    **settings: Unpack[keywords.SiteRiskOptions],
) -> SiteRisk:
    """Compute the risk-targeted design motion, and every other layer, at single places.

    Give one of `at`, `place` and `sites`. With none, all the hazard's own sites are computed.

    Parameters
    ----------
    hazard : Hazard, str or Path
        What `read_hazard` returns, or the name of a dataset or a file. One measure has to be selected.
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
    out_unit : str, optional
        The unit of the motions, such as ``"g"``. Default: SI, which is m/s² for an acceleration.

    Returns
    -------
    SiteRisk
        The layers, with one value per site.

    See Also
    --------
    risk_map : The same layers on a grid.
    risk_spectrum : The same at each period.

    Notes
    -----
    ``ag_risk`` is the smallest design motion a whose annual failure rate does not exceed the target::

        λ(a) = ∫ H(x) · f(x; θ(a), β(a)) dx

    H is the hazard curve on the site's ground, and f the lognormal density of the capacity, with the median θ and the
    dispersion β.

    References
    ----------
    Clemett, Rapps and Gündel (2023). https://doi.org/10.1002/eqe.3911
    """
    where = SiteSettings.of({"at": at, "place": place, "sites": sites, "sites_crs": sites_crs, "country": country})
    dataset = as_hazard(hazard, settings)
    risk = RiskSettings.of(settings)
    if len(dataset.by_measure) > 1:
        raise InputError("site_risk works on one measure at a time. Select one, or call risk_spectrum for several.")
    return SiteRisk(run_sites(dataset, risk, where, out_unit)[0])

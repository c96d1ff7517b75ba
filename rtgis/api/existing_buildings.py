"""Damage to existing buildings: over a hazard map, or to an inventory."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from rtgis.analyses.inventory_damage import rates_under
from rtgis.analyses.summary import write_summary
from rtgis.api import keywords
from rtgis.api.maps import RiskMap, as_hazard, map_of, study_of
from rtgis.errors import InputError
from rtgis.files.checksums import input_files
from rtgis.files.ledger import inputs_so_far, keeping_ledger
from rtgis.files.staging import staged_folder
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.sets import get_damage_set
from rtgis.geo.borders import read_regions
from rtgis.hazard.model import Hazard
from rtgis.report.sheets import Sheet, write_csv, write_xlsx
from rtgis.structures.inventory import read_inventory
from rtgis.structures.scenario_damage import (
    DamageCounts,
    InventorySettings,
    count_damage,
    count_reached,
    demands_on,
    in_damage_states,
)
from rtgis.study.run.damage_map import compute_damage, damage_set_for
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.soil import SiteHazardSettings
from rtgis.text import Language, Note

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@keeping_ledger()
def damage_map(
    hazard: Hazard | str | Path,
    *,
    fragility: DamageCurves | str | Path,
    building_class: str | None = None,
    fragility_unit: str | None = None,
    progress: Progress | None = None,
    **settings: Unpack[keywords.DamageMapOptions],
) -> RiskMap:
    """Map how often one class of existing building reaches each damage grade.

    Parameters
    ----------
    hazard : Hazard, str or Path
        What `read_hazard` returns, or the name of a dataset or a file. It has to hold the class's measure.
    fragility : DamageCurves, str or Path
        Curves by grade: a built-in set such as ``"kohns-2022"``, a fragility file of grades, an NRML model, or a table
        like ESRM20's or the SimCenter's.
    building_class : str, optional
        Which class, of a set that has several.
    fragility_unit : str, optional
        The unit of a table's medians, if its headers lack it.
    progress : callable, optional
        Called with a step's name, the work done and the total.

    Returns
    -------
    RiskMap
        The layers ``rate_<grade>`` in 1/year, ``probability_<grade>`` in 50 years, and ``status``.

    See Also
    --------
    expected_damage : The same rates, counted over an inventory.

    Notes
    -----
    With the hazard curve H on the site's ground, and the probability F of reaching a grade or a worse one::

        rate = ∫ H(x) dF(x),    probability = 1 − exp(−50 · rate)

    Soil changes H as it does for a design: by Seyhan and Stewart (2014) for ``vs30``, and by Bazzurro and Cornell
    (2004) for ``amplification``.

    References
    ----------
    Seyhan and Stewart (2014). Earthquake Spectra 30(3).
    """
    hazard = as_hazard(hazard)
    known = damage_set_for(hazard, fragility, fragility_unit)
    return map_of(compute_damage(hazard, known, building_class, study_of(hazard, settings), progress))


def premises(summary: Mapping[str, Any]) -> str:
    """Return which ground the damage in a *summary* is for, and its tail if that is curved."""
    ground = str(summary.get("ground", ""))
    return f"{ground} {Note('damage_tail_curved')}" if summary["settings"].get("tail") == "curved" else ground


class ExpectedDamage:
    """The expected number of buildings in each damage state. Classes whose demand is beyond capacity stand apart."""

    def __init__(self, counts: DamageCounts, about: dict[str, Any], demo: bool = False) -> None:
        self._counts, self._about, self._demo = counts, about, demo
        self._inputs = inputs_so_far()

    def _rows(self, key: str) -> list[dict[str, Any]]:
        groups = self._counts.by_class if key == "class" else self._counts.by_region
        return [
            {key: name, "buildings": float(row.sum()), **dict(zip(self._counts.states, row.tolist(), strict=True))}
            for name, row in groups.items()
        ]

    def by_class(self) -> "pd.DataFrame":
        """Return a row per class of building.

        Returns
        -------
        pandas.DataFrame
            The column ``buildings``, and the expected number of them in each state.
        """
        import pandas as pd

        return pd.DataFrame(self._rows("class")).set_index("class")

    def by_region(self) -> "pd.DataFrame":
        """Return a row per region.

        Returns
        -------
        pandas.DataFrame
            The column ``buildings``, and the expected number of them in each state.
        """
        import pandas as pd

        return pd.DataFrame(self._rows("region")).set_index("region")

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results should know."""
        return list(self._about["warnings"])

    @property
    def summary(self) -> dict[str, Any]:
        """The settings, each class's measure and, in one earthquake, its demand in SI, and both tables."""
        return self._about | {
            "demands": self._counts.demands,
            "by_class": self._rows("class"),
            "by_region": self._rows("region"),
        }

    def plot(self) -> "Figure":
        """Draw the buildings in each state.

        Returns
        -------
        matplotlib.figure.Figure
            Stacked bars, by class and by region.
        """
        from rtgis.cartography.charts.buildings import damage_chart

        ground = textwrap.fill(premises(self._about), 120, break_on_hyphens=False)
        return damage_chart(self._counts, self._about["fragility"], self._about.get("span"), ground, demo=self._demo)

    def save(self, out: str | Path, *, overwrite: bool = False) -> Path:
        """Write both tables as CSV and xlsx, the chart and summary.json.

        Parameters
        ----------
        out : str or Path
            The folder, which is written whole or not at all.
        overwrite : bool, default False
            Whether to replace earlier results there.

        Returns
        -------
        Path
            The folder.
        """
        from rtgis.cartography.figure import write_figure

        tables = {f"by_{key}": self._rows(key) for key in ("class", "region")}
        if states := self._about.get("by_damage_state"):
            tables["by_damage_state"] = states
        is_chosen = self._about["settings"].keys() & SiteHazardSettings.model_fields.keys()
        ground = {"ground": premises(self._about)} if is_chosen else {}
        sheets = [Sheet(name, [row | ground for row in rows]) for name, rows in tables.items()]
        with keeping_ledger(self._inputs), staged_folder(Path(out), overwrite) as folder:
            for sheet in sheets:
                write_csv(sheet, Language(), folder / f"damage_{sheet.name}.csv")
            write_xlsx(sheets, "Expected damage", folder / "damage.xlsx")
            write_figure(self.plot(), folder / "damage.png")
            write_summary(self.summary, folder)
        return Path(out)

    def __repr__(self) -> str:
        return str(self.by_class().round(1))

    def _repr_html_(self) -> str:
        return str(self.by_class().round(1).to_html())


def _inputs(names: Sequence[object], hazard: Hazard | None) -> list[dict[str, str]]:
    """Return the files among *names*, and the hazard's, with their checksums."""
    files = [file for name in names if isinstance(name, str | Path) for file in input_files(str(name))]
    return [{"path": file.path, "sha256": file.sha256} for file in (*files, *(hazard.files if hazard else ()))]


@keeping_ledger()
def expected_damage(
    inventory: str | Path,
    *,
    fragility: DamageCurves | str | Path,
    hazard: Hazard | str | Path | None = None,
    **settings: Unpack[keywords.InventoryOptions],
) -> ExpectedDamage:
    """Count the expected damage to an inventory, in one earthquake or over the years.

    One earthquake is a ``performance`` point, such as ``"5cm"`` or a table by class, or a ``spectrum``, such as
    ``"ec8:1:B:0.2g"``. Under a `hazard`, each building counts in the worst grade that it reaches within ``span`` years.

    Parameters
    ----------
    inventory : str or Path
        A table, a vector layer or OpenQuake's exposure model, with each row's class and number of buildings.
    fragility : DamageCurves, str or Path
        Curves by grade: a built-in set such as ``"kohns-2022"``, a fragility file of grades, an NRML model, or a table
        like ESRM20's or the SimCenter's.
    hazard : Hazard, str or Path, optional
        The hazard at the rows' coordinates, in the measure of each class. Only a hazard takes a soil and a tail.

    Returns
    -------
    ExpectedDamage
        The expected number of buildings in each state, by class and by region.

    Notes
    -----
    Of n buildings that reach the grade i with the probability P_i, this many are expected to be in it::

        n · (P_i − P_(i+1))

    In one earthquake, P_i is the fragility at the demand (Cherifi et al.). Under a hazard it is 1 − exp(−span · rate),
    with the rate of `damage_map`.

    References
    ----------
    Cherifi, Farsi and Kaci. Fragility curves – seismic damage of reinforced concrete frame buildings.
    """
    of_site = SiteHazardSettings.model_fields.keys()
    site = SiteHazardSettings.of({key: value for key, value in settings.items() if key in of_site})
    checked = InventorySettings.of({key: value for key, value in settings.items() if key not in of_site})
    checked.check_earthquake(has_hazard=hazard is not None)
    if hazard is None and (unused := next(iter(site.given()), None)):
        raise InputError(f"--{unused.replace('_', '-')} applies only to a HAZARD, not to one earthquake. Drop it.")
    dataset = None if hazard is None else as_hazard(hazard)
    if dataset is None:
        known = get_damage_set(fragility, unit=checked.fragility_unit, imt=checked.imt)
    else:
        dataset = dataset.select(imt=checked.imt) if checked.imt else dataset
        known = damage_set_for(dataset, fragility, checked.fragility_unit)
    regions = read_regions(checked.regions) if checked.regions else None
    buildings = read_inventory(
        inventory, known, regions, checked.input_crs, with_places=dataset is not None, vs30_column=site.vs30_column
    )
    notes = list(buildings.notes)
    about = dict[str, Any]()
    if dataset is None:
        counts = count_damage(buildings, known, demands_on(set(buildings.classes), known, checked, notes))
    else:
        found = rates_under(dataset, buildings, known, site)
        counts = count_reached(buildings, known, found.probabilities(checked.span), {})
        about = {"hazard": dataset.name, "span": checked.span, "ground": " ".join(map(str, found.ground_notes))}
        notes += found.notes
    if states := in_damage_states(counts, known):
        about["by_damage_state"] = states
    sources = [inventory, *buildings.further_files, fragility, checked.performance, checked.capacity, checked.regions]
    about |= {
        "fragility": known.name,
        "imt": ", ".join(known.measures(counts.by_class)),
        "measures": {name: known.classes[name].imt for name in counts.by_class},
        "settings": {key: value for key, value in checked.given().items() if key != "span" or dataset} | site.given(),
        "inputs": _inputs([*sources, *site.soil_files.values()], dataset),
        "warnings": [str(note) for note in (*notes, *known.all_notes(counts.by_class))],
    }
    return ExpectedDamage(counts, about, demo=bool(dataset and dataset.demo))

"""rtgis spectrum."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rtgis.cli import options as flags
from rtgis.cli.show import print_json, print_table, progress_bar, warn
from rtgis.cli.site import check_hazard_words, print_basis
from rtgis.errors import InputError

if TYPE_CHECKING:
    from rtgis.analyses.spectra import Spectra


def _print_site(spectra: "Spectra", site: int, record: dict[str, Any]) -> None:
    from rtgis.analyses.spectra import TABLED_PERIODS
    from rtgis.text import Language

    further = [layer.kind.name for layer in spectra.further_layers]
    columns = ["period", "ag_ref", "ag_risk", "risk_coefficient", *further, "tail_share", "status"]
    print(spectra.first.name(site))
    print_table(columns, ([row[key] for key in columns] for row in record["spectrum"]), words=0)
    for name, anchor in record["anchors"].items():
        if anchor:
            print(Language()(f"anchor_{name}", **anchor, unit=spectra.case.unit.name))
    if spectra.code:
        print(f"\n{record['code_shape']}")
        rows = ([row["period"], row["sa"]] for row in record["code_spectrum"] if row["period"] in TABLED_PERIODS)
        print_table(["period", "sa"], rows, words=0)
    print()


@flags.command(
    flags.READING,
    flags.RISK,
    flags.SITES,
    flags.SPECTRUM,
    flags.cli_only("Output", out=(str, "DIR", "Folder for each site's chart, two-column file and PDF sheet.")),
    flags.FOLDER.some("overwrite"),
    flags.OUTPUT.some("out_unit", "lang"),
    flags.JSON,
    examples=(
        "rtgis spectrum demo-tailfingen --fragility asce-7 --vs30 300 --out tailfingen",
        "rtgis spectrum demo-germany --place Aachen --code-spectrum ec8-2 --ground C",
    ),
)
def spectrum(hazard: flags.Hazard, **options: Any) -> None:
    """Compute the uniform-hazard and the risk-targeted spectrum of single sites."""
    from rtgis.analyses.spectra import run_spectra
    from rtgis.api.spectrum_folder import save_spectra
    from rtgis.hazard.read import open_hazard
    from rtgis.hazard.settings import HazardSettings
    from rtgis.study.settings.output import StyleSettings
    from rtgis.study.settings.risk import RiskSettings
    from rtgis.study.settings.sites import SiteSettings
    from rtgis.study.settings.spectrum import SpectrumSettings
    from rtgis.text import Language

    check_hazard_words(hazard)
    reading, given = flags.split_hazard(hazard, options)
    if "out" not in given and (unused := given.keys() & {"lang", "overwrite"}):
        raise InputError(f"--{unused.pop()} concerns the files of --out. Add --out DIR, or drop it.")
    as_json = given.pop("json", False)
    out = given.pop("out", None)
    overwrite = given.pop("overwrite", False)
    translate = Language(StyleSettings.of({"lang": given.pop("lang", None)}).lang)
    out_unit = given.pop("out_unit", None)
    sites = SiteSettings.of(flags.take(given, flags.SITES))
    shape = SpectrumSettings.of(flags.take(given, flags.SPECTRUM))
    risk = RiskSettings.of(given)
    spectra = run_spectra(open_hazard(HazardSettings.of(reading)), risk, sites, shape, out_unit)
    notes = spectra.notes
    if out:
        with progress_bar() as progress:
            notes += save_spectra(spectra, Path(out), overwrite, translate, progress)
        print(f"The files are in the folder {out}", file=sys.stderr)
    if as_json:
        print_json(spectra.records())
    else:
        print_basis(spectra.case)
        for site, record in enumerate(spectra.records()):
            _print_site(spectra, site, record)
    warn(notes)

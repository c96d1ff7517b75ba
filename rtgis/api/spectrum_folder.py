"""The folder of spectra: for each site a chart, files for analysis programs, and a sheet."""

import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np

from rtgis.analyses.spectra import CODE_PERIODS, Spectra
from rtgis.analyses.summary import write_summary
from rtgis.cartography.caption import method_text
from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.checksums import input_files
from rtgis.files.guard import check_folder
from rtgis.files.manifest import SPECTRUM
from rtgis.files.staging import scratch_beside, staged_folder
from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.results import CaseInfo
from rtgis.study.cases import folder_name
from rtgis.study.run.tiles import Progress
from rtgis.text import Language, Note

MAX_SITES = 200


def _stems(spectra: Spectra) -> list[str]:
    """Return a name for the files of each site, of which no two are alike."""
    stems = []
    seen = Counter[str]()
    for site, name in enumerate(spectra.first.points.names or [""] * len(spectra)):
        stem = folder_name(name) if name else ""
        if not stem or stem.startswith("scenario"):
            stem = "spectrum" if len(spectra) == 1 else f"site-{site + 1}"
        seen[stem] += 1
        stems.append(stem if seen[stem] == 1 else f"{stem}_{seen[stem]}")
    return stems


def _write_columns(periods: Floats, ordinates: Floats, about: list[str], path: Path) -> None:
    """Write one line that starts with #, and then period and ordinate with decimal points, in ASCII."""
    heading = " ".join(" ".join(about).replace("β", "beta").split())
    lines = ["# " + unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()]
    lines += [f"{period:g}\t{value:.6g}" for period, value in zip(periods, ordinates, strict=True)]
    path.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\r\n")


def _gaps(spectra: Spectra, site: int) -> list[Note]:
    missing = spectra.periods[np.isnan(spectra.values("ag_risk", site))]
    periods = ", ".join(f"{period:g}" for period in missing)
    return [Note("periods_left_out", name=spectra.first.name(site), periods=periods)] if periods else []


def _write_ordinates(spectra: Spectra, site: int, stem: Path) -> None:
    case = spectra.case
    ordinates = spectra.values("ag_risk", site)
    about = [f"Period (s) and elastic Sa ({case.unit.name}) at {spectra.first.name(site)}."]
    about += [f"{case.model.name}, target {case.target:.3g} per year.", str(case.ground_note)]
    about += [f"Method: {method_text(Language(), CaseInfo.of(case))}."]
    about += [str(Note("demo"))] if case.hazard.demo else []
    if len(ordinates) > 1 or not spectra.code:
        known = ~np.isnan(ordinates)
        gaps = [str(note) for note in _gaps(spectra, site)]
        heading = [*about, "Risk-targeted ordinates.", *gaps]
        _write_columns(spectra.periods[known], ordinates[known], heading, stem.with_suffix(".txt"))
    if spectra.code:
        path = stem.with_name(f"{stem.name}.{spectra.code.name}.txt")
        _write_columns(CODE_PERIODS, spectra.code.ordinates(site), [*about, str(spectra.code.note(site))], path)


def _write_site(spectra: Spectra, site: int, translate: Language, scratch: Path, stem: Path) -> None:
    from rtgis.cartography.charts.spectrum import spectrum_chart
    from rtgis.cartography.figure import write_figure
    from rtgis.report.site_sheet import write_site_sheet

    _write_ordinates(spectra, site, stem)
    write_figure(spectrum_chart(spectra, site, translate), stem.with_suffix(".png"))
    write_site_sheet(spectra, site, translate, scratch, stem.with_suffix(".pdf"))


def _summary(spectra: Spectra, notes: list[Note]) -> dict[str, object]:
    case = spectra.case
    soil_files = [file for name in case.settings.soil_files.values() for file in input_files(name)]
    inputs = [*spectra.hazard.files, *soil_files]
    return {
        "notice": DEMO_NOTICE if case.hazard.demo else None,
        "hazard": {"name": case.hazard.name, "statistic": case.hazard.statistic, "credit": case.hazard.credit},
        "settings": case.settings.given() | {key: Path(name).name for key, name in case.settings.soil_files.items()},
        "unit": case.unit.name,
        "sites": spectra.records(),
        "warnings": [str(note) for note in spectra.notes + notes],
        "inputs": [{"path": Path(file.path).name, "sha256": file.sha256} for file in inputs],
    }


def save_spectra(
    spectra: Spectra, out: Path, overwrite: bool, translate: Language, progress: Progress | None = None
) -> list[Note]:
    """Write the folder *out*, whole or not at all. Return warnings about what the files lack."""
    if len(spectra) > MAX_SITES:
        raise InputError(
            f"--out writes a sheet for each site, and there are {len(spectra):,}. "
            f"Choose up to {MAX_SITES} with --at, --place or --sites."
        )
    has_result = ~np.isnan(spectra.first.values["ag_risk"]) & (spectra.first.values["median_capacity"] > 0)
    if not has_result.any():
        raise InputError(" ".join([f"No site has a result for {spectra.case.hazard.imt}.", *map(str, spectra.notes)]))
    check_folder(out, overwrite, SPECTRUM)
    notes = []
    with staged_folder(out, overwrite) as folder, scratch_beside(folder.parent / "work") as scratch:
        for site, stem in enumerate(_stems(spectra)):
            if has_result[site]:
                _write_site(spectra, site, translate, scratch, folder / stem)
                notes += _gaps(spectra, site)
            else:
                notes.append(Note("no_site_files", name=spectra.first.name(site)))
            if progress:
                progress("Writing site sheets", site + 1, len(spectra))
        write_summary(_summary(spectra, notes), folder)
    return notes

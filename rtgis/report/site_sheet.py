"""The site sheet: one page with a site's spectrum, the working behind it, and its inputs."""

import textwrap
from pathlib import Path

import numpy as np

from rtgis.analyses.spectra import CODE_PERIODS, TABLED_PERIODS, Spectra
from rtgis.cartography.caption import hazard_text, method_text, target_text
from rtgis.cartography.charts.spectrum import sheet_chart
from rtgis.cartography.figure import write_figure
from rtgis.report.typesetting import compile_pdf
from rtgis.results import CaseInfo
from rtgis.study.layers.entries.certainty import statistics_note
from rtgis.text import Language
from rtgis.version import __version__

_MAX_COLUMNS, _MAX_NOTES = 18, 7


def _short(text: str, max_length: int = 330) -> str:
    return text if len(text) <= max_length else textwrap.shorten(text, max_length, placeholder=" …")


def _answer(spectra: Spectra, site: int, translate: Language) -> list[str]:
    case, values = spectra.case, spectra.first.values
    motions = {"risk": values["ag_risk"][site], "reference": values["ag_ref"][site], "period": case.reference_period}
    first = [translate("sheet_answer", imt=case.hazard.imt, unit=case.unit.label, **motions)]
    if case.others:
        first.append(translate("sheet_range", low=values["ag_risk_low"][site], high=values["ag_risk_high"][site]))
    anchors = [(name, anchor) for name, anchor in spectra.anchors(site).items() if anchor]
    first += [f"{translate(f'anchor_{name}', **anchor, unit=case.unit.label)}." for name, anchor in anchors]
    ground = [case.ground_note, *([spectra.code.note(site)] if spectra.code else [])]
    return [" ".join(first), " ".join(note.translate(translate) for note in ground)]


def _ordinates(spectra: Spectra, site: int, translate: Language) -> list[list[str]]:
    """Return the table of the spectrum, with a column per period. The PGA alone gives way to the code's shape."""
    case = spectra.case
    if spectra.code and len(spectra.periods) == 1:
        shape = np.interp(TABLED_PERIODS, CODE_PERIODS, spectra.code.ordinates(site))
        rows = {translate("chart_period"): np.array(TABLED_PERIODS), translate("sheet_code_shape"): shape}
    else:
        layers = {
            "ag_ref": translate("chart_years", period=case.reference_period),
            "ag_risk": translate("chart_risk_targeted"),
        }
        layers |= {layer.kind.name: translate(layer.kind.short or layer.kind.title) for layer in spectra.further_layers}
        rows = {translate("chart_period"): spectra.periods} | {
            name: spectra.values(key, site) for key, name in layers.items()
        }
        rows[translate("sheet_extrapolated")] = np.round(100 * spectra.values("tail_share", site))
    count = len(rows[translate("chart_period")])
    shown = np.unique(np.linspace(0, count - 1, min(count, _MAX_COLUMNS)).round().astype(int))
    return [[name, *(_figure(value, translate) for value in values[shown])] for name, values in rows.items()]


def _figure(value: float, translate: Language) -> str:
    return translate.number(round(value, 3) if abs(value) < 1 else value)


def _inputs(spectra: Spectra, site: int, translate: Language) -> list[list[str]]:
    case = CaseInfo.of(spectra.case)
    points = spectra.first.points
    place = translate("sheet_position", lon=translate.fixed(points.x[site], 4), lat=translate.fixed(points.y[site], 4))
    hazard = hazard_text(translate, case.hazard, measure=len(spectra.periods) == 1)
    model = "; ".join(
        filter(None, (f"{case.model_name(translate)} ({translate.word('limit', case.limit_state)})", case.source))
    )
    method = method_text(translate, case)
    rows = {
        "sheet_site": place if np.isfinite(points.x[site]) else "",
        "sheet_hazard": hazard if hazard.endswith(case.hazard.name) else f"{case.hazard.name}: {hazard}",
        "sheet_statistics": statistics_note(case.statistics).translate(translate) if case.has_other_statistics else "",
        "sheet_model": model,
        "sheet_target": target_text(translate, case),
        "sheet_method": translate("sheet_method_is", method=method) if len(spectra.periods) > 1 else method,
    }
    return [[translate(key), _short(text)] for key, text in rows.items() if text]


def _notes(spectra: Spectra, site: int, translate: Language) -> list[str]:
    notes = [_short(note.translate(translate)) for note in spectra.notes_at(site) if note.topic != "demo"]
    if len(notes) <= _MAX_NOTES:
        return notes
    return [*notes[: _MAX_NOTES - 1], translate("sheet_more_notes", count=len(notes) - _MAX_NOTES + 1)]


def write_site_sheet(spectra: Spectra, site: int, translate: Language, scratch: Path, path: Path) -> None:
    """Write the sheet of one site."""
    chart = scratch / "sheet.png"
    write_figure(sheet_chart(spectra, site, translate), chart)
    selection = f" ({translate('sheet_selection')})" if len(spectra.periods) > _MAX_COLUMNS else ""
    data = {
        "title": translate("sheet_title", name=_short(spectra.first.name(site), 70)),
        "lang": translate.code,
        "notice": translate("demo") if spectra.case.hazard.demo else "",
        "footer": f"rtgis {__version__}",
        "answer": _answer(spectra, site, translate),
        "ordinates": {
            "title": translate("sheet_ordinates", unit=spectra.case.unit.label) + selection,
            "rows": _ordinates(spectra, site, translate),
        },
        "inputs": {"title": translate("sheet_inputs"), "rows": _inputs(spectra, site, translate)},
        "notes": {"title": translate("sheet_notes"), "items": _notes(spectra, site, translate)},
    }
    compile_pdf(Path(__file__).with_name("site_sheet.typ"), data, {"chart.png": chart}, scratch / "sheet", path)

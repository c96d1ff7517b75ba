"""The report's worked example: how the result comes about at one place."""

from pathlib import Path

import numpy as np

from rtgis.analyses.towns import Edge, edges_at
from rtgis.cartography.charts.site import SitePanels, fill
from rtgis.cartography.figure import Page, house_style, write_figure
from rtgis.core.curves import INHERENT
from rtgis.geo.places import Points
from rtgis.report import wording
from rtgis.report.pdf import Block, bullets, heading, picture, text
from rtgis.results import CaseInfo, Results, SiteWorking
from rtgis.study.layers.entries.zones import REQUIRED
from rtgis.text import Language

_DPI = 200


def _name(site: SiteWorking, translate: Language) -> str:
    if site.name:
        return site.name
    north = f"{translate.fixed(abs(site.lat), site.decimals)}° {translate('north' if site.lat >= 0 else 'south')}"
    east = f"{translate.fixed(abs(site.lon), site.decimals)}° {translate('east' if site.lon >= 0 else 'west')}"
    return f"{north}, {east}"


def _basis(case: CaseInfo, beyond: float, translate: Language) -> str:
    """Return how far the risk rests on data, when the share *beyond* of it lies past the curve's end."""
    if case.hazard.borrows_shape:
        return translate("step_borrowed")
    if case.hazard.assumptions:
        return translate("step_assumed")
    return translate(
        "step_within_data" if beyond < wording.TRIFLE else "step_extrapolated",
        share=wording.per_cent(translate, beyond),
    )


def _steps(site: SiteWorking, case: CaseInfo, edge: Edge | None, translate: Language) -> list[str]:
    row = site.values
    steps = []
    if row["ag_ref"] > 0:
        today = translate(
            "step_hazard", value=wording.with_unit(translate, case, row["ag_ref"]), period=case.reference_period
        )
        steps.append(" ".join([today, *wording.factor_left_out(translate, case)]))
    if row["failure_rate"] > 0:
        steps.append(
            translate(
                "step_today", risk=wording.risk(translate, case), odds=wording.odds(translate, row["failure_rate"])
            )
        )
    target = wording.odds(translate, case.target)
    if row["status"] == INHERENT:
        steps.append(translate("step_inherent", target=target))
    else:
        steps.append(translate("step_design", target=target, value=wording.with_unit(translate, case, row["ag_risk"])))
    if case.zone_model:
        verdict = translate("step_required" if row["design_zone"] == REQUIRED else "step_not_required")
        steps.append(f"{verdict} {edge.note.translate(translate)}" if edge else verdict)
    limits = [_basis(case, row["tail_share"], translate)]
    limits += [note.translate(translate) for note in site.notes]
    if row.get("ag_risk_high", 0) > 0:
        low, high = (wording.with_unit(translate, case, row[key]) for key in ("ag_risk_low", "ag_risk_high"))
        limits.append(translate("step_fractiles", low=low, high=high))
    return [*steps, " ".join(limits)]


def _draw(site: SiteWorking, case: CaseInfo, translate: Language, path: Path) -> None:
    panels = SitePanels(site, case, translate)
    has_samples = bool(case.settings.ensemble)
    with house_style():
        figure = Page(figsize=(7.1, 5.4), layout="constrained")
        mosaic = figure.subplot_mosaic("ab;cd" if has_samples else "ab;cc", height_ratios=(1, 1))
        for axes in mosaic.values():
            axes.grid(linewidth=0.5)
            axes.set_axisbelow(True)
        drawn = [panels.hazard, panels.fragility, panels.risk, panels.samples]
        fill(drawn[: len(mosaic)], list(mosaic.values()))
    write_figure(figure, path, _DPI)


def worked_site(results: Results, case: CaseInfo, scratch: Path) -> list[Block]:
    """Return the section on one place, if the results have one. Its chart goes into *scratch*."""
    translate = results.translate
    site = results.worked_site
    if site is None:
        return []
    point = Points(np.array([site.lon]), np.array([site.lat]))
    edge = edges_at(results, case, point, {name: np.array([value]) for name, value in site.values.items()}).get(0)
    _draw(site, case, translate, scratch / "site.png")
    chart = translate("worked_chart", state=translate.word("limit", case.limit_state))
    return [
        heading(translate("worked_site", name=_name(site, translate))),
        text(translate("worked_intro", buildings=wording.buildings(translate, case.fragility)), "lead"),
        bullets(_steps(site, case, edge, translate), "steps"),
        picture(
            scratch / "site.png", f"{chart} {translate('worked_samples' if case.settings.ensemble else 'worked_theta')}"
        ),
    ]

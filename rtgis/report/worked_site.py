"""The report's worked example: how the result comes about at one place."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rtgis.analyses.sites import Places, SiteResults, solve_at
from rtgis.analyses.towns import Edge, TownResults, edges_at, places_of
from rtgis.cartography.charts.site import SitePanels, fill
from rtgis.cartography.figure import Page, house_style, write_figure
from rtgis.core.curves import INHERENT, SOLVED
from rtgis.geo.crs import WGS84, near_longitude, transform
from rtgis.geo.grid import Window
from rtgis.geo.places import Points
from rtgis.report import wording
from rtgis.report.pdf import Block, bullets, heading, picture, text
from rtgis.study.cases import Case
from rtgis.study.layers.entries.zones import REQUIRED
from rtgis.study.run.results import Results
from rtgis.text import Language

_DPI = 200
_TRIED = 5


def _point_in(results: Results, row: int, col: int) -> Points:
    """Return a point of a cell that is named by its coordinates. It has no more decimals than its name shows."""
    grid, translate = results.area.grid, results.translate
    x, y = transform(*grid.centres(Window(row, col, 1, 1)), grid.crs, WGS84)
    for decimals in range(2, 8):
        lon, lat = near_longitude(x, 0).round(decimals), y.round(decimals)
        if np.array_equal(grid.cells_at(lon, lat, WGS84), [[row], [col]]):
            break
    north = f"{translate.fixed(abs(lat.item()), decimals)}° {translate('north' if lat >= 0 else 'south')}"
    east = f"{translate.fixed(abs(lon.item()), decimals)}° {translate('east' if lon >= 0 else 'west')}"
    return Points(lon, lat, names=(f"{north}, {east}",))


def _candidates(results: Results, towns: TownResults) -> Iterator[Places]:
    """Yield places, the most telling first: the largest towns that need design, and else the strongest shaking."""
    needing = sorted(row for key, rows in towns.affected().items() if key != "released" for row in rows)
    for row in needing[:_TRIED] + towns.most_shaken()[:_TRIED]:
        yield places_of(results, [towns.towns[row]])
    key = towns.case.key("ag_risk")
    for window in results.store.windows():
        for row, col in np.argwhere(results.store.read(key, window) >= results.statistics[key].max)[:1]:
            yield Places(_point_in(results, window.row + row, window.col + col))


def _site(results: Results, towns: TownResults) -> SiteResults | None:
    """Return the example, as `rtgis site` computes it."""
    for places in _candidates(results, towns):
        site = solve_at(towns.case, places)
        if site.values["status"][0] in (SOLVED, INHERENT) and site.values["median_capacity"][0] > 0:
            return site
    return None


def _basis(case: Case, beyond: float, translate: Language) -> str:
    """Return how far the risk rests on data, when the share *beyond* of it lies past the curve's end."""
    if case.hazard.shape:
        return translate("step_borrowed")
    if case.hazard.assumptions:
        return translate("step_assumed")
    return translate(
        "step_within_data" if beyond < wording.TRIFLE else "step_extrapolated",
        share=wording.per_cent(translate, beyond),
    )


def _steps(site: SiteResults, edge: Edge | None, translate: Language) -> list[str]:
    case, row = site.case, {key: float(values[0]) for key, values in site.values.items()}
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
    doubts = [_basis(case, row["tail_share"], translate)]
    doubts += [note.translate(translate) for note in site.notes if note.key.startswith("site_tail")]
    if row.get("ag_risk_high", 0) > 0:
        low, high = (wording.with_unit(translate, case, row[key]) for key in ("ag_risk_low", "ag_risk_high"))
        doubts.append(translate("step_fractiles", low=low, high=high))
    return [*steps, " ".join(doubts)]


def _draw(site: SiteResults, translate: Language, path: Path) -> None:
    panels, has_samples = SitePanels(site, 0, translate), bool(site.case.settings.ensemble)
    with house_style():
        figure = Page(figsize=(7.1, 5.4), layout="constrained")
        mosaic = figure.subplot_mosaic("ab;cd" if has_samples else "ab;cc", height_ratios=(1, 1))
        for axes in mosaic.values():
            axes.grid(linewidth=0.5)
            axes.set_axisbelow(True)
        drawn = [panels.hazard, panels.fragility, panels.risk, panels.samples]
        fill(drawn[: len(mosaic)], list(mosaic.values()))
    write_figure(figure, path, _DPI)


def worked_site(results: Results, towns: TownResults, scratch: Path) -> list[Block]:
    """Return the section on one place, if any has a result. Its chart goes into *scratch*."""
    translate, case, site = results.translate, towns.case, _site(results, towns)
    if site is None:
        return []
    edge = edges_at(results, case, site.points, site.values).get(0)
    _draw(site, translate, scratch / "site.png")
    chart = translate("worked_chart", state=translate.word("limit", case.limit_state))
    return [
        heading(translate("worked_site", name=site.name(0))),
        text(translate("worked_intro", buildings=wording.buildings(translate, case.model)), "lead"),
        bullets(_steps(site, edge, translate), "steps"),
        picture(
            scratch / "site.png", f"{chart} {translate('worked_samples' if case.settings.ensemble else 'worked_theta')}"
        ),
    ]

"""The report's worked example: how the result comes about at one place."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rtgis.cartography.charts.site import SitePanels, fill
from rtgis.cartography.figure import Page, house_style, write_figure
from rtgis.core.curves import INHERENT, SOLVED
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.grid import Window
from rtgis.geo.places import Points, Town
from rtgis.report import wording
from rtgis.report.pdf import Block, bullets, heading, picture, text
from rtgis.study.cases import Case
from rtgis.study.layers.entries.zones import REQUIRED
from rtgis.study.questions.sites import SiteResults, sites_of
from rtgis.study.questions.towns import affected_towns, most_shaken_towns
from rtgis.study.run.results import Results
from rtgis.text import Language

_DPI = 200
_TRIED = 5


def _candidates(results: Results, case: Case) -> Iterator[tuple[int, int, Town | None]]:
    """Yield cells, the most telling first: of the largest towns that need design, and else of the strongest shaking."""
    grid, groups = results.area.grid, affected_towns(results, case)
    needing = [town for key, towns in groups.items() if key != "released" for town in towns]
    for town in sorted(needing, key=lambda town: -town.population)[:_TRIED] + most_shaken_towns(results, case)[:_TRIED]:
        rows, cols = grid.cells_at(np.array([town.lon]), np.array([town.lat]), WGS84)
        yield int(rows[0]), int(cols[0]), town
    highest = results.statistics[case.key("ag_risk")].max
    for window in results.store.windows():
        for row, col in np.argwhere(results.store.read(case.key("ag_risk"), window) >= highest)[:1]:
            yield window.row + row, window.col + col, None


def _site(results: Results, case: Case) -> SiteResults | None:
    """Return the example, computed at the centre of its cell so that it agrees with the map."""
    grid, say = results.area.grid, results.say
    for row, col, town in _candidates(results, case):
        x, y = grid.centres(Window(row, col, 1, 1))
        lon, lat = (value.item() for value in transform(x, y, grid.crs, WGS84))
        north, east = say("north" if lat >= 0 else "south"), say("east" if lon >= 0 else "west")
        name = town.name if town else f"{say.fixed(abs(lat), 2)}° {north}, {say.fixed(abs(lon), 2)}° {east}"
        site = sites_of(results, case, Points(x, y, grid.crs, (name,)))
        if site.values["status"][0] in (SOLVED, INHERENT) and site.values["median_capacity"][0] > 0:
            return site
    return None


def _basis(case: Case, beyond: float, say: Language) -> str:
    """Return how far the risk rests on data, when the share *beyond* of it lies past the curve's end."""
    if case.hazard.shape:
        return say("step_borrowed")
    if case.hazard.assumptions:
        return say("step_assumed")
    return say(
        "step_within_data" if beyond < wording.TRIFLE else "step_extrapolated", share=wording.per_cent(say, beyond)
    )


def _steps(site: SiteResults, say: Language) -> list[str]:
    case, row = site.case, {key: float(values[0]) for key, values in site.values.items()}
    steps = []
    if row["ag_ref"] > 0:
        today = say("step_hazard", value=wording.with_unit(say, case, row["ag_ref"]), period=case.reference_period)
        steps.append(" ".join([today, *wording.factor_left_out(say, case)]))
    if row["failure_rate"] > 0:
        steps.append(say("step_today", risk=wording.risk(say, case), odds=wording.odds(say, row["failure_rate"])))
    target = wording.odds(say, case.target)
    if row["status"] == INHERENT:
        steps.append(say("step_inherent", target=target))
    else:
        steps.append(say("step_design", target=target, value=wording.with_unit(say, case, row["ag_risk"])))
    if case.zone_model:
        steps.append(say("step_required" if row["design_zone"] == REQUIRED else "step_not_required"))
    doubts = [_basis(case, row["tail_share"], say)]
    doubts += [note.say(say) for note in site.notes if note.key.startswith("site_tail")]
    if row.get("ag_risk_high", 0) > 0:
        low, high = (wording.with_unit(say, case, row[key]) for key in ("ag_risk_low", "ag_risk_high"))
        doubts.append(say("step_fractiles", low=low, high=high))
    return [*steps, " ".join(doubts)]


def _draw(site: SiteResults, say: Language, path: Path) -> None:
    panels, has_samples = SitePanels(site, 0, say), bool(site.case.settings.ensemble)
    with house_style():
        figure = Page(figsize=(7.1, 5.4), layout="constrained")
        mosaic = figure.subplot_mosaic("ab;cd" if has_samples else "ab;cc", height_ratios=(1, 1))
        for axes in mosaic.values():
            axes.grid(linewidth=0.5)
            axes.set_axisbelow(True)
        drawn = [panels.hazard, panels.fragility, panels.risk, panels.samples]
        fill(drawn[: len(mosaic)], list(mosaic.values()))
    write_figure(figure, path, _DPI)


def worked_site(results: Results, case: Case, scratch: Path) -> list[Block]:
    """Return the section on one place, if any has a result. Its chart goes into *scratch*."""
    say, site = results.say, _site(results, case)
    if site is None:
        return []
    _draw(site, say, scratch / "site.png")
    chart = say("worked_chart", state=say.word("limit", case.limit_state))
    return [
        heading(say("worked_site", name=site.name(0))),
        text(say("worked_intro", buildings=wording.buildings(say, case.model)), "lead"),
        bullets(_steps(site, say), "steps"),
        picture(scratch / "site.png", f"{chart} {say('worked_samples' if case.settings.ensemble else 'worked_theta')}"),
    ]

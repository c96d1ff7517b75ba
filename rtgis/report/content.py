"""What the report says after its first page, section by section. Every number comes from the results."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rtgis.cartography.caption import hazard_text, method_text, target_text
from rtgis.geo.borders import NATURAL_EARTH
from rtgis.geo.crs import metres_per_unit
from rtgis.geo.places import TOWNS_CREDIT
from rtgis.report.findings import findings, opening, spread
from rtgis.report.pdf import PAGE_BREAK, Block, bullets, picture, table, text, typeset
from rtgis.study.cases import COMPARISON, Case
from rtgis.study.questions.regions import RegionTable, at_towns, towns_of
from rtgis.study.questions.summary import inputs_of
from rtgis.study.run.results import Results
from rtgis.version import __version__

_MOST_REGIONS = 130
_TOWNS = 25


def _motion(results: Results, value: float) -> str:
    return results.say.fixed(
        float(value), 3 if results.lead.motion.factor > 5 else 2 if results.lead.motion.factor > 0.05 else 0
    )


def _share(results: Results, regions: RegionTable, key: str, row: int) -> str:
    return results.say.fixed(100 * regions.areas[key][row] / regions.area[row], 1) if key in regions.areas else "–"


def _regions(results: Results, regions: RegionTable) -> list[Block]:
    say, motion, count = results.say, regions.layers["ag_risk"], len(regions.names) - 1
    shown, words = list(range(count)), say("regions_intro", unit=results.lead.motion.label)
    if count > _MOST_REGIONS:
        shown = list(np.argsort(-np.nan_to_num(motion.most[:-1]), kind="stable")[:50])
        words += " " + say("regions_cut", shown=len(shown), count=count)
    keys = [key for key in ("required", "code", "no_data") if key in regions.areas]
    header = [
        say("region"),
        say("area_km2"),
        *(say(word) for word in ("min", "mean", "max")),
        *(f"{say(f'area_{key}')} (%)" for key in keys),
    ]
    mean = motion.mean
    rows = [
        [
            regions.names[i] if i < count else say("whole_area"),
            say.fixed(regions.area[i], 0),
            *(_motion(results, values[i]) for values in (motion.least, mean, motion.most)),
            *(_share(results, regions, key, i) for key in keys),
        ]
        for i in (*shown, *([count] if count > 1 else []))
    ]
    return [
        text(say("regions"), "heading"),
        text(words, "lead"),
        table(header, rows, [2.6, 1.1, 0.8, 0.8, 0.8, *[1.4] * len(keys)]),
    ]


def _towns(results: Results, case: Case) -> list[Block]:
    say, towns = results.say, towns_of(results)[:_TOWNS]
    by_place = {layer.kind.shown.report_towns: layer for layer in results.layers_in("report_towns", case)}
    layers = list(by_place.values())  # Of two layers for one place, the later is shown.
    values = at_towns(results, towns, [layer.key for layer in layers])
    columns = [[town.name for town in towns]]
    for layer in layers:
        labels = {category.value: category.label(say) for category in layer.categories}
        columns.append(
            [
                labels.get(v, say("no_data")) if labels else _motion(results, v) if layer.kind.unit else say.fixed(v, 2)
                for v in values[layer.key].tolist()
            ]
        )
    header = [say("town"), *(layer.heading(say) for layer in layers)]
    rows = list(zip(*columns, strict=True))
    return (
        [
            text(say("towns"), "heading"),
            text(say("towns_intro"), "lead"),
            table(header, rows, [2, 1.3, 1.3, 1.4, 2][: len(header)], (0, 4)),
        ]
        if towns
        else []
    )


def _scenarios(results: Results, tables: list[RegionTable], maps: Mapping[str, Path]) -> list[Block]:
    say = results.say
    heading = results.lead.heading(say)
    header = [
        say("scenario"),
        say("model"),
        say("target"),
        f"{heading}: {say('mean')}",
        f"{heading}: {say('max')}",
        f"{say('area_required')} (%)",
    ]
    rows = [
        [
            one.case.label(say),
            one.case.model_name(say),
            say.number(one.case.target),
            *(_motion(results, values[-1]) for values in (one.layers["ag_risk"].mean, one.layers["ag_risk"].most)),
            _share(results, one, "required", -1),
        ]
        for one in tables
    ]
    compared = [
        picture(path) for key, path in maps.items() if key.startswith(f"{COMPARISON}/") and "/ratio_" not in key
    ]
    return [
        PAGE_BREAK,
        text(say("scenarios"), "heading"),
        text(say("scenarios_intro"), "lead"),
        table(header, rows, [2.4, 2, 1, 1.5, 1.5, 1.4], (0, 1)),
        *compared,
    ]


def _uncertainty(results: Results, case: Case, maps: Mapping[str, Path]) -> list[Block]:
    say = results.say
    cov, low, high = (results.statistics[case.key(f"ag_risk_{name}")] for name in ("cov", "p16", "p84"))
    words = say(
        "uncertainty_text",
        model=case.model_name(say),
        cov=cov.median,
        low=low.max,
        high=high.max,
        unit=results.lead.motion.label,
    )
    return [text(say("uncertainty"), "heading"), picture(maps[case.key("ag_risk_cov")], words)]


def _assumptions(results: Results, case: Case) -> list[Block]:
    say, grid = results.say, results.area.grid
    scale, unit = (1.0, "°") if grid.crs.is_geographic else (metres_per_unit(grid.crs), " m")
    size = f"{say.number(grid.dx * scale)} × {say.number(grid.dy * scale)}{unit}"
    rows = [
        (say("hazard"), hazard_text(say, results.lead.hazard)),
        (say("grid"), f"{size}; {':'.join(grid.crs.to_authority() or ()) or grid.crs.name}"),
        (say("model"), f"{case.model_name(say)} ({say.word('limit', case.limit_state)})"),
        (say("target"), target_text(say, case)),
        (say("reference_period"), say("n_years", n=case.reference_period)),
        (say("method"), method_text(say, case)),
        *([(say("zone_model"), case.zone_model.name)] if case.zone_model else []),
        *([(say("code_rule"), case.rule.text(say))] if case.rule else []),
    ]
    notes = [note.say(say) for note in results.notes]
    warnings = [text(say("warnings"), "heading"), bullets(notes)] if notes else []
    return [
        text(say("assumptions"), "heading"),
        table([say("setting"), say("value")], rows, [1, 2.6], (0, 1)),
        *warnings,
    ]


def _extrapolation(results: Results, case: Case) -> list[Block]:
    say, tail, periods = results.say, results.statistics[case.key("tail_share")], case.hazard.return_periods
    end = (
        case.slope_periods[1]
        if case.settings.method == "power-law" and not results.assumptions
        else max(periods, default=0)
    )
    words = [
        say("extrapolation_period", period=min(end, max(periods, default=end))) if end else say("extrapolation_levels")
    ]
    if case.hazard.shape:
        words = [say("extrapolation_shape", period=periods[0])]
    if tail.count:
        words.append(
            say(
                "extrapolation_share",
                median=say.percent(tail.median),
                spread=spread(say, tail, say.percent),
            )
        )
    return [text(say("extrapolation"), "heading"), text(" ".join(words))]


def _sources(results: Results) -> list[Block]:
    say = results.say
    models = {one.source: None for one in results.cases} | {
        one.zone_model.source: None for one in results.cases if one.zone_model
    }
    cited = [
        f"{say('hazard')}: {hazard_text(say, results.lead.hazard)}",
        *(f"{say('model')}: {source}" for source in models if source),
        f"{say('method')}: Luco et al. (2007); Clemett, Rapps and Gündel (2023)",
        f"{say('group_borders')}: "
        f"{', '.join(dict.fromkeys(filter(None, (NATURAL_EARTH, results.area.regions.credit))))}",
        f"{say('towns')}: {TOWNS_CREDIT}",
    ]
    files = [(Path(file.path).name, file.sha256) for file in inputs_of(results)]
    local = [line.replace(" and ", f" {say('and')} ") for line in cited[1:]]
    return [
        text(say("sources"), "heading"),
        bullets(cited[:1] + local),
        table([say("file"), "SHA-256"], files, [1, 2], (0, 1)),
    ]


def write_report(
    results: Results, tables: list[RegionTable], maps: Mapping[str, Path], scratch: Path, path: Path
) -> None:
    """Write the report, with the PNGs in *maps*, which go by their layers' keys."""
    say, lead = results.say, tables[0].case
    cover = maps.get(lead.key("design_zone")) or maps[lead.key("ag_risk")]
    shown = [(one.kind.name, maps[one.key]) for one in results.layers_in("report_map", lead) if maps[one.key] != cover]
    blocks = [
        text(opening(results, tables[0])),
        bullets(findings(results, tables[0])),
        text(say("not_binding"), "box"),
        picture(cover, kind="rest"),
        PAGE_BREAK,
        text(say("maps"), "heading"),
        *(picture(png, say(f"about_{kind}")) for kind, png in shown),
        *_regions(results, tables[0]),
        *_towns(results, lead),
        *(_scenarios(results, tables, maps) if len(tables) > 1 else []),
        *(block for one in results.cases if one.settings.ensemble for block in _uncertainty(results, one, maps)),
        *_assumptions(results, lead),
        *_extrapolation(results, lead),
        text(say("limits"), "heading"),
        bullets([say(f"limit_of_{key}") for key in ("hazard", "ground", "fragility", "target", "borders")]),
        *_sources(results),
    ]
    about = {"title": results.title, "lang": say.code, "notice": say("demo") if results.hazard.demo else ""}
    typeset(about | {"footer": say("footer", version=__version__)}, blocks, scratch, path)

"""Long tables, with one row per site and point of its curve. A single curve is the long table of one site."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rtgis.errors import InputError, shortlist, suggest
from rtgis.geo.places import Points
from rtgis.hazard.headers import Meaning, parse_header, parse_period, parse_statistic, plain
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.numerics import Floats, Ints
from rtgis.tables import Table, fold, split_unit
from rtgis.units import find_unit, parse_imt, parse_unit, to_float

_MOST_POINTS = 1000
_PERCENT = "%|per ?cent|prozent|por ?ciento|porcentaje"
_AXES = {
    "return_period": r"(mean|mittlere)?"
    r"(returnperiod|wiederkehr(periode|zeit|intervall)|periodo(de)?retorno|rp|tr|rtp|wkp)"
    r"(in|en)?(years?|yrs?|y|jahren?|a|anos)?|t(years|jahre|a|anos)",
    "rate": r"(mean)?(annual|jahrliche)?(exceedance|uberschreitungs)?(rate|frequency|freq|haufigkeit)(ofexceedance)?"
    r"(1?(yr|y|a|year)|peryear)?|m?af(o?e)?|m?aro?e|lambda|(tasa|frecuencia)(anual)?(de)?(excedencia)?(anual)?",
    "probability": r"(annual|jahrliche)?(exceedance|uberschreitungs)?"
    r"(poe|prob|probability|wahrscheinlichkeit|probabilidad)"
    r"(anual)?((of|de)(exceedance|excedencia))?(anual)?(in|en)?\d*(y|yrs?|years?|jahren?|anos)?",
}


def axis_column(table: Table, settings: HazardSettings, roles: dict[int, str]) -> tuple[str, int] | None:
    """Return the kind and the column of a long table's return periods, rates or probabilities."""
    for kind in _AXES:
        if kind in settings.roles:
            return kind, table.index(settings.roles[kind])
    free = [i for i in range(len(table.headers)) if i not in roles]
    for kind, pattern in _AXES.items():
        for i in free:
            names = (fold(table.headers[i]), fold(split_unit(table.headers[i])[0]))
            if any(re.fullmatch(pattern, name) for name in names) and parse_header(table.headers[i]).level is None:
                return kind, i
    if len(table.headers) != 2 or roles or len(table) < 2:
        return None
    if "level" in settings.roles:
        return "unknown", 1 - table.index(settings.roles["level"])
    first, second = table.numbers(0), table.numbers(1)
    if first[-1] > first[0] and second[-1] < second[0] and not parse_header(table.headers[1]).imt:
        return "unknown", 1
    raise InputError(
        f"{table.name} looks like one curve, but does not say which column is which. Pass --column level=1 (or 2) with "
        "--column rate=2, probability=2 or return_period=2 (or 1)."
    )


def _axis_values(table: Table, kind: str, column: int) -> Floats:
    if "/" not in table.packed[column] and (kind != "return_period" or table.is_numeric(column)):
        return table.numbers(column, complete=True)
    texts = table.texts(column)
    periods = {text: parse_period(text) for text in set(texts)}
    for text, period in periods.items():
        if period is None or (kind != "return_period" and "/" not in text):
            raise InputError(
                f"{table.where(texts.index(text), column)}: '{text}' is not written like 1/475. Correct it."
            )
    values = np.array([periods[text] for text in texts], float)
    return values if kind == "return_period" else 1 / values


def _axis_meaning(table: Table, kind: str, column: int) -> Meaning:
    """Return what the header of the axis says. A scale or a time span that would be lost is refused."""
    text = plain(table.headers[column]) if table.has_header else ""
    rest, meaning = re.sub(r"1 ?/ ?[ya]|(?<=[ra]) ?\^?-1", "", text), Meaning(values="rate" if kind == "rate" else None)
    if kind == "probability":
        span = re.search(r"(?:in|en)[ _]?(\d+)|(\d+)[ _]?[yja]", text)
        years = to_float(span[1] or span[2]) if span else 1.0 if re.search("ann?ual|jahrlich", text) else None
        meaning = Meaning(values="probability", years=years, percent=bool(re.search(_PERCENT, text)) or None)
        rest = re.sub(_PERCENT, "", text.replace(span[0], "") if span else text)
    if re.search(rf"\d|{_PERCENT}|‰|mill|thousand|tausend|log|(?<![a-z])(?:ln|ka|kyr)(?![a-z])", split_unit(rest)[1]):
        raise InputError(
            f"{table.name}: the scale in '{table.headers[column]}' is not understood. "
            "Give plain annual rates, years, or probabilities, which may be in % and in 50 years."
        )
    return meaning


def _sites(points: Points) -> tuple[Points, Ints]:
    """Return the distinct sites in the order of their first rows, and each row's site."""
    import pandas as pd

    key = (
        points.x + 1j * points.y
        if np.isfinite(points.x).all()
        else np.array(points.names or [""] * len(points), object)
    )
    site = pd.factorize(key)[0]
    first = np.unique(site, return_index=True)[1]
    names = tuple(points.names[i] for i in first) if points.names else None
    return Points(points.x[first], points.y[first], points.crs, names), site


def _groups(table: Table, roles: dict[int, str]) -> Iterator[tuple[Meaning, Ints]]:
    """Yield the rows of each intensity measure, statistic and unit, where the table has columns for those."""
    import pandas as pd

    parsers = {
        "imt": (("imt", "intensitymeasure"), parse_imt),
        "statistic": (("statistic", "stat", "statistik", "estadistico", "estadistica", "quantile"), parse_statistic),
        "unit": (("unit", "units", "einheit", "unidad"), lambda text: parse_unit(text).name),
    }
    columns = {key: i for key, (names, _) in parsers.items() if (i := table.find(names)) is not None}
    roles |= {i: key for key, i in columns.items()}
    if not columns:
        yield Meaning(), np.arange(len(table))
        return
    frame = pd.DataFrame(
        {key: pd.Series(table.texts(i)).astype("category").map(parsers[key][1]) for key, i in columns.items()}
    )
    for values, rows in frame.groupby(list(columns), observed=True):
        yield Meaning(**dict(zip(columns, values, strict=True))), rows.index.to_numpy()


def _spread(table: Table, count: int, site: Ints, rows: Ints, values: Floats) -> Floats:
    out = np.full(count, np.nan)
    out[site[rows]] = values[rows]
    clash = ~np.isclose(out[site[rows]], values[rows], rtol=1e-9, atol=0, equal_nan=True)
    if clash.any():
        raise InputError(
            f"{table.where(int(rows[np.argmax(clash)]))}: this site and point of the curve come again with another "
            "value. Remove the duplicate, or add a column 'statistic' or 'imt' that tells them apart."
        )
    return out


def read_long(
    table: Table,
    points: Points,
    shared: Meaning,
    roles: dict[int, str],
    axis: tuple[str, int],
    settings: HazardSettings,
) -> Source:
    """Turn a long table into one series per return period or level."""
    kind, column = axis
    sites, site = _sites(points)
    roles = {**roles, column: kind.replace("_", " ").replace("unknown", "rate or probability")}
    groups = list(_groups(table, roles))
    named = settings.roles.get("level") or settings.roles.get("value")
    free = [i for i in range(len(table.headers)) if i not in roles and table.is_numeric(i)]
    meanings = {i: parse_header(table.headers[i]) for i in range(len(table.headers))}
    known = [i for i in free if (meanings[i].intensity or meanings[i].statistic) and not meanings[i].unknown]
    chosen = [table.index(named)] if named else known or free
    if len(chosen) != 1 and not known:
        raise InputError(
            f"{table.name}: which of {shortlist(table.headers)} holds the motions? Pass --column level=NAME."
        )
    steps, about, series = _axis_values(table, kind, column), _axis_meaning(table, kind, column), []
    for i in chosen:
        roles[i], levels = "level", table.numbers(i)
        unit = find_unit(split_unit(table.headers[i])[1])
        own = Meaning(
            unit=unit.name if unit else meanings[i].unit, imt=meanings[i].imt, statistic=meanings[i].statistic
        )
        for group, rows in groups:
            # The axis that all sites share is the one with fewer distinct values.
            by_level = kind != "return_period" and len(np.unique(levels[rows])) <= len(np.unique(steps[rows]))
            by_level = by_level or (kind != "return_period" and len(sites) == 1)
            keys, values = (table.numbers(i, complete=True), steps) if by_level else (steps, levels)
            distinct = np.unique(keys[rows])
            if len(distinct) > _MOST_POINTS or len(distinct) * len(sites) > 20 * len(rows) + 10_000:
                raise InputError(
                    f"{table.name}: the sites share neither their levels nor their return periods. "
                    f"Export all at the same ones, {_MOST_POINTS} at most."
                )
            for key in map(float, distinct):
                meaning = replace(about, level=key) if by_level else _at_step(table, kind, key, about, settings)
                load = partial(_spread, table, len(sites), site, rows[keys[rows] == key], values)
                series.append(
                    Series(f"{table.headers[i]} at {key:g}", meaning.over(group).over(own).over(shared), sites, load)
                )

    def find(name: str) -> Series:
        raise InputError(f"{table.name} gives its return periods itself. Drop '{name}'. {suggest(name, table.headers)}")

    return Source(
        table.name, series, find, {h: roles.get(i, "not used") for i, h in enumerate(table.headers)}, table.notes
    )


def _at_step(table: Table, kind: str, step: float, about: Meaning, settings: HazardSettings) -> Meaning:
    """Return the meaning of the levels at one return period, rate or probability."""
    step /= 100 if about.percent else 1
    kind = kind if kind == "return_period" else settings.values or kind
    if step <= 0 or (kind == "probability" and step >= 1):
        raise InputError(
            f"{table.name}: {step:g} is no {kind.replace('_', ' ')}. Correct it; mark per cent with % in the header."
        )
    if kind == "probability":
        return Meaning(probability=step, years=about.years)
    return Meaning(period=step if kind == "return_period" else 1 / step)

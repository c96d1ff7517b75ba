"""Tables of lognormal fragility curves, with a row per class of building."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtgis.core.units import parse_imt, si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import fold, read_table, split_unit


def table_classes(path: Path, unit: str | None, imt: str | None) -> Iterator[tuple[dict[str, Any], str | None]]:
    """Read rows like ESRM20's: Typology, Median_DS1, Median_DS2 and so on, Beta or Beta_DS1 and so on, and IMT."""
    table = read_table(path)
    names, measure = table.texts(table.require(("typology", "class", "taxonomy"))), table.find(("imt",))
    found = {
        match[1]: i
        for i, header in enumerate(table.headers)
        if (match := re.fullmatch(r"(?i)median[ _-]*(.+)", split_unit(header)[0]))
    }
    if not found or (measure is None and imt is None):
        raise InputError(
            f"{path} needs columns such as Median_DS1, Beta and IMT, and has {shortlist(table.headers)}. Add them."
        )
    measures = [imt or ""] * len(table) if measure is None else table.texts(measure)
    si = si_unit_of(parse_imt(imt or measures[0]))
    found = dict(sorted(found.items(), key=lambda item: table.numbers(item[1], complete=True).mean()))
    medians = [table.quantity(i, si, unit, "--fragility-unit", complete=True) for i in found.values()]
    own = [table.find([f"beta{fold(grade)}"]) for grade in found]
    betas = [table.numbers(table.require(["beta"]) if i is None else i, complete=True) for i in own]
    for row, name in enumerate(names):
        yield (
            {
                "name": name,
                "imt": measures[row],
                "grades": list(found),
                "medians": [m[row] for m in medians],
                "betas": [b[row] for b in betas],
            },
            si,
        )

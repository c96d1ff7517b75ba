"""Tables of dynamic analyses: a cloud with a row per run, or stripes with a row per intensity."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import HeaderFit, read_header, role
from rtgis.files.tables import Table, read_table
from rtgis.text import Note

_COLLAPSE = re.compile(r"\+?(inf|infinity|∞|1\.#inf\d*)|collapsed?|kollaps|einsturz|colapso|collasso", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Analyses:
    """The *columns* that a fit takes, of which the first has the intensities under *im_header*."""

    columns: list[Floats]
    im_header: str
    notes: list[Note]


def _responses(table: Table, column: int) -> Floats:
    """Return a column of responses, in which a collapse is infinite."""
    cells = table.texts(column)
    collapsed = [_COLLAPSE.fullmatch(cell) is not None for cell in cells]
    advice = "Give the response, write inf for a collapse, or remove the row."
    try:
        values = table.replaced(column, np.where(collapsed, "0", cells).tolist()).numbers(column)
    except InputError as error:
        raise InputError(str(error).replace("Correct it or leave it empty.", advice)) from None
    if np.isnan(values).any():
        raise InputError(f"{table.where(int(np.argmax(np.isnan(values))), column)}: there is no number. {advice}")
    return np.where(collapsed, np.inf, values)


def read_cloud(path: str | Path, im: str, edp: str) -> Analyses:
    """Read the intensities and the responses from the columns of these names."""
    table = read_table(path)
    intensity, response = table.index(im), table.index(edp)
    notes = list(table.notes)
    for column, header in enumerate(table.headers):
        if column != response and read_header(header, role("collapse")).fit != HeaderFit.NONE:
            notes.append(Note("collapse_column_unused", header=header, edp=edp))
    values = [table.numbers(intensity, complete=True), _responses(table, response)]
    return Analyses(values, table.headers[intensity], notes)


def read_stripes(path: str | Path) -> Analyses:
    """Read each stripe's intensity, number of analyses and number of failures."""
    table = read_table(path)
    columns = ColumnFinder(table)
    counts = [columns.require(role(key)) for key in ("n", "failures")]
    # What the header of the intensities says is read as a label of hazard.
    fits = {column: columns.header(column, role("im")).fit for column in columns.unused()}
    named = [column for column, fit in fits.items() if fit == min(fits.values()) != HeaderFit.NONE]
    if len(named) != 1:
        raise InputError(f"{table.name} needs one column of intensities. Call it 'im', or like 'PGA [g]'.")
    values = [table.numbers(column, complete=True) for column in (columns.accept(named[0]), *counts)]
    return Analyses(values, table.headers[named[0]], columns.notes(all_numbers=True))

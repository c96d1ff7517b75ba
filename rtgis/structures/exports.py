"""The layouts in which analysis programs export a curve, each turned into a table with a column per quantity."""

import csv
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import Role, role
from rtgis.files.reading import decode, require_file, split_part
from rtgis.files.tables import Table, fold, read_table
from rtgis.files.tables.cells import is_number
from rtgis.text import Note
from rtgis.text.values import shortlisted

_FIX = 'Name it under [structure] by its header or its position, as in column = {{ {key} = "2" }}.'
_CURVE_LABEL = r"(Sd|Sa|Vb|droof)\s*(\d*)(\s*[\[(][^,;\t\n]*[\])])?"
_RMTK_CURVE = re.compile(_CURVE_LABEL, re.IGNORECASE)
_RMTK_ROW = re.compile(rf'^"?(?:Vb-droof|{_CURVE_LABEL})"? *(?P<gap>[,;\t])[ "]*(?:-?\d|TRUE|FALSE)', re.I | re.M)
# The rows that only describe the curves, in the toolkit's spellings.
_RMTK_SETTINGS = re.compile(
    r"sep$|vbd|sdsa|period|heig|gamma|effective|sdy|say|ground|regular|number|weight|mass|ideali"
)


def _rmtk(name: str, text: str, delimiter: str, case: str | None) -> Table:
    """Return one curve of GEM's Risk Modeller's Toolkit, which writes settings and then two rows for each curve."""
    curves: dict[str, dict[str, list[str]]] = {}
    lines = {}
    unknown = []
    for line, cells in enumerate(csv.reader(text.split("\n"), delimiter=delimiter), 1):
        label = "".join(cells[:1]).strip()
        if match := _RMTK_CURVE.fullmatch(label):
            values = "\n".join(cells[1:]).rstrip().split("\n")
            curves.setdefault(match[2], {})[match[1] + (match[3] or "")], lines[match[2]] = values, line
        elif label and not _RMTK_SETTINGS.match(fold(label)):
            unknown.append(label)
    if not curves:
        raise InputError(f"{name} has no rows such as Sd1 and Sa1, or droof1 and Vb1. Export one of those pairs.")
    number = _chosen_case(name, list(curves), case)
    if len({len(values) for values in curves[number].values()}) > 1:
        raise InputError(f"{name}, line {lines[number]}: the rows of curve {number} differ in length. Export it again.")
    table = Table.of(name, dict(curves[number]))
    notes = [Note("rows_unknown", file=Path(name).name, names=shortlisted(unknown))] if unknown else []
    return replace(table, lines=np.full(len(table), lines[number]), notes=notes)


def _chosen_case(name: str, cases: list[str], wanted: str | None) -> str:
    if wanted is None and len(cases) > 1:
        raise InputError(
            f'{name} holds the curves {shortlist(cases)}. Choose one under [structure], as in case = "{cases[0]}".'
        )
    for case in cases:
        if wanted is None or case.casefold() == wanted.casefold():
            return case
    raise InputError(f"{name} has no curve '{wanted}'. {suggest(wanted or '', cases)}")


def _with_row_of_units(table: Table) -> Table:
    """Move a first row of words into the headers, as their units."""
    first = [table.texts(column)[0] for column in range(len(table.headers))]
    if len(table) < 2 or any(map(is_number, first)):
        return table
    headers = [
        f"{name} [{unit.strip('[]()')}]" if unit else name for name, unit in zip(table.headers, first, strict=True)
    ]
    return replace(table.part(np.arange(1, len(table))), headers=headers)


def _table(source: str, case: str | None) -> tuple[Table, bool]:
    """Return the table of a file, and whether it is of the chosen *case* already."""
    path = split_part(source)[0]
    require_file(path)
    with path.open("rb") as file:
        rmtk = _RMTK_ROW.search(decode(file.read(4096)))
    if rmtk:
        return _rmtk(source, decode(path.read_bytes()), rmtk["gap"], case), True
    table = read_table(source)
    if any(header.casefold() in ("unitless", "text") for header in table.headers):
        # SAP2000 and ETABS fill their row of units with "Unitless" and "Text", so that it passes for the header.
        table = read_table(source, header_has=(*role("step").names, *role("case").names))
    return _with_row_of_units(table), False


def read_export(source: str | Path, chosen: Mapping[str, str] | None = None, case: str | None = None) -> ColumnFinder:
    """Return the columns of one curve. *case* chooses among the load cases or the curves of a file."""
    table, is_one_case = _table(str(source), case)
    if not is_one_case and (column := ColumnFinder(table, chosen, _FIX).find(role("case"))) is not None:
        cases = np.array(table.texts(column))
        wanted = _chosen_case(table.name, list(dict.fromkeys(cases.tolist())), case)
        table = table.part(np.flatnonzero(cases == wanted))
    elif case and not is_one_case:
        raise InputError(f"{table.name} has no column of load cases. Remove 'case' from [structure].")
    columns = ColumnFinder(table, chosen, _FIX)
    columns.find(role("case"))
    return columns


def quantity(columns: ColumnFinder, kind: Role, units: Mapping[str, str] | None) -> Floats:
    """Return the column of a role in SI. *units* are those of the building file, where there is one."""
    flag = "" if units is None else f"units.{kind.key} under [structure]"
    return columns.values(columns.require(kind), kind, (units or {}).get(kind.key), flag)

"""OpenQuake's exposure models in NRML, whose assets stand in the XML or in the CSV files that it names."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from rtgis.errors import InputError, shortlist
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import HeaderFit, read_header, role
from rtgis.files.tables import Table, read_table
from rtgis.files.tables.table import SEPARATOR
from rtgis.files.xml import read_xml
from rtgis.fragility.table_rows import row_note
from rtgis.text import Note

SUFFIXES = (".xml", ".nrml")
# OpenQuake's fields, and the roles that they have here.
_ROLES = {
    "taxonomy": "class",
    "number": "count",
    "value-number": "count",
    "region": "region",
    "lon": "lon",
    "lat": "lat",
}


class _Assets(Table):
    """The assets in the XML itself. They have ids in the first column, and no lines."""

    def where(self, row: int, column: int | None = None) -> str:
        return str(locate(self, row, column))


def locate(table: Table, row: int, column: int | None = None) -> Note:
    """Say where a row or a cell of an inventory is: by its asset in an exposure model, or else by its line."""
    if not isinstance(table, _Assets):
        return row_note(table, row, column)
    asset = Note("exposure_asset", file=table.name, asset=table.texts(0)[row] or str(row + 1))
    return asset if column is None else Note("exposure_field", asset=asset, header=table.headers[column])


def division_tag(headers: list[str]) -> str | None:
    """Return the tag of the largest administrative division below the country.

    >>> division_tag(["ID_1", "NAME_0", "NAME_2", "NAME_1"])
    'NAME_1'
    """
    spelt = {header.strip().upper(): header for header in headers}
    tags = (f"NAME_{level}" for level in range(1, 6))
    return next((spelt[tag] for tag in tags if tag in spelt), None)


def _region_tag(headers: list[str]) -> str | None:
    """Return the division, or else the first tag that is called like a region."""
    kinds = (role("region"), role("division"))
    alike = (name for name in headers if any(read_header(name, kind).fit <= HeaderFit.WITH_FILLERS for kind in kinds))
    return division_tag(headers) or next(alike, None)


def _columns(table: Table, renamed: dict[str, str]) -> ColumnFinder:
    """Return a table of assets with its columns chosen. *renamed* gives the headers of some of OpenQuake's fields."""
    headers = {header.strip().casefold(): header for header in table.headers}
    chosen = {key: headers[field] for field, key in _ROLES.items() if field in headers}
    chosen |= {key: renamed[field] for field, key in _ROLES.items() if field in renamed}
    if "region" not in chosen and (tag := _region_tag(table.headers)):
        chosen["region"] = tag
    if "count" not in chosen and ColumnFinder(table).find(role("count")) is None:
        note = Note("assets_without_number", file=Path(table.name).name, count=len(table))
        ones = SEPARATOR.join("1" * len(table))
        table = replace(
            table, headers=[*table.headers, "count"], packed=[*table.packed, ones], notes=[*table.notes, note]
        )
    return ColumnFinder(table, chosen, fix="Name the column under <exposureFields>.")


def _listed_assets(path: Path, assets: list[Element]) -> ColumnFinder:
    rows = []
    for asset in assets:
        location, tags = (next((element.attrib for element in asset.iter(tag)), {}) for tag in ("location", "tags"))
        rows.append(tags | {"number": "1"} | asset.attrib | location)
    fields = dict.fromkeys(["id", "taxonomy", "number", "lon", "lat", *(key for row in rows for key in row)])
    table = _Assets.of(str(path), {field: [row.get(field) for row in rows] for field in fields})
    if lacking := sum("number" not in asset.attrib for asset in assets):
        table.notes.append(Note("assets_without_number", file=path.name, count=lacking))
    return _columns(table, {})


def _assets_in(file: Path, model: Path, renamed: dict[str, str]) -> ColumnFinder:
    if not file.exists():
        raise InputError(f"{model} has its assets in {file}, which does not exist. Put it there, or correct <assets>.")
    table = read_table(file)
    for field in _ROLES:
        if field in renamed and renamed[field] not in table.headers:
            raise InputError(
                f"{model} takes '{field}' from the column '{renamed[field]}', and {file.name} has only "
                f"{shortlist(table.headers)}. Correct <exposureFields>."
            )
    return _columns(table, renamed)


def read_exposure(path: Path) -> tuple[list[ColumnFinder], list[Path]]:
    """Return the tables of assets of an exposure model, and the further files that they were read from."""
    root = read_xml(path)
    assets = list(root.iter("asset"))
    names = (root.findtext(".//assets") or "").split()
    if assets and names:
        raise InputError(f"{path} has both assets and the names of files in <assets>. Keep one kind.")
    if assets:
        return [_listed_assets(path, assets)], []
    if not names:
        raise InputError(f"{path} lists no assets. Use an exposure model.")
    files = [path.parent / name for name in names]
    file, times = Counter(file.resolve() for file in files).most_common(1)[0]
    if times > 1:
        raise InputError(f"{path} names {file.name} more than once in <assets>. Name it once.")
    renamed = {field.get("oq", ""): field.get("input", "") for field in root.iterfind(".//exposureFields/field")}
    return [_assets_in(file, path, renamed) for file in files], files

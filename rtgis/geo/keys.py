"""Which fields of a file of regions hold their names and their official keys."""

import re
from collections.abc import Collection, Sequence

from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table, fold
from rtgis.text import Note

NAME_FIELDS = ("name", "gen", "nombre", "nameunit", "nutsname", "launame", "bezeichnung", "region", "municipio")
CODE_FIELDS = ("code", "ags", "ars", "codigo", "natcode", "nutsid", "lauid", "id")
# Words of a field's name that mark a key, the surest first: offices and their systems, then codes, then identifiers.
_KEY_WORDS = (
    {"ags", "ars", "bfs", "fips", "geoid", "ine", "insee", "istat", "lau", "nuts", "pcode", "pro", "teryt"},
    {"cd", "cod", "code", "codice", "codigo", "key", "kod", "kode", "schluessel", "schlussel"},
    {"gid", "id", "iso", "no", "nr", "num", "number", "numero", "nummer"},
)
_NOT_KEY_WORDS = {"km", "name", "nom", "nombre", "nome"}  # As in LAU_NAME and EW_pro_km2.
_COUNT = re.compile(r"(?i:no|num|number|numero)(?=[\W_]|(?<=[a-z])[A-Z]).+")  # As num_households.
_ROW_COUNTERS = {"cartodbid", "fid", "gid", "objectid", "ogcfid"}
_MOSTLY_DISTINCT = 0.9


def _words(header: str) -> set[str]:
    return {fold(word) for word in re.split(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", header)}


def _may_be_key(header: str) -> bool:
    """Whether a field is not called a counter of rows, a name or an amount."""
    return not (fold(header) in _ROW_COUNTERS or _words(header) & _NOT_KEY_WORDS)


def _distinct(table: Table, column: int) -> int:
    return len(set(table.texts(column)) - {""})


def _is_key_like(cells: Sequence[str]) -> bool:
    """Whether cells are numbers with leading zeros, or letters and digits of one length, as E06000001."""
    if all(cell.isdecimal() for cell in cells):
        return any(len(cell) > 1 and cell.startswith("0") for cell in cells)
    return len(set(map(len, cells))) == 1 and all(re.fullmatch(r"[A-Z]+-?\d[A-Z\d]*", cell) for cell in cells)


def _are_digits(cells: Sequence[str]) -> bool:
    """Whether cells are digits of one length, as 13101 or 11.01. An amount would not be stored as text."""
    return len(set(map(len, cells))) == 1 and all(re.fullmatch(r"\d[\d.]*\d", cell) for cell in cells)


def _numbers_them(cells: Sequence[str]) -> bool:
    """Whether cells number the regions from about 1 on, in any order."""
    return len(cells) > 1 and all(cell.isdecimal() and int(cell) <= len(cells) + 1 for cell in cells)


def _name_column(table: Table) -> int | None:
    """Return the likeliest field of names. The name of a higher level tells far fewer regions apart."""
    folded = [fold(header) for header in table.headers]
    for name in NAME_FIELDS:
        if name != "region" and name in folded and _distinct(table, folded.index(name)):
            return folded.index(name)
    filled = [column for column in range(len(folded)) if _distinct(table, column)]
    worded = [column for column in filled if not table.is_numeric(column)]
    plain = [column for column in worded if not _is_key_like(table.texts(column))]
    named = [column for column in filled if "name" in folded[column] or "nom" in folded[column]]
    region = [column for column in filled if folded[column] == "region"]
    columns = region + (named or plain)
    if not (region or named):
        columns += [column for column in worded if column not in plain]
    counts = [_distinct(table, column) for column in columns]
    return next((column for column, count in zip(columns, counts, strict=True) if 1.5 * count > max(counts)), None)


def _key_column(table: Table, others: list[int], as_text: Collection[str], is_named: bool) -> int | None:
    """Return the likeliest key among the fields *others*."""
    folded = {fold(table.headers[column]): column for column in reversed(others) if _distinct(table, column)}
    distinct = [column for column in others if _distinct(table, column) >= _MOSTLY_DISTINCT * len(table)]
    distinct = [column for column in distinct if _may_be_key(table.headers[column])]
    # The key of the lowest level is the longest, and its twin as a number has lost its zeros.
    distinct.sort(key=lambda column: (-_distinct(table, column), -sum(map(len, table.texts(column)))))
    known = [folded[name] for name in CODE_FIELDS if name in folded]
    official, coded, numbered = ([c for c in distinct if _words(table.headers[c]) & words] for words in _KEY_WORDS)
    numbered = [column for column in numbered if not _COUNT.fullmatch(table.headers[column])]
    plain = [column for column in known if fold(table.headers[column]) == "id"]
    alike = [column for column in distinct if _is_key_like(table.texts(column))]
    alike += [column for column in distinct if table.headers[column] in as_text and _are_digits(table.texts(column))]
    counting = [] if is_named else [column for column in distinct if _numbers_them(table.texts(column))]
    usual = [column for column in known if column not in plain]
    surest = [column for column in usual if column in distinct]
    ranked = [*surest, *official, *usual, *coded, *plain, *alike, *numbered, *counting]
    return next(iter(ranked), None)


def _stated(table: Table, field: str | None, flag: str) -> int | None:
    try:
        return None if field is None else table.index(field)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def names_and_keys(
    table: Table, name_field: str | None, key_field: str | None, population: str | None, as_text: Collection[str] = ()
) -> tuple[list[str], list[str], list[Note]]:
    """Return the regions' names and keys, from the fields that the user states or else from the likeliest ones.

    A region without a name is called by its key. In a file without keys, each region has its number in the file.
    *as_text* are the fields that the file stores as text.
    """
    name, key = _stated(table, name_field, "--region-name"), _stated(table, key_field, "--region-key")
    if name is None:
        name = _name_column(table)
    others = [column for column, header in enumerate(table.headers) if fold(header) != fold(population or "")]
    if key is None:
        key = _key_column(table, others, as_text, is_named=name is not None)
    keys = [str(line) for line in table.lines] if key is None else table.texts(key)
    if name is not None:
        return [text or code for text, code in zip(table.texts(name), keys, strict=True)], keys, []
    if key is not None or not others:
        return keys, keys, []
    fields = shortlist([table.headers[column] for column in others])
    return keys, keys, [Note("regions_numbered", file=table.name, fields=fields)]

"""The files that hold a table without being its text: gzip, zip and xlsx."""

import gzip
import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, BinaryIO

from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables.cells import is_missing, is_number

MAX_BYTES = 2**31
_CHUNK = 2**16
_CHUNKS_PER_LOOK = 2**10  # The size of a gzip is projected after every 64 MB.
HEAD = 300  # Rows that decide the layout.
Row = tuple[int, list[str]]
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx")
_NO_TABLES = ("readme", "read_me", "license", "licence", "liesmich", "leeme", ".")
# The unit of a header, unlike the sign in "PGA 10% in 50".
_IN_PERCENT = re.compile(r"(?<![\d\s])\s*(%(?!\d)|per ?cent\b|prozent\b|por ?ciento\b)", re.IGNORECASE)
_LITERAL = re.compile(r'"[^"]*"|\\.')  # What a number format only prints.
_DAMAGED = (OSError, EOFError, zlib.error, zipfile.BadZipFile)


def _too_large(name: str) -> InputError:
    return InputError(f"{name} unpacks to more than {MAX_BYTES // 2**20:,} MB. Use a raster for so much data.")


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(f"{name} is truncated or damaged ({error}). Download it again.")


def _is_projected_too_large(file: BinaryIO, unpacked: int) -> bool:
    """Whether a gzip passes the limit if it goes on as it has up to its position, and its trailer does not deny that.

    The trailer has the size of the last member only, and only its remainder by 4 GB.
    """
    position = file.tell()
    packed = file.seek(-4, io.SEEK_END) + 4
    stated = int.from_bytes(file.read(4), "little")
    file.seek(position)
    is_denied = max(unpacked, packed) <= stated <= MAX_BYTES
    return unpacked * packed / position > MAX_BYTES and not is_denied


def _measure_gzip(name: str, file: BinaryIO) -> int:
    """Return the size of a gzip's content, which is not kept. Counting up to the limit would take several seconds."""
    stream = gzip.GzipFile(fileobj=file)
    size = 0
    for count, chunk in enumerate(iter(partial(stream.read, _CHUNK), b""), 1):
        size += len(chunk)
        if size > MAX_BYTES:
            raise _too_large(name)
        if count % _CHUNKS_PER_LOOK == 0 and _is_projected_too_large(file, size):
            raise _too_large(f"{name}, to judge by its first {size // 2**20:,} MB,")
    return size


def gunzip(name: str, file: BinaryIO) -> bytes:
    """Return the content of a gzipped file."""
    try:
        file.seek(0)
        size = _measure_gzip(name, file)
        file.seek(0)
        return gzip.GzipFile(fileobj=file).read(size)
    except _DAMAGED as error:
        raise _damaged(name, error) from error


def _archive(name: str, file: BinaryIO) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except _DAMAGED as error:
        raise InputError(f"{name} is truncated, or neither xlsx nor zip ({error}). Save it again.") from error


def is_workbook(name: str, file: BinaryIO) -> bool:
    """Whether a file that starts like a zip is an xlsx workbook."""
    return "[Content_Types].xml" in _archive(name, file).namelist()


def check_sizes(name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Refuse a zip whose *members* together are declared to be too large. zipfile never returns more than that."""
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise _too_large(name)


def _member(name: str, members: list[str], wanted: str | None) -> str:
    if wanted is not None:
        found = [member for member in members if wanted in (member, PurePosixPath(member).name)]
        if len(found) != 1:
            raise InputError(f"{name} does not hold one file called '{wanted}'. {suggest(wanted, members)}")
        return found[0]
    tables = [
        member
        for member in members
        if member.casefold().endswith(_TABLE_SUFFIXES)
        and not PurePosixPath(member).name.casefold().startswith(_NO_TABLES)
    ]
    if not tables:
        raise InputError(f"{name} holds {shortlist(members) or 'nothing'}, and no table. Unpack it, and name a file.")
    if len(tables) > 1:
        raise InputError(f'{name} holds the tables {shortlist(tables)}. Choose one, as in "{name}::{tables[0]}".')
    return tables[0]


def unzip(name: str, file: BinaryIO, wanted: str | None) -> tuple[str, BinaryIO]:
    """Return the name and the content of the *wanted* file in a zip, or of its only table."""
    archive = _archive(name, file)
    member = _member(name, [entry for entry in archive.namelist() if not entry.endswith("/")], wanted)
    check_sizes(name, [archive.getinfo(member)])
    content = io.BytesIO()
    try:
        with archive.open(member) as packed:
            shutil.copyfileobj(packed, content, _CHUNK)  # One large read would unpack past a size that is understated.
    except RuntimeError as error:
        raise InputError(f"{name} has a password or an unusual compression. Unpack it first.") from error
    except _DAMAGED as error:
        raise _damaged(name, error) from error
    return member, content


@contextmanager
def _reading_workbook(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, zlib and XML through as they are.
        raise InputError(f"{name} is truncated or not an xlsx workbook ({error}). Save it again.") from error


def _rows_of_numbers(sheet: Any) -> int:
    head = islice(sheet.iter_rows(values_only=True), HEAD)
    return sum(len(row) > 1 and any(is_number(str(cell)) for cell in row) for row in head)


def _only_table(name: str, book: Any) -> str:
    """Return the title of the one visible sheet that holds a table. Sheets of notes have far fewer numbers."""
    counts = {sheet.title: _rows_of_numbers(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    titles = [title for title, count in counts.items() if count * 4 > max(counts.values())]
    if len(titles) > 1:
        raise InputError(
            f"{name} has tables on several sheets ({shortlist(map(repr, titles))}). "
            f'Choose one, as in "{name}::{titles[0]}".'
        )
    return str(titles[0] if titles else book.active.title)


def _shows_percent(cell: Any) -> bool:
    """Whether a cell shows a hundred times the number that it holds."""
    return isinstance(cell.value, int | float) and "%" in _LITERAL.sub("", cell.number_format or "")


def _percent_columns(sheet: Any) -> set[int]:
    """Return the columns whose cells show per cent, under a header that says so as well."""
    headers: dict[int, str] = {}
    columns = set()
    for row in islice(sheet.iter_rows(), HEAD):
        for column, cell in enumerate(row):
            if isinstance(cell.value, str) and not is_missing(cell.value):
                headers[column] = cell.value
            elif _IN_PERCENT.search(headers.get(column, "")) and _shows_percent(cell):
                columns.add(column)
    return columns


def _values(sheet: Any) -> Iterator[Iterable[object]]:
    """Yield the rows of a sheet. Under "PoE (%)", a cell that shows 10% is 10, although it holds 0.1."""
    in_percent = _percent_columns(sheet)
    if not in_percent:
        yield from sheet.iter_rows(values_only=True)
        return
    for row in sheet.iter_rows():
        yield [
            round(100 * cell.value, 12) if column in in_percent and _shows_percent(cell) else cell.value
            for column, cell in enumerate(row)
        ]


def _sheet_rows(name: str, sheet: Any) -> Iterator[Row]:
    with _reading_workbook(name):
        for line, row in enumerate(_values(sheet), 1):
            yield line, [_cell_text(cell) for cell in row]


def open_sheet(name: str, file: BinaryIO, wanted: str | None) -> tuple[str, Iterator[Row]]:
    """Return the title and the rows of the *wanted* sheet of a workbook, or of the only one that holds a table."""
    import openpyxl

    archive = _archive(name, file)
    check_sizes(name, archive.infolist())
    with _reading_workbook(name):
        if faulty := archive.testzip():  # openpyxl reads parts at once, however far they pass their declared size.
            raise zipfile.BadZipFile(f"{faulty} is damaged")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        if wanted is not None and wanted not in book.sheetnames:
            raise InputError(f"{name} has no sheet '{wanted}'. {suggest(wanted, book.sheetnames)}")
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        title = wanted or _only_table(name, book)
        return title, _sheet_rows(name, book[title])


def _cell_text(value: object) -> str:
    text = "" if value is None else str(value)
    # A typed 1.234 is certain; the extra digit keeps it from looking like a number with a thousands mark.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text and value >= 1 else text

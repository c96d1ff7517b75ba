"""Cutting text into rows of cells, at the delimiter that suits it best."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile, islice

from rtgis.files.tables.cells import is_key_line, is_number
from rtgis.files.tables.containers import HEAD, Row

DELIMITERS = ",;\t| "
_HEADER_ROWS = 2  # Names and units.
_LEFTOVER = re.compile(r"[;\t|]|\d +[-+]?\d+$")
_LISTING_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,(?=\d+[.,])|\.\d+,")  # Unlike the decimal one in "0,1 g".
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+([.,]\d+)?")


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def text_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Return the cells of each line, with its number."""
    # A quotation mark in a comment must not open a field that swallows the lines below.
    lines = (line.replace('"', "'") if line[0] == "#" and line.count('"') % 2 else line for line in _lines(text))
    return _split(lines, delimiter)


def _count_leftovers(row: list[str], delimiter: str) -> int:
    """Return how many marks within the cells of a *row* could have been its delimiter."""
    count = sum(len(_LEFTOVER.findall(cell.strip())) for cell in row)
    if delimiter != ",":
        count += sum(len(_LISTING_COMMA.findall(cell)) for cell in row if not _THOUSANDS.fullmatch(cell.strip()))
    return count


def _merit(lines: list[str], delimiter: str) -> tuple[bool, int, int]:
    """Return whether *delimiter* makes a table of *lines*, how many rows agree in width, and how clean the cut is."""
    rows = [row for line in lines for _, row in _split(iter([line[:100_000]]), delimiter)]
    if not rows:
        return False, 0, 0
    width, agreeing = Counter(map(len, reversed(rows))).most_common(1)[0]
    has_numbers = any(is_number(cell) for row in rows[-20:] for cell in row)
    is_table_of_words = delimiter != " " and agreeing == len(rows)
    # A decimal comma cuts numbers into tidy columns too, but leaves the true delimiter within the cells.
    # Where cells hold lists, every cut leaves marks, and the one that also fits the header wins.
    leftovers = [_count_leftovers(row, delimiter) for row in rows]
    unclean_rows = sum(count > 0 for count in leftovers)
    is_table = width > 1 and (has_numbers or is_table_of_words)
    return is_table, agreeing - min(unclean_rows, agreeing) // 2, -sum(leftovers)


def _count_numbers(line: str) -> int:
    return sum(map(is_number, re.split(f"[{DELIMITERS}]", line[:1000])))


def _without_titles(lines: list[str]) -> list[str]:
    """Return the lines from the header on, as far as that can be told. Titles may outnumber the rows of a table."""
    rest = [line for line in dropwhile(is_key_line, lines) if not is_key_line(line) or _count_numbers(line) > 1]
    first_of_numbers = next((i for i, line in enumerate(rest) if _count_numbers(line) > 1), 0)
    return rest[max(first_of_numbers - _HEADER_ROWS, 0) :] or lines


def find_delimiter(text: str) -> str:
    """Return the delimiter that cuts the rows into the same number of cells, of which most are numbers."""
    lines = [line for line in islice(_lines(text), HEAD) if line.strip() and not line.startswith(("#", "sep="))]
    lines = _without_titles(lines)
    return max(DELIMITERS, key=lambda delimiter: _merit(lines, delimiter))

"""Numbers as people write them, with a decimal point or comma and thousands marks."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "#nv", "#n/d", "null", "none", "-", "–", "—", "k.a.", "s/d"})
_NUMERIC = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SUFFIXED = re.compile(rf"({_NUMERIC.pattern})\s*(?P<suffix>[^\d\s.,/:+-].{{0,11}})", re.IGNORECASE)
_KEY = re.compile(r"""["'\s]*[^\W\d][^,;\t|:=]{0,60}(:(?![\w/\\])|=)""")
_SPACED = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(\D|$))")


def tidy(cell: str) -> str:
    """Return *cell* without the typography that does not change a number."""
    cell = cell.strip().lstrip("'").replace("−", "-").removesuffix("°")
    return _SPACED.sub("", cell)


def is_number(cell: str) -> bool:
    """Whether *cell* is a number in some dialect."""
    return _NUMERIC.fullmatch(tidy(cell)) is not None


def is_key_line(text: str) -> bool:
    """Whether a line starts like ``Unit: g``."""
    return _KEY.match(text) is not None


def split_suffix(cell: str) -> tuple[str, str] | None:
    """Split a cell such as ``0.105 g`` into its number and what follows it."""
    match = None if is_number(cell) else _SUFFIXED.fullmatch(tidy(cell))
    return (match[1], match["suffix"]) if match else None


def is_missing(cell: str) -> bool:
    """Whether *cell* says that there is no value."""
    return cell.strip().casefold() in MISSING


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that some of *cells* prove to be decimal: 0,5 proves the comma, and 1,234 proves nothing."""
    marks = set()
    for cell in map(tidy, cells):
        last = max(".,", key=cell.rfind)
        if last in cell and _NUMERIC.fullmatch(cell) and cell.count(last) == 1 and not _GROUPED[last].fullmatch(cell):
            marks.add(last)
    return marks


def to_number(cell: str, decimal: str) -> float:
    """Return the number in *cell*, or NaN if it is missing. Raise ValueError if it is something else."""
    if is_missing(cell):
        return math.nan
    cell = tidy(cell)
    thousands = "," if decimal == "." else "."
    whole, mark, rest = cell.partition(decimal)
    if (
        not _NUMERIC.fullmatch(cell)
        or thousands in rest
        or (thousands in whole and not _GROUPED[thousands].fullmatch(whole))
    ):
        raise ValueError(cell)
    return float(whole.replace(thousands, "") + ("." + rest if mark else ""))


def trimmed(cells: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]

"""Reading a column of return periods, rates or probabilities: the axis of a long table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.hazard.infer.labels import read_label, read_period
from rtgis.hazard.infer.labels.tokens import tokenise
from rtgis.hazard.infer.readers.columns import Columns, cell_labels
from rtgis.hazard.metadata import USUAL_SPANS, SeriesMetadata

KINDS = ("return_period", "rate", "probability")
UNSTATED = "rate or probability"
Step = tuple[str, float]  # A kind and a value.


@dataclass(frozen=True)
class Axis:
    """A *column* of one of the `KINDS`, or `UNSTATED`. *metadata* is what else is known of it, such as a time span."""

    column: int
    kind: str
    metadata: SeriesMetadata
    steps: Floats
    worded: Mapping[str, float] | None = None  # The step of each cell, if they are no plain numbers.

    @property
    def fractions(self) -> Floats:
        """The steps, with per cent as fractions."""
        return self.steps / 100 if self.metadata.percent else self.steps

    def places(self, years: float | None) -> list[SeriesMetadata]:
        """Return the distinct places on the curve. *years* stands in for a time span that the header lacks."""
        rates = self.rates(years)
        if rates is None:
            exceedances = np.unique(self.fractions) if self.kind == "probability" else np.empty(0)
            return [
                SeriesMetadata(probability=exceedance)
                for exceedance in exceedances[(exceedances > 0) & (exceedances < 1)].tolist()
            ]
        return [
            SeriesMetadata(return_period=period)
            for period in np.unique(1 / rates[np.isfinite(rates) & (rates > 0)]).tolist()
        ]

    def rates(self, years: float | None) -> Floats | None:
        """Return the annual rates, if they are known. *years* stands in for a time span that the header lacks."""
        span = self.metadata.years or years
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.kind == "probability" and span:
                return np.asarray(-np.log1p(-self.fractions) / span)
            return {"return_period": 1 / self.steps, "rate": self.steps}.get(self.kind)


def _scales(label: SeriesMetadata, kind: str) -> list[str]:
    """Return the numbers and factors in a header that would be lost."""
    found = []
    is_span = kind == "probability" and label.bare in USUAL_SPANS
    if label.values and label.bare is not None and not is_span:
        found.append(f"{label.bare:g}")
    for word in label.unknown:
        is_factor = word[0].isdigit() and (label.values or label.lists)
        if is_factor or {token.kind for token in tokenise(word)} & {"scale", "percent"}:
            found.append(word)
    return found + ([label.scale] if label.scale else [])


def _header(columns: Columns, column: int, kind: str) -> SeriesMetadata:
    """Return what the header of an axis says."""
    label, header = columns.labels[column], columns.table.headers[column]
    if scales := _scales(label, kind):
        raise InputError(
            f"{columns.table.name}: the scale '{scales[0]}' in '{header}' is not understood. "
            "Give plain annual rates, years, or probabilities, which may be in % and in 50 years."
        )
    said = SeriesMetadata(label.measure, label.sa_period, statistic=label.statistic, variant=label.variant)
    said = replace(said, maybe_statistic=label.maybe_statistic, percent=label.percent)
    if kind == "probability":
        has_sign = any(token.kind == "percent" for token in tokenise(header))
        return replace(said, values=kind, years=label.years, percent=label.percent or has_sign)
    return replace(said, values="rate" if kind == "rate" else None)


def _worded_step(cell: str, kind: str | None, header: SeriesMetadata) -> Step | None:
    """Return a step that is written in words, such as ``1/500`` or ``10% in 50 yr``."""
    label = read_label(cell)
    if label.unknown or label.other:
        return None
    if kind == "probability" and header.years not in (None, 1) and label.return_period and "/" in cell:
        return kind, 1 / label.return_period  # 1/10 in 50 years.
    readings = (
        ("return_period", label.implied_return_period),
        ("probability", label.probability),
        (kind or UNSTATED, label.bare if label.bare_form == "exceedance" else None),
        ("return_period", read_period(cell) if kind == "return_period" else None),
    )
    return next(((name, value) for name, value in readings if value), None)


def worded_axis(table: Table, column: int, kind: str | None, header: SeriesMetadata) -> Axis:
    """Return the axis of a column whose cells say their own kind."""
    cells = table.texts(column)
    steps = {cell: _worded_step(cell, kind, header) for cell in dict.fromkeys(cells)}
    first = next((step[0] for step in steps.values() if step), UNSTATED)
    values = {}
    for cell, step in steps.items():
        if step is None or step[0] != first:
            raise InputError(
                f"{table.where(cells.index(cell), column)}: '{cell}' is not understood, or unlike the other cells. "
                "Write them all like 475, 1/475 or 10% in 50 years."
            )
        values[cell] = step[1]
    metadata = replace(header, percent=False, values=first if first in KINDS[1:] else None)
    return Axis(column, first, metadata, np.array([values[cell] for cell in cells]), values)


def read_axis(columns: Columns, column: int, kind: str) -> Axis:
    """Return a column as an axis of this *kind*."""
    table = columns.table
    header = _header(columns, column, kind)
    if any(cell.on_axis and (cell.bare is None or cell.bare_form) for cell in cell_labels(table, column)):
        return worded_axis(table, column, kind, header)
    axis = Axis(column, kind, header, table.numbers(column, complete=True))
    if kind != "probability" or np.median(axis.fractions) <= 1:
        return axis
    if "1/n" in table.headers[column].casefold():  # The cells are the n of the odds.
        return replace(axis, kind="return_period", metadata=replace(header, values=None, years=None))
    raise InputError(
        f"{columns.title(column)} holds numbers above 1, which are no probabilities. "
        "Correct them; mark per cent with % in the header."
    )

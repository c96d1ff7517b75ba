"""Between the keys of a layout and the metadata of a series."""

from dataclasses import replace
from typing import Any

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.tables.table import name_and_unit
from rtgis.hazard.layout import AxisKind, Description
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.series import Address
from rtgis.hazard.variant import Variant


def metadata_of(description: Description) -> SeriesMetadata:
    """Return what a table of a layout says of its numbers, but for their place on the curve."""
    variant = Variant(description.ground, description.vs30, description.site_class, description.editions or ())
    return replace(
        SeriesMetadata.of_imt(description.imt) if description.imt else SeriesMetadata(),
        statistic=description.statistic,
        variant=variant.text,
        unit=description.unit,
        usual_unit=description.usual_unit,
        scale=description.unit_words,
        values=description.values,
        years=description.years,
        percent=bool(description.percent),
    )


def description_of(metadata: SeriesMetadata) -> dict[str, Any]:
    """Return the keys from which `metadata_of` makes *metadata* again."""
    variant = Variant.of(metadata.variant)
    keys = {
        "imt": metadata.imt,
        "statistic": metadata.statistic,
        "unit": metadata.unit,
        "usual_unit": metadata.usual_unit,
        "unit_words": metadata.scale,
        "values": metadata.values,
        "years": metadata.years,
        "percent": metadata.percent,
        "ground": variant.ground,
        "vs30": variant.vs30,
        "site_class": variant.site_class,
        "editions": variant.editions,
    }
    return {key: value for key, value in keys.items() if value}


def place_at(kind: AxisKind, step: float, percent: bool) -> dict[str, float]:
    """Return the place on the curve of one number in a column that holds this *kind*, which may be in *percent*.

    >>> place_at("rate", 0.002, False), place_at("probability", 10, True)
    ({'return_period': 500.0}, {'probability': 0.1})
    """
    number = step / 100 if percent and kind != "level" else step
    if number < 0 or (number == 0 and kind != "level") or (number >= 1 and kind == "probability"):
        raise InputError(f"{step:g} is no {kind.replace('-', ' ')}")
    if kind == "rate":
        return {"return_period": 1 / number}
    return {kind.replace("-", "_"): number}


def motion_column(address: Address, metadata: SeriesMetadata) -> str:
    """Return the column that holds the motions. Under levels in a long table, that is the one which lists them."""
    return address.by if address.by and metadata.level is not None else address.column


def unit_in_name(column: str) -> str | None:
    """Return the unit that ends a name such as ``PGA (g)`` or ``pga_g``."""
    unit = find_unit(name_and_unit(column)[1])
    return unit.name if unit else None


def assumed_unit(metadata: SeriesMetadata, general: str | None) -> str | None:
    """Return the unit that a layout gives a series as a fact: its own, or else the *general* one."""
    if metadata.unit or metadata.usual_unit or metadata.scale:
        return metadata.unit
    return general


def block_label(label: str, level: float) -> str:
    """Return what messages call one level of a block of curves."""
    return f"{label} {level:g}".strip()

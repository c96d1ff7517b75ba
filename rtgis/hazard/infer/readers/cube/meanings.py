"""What the values of a variable are, by its name, its attributes and its coordinates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.files.tables import fold
from rtgis.hazard.infer.labels import read_label, read_period
from rtgis.hazard.infer.labels.measures import LONGEST_OSCILLATOR, oscillator_at
from rtgis.hazard.infer.labels.metadata import described_ground, named_variant, read_fields, read_value
from rtgis.hazard.infer.labels.numerals import percentile_name, usual_fractile
from rtgis.hazard.load.cube.places import texts_of
from rtgis.hazard.metadata import SeriesMetadata

if TYPE_CHECKING:
    from xarray import DataArray

_SCALED_AS_IN_CF = {f"{unit.factor:.9g} m s-2": name for name, unit in UNITS.items() if unit.si == "m/s2"}
_NO_UNIT = ("", "1", "-", "none", "dimensionless", "unitless", "fraction")
_PERCENT = ("%", "percent")
_ALSO_LISTS = {"measure": "imt", "measures": "imt"}


def _units(array: "DataArray") -> str:
    units = str(array.attrs.get("units", array.attrs.get("unit", ""))).strip()
    return _SCALED_AS_IN_CF.get(units, units)


def _said_by(attributes: Mapping[Any, Any]) -> SeriesMetadata:
    """Return what attributes say, but for the unit, which depends on what the numbers are."""
    single = {str(key): value for key, value in attributes.items() if np.ndim(value) == 0}
    return read_fields({key: value for key, value in single.items() if key not in ("units", "unit")})


def _descriptions(array: "DataArray") -> list[SeriesMetadata]:
    """Return those of its long names that are understood in full."""
    texts = (array.attrs.get(key) for key in ("long_name", "standard_name"))
    labels = (read_label(text) for text in texts if isinstance(text, str))
    return [label for label in labels if not label.unknown and label.bare is None]


def _as_motions(said: SeriesMetadata, units: str, name: str) -> SeriesMetadata:
    if units.casefold() in _NO_UNIT:
        return said
    return read_value("unit", units).joined(said, f"{name}: the attribute units", "the name")


def _as_exceedances(said: SeriesMetadata, units: str, name: str) -> SeriesMetadata:
    """Return what is *said* of rates or probabilities, with what their *units* add."""
    if units.casefold() in _NO_UNIT:
        return said
    if units.casefold() in _PERCENT:
        return replace(said, percent=True)
    unit = read_label(units)
    if unit.unknown or unit.unit or unit.on_axis or not (unit.values or unit.years):
        raise InputError(
            f"{name} should hold rates or probabilities, but its units are '{units}'. "
            "Give it the units 1/year, 1 or %, and the unit of the motions to the levels."
        )
    if unit.years == 1 and "probability" not in (said.values, unit.values):
        unit = SeriesMetadata(values="rate")
    return unit.joined(said, f"{name}: the attribute units", "the name")


def _label(coordinate: "DataArray") -> SeriesMetadata:
    """Return what a coordinate lists, by the first of its names that says so."""
    if lists := _ALSO_LISTS.get(fold(str(coordinate.name))):
        return SeriesMetadata(lists=lists)
    labels = [label for label in (read_label(str(coordinate.name)), *_descriptions(coordinate)) if not label.unknown]
    telling = [label for label in labels if label.lists or label.values or label.motion or label.other]
    if len(telling) > 1 and telling[0].lists == "period" and telling[1].lists:
        return telling[1]
    if len(telling) > 1 and not telling[0].lists:
        return telling[0].with_defaults(telling[1])
    return telling[0] if telling else SeriesMetadata()


def _periods(texts: list[str], units: str, name: str) -> list[SeriesMetadata]:
    periods = [read_period(f"{text} {units}" if units.casefold() not in _NO_UNIT else text) for text in texts]
    for text, period in zip(texts, periods, strict=True):
        if not period:
            raise InputError(f"{name}: '{f'{text} {units}'.strip()}' is no return period in years. Correct it.")
    return [SeriesMetadata(return_period=period) for period in periods]


def _oscillators(texts: list[str], units: str, name: str) -> list[SeriesMetadata]:
    if units.casefold() not in _NO_UNIT and read_label(f"SA 2 {units}").sa_period != 2:
        raise InputError(f"{name} gives oscillator periods in '{units}'. Convert them to seconds.")
    return [read_value("oscillator", text) for text in texts]


def _frequencies(hertz: list[float]) -> list[SeriesMetadata] | None:
    return [SeriesMetadata(sa_period=oscillator_at(number)) for number in hertz] if min(hertz) > 0 else None


def _fractiles(numbers: list[float], coordinate: "DataArray") -> list[SeriesMetadata]:
    in_percent = max(numbers) > 1 or "perc" in str(coordinate.name).casefold() or _units(coordinate) in _PERCENT
    percents = [round(number if in_percent else 100 * number, 9) for number in numbers]
    return [SeriesMetadata(statistic=percentile_name(percent)) for percent in percents]


def _exceedances(numbers: list[float], said: SeriesMetadata, name: str) -> list[SeriesMetadata]:
    """Return the places of the motions at these rates or probabilities."""
    numbers = [number / 100 if said.percent else number for number in numbers]
    for number in numbers:
        if not number > 0 or (said.values == "probability" and number >= 1):
            raise InputError(f"{name}: {number:g} is no {said.values}. Correct it, or give it the units %.")
    if said.values == "rate":
        return [SeriesMetadata(return_period=1 / number, values="rate") for number in numbers]
    return [SeriesMetadata(probability=number, years=said.years, values="probability") for number in numbers]


def _levels(numbers: list[float], said: SeriesMetadata, name: str) -> list[SeriesMetadata]:
    if not all(0 < number < np.inf for number in numbers):
        raise InputError(f"{name} has a level that is no positive number. Drop it.")
    return [replace(said, level=number) for number in numbers]


def _listed(coordinate: "DataArray", lists: str, texts: list[str], name: str) -> list[SeriesMetadata] | None:
    units = _units(coordinate)
    is_numeric = coordinate.dtype.kind in "fiu"
    if lists in ("site class", "soil class"):
        return [read_fields({str(coordinate.name): texts[0]})] if len(texts) == 1 else None
    if lists == "time":
        return None
    if lists == "frequency":
        return _frequencies([*map(float, texts)]) if is_numeric else None
    if lists == "period" and units.casefold() not in _NO_UNIT:
        lists = "return_period" if read_period(f"475 {units}") else "oscillator"
    elif lists == "period" and is_numeric:
        lists = "oscillator" if max(map(float, texts)) <= LONGEST_OSCILLATOR else "return_period"
    if lists == "return_period":
        return _periods(texts, units, name)
    if lists in ("oscillator", "period"):
        return _oscillators(texts, units, name)
    if lists == "statistic" and is_numeric:
        # Whole numbers under "statistic" only count the statistics.
        counts = coordinate.dtype.kind != "f" and read_label(f"{coordinate.name} 84").statistic != "p84"
        return None if counts else _fractiles([*map(float, texts)], coordinate)
    if lists == "imt" and is_numeric:
        return None
    return [read_value(lists, text) for text in texts]


def read_coordinate(coordinate: "DataArray", name: str) -> list[SeriesMetadata] | None:
    """Return what each value of a coordinate says about the hazard there, or None if it says nothing."""
    label = _label(coordinate)
    units = _units(coordinate)
    name = f"{name}: '{coordinate.name}'"
    if coordinate.dtype.kind in "mMb":
        return None
    texts = texts_of(coordinate.to_numpy().ravel())
    if label.lists:
        return _listed(coordinate, label.lists, texts, name)
    if coordinate.dtype.kind not in "fiu":
        labels = [read_label(text) for text in texts]
        if len(texts) == 1 and named_variant(texts[0]):
            return labels
        return labels if any(other.looks_like_hazard for other in labels) else None
    numbers = [*map(float, texts)]
    said = label.with_defaults(_said_by(coordinate.attrs))
    if label.other == "vs30" and len(numbers) == 1:
        return [read_fields({"vs30": texts[0]})]
    if label.other:
        return None
    if label.values and units.casefold() == "hz":
        return _frequencies(numbers)
    if label.values:
        return _exceedances(numbers, _as_exceedances(said, units, name), name)
    if label.motion:
        return _levels(numbers, _as_motions(said, units, name), name)
    return None


def _own_name(variable: "DataArray", alone: bool, chosen: bool) -> SeriesMetadata:
    """Return what a variable's name says. One that is *alone*, or was *chosen*, may be called anything."""
    label = read_label(str(variable.name))
    if label.unknown and chosen:
        return SeriesMetadata(label.measure, label.sa_period, True, label.statistic, label.variant)
    if label.unknown and alone and not label.looks_like_hazard:
        return SeriesMetadata(variant=label.variant)
    return label


def _beside(label: SeriesMetadata, place: SeriesMetadata) -> SeriesMetadata:
    """Return a name's meaning where coordinates give the *place* on the curve. A number in it is then a fractile."""
    if label.bare is None or not place.on_axis:
        return label
    if label.bare == place.return_period:
        return replace(label, bare=None)
    fractile = usual_fractile(label.bare) if label.motion and not label.statistic else None
    unknown = label.unknown if fractile else (*label.unknown, f"{label.bare:g}")
    return replace(label, bare=None, statistic=fractile or label.statistic, unknown=unknown)


def read_variable(
    variable: "DataArray",
    places: list[SeriesMetadata],
    shared: Mapping[Any, Any],
    name: str,
    *,
    alone: bool,
    chosen: bool,
) -> list[SeriesMetadata]:
    """Return the meaning of a variable at each of the *places* that its coordinates give.

    *shared* are the attributes of its dataset, which count where the variable says nothing.
    """
    stated = _said_by(variable.attrs).joined(_own_name(variable, alone, chosen), f"{name}: an attribute", "its name")
    for description in _descriptions(variable):
        stated = stated.joined(description, name, "its long name")
    stated = stated.with_defaults(described_ground(variable.attrs))
    if stated.other:
        return [stated] * len(places)
    holds_exceedances = stated.level is not None or any(place.level is not None for place in places)
    stated = (_as_exceedances if holds_exceedances else _as_motions)(stated, _units(variable), name)

    def at(place: SeriesMetadata) -> SeriesMetadata:
        metadata = place.joined(_beside(stated, place), f"{name}: a coordinate", "the variable")
        general = _said_by(shared)
        if metadata.on_axis:
            general = replace(general, return_period=None, probability=None)
        if metadata.imt not in (None, "SA") or metadata.sa_period is not None:
            general = replace(general, measure=None, sa_period=None)
        if not metadata.unit and not metadata.scale and (units := shared.get("units", shared.get("unit"))):
            general = general.with_defaults(read_value("unit", str(units)))
        return metadata.with_defaults(general)

    return [at(place) for place in places]

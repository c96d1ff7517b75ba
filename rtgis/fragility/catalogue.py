"""Fragility models by name, and in users' files."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

from rtgis.core.units import parse_unit, si_unit_of
from rtgis.errors import InputError, suggest
from rtgis.files.documents import Document, read_document
from rtgis.fragility.models import Fragility, Generic, Tabulated, Typology

FORMAT_VERSION = 1
_FORMS: dict[str, type[Fragility]] = {"generic": Generic, "typology": Typology, "tabulated": Tabulated}
# The power of the file's unit in each key.
_DIMENSIONS = {"c": 1, "floor": 1, "m_beta": -1, "design": 1, "median": 1, "max_design": 1}


@cache
def catalogue() -> dict[str, Fragility]:
    """Return the built-in models by name."""
    groups = tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text(encoding="utf-8"))["group"]
    return {
        name: from_values({"name": name, **{k: v for k, v in group.items() if k != "models"}, **values})
        for group in groups
        for name, values in group["models"].items()
    }


def get_fragility(name: str | Path) -> Fragility:
    """Return a built-in fragility model, or the one in a fragility file.

    Parameters
    ----------
    name : str or pathlib.Path
        A name that ``rtgis fragility list`` shows, in any letter case, or a TOML file.

    Returns
    -------
    Fragility
        The model, with its motions in SI.

    Examples
    --------
    >>> get_fragility("rc-mrf-m-pw").floor
    7.84
    """
    for known, model in catalogue().items():
        if known.casefold() == str(name).casefold():
            return model
    if is_file_name(name) or Path(name).is_file():
        document = read_document(name, "fragility", FORMAT_VERSION)
        return from_values({"name": Path(name).stem, **document.values}, document)
    raise InputError(
        f"There is no fragility model '{name}'. {suggest(str(name), catalogue())} `rtgis fragility list` shows all."
    )


def is_file_name(name: str | Path) -> bool:
    """Whether *name* means a fragility file rather than a built-in model."""
    return Path(name).suffix.casefold() == ".toml"


def from_values(values: Mapping[str, Any], document: Document | None = None) -> Fragility:
    """Return the model that the keys of a fragility file describe."""
    values = dict(values)
    where = f"{document.locate('form')}: " if document else ""
    telling = (form for key, form in zip(("p_design", "m", "design"), _FORMS, strict=True) if key in values)
    form = values["form"] = str(values.get("form", next(telling, ""))).casefold()
    if "grades" in values:
        raise InputError(
            f"{where}these are the fixed curves of one building, for `rtgis damage`. "
            "For a design model, pass several such files to `rtgis fragility fit typology`."
        )
    if form not in _FORMS:
        raise InputError(f"{where}form is '{form}', which is not a model for design. {suggest(form, _FORMS)}")
    unit = values.pop("unit", None)
    model = _FORMS[form].of(values, document)
    sized = {key: value for key in _DIMENSIONS if (value := getattr(model, key, None)) is not None}
    if not sized:
        return model
    if unit is None:
        raise InputError(f'{where}the model does not give the unit of its motions. Add unit = "m/s2" or unit = "g".')
    factor = parse_unit(str(unit), si_unit_of(model.imt)).factor
    for key, value in sized.items():
        scale = factor ** _DIMENSIONS[key]
        sized[key] = tuple(v * scale for v in value) if isinstance(value, tuple) else value * scale
    if isinstance(model, Tabulated) and model.max_design is None:
        sized["max_design"] = sized["design"][-1]
    return model.model_copy(update=sized)


def to_values(model: Fragility) -> dict[str, Any]:
    """Return the keys of the fragility file that holds *model*."""
    return {"unit": si_unit_of(model.imt) or "m/s2", **model.given()}


def to_toml(values: Mapping[str, Any]) -> str:
    """Return the text of the fragility file with these keys."""
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **values})

"""Fitted fragility: typologies, clouds and stripes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rtgis.errors import InputError
from rtgis.fragility import typology
from rtgis.fragility.buildings import read_buildings
from rtgis.fragility.catalogue import is_file_name, to_toml, to_values
from rtgis.fragility.models import Fragility
from rtgis.staging import staged_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_fragility(values: dict[str, Any], path: str | Path, overwrite: bool) -> Path:
    """Write a fragility file with these keys."""
    if not is_file_name(path):
        raise InputError(f"{path} is not a name for a fragility file. End it in .toml.")
    with staged_file(Path(path), overwrite) as scratch:
        scratch.write_text(to_toml(values), encoding="utf-8")
    return Path(path)


@dataclass(frozen=True, eq=False)
class TypologyFit:
    """A fitted *model*, which `risk_map` takes, with the 95 % bootstrap *intervals* of its coefficients."""

    model: Fragility
    intervals: dict[str, tuple[float, float]]
    buildings: int
    _fit: typology.Regression = field(repr=False)

    def plot(self) -> "Figure":
        """Return the fit with its buildings."""
        from rtgis.cartography.fit_charts import typology_chart

        return typology_chart(self._fit)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the model as a fragility file."""
        return write_fragility(to_values(self.model), path, overwrite)


def fit_typology(source: str | Path | Sequence[str | Path], **settings: Any) -> TypologyFit:
    """Fit θ(a) and β(a) to the buildings in a table, or in several derived fragility files.

    The keywords are the flags of ``rtgis fragility fit typology``, with underscores.
    """
    checked = typology.TypologySettings.of(settings)
    fit = typology.fit(read_buildings([source] if isinstance(source, str | Path) else source, checked), checked)
    return TypologyFit(fit.model, fit.intervals, len(fit.buildings.design), fit)

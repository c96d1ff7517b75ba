"""The building file that `rtgis fragility derive` reads."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rtgis.errors import InputError, suggest
from rtgis.files.validation import Acceleration, Imt, NonNegative, Number, Positive, Probability, Settings, UnitName
from rtgis.fragility.cloud import Dispersion
from rtgis.structures.grades import GlobalCriteria, Material
from rtgis.structures.performance import Behaviour, Procedure
from rtgis.text import Note
from rtgis.text.values import shortlisted

FORMAT_VERSION = 1
_RULE_KEYS = {
    "kohns": {"columns", "material", "criteria"},
    "martins": {"drift_cap"},
    "hazus": {"drifts", "alpha"},
    "given": {"sd_m"},
}
_QUANTITIES = {"pushover": ("displacement", "base_shear"), "capacity": ("sd", "sa")}
_OTHER_COLUMNS = {"pushover": ("step", "drift", "case"), "capacity": ("case",)}
_FOR_PUSHOVERS = {"masses_t", "mode_shape", "control_storey"}
_Name = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int) else value)]


class Structure(Settings):
    """A pushover curve with its storeys, from the bottom up; or a capacity curve."""

    pushover: str | None = None
    capacity: str | None = None
    reactions: str | None = None
    case: _Name | None = None
    column: dict[str, _Name | Annotated[tuple[_Name, ...], Field(min_length=1)]] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    masses_t: tuple[Positive, ...] | None = None
    mode_shape: tuple[Number, ...] | None = None
    storey_heights_m: tuple[Positive, ...] | None = None
    control_storey: Annotated[int, Field(ge=1)] | None = None
    parts: Literal[2, 3, 4] = 4

    @model_validator(mode="after")
    def _check(self) -> Self:
        lacks_storeys = self.pushover and not (self.masses_t and self.mode_shape)
        if (self.pushover is None) == (self.capacity is None) or lacks_storeys:
            raise InputError("give either capacity, or pushover with masses_t and mode_shape.")
        counts = {len(values) for values in (self.masses_t, self.mode_shape, self.storey_heights_m) if values}
        if len(counts) > 1 or (self.control_storey or 0) > max(counts, default=0):
            raise InputError(
                "masses_t, mode_shape and storey_heights_m need one value per storey, and control_storey is one "
                "of them."
            )
        return self

    @model_validator(mode="after")
    def _check_reading(self) -> Self:
        kind = "capacity" if self.capacity else "pushover"
        quantities = _QUANTITIES[kind]
        for name, keys in (("units", quantities), ("column", quantities + _OTHER_COLUMNS[kind])):
            if unknown := sorted(getattr(self, name).keys() - keys):
                raise InputError(f"'{name}' of a {kind} has no key '{unknown[0]}'. {suggest(unknown[0], keys)}")
        if self.reactions and (self.capacity or self.case or self.column.keys() - quantities):
            raise InputError(
                "reactions go with a pushover of displacements alone. Remove capacity and case, and keep only "
                "displacement and base_shear in column."
            )
        if not self.reactions and any(isinstance(names, tuple) for names in self.column.values()):
            raise InputError("only OpenSees's recorders take a list of columns. Choose one column, or give reactions.")
        return self

    @property
    def chosen_column(self) -> dict[str, str]:
        """The column that is chosen for each role of one table."""
        return {key: name for key, name in self.column.items() if isinstance(name, str)}

    @property
    def chosen_columns(self) -> dict[str, tuple[str, ...]]:
        """The columns that are chosen for each recorder."""
        return {key: (names,) if isinstance(names, str) else names for key, names in self.column.items()}


class Grades(Settings):
    """The rule that places the damage grades, and what it needs."""

    rule: Literal["kohns", "martins", "hazus", "given"]
    columns: str | None = None
    material: Material | None = None
    criteria: GlobalCriteria = GlobalCriteria()
    drift_cap: Annotated[Positive, Field(le=0.2)] | None = None
    drifts: dict[str, Annotated[Positive, Field(le=0.2)]] | None = None
    alpha: Probability = 0.75
    sd_m: dict[str, Positive] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if unused := sorted(self.model_fields_set - _RULE_KEYS[self.rule] - {"rule"}):
            raise InputError(f"the rule {self.rule} does not use '{unused[0]}'. Remove it.")
        if (needed := {"hazus": "drifts", "given": "sd_m"}.get(self.rule)) and not getattr(self, needed):
            raise InputError(f"the rule {self.rule} needs '{needed}', such as {{ slight = 0.005, complete = 0.08 }}.")
        return self


class Analysis(Settings):
    """The records, and how the fragility is fitted: to the cloud of records times *scales*, or to *stripes*."""

    records: Annotated[
        tuple[str, ...],
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
        Field(min_length=1),
    ]
    unit: UnitName | None = None
    dt: Positive | None = None
    imt: Imt = "PGA"
    scales: Annotated[tuple[Positive, ...], Field(min_length=1)] = (1.0,)
    stripes: tuple[Acceleration, ...] | None = None
    damping: Probability = 0.05
    degradation: NonNegative = 0
    min_sd_m: NonNegative = 0
    beta_building: NonNegative = 0.3
    dispersion: Dispersion = "esrm20"

    @model_validator(mode="after")
    def _check(self) -> Self:
        cloud_keys = sorted(self.model_fields_set & {"scales", "min_sd_m", "dispersion"})
        if self.stripes and cloud_keys:
            raise InputError(f"'{cloud_keys[0]}' belongs to a cloud, and not to stripes. Remove one of them.")
        return self


class Demand(Settings):
    """A spectrum for which the performance point is reported."""

    spectrum: str
    procedure: Procedure = "n2"
    behaviour: Behaviour = "B"


class Building(Settings):
    """A whole building file. *design* is the motion that the building was designed for."""

    name: str
    design: Acceleration | None = None
    structure: Structure
    grades: Grades
    analysis: Analysis
    performance: Demand | None = None

    def idle_keys(self) -> list[Note]:
        """Return warnings about keys that are given and change nothing."""
        structure, material, demand = self.structure, self.grades.material, self.performance
        idle: dict[str, set[str]] = {}
        if structure.capacity:
            idle["keys_idle_for_capacity"] = structure.model_fields_set & _FOR_PUSHOVERS
        if material:
            flags = material.limits.keys() - material.thresholds().keys()
            idle["keys_idle_for_flags"] = {f"limits.{key}" for key in flags}
        if demand and demand.procedure != "atc40":
            idle["keys_idle_without_atc40"] = demand.model_fields_set & {"behaviour"}
        if self.analysis.stripes == ():
            idle["keys_idle_when_empty"] = {"stripes"}
        return [Note(reason, keys=shortlisted(map(repr, sorted(keys)))) for reason, keys in idle.items() if keys]

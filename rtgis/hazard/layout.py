"""A hazard layout: what some files hold, stated. Inference drafts one, and only a layout is loaded.

docs/layouts.md describes each key. `layout_file` reads and writes a layout as TOML.
"""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, GetPydanticSchema, field_validator, model_validator
from pydantic_core import core_schema

from rtgis.errors import InputError
from rtgis.files.validation import Imt, NonNegative, Number, Positive, Probability, Settings, UnitName
from rtgis.geo.crs import parse_crs
from rtgis.hazard.metadata import CENTRAL, SPREAD
from rtgis.text import Note

FORMAT_VERSION = 1
Format = Literal[
    "table", "vector", "raster", "netcdf", "gmt", "openquake-geojson", "nrml", "usgs-reply", "usgs-grid", "haz"
]
AxisKind = Literal["level", "return-period", "rate", "probability"]
Values = Literal["rate", "probability"]
BLOCK_FORMATS = ("openquake-geojson", "nrml", "usgs-reply", "usgs-grid", "haz")
ALWAYS_IN_DEGREES = ("nrml", "usgs-reply", "usgs-grid", "haz")
PLACE_ROLES = ("lon", "lat", "x", "y", "name", "code")
_DIALECT = ("delimiter", "decimal", "header_line", "units_line", "first_line", "sheet")
_OF_FIELDS = ("encoding", "name", "sites_by_name", "units_in_cells", "numbers")
# The keys that only some formats have a use for.
_FORMATS_OF_KEY: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*_DIALECT, "lon", "lat", "x", "y", "code", "join"), ("table",)),
    **dict.fromkeys(_OF_FIELDS, ("table", "vector")),
    "crs": ("table", "vector", "raster", "netcdf", "gmt", "openquake-geojson"),
    "where": ("table", "vector", "netcdf", "haz", "openquake-geojson"),
}


def _crs_text(value: object) -> str:
    parse_crs(value)
    return str(value)


def _text_encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise InputError(f"'{name}' is no text encoding. Write it like cp1254, iso-8859-7 or shift_jis.") from None
    return codecs.lookup(name).name


def _statistic(name: str) -> str:
    if name.casefold() == SPREAD:
        raise InputError("a standard deviation is no hazard. Keep only the mean and fractiles.")
    return name.casefold() if name.casefold() in CENTRAL else name


CrsText = Annotated[str, BeforeValidator(_crs_text)]
Encoding = Annotated[str, AfterValidator(_text_encoding)]
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]
Checksum = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
LineNumber = Annotated[int, Field(ge=0)]


class StoredNote(Settings):
    """A warning that drafting gave, as `Note.to_json` has it."""

    key: str
    topic: str = "general"
    values: dict[str, Any] = Field(default_factory=dict)

    @property
    def note(self) -> Note:
        """The warning itself."""
        return Note.from_json({"key": self.key, "topic": self.topic, "values": self.values})

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        try:
            str(self.note)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise InputError(f"'{self.key}' with these values is no warning of rtgis. Delete it.") from None
        return self


class Description(Settings):
    """What some numbers are of. *usual_unit* is a format's convention, and *unit_words* scale an unknown unit."""

    imt: Imt | None = None
    statistic: str | None = None
    unit: UnitName | None = None
    usual_unit: UnitName | None = None
    unit_words: str | None = None
    values: Values | None = None
    years: Positive | None = None
    percent: bool | None = None
    ground: Literal["rock", "soil"] | None = None
    vs30: Positive | None = None
    site_class: str | None = None
    editions: tuple[Text, ...] | None = None


class Hint(Description):
    """What a name or a title, the *source*, seems to say. It warns if the curves are used as something else."""

    source: str
    sa_digits: str | None = None
    return_period: Number | None = None
    probability: Number | None = None


class LeftOut(Description):
    """A *column* that looks like hazard, but has *words* that are not understood, or no place on the curve.

    In a long table, *role* says what it would be there.
    """

    column: Text
    words: tuple[str, ...] | None = None
    role: str | None = None
    return_period: Number | None = None
    probability: Number | None = None
    level: Number | None = None
    number: Number | None = None


class Point(Settings):
    """A point of the curves, and where its values are. *exceedance* is a rate or a probability, as `values` says."""

    return_period: Positive | None = None
    probability: Probability | None = None
    exceedance: Positive | None = None
    level: NonNegative | None = None
    column: Text | None = None
    at: Number | None = None
    coordinates: dict[str, Text] | None = None
    label: str | None = None


class CurvesLayout(Description):
    """The curves of one measure and statistic in one file.

    In a long table, *column* has the values, in the *rows* of these curves, and the column *by* tells the points
    apart. Without *points*, each number in that is one, of the kind that *by_holds* names.
    """

    statistic: Annotated[str, AfterValidator(_statistic)] | None = None
    column: Text | None = None
    by: Text | None = None
    by_holds: AxisKind | None = None
    rows: tuple[dict[str, Text], ...] | None = None
    label: str | None = None
    named: bool | None = None
    overrule_unit: bool | None = None
    stated_by: dict[Literal["imt", "statistic", "unit", "years"], str] | None = None
    hints: tuple[Hint, ...] | None = None
    points: tuple[Point, ...] | None = None

    @model_validator(mode="after")
    def _says_where_the_values_are(self) -> Self:
        if not self.points:
            if None in (self.column, self.by, self.by_holds):
                raise InputError("give either points, or column, by and by_holds.")
            return self
        if self.by_holds:
            raise InputError("by_holds takes every point that the file has. Drop either it or points.")
        if self.column is None and any(point.column is None for point in self.points):
            raise InputError("a point has no column. Add it.")
        if any((point.at is None) != (self.by is None) for point in self.points):
            raise InputError("the points need the key 'at' if the curves have the key 'by', and only then.")
        return self


class Checked(Settings):
    """A file, with its checksum and those of its *sidecars*, by their endings or names."""

    path: str | None = None
    sha256: Checksum | None = None
    sidecars: dict[str, Checksum] | None = None


class Join(Checked):
    """The shapes of a table's rows, and their *field* that holds the rows' codes or names."""

    path: str
    field: str


class FileLayout(Checked):
    """One file: how to open it, where its places are, and its curves. In a study file, `source` gives the paths."""

    format: Format
    checked: Literal[True] | None = None
    sheet: str | None = None
    encoding: Encoding | None = None
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    decimal: Literal[".", ","] | None = None
    header_line: LineNumber | None = None
    units_line: LineNumber | None = None
    first_line: LineNumber | None = None
    where: dict[str, Text] | None = None
    crs: CrsText | None = None
    overrule_crs: bool | None = None
    lon: Text | None = None
    lat: Text | None = None
    x: Text | None = None
    y: Text | None = None
    name: Text | None = None
    code: Text | None = None
    sites_by_name: bool | None = None
    join: Join | None = None
    units_in_cells: tuple[Text, ...] | None = None
    numbers: dict[str, dict[str, Number]] | None = None
    warnings: tuple[StoredNote, ...] | None = None
    left_out: tuple[LeftOut, ...] | None = None
    curves: tuple[CurvesLayout, ...] = ()

    @model_validator(mode="after")
    def _fits_its_format(self) -> Self:
        for key, formats in _FORMATS_OF_KEY.items():
            if getattr(self, key) is not None and self.format not in formats:
                raise InputError(f"the format {self.format} has no use for '{key}'. Drop it.")
        if self.place_columns.keys() - {"name", "code"} not in (set(), {"lon", "lat"}, {"x", "y"}):
            raise InputError("give both lon and lat, or both x and y.")
        if self.header_line is None and (self.units_line or self.first_line):
            raise InputError("units_line and first_line need header_line, which is 0 if there is no header. Add it.")
        for curves in self.curves:
            self._check_addresses(curves)
        return self

    def _check_addresses(self, curves: CurvesLayout) -> None:
        has_rows = self.format in ("table", "vector")
        unused = {
            "rows": curves.rows and not has_rows,
            "by": curves.by and not has_rows and self.format not in BLOCK_FORMATS,
            "coordinates": self.format != "netcdf" and any(point.coordinates for point in curves.points or ()),
        }
        if key := next(filter(unused.get, unused), None):
            raise InputError(f"the format {self.format} has no use for '{key}'. Drop it.")

    @property
    def place_columns(self) -> dict[str, str]:
        """The columns that say where a row lies, by their roles."""
        return {role: getattr(self, role) for role in PLACE_ROLES if getattr(self, role) is not None}

    def takes(self, key: str) -> bool:
        """Whether the file's format has a use for *key*."""
        return self.format in _FORMATS_OF_KEY[key]


class HazardLayout(Settings):
    """What some *files* hold.

    *unit*, *values* and *years* hold where curves do not state them, and *imt* and *statistic* are the usual selection.
    """

    format_version: int = FORMAT_VERSION
    imt: str | None = None
    statistic: Text | None = None
    unit: UnitName | None = None
    values: Values | None = None
    years: Positive | None = None
    warnings: tuple[StoredNote, ...] | None = None
    files: tuple[FileLayout, ...] = Field(alias="file")

    @field_validator("format_version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise InputError(f"the layout has version {version}; this rtgis reads up to {FORMAT_VERSION}. Upgrade.")
        return version

    @model_validator(mode="after")
    def _has_files(self) -> Self:
        if not self.files:
            raise InputError("the layout has no [[file]]. Add one.")
        return self

    def with_files(self, files: "list[FileLayout]") -> Self:
        """Return the layout with other *files*."""
        return self.model_copy(update={"files": tuple(files)})

    def with_paths(self, paths: "list[str] | list[None]") -> Self:
        """Return the layout with another path for each file."""
        pairs = zip(self.files, paths, strict=True)
        return self.with_files([file.model_copy(update={"path": path}) for file, path in pairs])


def _validated(value: object) -> HazardLayout:
    if isinstance(value, HazardLayout):
        return value
    if not isinstance(value, dict):
        raise InputError("it has to be a table. To use a layout file, give it as the source.")
    return HazardLayout.of(value)


def _opaque_schema(*_: object) -> core_schema.CoreSchema:
    serialization = core_schema.plain_serializer_function_ser_schema(HazardLayout.given)
    return core_schema.no_info_plain_validator_function(_validated, serialization=serialization)


# A layout as a setting. Each class of settings that holds one would otherwise build its large schema again.
LayoutSetting = Annotated[HazardLayout, GetPydanticSchema(_opaque_schema)]

"""What a label says about a series of numbers, and how two such statements combine."""

import math
from dataclasses import dataclass, fields, replace
from typing import Literal

from rtgis.core.units import UNITS, parse_imt, rate_of
from rtgis.errors import InputError
from rtgis.hazard.variant import Variant

SPREAD = "std"
SPECTRAL = ("SA", "SD", "AvgSA")
CENTRAL = ("mean", "median")
USUAL_SPANS = (50, 1, 100, 30)
USUAL_PERIODS = (72, 95, 100, 200, 225, 250, 475, 500, 975, 1000, 1500, 2000, 2475, 2500, 4975, 5000, 9975, 10000)
CODE_PERCENTS = (1, 2, 5, 10, 20)  # The probabilities in 50 years that codes use.
SHORTEST_PERIOD = 30  # An unmarked number below this counts something else, such as a code's hazard levels.
_ROUNDED = 0.12  # Codes round return periods and probabilities by this much: 20 % in 50 years is called 250 years.
_MUST_AGREE = {
    "sa_period": "oscillator period",
    "statistic": "statistic",
    "unit": "unit",
    "years": "time span",
    "values": "kind of values",
}


@dataclass(frozen=True)
class SeriesMetadata:
    """All that is known of a series. It holds levels at one rate, or the rates or probabilities of one *level*."""

    # What the numbers are.
    measure: str | None = None  # PGA, or a family such as SA.
    sa_period: float | None = None  # The period of a spectral measure, in seconds.
    motion: bool = False  # The label says that they are ground motions.
    statistic: str | None = None
    variant: str | None = None  # The ground or the edition, which have to be the same along a curve.
    unit: str | None = None
    usual_unit: str | None = None  # The format's convention, which a flag may overrule.
    scale: str | None = None  # Words that scale the unit, so that only --unit can settle it.
    other: str | None = None  # The word which shows that they are no hazard, such as "depth".

    # Where on the curve they lie.
    return_period: float | None = None
    probability: float | None = None
    years: float | None = None
    level: float | None = None
    values: str | None = None  # "rate" or "probability".
    percent: bool = False

    # What only the neighbouring labels, the values or a flag can settle.
    bare: float | None = None  # A return period, a level, a rate or a probability.
    bare_form: Literal["exceedance", "openquake"] | None = None  # As in P0.02, and as in PGA-0.02.
    pair: tuple[float, float] | None = None  # A return period and a fractile, in either order.
    period_first: bool | None = None  # The order of those two, in a label that leaves no doubt of it.
    maybe_statistic: str | None = None  # The other reading of a number or a word: 50 % may be the median.
    sa_digits: str | None = None  # A period that has lost its decimal mark, as in SA02.

    lists: str | None = None  # What a column of this name holds: "return_period", "oscillator", "imt" and so on.
    holds: str | None = None  # "curves" or "maps", as the name of a file may say.
    unknown: tuple[str, ...] = ()  # The tokens that nothing accounts for.

    @classmethod
    def of_imt(cls, imt: str) -> "SeriesMetadata":
        """Return the meaning of a measure in its standard spelling."""
        family, _, period = imt.partition("(")
        if family in SPECTRAL and period[:-1].replace(".", "", 1).isdigit():
            return cls(measure=family, sa_period=float(period[:-1]), motion=True)
        return cls(measure=imt, motion=True)

    @property
    def imt(self) -> str | None:
        """The intensity measure in its standard spelling. A period alone is that of a spectral acceleration."""
        if self.sa_period is None or self.measure == "PGA":
            return self.measure
        return parse_imt(f"{self.measure or 'SA'}({self.sa_period})")

    @property
    def implied_return_period(self) -> float | None:
        """The return period, stated as such or by a probability in a time span."""
        if self.return_period is None and self.probability and self.years:
            return 1 / rate_of(self.probability, self.years)
        return self.return_period

    @property
    def bare_period(self) -> float | None:
        """The bare number, if it is large enough to be a return period."""
        return self.bare if self.bare and self.bare >= SHORTEST_PERIOD else None

    @property
    def on_axis(self) -> bool:
        """Whether the series has its place along a hazard curve."""
        return any(value is not None for value in (self.return_period, self.probability, self.level, self.bare))

    @property
    def is_plain(self) -> bool:
        """Whether the label is understood and names no place along the curve."""
        return not self.unknown and not self.on_axis

    @property
    def place(self) -> tuple[float | None, ...]:
        """The place along the curve, to compare with that of another series."""
        period = self.implied_return_period or self.bare
        return (period and float(f"{period:.3g}"), None if period else self.probability, self.level)

    @property
    def looks_like_hazard(self) -> bool:
        """Whether the label, understood or not, has a measure, a statistic, a unit of acceleration or a place."""
        if self.other or self.statistic == SPREAD:
            return False
        like_a_period = self.bare is not None and self.bare >= 72 and self.bare % 100 in (0, 72, 75, 95)
        is_acceleration = self.unit is not None and UNITS[self.unit].si == "m/s2"
        is_placed = (
            self.implied_return_period or self.level or self.pair or ((self.values or self.motion) and self.on_axis)
        )
        return bool(self.imt or self.statistic or is_acceleration or is_placed or like_a_period)

    def fits(self, period: float) -> bool:
        """Whether the series may be that of this return period, allowing for rounding and for an open time span."""
        if self.implied_return_period:
            return math.isclose(self.implied_return_period, period, rel_tol=_ROUNDED)
        if self.probability:
            return any(replace(self, years=span).fits(period) for span in USUAL_SPANS)
        return True

    def with_defaults(self, other: "SeriesMetadata") -> "SeriesMetadata":
        """Return this meaning, with its gaps filled from *other*."""
        stated = {
            f.name: value for f in fields(self) if (value := getattr(self, f.name)) is not f.default and value != ()
        }
        if other.measure == "PGA" and self.measure == "SA" and self.sa_period is None:
            del stated["measure"]
        if self.variant and other.variant:
            stated["variant"] = Variant.of(self.variant).with_defaults(Variant.of(other.variant)).text
        return replace(other, **stated)

    def disagreement(self, other: "SeriesMetadata") -> tuple[str, object, object] | None:
        """Return the first thing that the two state differently, with what each says."""
        if not _one_measure(self, other):
            return "intensity measure", self.imt, other.imt
        for key, what in _MUST_AGREE.items():
            mine, theirs = getattr(self, key), getattr(other, key)
            if mine is not None and theirs is not None and mine != theirs:
                return what, mine, theirs
        for first, two in ((self, other), (other, self)):
            if first.implied_return_period and not two.fits(first.implied_return_period):
                return "hazard level", self.place_text, other.place_text
        if self.probability and other.probability and not math.isclose(self.probability, other.probability):
            return "hazard level", self.place_text, other.place_text
        return None

    def joined(self, other: "SeriesMetadata", mine: str, theirs: str) -> "SeriesMetadata":
        """Return what both say. *mine* and *theirs* name the two sources, for the refusal if they disagree."""
        if found := self.disagreement(other):
            what, first, second = found
            raise InputError(
                f"{mine} gives the {what} as {first}, but {theirs} says {second}. Correct the one that is wrong."
            )
        return self.with_defaults(other)

    @property
    def place_text(self) -> str:
        """The place along the curve, in words."""
        if self.level is not None:
            return f"{self.values or 'rate or probability'} of exceeding {self.level:g}"
        if self.return_period:
            return f"level at {self.return_period:.6g} years"
        if self.probability:
            return f"level at probability {self.probability:g}"
        return "level at an unknown return period"

    def __str__(self) -> str:
        span = (
            f"time span {self.years:g} years"
            if self.years and not self.return_period and self.values != "rate"
            else None
        )
        parts = (self.place_text, self.unit or self.usual_unit, span, self.imt, self.statistic, self.variant)
        return ", ".join(filter(None, parts))


def _one_measure(first: SeriesMetadata, second: SeriesMetadata) -> bool:
    """Whether both can speak of one measure. PGA is the spectral acceleration at period 0."""
    measures = {first.measure, second.measure} - {None}
    periods = {first.sa_period, second.sa_period} - {None}
    if len(periods) > 1:
        return False
    if "PGA" in measures:
        return measures <= {"PGA", "SA"} and periods <= {0}
    return len(measures) < 2 and not (periods and measures - {*SPECTRAL})


@dataclass(frozen=True)
class FileHint:
    """What *origin* says about a whole file. One that is not *binding* was only partly understood, and can only warn.

    *unusual* holds its words for a damping or a component other than those that hazard is usually given for.
    """

    metadata: SeriesMetadata
    origin: str
    binding: bool = True
    unusual: str | None = None

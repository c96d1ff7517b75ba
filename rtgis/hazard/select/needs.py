"""What the user still has to say, and the flags that say it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from rtgis.errors import shortlist
from rtgis.hazard.series import Series

_MAX_FLAGS = 30
_USUAL = {
    "unit": "the unit of its motions: pass --unit g, m/s2, cm/s2, g/10 or %g",
    "values": (
        "whether its values are annual rates or probabilities: pass --values rate, or --values probability --years N"
    ),
    "years": "the time span of its probabilities: pass --years, such as --years 50",
    "imt": (
        "its intensity measure, which all but the generic fragility models need: pass --imt, such as PGA or 'SA(1.0)'"
    ),
    "shape": "how the hazard grows with the return period, since it has only one: pass a slope such as --k1 2.3, "
    "or --shape with a dataset of curves",
}


@dataclass
class MissingMetadata:
    """What is open, by file and by the setting that settles it."""

    by_file: dict[str, dict[str, str]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.by_file)

    def add(self, file: str, key: str, text: str | None = None) -> None:
        """Record that *file* leaves something open. The first wording for a setting stays."""
        self.by_file.setdefault(file, {}).setdefault(key, text or _USUAL[key])

    @property
    def settings(self) -> set[str]:
        """Return the settings that are needed."""
        return {key for needs in self.by_file.values() for key in needs}

    def copy(self) -> "MissingMetadata":
        """Return needs to which more can be added."""
        return MissingMetadata({file: dict(needs) for file, needs in self.by_file.items()})

    def message(self) -> str:
        """Return all that is open, with the flags that settle it."""
        files: dict[tuple[str, ...], list[str]] = {}
        for file, needs in self.by_file.items():
            files.setdefault(tuple(needs.values()), []).append(file)
        return "\n".join(
            f"{shortlist(names)} does not say:" + "".join(f"\n  - {need}" for need in needs)
            for needs, names in files.items()
        )


def quoted(word: str) -> str:
    """Return *word* as shells on any system take it."""
    return word if re.fullmatch(r"[\w.=/+-]+", word) else f'"{word}"'


def columns_of(series: Iterable[Series], max_count: int = 6) -> str:
    """Return the columns of *series*, for a message."""
    return shortlist(dict.fromkeys(repr(member.column) for member in series), max_count)


def flag_name(series: Series) -> str:
    """Return the right side of the --column that names a series. A band without a name goes by its number."""
    return re.sub(r"^band (?=\d+$)", "", series.column)


def _years(period: float) -> str:
    """Return a return period as it is typed. 72.135 would be read as having a thousands mark."""
    text = f"{period:.5g}" if period < 1e5 else f"{period:.0f}"
    return f"{text}0" if text[-4:-3] == "." else text


def _key(series: Series) -> str:
    """Return the left side of the --column that names a series."""
    metadata = series.metadata
    if series.in_long_table:
        return series.role
    if metadata.level is not None:
        return f"{'rate' if metadata.values == 'rate' else 'poe'}-{metadata.level:#g}"
    if metadata.implied_return_period:
        return _years(metadata.implied_return_period)
    if metadata.probability:
        return f"{100 * metadata.probability:g}%"
    return f"{metadata.bare_period:.0f}" if metadata.bare_period else "YEARS"


def column_flags(series: Iterable[Series]) -> str:
    """Return the --column flags that name *series*, one for each point of the curve. YEARS is for the user to fill."""
    flags: dict[str, str] = {}
    for member in series:
        key = _key(member)
        flag = "--column " + quoted(f"{key}={flag_name(member)}")
        flags.setdefault(flag if key == "YEARS" else key, flag)
    return " ".join(list(flags.values())[:_MAX_FLAGS]) + (" and so on" if len(flags) > _MAX_FLAGS else "")

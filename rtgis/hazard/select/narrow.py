"""Keeping the series of one measure or one statistic, and what becomes of those that state none."""

from dataclasses import dataclass
from typing import NamedTuple

from rtgis.hazard.metadata import CENTRAL, SeriesMetadata
from rtgis.hazard.series import Series


class Kind(NamedTuple):
    """A measure and a statistic. None is one that nothing states."""

    imt: str | None
    statistic: str | None


def stated(series: list[Series], key: str) -> list[str]:
    """Return the measures (*key* "imt") or the statistics that *series* state, in their order."""
    return list(dict.fromkeys(value for member in series if (value := getattr(member.metadata, key))))


@dataclass(frozen=True)
class Narrowing:
    """The choice of a measure (*key* "imt") or a statistic among *series*, which are some of *everything*."""

    series: list[Series]
    everything: list[Series]
    key: str

    @property
    def offered(self) -> list[str]:
        """What the series state."""
        return stated(self.series, self.key)

    def marked(self, value: str | None) -> list[Series]:
        """Return the series that state *value*."""
        return [series for series in self.series if getattr(series.metadata, self.key) == value]

    def _is_plain(self, value: str) -> bool:
        """Whether a label may leave *value* out: nobody leaves a fractile unmarked beside other statistics."""
        return self.key == "imt" or value in CENTRAL

    def _collide(self, first: list[Series], second: list[Series]) -> bool:
        """Whether the two have a point of one curve in common, and so are different things."""

        def points(series: list[Series]) -> set[object]:
            return {(member.metadata.place, self.key == "imt" and member.metadata.statistic) for member in series}

        return bool(points(first) & points(second))

    def _count_as(self, unmarked: list[Series], value: str) -> bool:
        """Whether the *unmarked* series of one file count as *value*."""
        same_file = [series for series in self.everything if series.file == unmarked[0].file]
        in_file = stated(same_file, self.key)
        if self._collide(unmarked, self.marked(value)):
            return False
        if not in_file:
            return True
        if not self._is_plain(value):
            return False
        if value in self.offered:
            return len(stated([series for series in self.series if series.file == unmarked[0].file], self.key)) < 2
        others = [series for series in same_file if getattr(series.metadata, self.key)]
        return self.key == "statistic" or self._collide(unmarked, others)

    def keep(self, value: str | None) -> list[Series]:
        """Return the series of *value*, with the unmarked ones that count as it."""
        if value is None:
            return self.marked(None)
        kept = self.marked(value)
        by_file = dict[str, list[Series]]()
        for series in self.marked(None):
            by_file.setdefault(series.file, []).append(series)
        taken = [series for unmarked in by_file.values() if self._count_as(unmarked, value) for series in unmarked]
        if self.key == "statistic":
            return kept + [series.with_metadata(statistic=value) for series in taken]
        wanted = SeriesMetadata.of_imt(value)
        if not kept and wanted.sa_period is not None:
            taken += self.marked(wanted.measure)  # "Sa" without its period.
        return kept + [series.with_metadata(measure=wanted.measure, sa_period=wanted.sa_period) for series in taken]

    def options(self) -> list[str | None]:
        """Return what can be chosen. None stands for the unmarked series, where they are a thing of their own."""
        offered = self.offered
        unmarked = self.marked(None)
        if len(offered) == 1 and self._is_plain(offered[0]) and len(self.keep(offered[0])) == len(self.series):
            return [offered[0]]
        return [*([None] if unmarked else []), *offered]

    def default(self) -> list[str | None]:
        """Return the options that remain if the user does not choose. One alone is taken."""
        options = self.options()
        if None not in options or len(options) == 1:
            return options
        files = {series.file for series in self.marked(None)}
        beside = all(series.file in files for series in self.series)
        if beside and len(options) == 2 and self._is_plain(self.offered[0]):
            return options[1:]
        if beside and not any(map(self._is_plain, self.offered)):
            return [None]  # Unmarked columns beside fractiles are the central values.
        return options


def _split(
    series: list[Series], everything: list[Series], key: str, given: str | None
) -> dict[str | None, list[Series]]:
    narrowing = Narrowing(series, everything, key)
    parts = {option: narrowing.keep(option) for option in narrowing.options()}
    if given and len(named := narrowing.keep(given)) > len(parts.get(given, ())):
        parts.pop(None, None)
        parts[given] = named
    return parts


def kinds_of(series: list[Series], imt: str | None, statistic: str | None) -> dict[Kind, list[Series]]:
    """Return *series* by measure and statistic. *imt* and *statistic* name those that state none."""
    return {
        Kind(measure, name): members
        for measure, of_measure in _split(series, series, "imt", imt).items()
        for name, members in _split(of_measure, series, "statistic", statistic).items()
    }

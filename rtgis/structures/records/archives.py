"""The one reader of all formats in `FORMATS`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_unit, to_float
from rtgis.errors import InputError
from rtgis.structures.records.formats import FORMATS, Format
from rtgis.structures.records.samples import Component, block_at, check_count, fields, numbers_in
from rtgis.text import Note
from rtgis.text.values import formatted

_FLAGS = re.IGNORECASE | re.MULTILINE
_OPENING = re.compile(r"(?:.*\n){0,120}")
_OPENING_CHARACTERS = 20_000
_WAY_OUT = "Download it again, or save time and acceleration as two columns."
_TIME_ROUNDING = 0.001
_REFINEMENT = 4  # Uneven samples sit on the peaks, which a grid of their mean step would cut off.


def _said(messages: Mapping[str, str], text: str) -> list[str]:
    """Return the messages whose patterns are in *text*, filled with their groups."""
    matches = ((re.search(pattern, text, _FLAGS), message) for pattern, message in messages.items())
    return [message.format(*(part.strip().lower() for part in match.groups())) for match, message in matches if match]


@dataclass(frozen=True)
class _Block:
    """The *lines* of samples below one *header*."""

    path: Path
    form: Format
    header: str
    lines: list[str]

    @cached_property
    def facts(self) -> dict[str, str]:
        """What the header states. The end of the channel before may precede it, so a pattern's last match counts."""
        facts: dict[str, str] = {}
        for source in self.form.facts:
            if callable(source):
                facts = source(self.path, self.header) | facts
            elif matches := list(re.finditer(source, self.header, _FLAGS)):
                facts = matches[-1].groupdict() | facts
        return facts

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self.path} does not state {what} as the format {self.form.name} does. {_WAY_OUT}")

    def _number(self, name: str) -> float:
        return to_float(self.facts.get(name, "0"))

    @property
    def _count(self) -> int:
        count = round(self._number("count") or self._number("duration") * self._number("rate"))
        if count < 2:
            raise self._lacks("one number of samples")
        return count

    @property
    def _step(self) -> float:
        step, rate, duration = map(self._number, ("step", "rate", "duration"))
        if rate and (not step or math.isclose(step * rate, 1, rel_tol=0.05)):  # The step may be rounded.
            return 1 / rate
        if not step and (not duration or "directions" in self.facts):
            raise self._lacks("one time step")
        return step or duration / self._count

    @property
    def _factor(self) -> float:
        """The size in m/s² of the unit."""
        if not (unit := self.facts.get("unit", "").strip()):
            raise self._lacks("its unit")
        try:
            return parse_unit(unit, "m/s2").factor
        except InputError:
            raise InputError(
                f"{self.path} is in '{unit}', which is no acceleration. Use the file of accelerations."
            ) from None

    @property
    def _directions(self) -> list[str]:
        if (listed := self.facts.get("directions")) is None:
            return [" ".join(self.facts.get("direction", "").split())]
        names = listed.split("/") if "/" in listed else listed.replace("; ", " ").split()
        return [name.strip() for name in names if name.strip()]

    def _rows(self) -> Floats:
        """Return a row for each instant: any time, and a sample of each direction."""
        width = len(self._directions) + self.form.has_times
        lines = self.lines
        if "directions" in self.facts:
            lines = list(takewhile(lambda line: len(fields(line)) == width, lines))
        values = numbers_in(self.path, lines)
        found = len(values) // width
        if self.form.has_integrals and found == 3 * self._count:
            found = self._count
        if found < self._count or not self.form.may_run_on:
            check_count(self.path, found, self._count)
        return values[: found * width].reshape(found, width)

    def _on_even_steps(self, times: Floats, samples: Floats) -> tuple[Floats, float, list[Note]]:
        """Return the samples at an even step, that step, and any warning. Film was digitised at uneven times."""
        step = float(times[-1] - times[0]) / (len(times) - 1)
        if step <= 0 or np.any(np.diff(times) < 0):
            raise InputError(
                f"{self.path}: time does not advance at {times[np.argmin(np.diff(times))]:g} s. {_WAY_OUT}"
            )
        if np.allclose(times, np.linspace(times[0], times[-1], len(times)), rtol=0, atol=_TIME_ROUNDING):
            return samples, step, []
        step /= _REFINEMENT
        even = np.linspace(times[0], times[-1], _REFINEMENT * (len(times) - 1) + 1)
        note = Note("record_uneven_times", file=self.path.name, step=formatted(step, ".2g"))
        return np.column_stack([np.interp(even, times, column) for column in samples.T]), step, [note]

    def _header_notes(self, samples: Floats, step: float) -> list[Note]:
        """Return warnings where the samples, in the file's unit, are not what the header says."""
        file = self.path.name
        notes = [Note(key, file=file) for key in _said(self.form.note_keys, self.header)]
        peak = float(np.abs(samples).max())
        duration = len(samples) * step
        stated_peak, stated_duration = self._number("peak"), self._number("duration")
        if stated_peak and not math.isclose(peak, stated_peak, rel_tol=0.02, abs_tol=0.002):
            found = formatted(peak, ".4g")
            stated = formatted(stated_peak)
            notes.append(Note("record_peak_differs", file=file, peak=found, unit=self.facts["unit"], stated=stated))
        if stated_duration and not math.isclose(duration, stated_duration, rel_tol=0.02):
            found = formatted(duration, ".4g")
            stated = formatted(stated_duration)
            notes.append(Note("record_duration_differs", file=file, duration=found, stated=stated))
        if not self.facts.keys() & {"direction", "directions"}:
            notes.append(Note("record_without_direction", file=file))
        return notes

    def components(self) -> list[Component]:
        """Return the acceleration of each direction."""
        factor = self._factor
        samples = self._rows()
        notes = []
        if len(samples) > self._count:
            notes.append(Note("record_runs_on", file=self.path.name, count=str(len(samples)), stated=str(self._count)))
        if self.form.has_times:
            samples, step, resampled = self._on_even_steps(samples[:, 0], samples[:, 1:])
            notes += resampled
        else:
            step = self._step
        samples = samples * (self._number("scale") or 1) / (self._number("divisor") or 1)
        if self.form.has_offset and re.search(self.form.has_offset, self.header, _FLAGS):
            samples -= samples.mean(axis=0)
        notes += self._header_notes(samples, step)
        columns = zip(self._directions, samples.T, strict=True)
        return [Component(factor * column, step, direction, tuple(notes)) for direction, column in columns]


def _cut_off(path: Path, form: Format, text: str, end: int, count: int) -> list[Note]:
    """Return a warning if a file seems to lack later channels. The samples of its *count* whole ones reach to *end*."""
    title = re.compile(r"^ *" + r" +".join(map(re.escape, text.split(maxsplit=2)[:2])), re.MULTILINE)
    if len(title.findall(text, 0, end)) == count and title.search(text, end):
        return [Note("record_cut_off", file=path.name)]
    if count < form.channels:
        return [Note("record_lacks_channels", file=path.name, count=count, channels=form.channels)]
    return []


def read_archive(path: Path, text: str) -> list[Component] | None:
    """Return the components of a file whose *text* ends with a line break, or None if it has no archive's format."""
    opening = _OPENING.findall(text[:_OPENING_CHARACTERS])[0]
    form = next((form for form in FORMATS if re.search(form.sign, opening, _FLAGS)), None)
    if form is None:
        return None
    if refusals := _said(form.refusals, opening):
        raise InputError(f"{path} {refusals[0]}")
    components = []
    start = 0
    header_end = re.compile(form.header_end, _FLAGS)
    while match := header_end.search(text, start):
        block = block_at(text, match.end())
        lines = [line for line in block.split("\n") if line.strip()]
        components += _Block(path, form, text[start : match.end()], lines).components()
        start = match.end() + len(block)
    if not components:
        raise InputError(
            f"{path} begins as the format {form.name}, but has no evenly spaced accelerations where that has them. "
            f"{_WAY_OUT}"
        )
    notes = _cut_off(path, form, text, start, len(components))
    return [replace(component, notes=(*component.notes, *notes)) for component in components]

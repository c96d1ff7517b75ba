"""The formats of PEER, of ESM and its kin, of K-NET and KiK-net, and of AFAD. Each reader is given the file's lines."""

import math
import re
from pathlib import Path

import numpy as np

from rtgis.core.units import NUMBER, parse_unit, to_float
from rtgis.errors import InputError
from rtgis.structures.records.samples import (
    Component,
    check_count,
    numbers_in,
    samples,
    split_numbers,
    stated,
    vertical_at_end,
)


def _first(lines: list[str], pattern: str) -> int | None:
    return next((i for i, line in enumerate(lines) if re.search(pattern, line, re.IGNORECASE)), None)


def is_peer(lines: list[str]) -> bool:
    """Whether this is an AT2 file of PEER, or one of its velocities or displacements."""
    at = _first(lines[:12], "NPTS")
    return at is not None and _first(lines[:at], "UNITS OF") is not None


def read_peer(path: Path, lines: list[str]) -> list[Component]:
    """Read ``NPTS= 4000, DT= .01 SEC``, or the older ``4000 .01 NPTS, DT``, and the samples below."""
    at = _first(lines, "NPTS") or 0
    header, sizes = "\n".join(lines[:at]), lines[at].replace(",", " ")
    numbers = re.findall(NUMBER, sizes, re.IGNORECASE)
    if "ACCELERATION" not in header.upper() or len(numbers) < 2:
        raise InputError(f"{path} does not say that it holds accelerations, NPTS and DT. Use the .AT2 file.")
    count, dt = numbers[1::-1] if re.match(r"\s*DT", sizes, re.IGNORECASE) else numbers[:2]
    unit = stated(path, r"UNITS OF\s+([\w/^*%]+)", header, "its unit")[1]
    return [Component(samples(path, lines[at + 1 :], int(float(count)), unit), float(dt), vertical_at_end(lines[1]))]


def is_esm(lines: list[str]) -> bool:
    """Whether this is the DYNA format of ESM, ITACA and AFAD's newer archive."""
    return any(line.startswith(("EVENT_NAME:", "NDATA:")) for line in lines[:80])


def read_esm(path: Path, lines: list[str]) -> list[Component]:
    """Read lines of ``KEY: value``, and then a sample on each line."""
    end = max(i for i, line in enumerate(lines) if ":" in line) + 1
    header = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines[:end])}
    try:
        count, dt, unit = int(header["NDATA"]), float(header["SAMPLING_INTERVAL_S"]), header["UNITS"]
    except (KeyError, ValueError):
        raise InputError(
            f"{path} lacks NDATA, SAMPLING_INTERVAL_S or UNITS in its header. Download it again."
        ) from None
    kind = header.get("DATA_TYPE") or "acceleration"
    if not re.fullmatch(r"((un)?processed )?acceleration", kind, re.IGNORECASE):
        raise InputError(f"{path} holds {kind.lower()}, not acceleration. Use the ACC file.")
    return [Component(samples(path, lines[end:], count, unit), dt, header.get("STREAM", ""))]


def is_knet(lines: list[str]) -> bool:
    """Whether this is the ASCII format of K-NET and KiK-net."""
    return lines[0].startswith("Origin Time") and _first(lines[:20], "^Scale Factor") is not None


def read_knet(path: Path, lines: list[str]) -> list[Component]:
    """Read counts, scale them, and take off their mean, which is the instrument's offset."""
    end = 1 + (_first(lines[:20], r"^Memo") or 16)
    header = "\n".join(lines[:end])
    rate = float(stated(path, r"^Sampling Freq\S*\s+([1-9]\d*)", header, "its sampling frequency")[1])
    duration = float(stated(path, r"^Duration Time\S*\s+(\d+\.?\d*)", header, "its duration")[1])
    scale = stated(path, r"^Scale Factor\s+(\d+\.?\d*)\((.+)\)/([1-9]\d*\.?\d*)", header, "its scale factor")
    direction = stated(path, r"^Dir\.\s+(\S+)", header, "its direction")[1]
    values = samples(path, lines[end:], round(rate * duration), scale[2]) * float(scale[1]) / float(scale[3])
    values -= values.mean()
    own_peak = float(stated(path, r"^Max\. Acc\..*?(\d+\.?\d*)", header, "its peak")[1])
    warnings, peak = [], np.abs(values).max() / parse_unit("gal").factor
    if not math.isclose(peak, own_peak, rel_tol=0.02, abs_tol=0.002):
        warnings.append(f"{path.name} has a peak of {peak:.4g} gal, but its header says {own_peak:g}. Check it.")
    if direction in ("1", "2", "3"):
        warnings.append(f"{path.name} is from KiK-net's borehole, not from the surface. Use the .NS2 or .EW2 file.")
    return [Component(values, 1 / rate, direction, tuple(warnings))]


def is_afad(lines: list[str]) -> bool:
    """Whether this is the three-column format of Türkiye's national network."""
    return lines[0].upper().startswith("STRONG GROUND MOTION RECORDS OF T")


def read_afad(path: Path, lines: list[str]) -> list[Component]:
    """Read the columns N-S, E-W and U-D."""
    if (at := _first(lines[:40], r"^\s*([NEU]-[SWD]\s*)+$")) is None:
        raise InputError(f"{path} lacks the line that names its components N-S, E-W and U-D. Download it again.")
    header, directions = "\n".join(lines[:at]), lines[at].split()
    count = int(stated(path, r"^NUMBER OF DATA\s*:\s*(\d+)", header, "its number of samples")[1])
    dt = to_float(stated(path, rf"^SAMPLING INTERVAL \(sec\)\s*:\s*({NUMBER})", header, "its time step")[1])
    unit = stated(path, r"PGA VALUES \(([^)]+)\)", header, "its unit")[1]
    rows = [line for line in lines[at + 1 :] if len(split_numbers(line)) == len(directions)]
    check_count(path, len(rows), count)
    values = numbers_in(path, rows).reshape(count, -1) * parse_unit(unit, "m/s2").factor
    return [Component(column, dt, name) for name, column in zip(directions, values.T, strict=True)]

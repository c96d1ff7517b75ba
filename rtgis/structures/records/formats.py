"""The formats of the strong-motion archives. A further one is an entry in `FORMATS`, which `archives.py` reads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from rtgis.core.units import NUMBER
from rtgis.structures.records.headers import cosmos_facts, peer_facts, smc_facts


@dataclass(frozen=True)
class Format:
    """A file of one or more channels, each a header above a block of samples. Patterns ignore case.

    *sign* recognises the start of the file, and *header_end* ends with the last line above each block.

    *facts* are patterns with named groups, or functions for what a header states by position. The first to find a
    fact decides it. The facts are `count`; `step`, `rate` or `duration`; `unit`, with any `scale` and `divisor`; a
    `peak` to check against; and `direction`, or `directions` where each row holds a sample of several.

    For a pattern, *refusals* give what is said after the file's name, and *note_keys* the key of a warning.
    """

    name: str
    sign: str
    header_end: str = ""
    facts: tuple[str | Callable[[Path, str], dict[str, str]], ...] = ()
    channels: int = 0  # The number that every file of the archive has, if it is fixed.
    has_times: bool = False  # A time stands before each sample, or each row.
    has_integrals: bool = False  # Velocities and displacements may follow without a line between.
    may_run_on: bool = False  # Real files may have more rows than they announce.
    has_offset: str = ""  # The pattern of a header whose samples still hold the sensor's offset.
    refusals: Mapping[str, str] = field(default_factory=dict)
    note_keys: Mapping[str, str] = field(default_factory=dict)


_LINE = r"(?:.*\n)"
_LINES_OF_TEXT = r"(?:(?![-+.\d \tED]*\d *$).*\n)*"
_IN_LAST_LINE = r".*\n\Z"
_UNIT = r"(?P<unit>[a-z%][\w/^*²]*)"
_COUNT = r"(?P<count>\d+)"
_STEP, _RATE, _DURATION = (rf"(?P<{name}>{NUMBER})" for name in ("step", "rate", "duration"))
_CHANNEL = r"chan *(?:\d+|\?) *: *(?!othe?r|unk)(?P<direction>\d+ *deg|\w+)"
_CHANNEL_CODE = r"<SCNL> *[\w-]+\.(?P<direction>\w{3})\."

# Caltech's volumes, which CSMIP, USC, RENADIC and BHRC have each adapted.
_INTEGERS_AND_REALS = rf"(?:^[ \d-]*\d *\n){{7}}{_LINE}{{7}}"
_ANNOUNCEMENT = r"^ *\d+ (?:points of acc\w* data equally spaced|accelerogram points) at"
_ANNOUNCED_UNIT = rf"(?:units *[=:]|units of|in units(?! of)|, in(?! units)) *{_UNIT}{_IN_LAST_LINE}"
_COMPONENT = r"^COMP +(?P<direction>[LVT](?=\d)|\w+)"
_VOLUME_1 = (rf"^NO\. OF POINTS *= *{_COUNT}", rf"^UNITS .* AND +{_UNIT}", _CHANNEL, _COMPONENT)

_COSMOS_ANNOUNCEMENT = r"^ *(?P<count>\d+) +(?:raw +)?accel\w*\.? +(?:pts|points),"
_SMC_TITLE = r"^ *[0-5] (?:UNKNOWN|(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA) *\n"
_SMC_UNCORRECTED = r"\A *1 UNCORRECTED"

FORMATS = (
    Format(
        "ESM",
        sign=r"^(?:EVENT_NAME|NDATA):",
        header_end=r"^.*:.*\n(?=\s*[-+.\dE]+\s*$)",
        facts=(
            rf"^NDATA *:[ \t]*{_COUNT}",
            rf"^SAMPLING_INTERVAL_S *:[ \t]*{_STEP}",
            r"^UNITS *:[ \t]*(?P<unit>.+)",
            r"^STREAM *:[ \t]*(?P<direction>\w+)",
        ),
        refusals={
            r"^DATA_TYPE *:[ \t]*(?!(?:(?:un)?processed )?acceleration\s*$)(\S.*)": (
                "holds {}, not acceleration. Use the ACC file."
            )
        },
    ),
    Format(
        "PEER",
        sign=rf"\A{_LINE}{{0,10}}.*UNITS OF{_LINE}{{1,10}}.*NPTS",
        header_end=r"^.*NPTS.*\n",
        facts=(
            rf"^ *DT[^\d.\n]*{_STEP}[^\d\n]+{_COUNT}{_IN_LAST_LINE}",
            rf"^[^\d\n]*{_COUNT}(?:\.0*)?[^\d.\n]+{_STEP}{_IN_LAST_LINE}",
            rf"UNITS OF +{_UNIT}",
            peer_facts,
        ),
        refusals={r"\A(?![\s\S]*ACCELERATION)": "does not say that it holds accelerations. Use the .AT2 file."},
    ),
    Format(
        "K-NET",
        sign=rf"\AOrigin Time{_LINE}{{1,19}}Scale Factor",
        header_end=r"^[a-z].*\n(?=\s*-?\d)",
        facts=(
            rf"^Sampling Freq\S*\s+{_RATE}",
            rf"^Duration Time\S*\s+{_DURATION}",
            rf"^Scale Factor\s+(?P<scale>{NUMBER})\({_UNIT}\)/(?P<divisor>[1-9]\d*\.?\d*)",
            r"^Dir\.[ \t]+(?P<direction>\S+)",
            r"^Max\. Acc\..*?(?P<peak>\d+\.?\d*)",
        ),
        has_offset=r"^Scale Factor",
        note_keys={r"^Dir\.\s+[123]\s": "record_from_borehole"},
    ),
    Format(
        "AFAD",
        sign=r"\ASTRONG GROUND MOTION RECORDS OF T",
        header_end=r"^[ \t]*(?:[NEU]-[SWD][ \t]*)+\n",
        facts=(
            rf"^NUMBER OF DATA\s*:\s*{_COUNT}",
            rf"^SAMPLING INTERVAL \(sec\)\s*:\s*{_STEP}",
            r"PGA VALUES \((?P<unit>[^)]+)\)",
            r"^(?P<directions>.*)\n\Z",
        ),
    ),
    Format(
        "ASA",
        sign=r"^ARCHIVO EST.NDAR DE ACELERACI.N",
        header_end=r"^ *CANAL-1\b.*\n.*\n-+\+.*\n",
        facts=(
            rf"^NUM\. TOTAL DE MUESTRAS, C1.*:[ /]*{_COUNT}(?: */ *(?P=count))*[ /]*$",
            rf"^INTERVALO DE MUESTREO, C1.*:[ /]*{_STEP}(?: */ *(?P=step))*[ /]*$",
            rf"^VEL\. DE MUESTREO, C1.*:[ /]*{_RATE}(?: */ *(?P=rate))*[ /]*$",
            rf"^DURACION DEL REGISTRO.*C1-.*:[ /]*{_DURATION}",
            rf"^UNIDADES DE LOS DATOS *: *{_UNIT}",
            r"^ORIENTACION C1-[^:\n]*:(?P<directions>.*/.*)\n(?!ORIENTACION C7.*:.*\w)",
            r"^ *CANAL-1\b.*\n(?P<directions>.*\w.*)",
        ),
        may_run_on=True,
    ),
    Format(
        "CWA",
        sign=r"^#DataSequence: *Time",
        header_end=r"^#.*\n(?=\s*[-\d])",
        facts=(
            rf"^#SampleRate\(Hz\): *{_RATE}",
            rf"^#RecordLength\(sec\): *{_DURATION}",
            rf"^#AmplitudeUnit: *{_UNIT}",
            r"^#DataSequence: *Time;?(?P<directions>.*)",
        ),
        has_times=True,
        may_run_on=True,
    ),
    Format(
        "CSMNC",
        sign=r"^NO\. OF POINTS: *\d+ +EQUALLY SPACED INTERVALS OF:",
        header_end=rf"^NO\. OF POINTS:.*\n{_LINES_OF_TEXT}",
        facts=(
            rf"^NO\. OF POINTS: *{_COUNT} +EQUALLY SPACED INTERVALS OF: *{_STEP}",
            rf"\bUNIT: *{_UNIT}",
            r"^COMP\. *(?P<direction>\S+)",
        ),
        may_run_on=True,
    ),
    Format(
        "GeoNet",
        sign=rf"\A(?:un)?corrected accelerogram{_LINE}{{1,15}}Number of points +\d",
        header_end=rf"^Displacement{_LINE}{{11}}",
        facts=(
            rf"^Number of points +{_COUNT} +Duration +{_DURATION}",
            rf"^Displacement{_LINE}{{7}}.{{40}} *(?P<step>0?\.0*[1-9]\d*)",  # It has a digit more than the text.
            rf"(?:data at|intervals of) +{_STEP}",
            rf"^Raw readings in units of +(?P<scale>{NUMBER}) +{_UNIT}",
            rf"^Acceleration: +peak +-?(?P<peak>{NUMBER}) +{_UNIT}",
            r"^Component +(?P<direction>\S+)",
        ),
        channels=3,
        has_integrals=True,
    ),
    Format(
        "SMC",
        sign=rf"\A{_SMC_TITLE}",
        header_end=rf"{_SMC_TITLE}{_LINE}{{26}}{_LINES_OF_TEXT}",
        facts=(smc_facts, _CHANNEL_CODE),
        has_offset=_SMC_UNCORRECTED,
        refusals={r"\A *\d (?!.*ACCELEROGRAM)(.*)": "holds {}, not acceleration. Use the file _a.smc."},
        note_keys={_SMC_UNCORRECTED: "record_uncorrected"},
    ),
    Format(
        "COSMOS",
        sign=rf"\A.*\(Format v\d|{_COSMOS_ANNOUNCEMENT}",
        header_end=rf"{_COSMOS_ANNOUNCEMENT}.*\n",
        facts=(_COSMOS_ANNOUNCEMENT, _ANNOUNCED_UNIT, _CHANNEL, cosmos_facts, _CHANNEL_CODE),
    ),
    Format(
        "volume 3",
        sign=r"\A *(?:response and fourier amplitude spectra|.*spectr.*\n *corrected accelerogram)",
        refusals={r"\A": "is a volume 3, of spectra, and no record. Use volume 2 (V2) of the same download."},
    ),
    Format(
        "CSMIP or USC",
        sign=rf"\Acorrected accelerogram|{_ANNOUNCEMENT}",
        header_end=rf"{_ANNOUNCEMENT}.*\n",
        facts=(
            rf"^ *{_COUNT} points of .* spaced at *{_STEP}{_IN_LAST_LINE}",
            rf"^ *{_COUNT} accelerogram points at *{_RATE} *pts/sec{_IN_LAST_LINE}",
            _ANNOUNCED_UNIT,
            _CHANNEL,
            _COMPONENT,
        ),
    ),
    Format(
        "BHRC",
        sign=r"\A\* *VOL1",
        header_end=_INTEGERS_AND_REALS,
        facts=(*_VOLUME_1, rf"DURATION *= *{_DURATION}"),
        channels=3,
    ),
    Format(
        "volume 1 of CSMIP, USC or RENADIC",
        sign=r"\A(?:FILE +\d+ OF )?uncorrected accelerogram",
        header_end=_INTEGERS_AND_REALS,
        facts=_VOLUME_1,
        has_times=True,
    ),
)

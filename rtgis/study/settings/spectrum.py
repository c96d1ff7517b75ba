"""The settings of a code's spectrum."""

from typing import ClassVar, Literal

from rtgis.files.validation import Settings, setting

CodeSpectrum = Literal["ec8-1", "ec8-2"]
GroundType = Literal["A", "B", "C", "D", "E"]


class SpectrumSettings(Settings):
    """Which shape of Eurocode 8 is anchored at the risk-targeted PGA."""

    panel: ClassVar[str] = "Spectrum"

    code_spectrum: CodeSpectrum | None = setting(
        "SHAPE", "Add Eurocode 8's elastic spectrum of type 1 or 2, anchored at the risk-targeted PGA: ec8-1 or ec8-2."
    )
    ground: GroundType | None = setting("A..E", "Eurocode 8's ground type for that shape. Default: A.")

"""The settings of large runs."""

from typing import Annotated, ClassVar

from pydantic import (
    Field,
)

from rtgis.files.validation import Settings, setting


class WorkerSettings(Settings):
    """Who does the work. This never changes a result, and is not stored with it."""

    panel: ClassVar[str] = "Large runs"

    workers: Annotated[int, Field(ge=1, le=256)] | None = setting("N", "Threads. Default: one per core, up to 8.")
    scheduler: str | None = setting("ADDRESS", "Run the tiles on this Dask cluster.")

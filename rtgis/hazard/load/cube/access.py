"""Loading values from a NetCDF file without leaving it open, since HDF5 forbids writing a file that is open."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

_LOCK = threading.RLock()  # No thread may close a file that another is reading.


@dataclass(frozen=True)
class NetcdfHandle:
    """The *path* of a dataset's file and xarray's *store* for it. An array in memory has neither."""

    path: str = ""
    store: Any = None

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Close the file after this block, in which xarray opens it on demand."""
        if self.store is None:
            yield
            return
        with _LOCK, closing(self.store):
            yield


IN_MEMORY = NetcdfHandle()

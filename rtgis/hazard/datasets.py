"""The hazard datasets that have a name: bundled ones, and ones that are fetched into the user's cache."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from rtgis.errors import InputError, RtgisError, suggest
from rtgis.files.bundled import data_path
from rtgis.files.checksums import checksum
from rtgis.files.reading import require_file
from rtgis.files.staging import staged_file

_TIMEOUT = 30


@dataclass(frozen=True)
class Dataset:
    """A named dataset. *defaults* are the reading flags that its file needs, and *vs30* is that of its rock."""

    name: str
    about: str
    credit: str | None = None
    url: str | None = None
    sha256: str | None = None
    defaults: dict[str, str] = field(default_factory=dict)
    vs30: float = 800.0
    suffix: str = ".tif"

    @property
    def is_demo(self) -> bool:
        """Whether it is there for trying things out, and not for design."""
        return self.name.startswith("demo-")

    @property
    def path(self) -> Path:
        """Where the file is, or will be once it is fetched."""
        return cache_folder() / f"{self.name}.csv" if self.url else data_path(f"hazard/{self.name}{self.suffix}")


DATASETS = {
    dataset.name: dataset
    for dataset in (
        Dataset("demo-germany", "PGA curves around Germany, 0.1°; demonstration data, not for design"),
        Dataset("demo-iberia", "PGA curves of Iberia and the Balearics, 0.1°; demonstration data, not for design"),
        Dataset(
            "demo-tailfingen",
            "Curves of one site at 16 periods; demonstration data, not for design",
            "Adapted from ESHM20, Danciu et al. (2021), CC BY 4.0",
            sha256="a78db457ee5ddefc4bdb547b772530db82445250c2d5df9db89ad0a42da2149d",
            suffix=".csv",
        ),
        Dataset(
            "germany-2016",
            "PGA of Germany at 475, 975 and 2475 years, 0.1°; licence not stated",
            "Grünthal et al. (2018) via Clemett et al. (2023)",
            "https://raw.githubusercontent.com/STBHSU/Evaluation-typology-specific-fragility-functions/"
            "0fa903616443b6b2acb263adff3cdef40eec41ad/matlab_map_plotting/pga.csv",
            "3ec181f3d050fea719d9ce9b8e4f7c273a258339fcb2f20321c9fe75827d4dbd",
            {"unit": "m/s2", "statistic": "median"},
        ),
    )
}


def cache_folder() -> Path:
    """Return the folder of downloads and basemap tiles: RTGIS_CACHE_DIR, or the system's usual one."""
    import pooch

    return Path(os.environ.get("RTGIS_CACHE_DIR") or pooch.os_cache("rtgis"))


def installed_path(dataset: Dataset) -> Path:
    """Return the file of *dataset*, or say how to get it."""
    if not dataset.path.is_file() or (dataset.sha256 and checksum(dataset.path) != dataset.sha256):
        raise InputError(
            f"{dataset.name} is not in the cache, or has changed there. Run `rtgis data fetch {dataset.name}`."
        )
    return dataset.path


def fetch(name: str, source: str | Path | None = None) -> Path:
    """Put the dataset *name* into the cache, from its own address or from the file or URL *source*."""
    import pooch

    if (dataset := DATASETS.get(name.casefold())) is None:
        raise InputError(f"There is no dataset '{name}'. {suggest(name, DATASETS)}")
    is_installed = dataset.path.is_file() and checksum(dataset.path) == dataset.sha256
    has_other_source = source is not None and os.path.realpath(source) != os.path.realpath(dataset.path)
    if dataset.url is None or (is_installed and not has_other_source):
        return dataset.path
    origin = str(source or dataset.url)
    with staged_file(dataset.path) as scratch:
        if origin.startswith(("http://", "https://")):
            try:
                pooch.HTTPDownloader(timeout=_TIMEOUT)(origin, str(scratch), None)
            except OSError as error:
                raise RtgisError(
                    f"Could not download {origin} ({type(error).__name__}). "
                    f"Get the file another way and run `rtgis data fetch {name} --from FILE`."
                ) from error
        else:
            require_file(Path(origin))
            shutil.copyfile(origin, scratch)
        if checksum(scratch) != dataset.sha256:
            raise InputError(f"{origin} is not the published {name}: its checksum differs. Use an unchanged copy.")
    return dataset.path

"""Where the data that ships with rtgis lies."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    """Return a folder that ships with rtgis: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


def data_path(name: str) -> Path:
    """Return the bundled file *name*."""
    return bundled_folder("data") / name

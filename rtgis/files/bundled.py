"""Where the data that ships with rtgis lies."""

from pathlib import Path


def data_path(name: str) -> Path:
    """Return the bundled file *name*: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent / "data") / name

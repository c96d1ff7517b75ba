"""Risk-targeted seismic design maps.

The public API is listed in ``__init__.pyi``; all else may change. Each name is imported on first use, so that the
command line starts quickly.
"""

import lazy_loader

from rtgis.version import __version__ as __version__

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    public = _load(name)
    from rtgis.api.docstrings import list_settings

    list_settings(public)
    return public

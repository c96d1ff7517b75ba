"""The Processing plugin of rtgis. It runs the command, since QGIS's Python cannot safely hold another GDAL.

`rtgis qgis-plugin` packs this folder as rtgis_qgis, and adds description.json, from which the parameters follow.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS calls this."""
    from .provider import Plugin

    return Plugin()

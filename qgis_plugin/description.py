"""What the release of rtgis that wrote this plugin says of its flags, datasets and layers."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
DESCRIPTION: dict[str, Any] = json.loads((FOLDER / "description.json").read_text(encoding="utf-8"))

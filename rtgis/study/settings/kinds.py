"""Kinds of value that several groups of settings share."""

import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
)

PATH = "str | Path"
LIST = "str | Sequence[str]"
Line = Annotated[str, AfterValidator(lambda text: " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split()))]


def listed(value: Any) -> Any:
    """Split a comma-separated text into a list."""
    return [item.strip() for item in value.split(",")] if isinstance(value, str) else value

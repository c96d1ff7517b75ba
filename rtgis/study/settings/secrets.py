"""Keeping the key of a tile server out of the results, which users send on."""

import re
from urllib.parse import urlsplit

KEY = "{key}"  # In a URL, this stands for the value of the variable.
KEY_VARIABLE = "RTGIS_BASEMAP_KEY"
_SECRET_PARAMETER = re.compile(
    r"([?&][\w-]*(?:key|token|secret|sig|auth|pass|app_?id|app_?code)[\w-]*=)[^&#]*", re.IGNORECASE
)
_LIKE_A_KEY = re.compile(r"(?<=[/=])(?=[\w.-]*\d)(?=[\w.-]*[A-Za-z])[\w.-]*[A-Za-z0-9]{20}[\w.-]*(?=[/&?]|$)")


def without_keys(url: str) -> str:
    """Return a tile URL with `KEY` in place of a password, a token, or any long run of letters and digits.

    >>> without_keys("https://tiles.example/{z}/{x}/{y}.png?style=light&api_key=s3cret")
    'https://tiles.example/{z}/{x}/{y}.png?style=light&api_key={key}'
    """
    server = urlsplit(url).netloc
    start, _, rest = url.partition(server)
    rest = _LIKE_A_KEY.sub(KEY, _SECRET_PARAMETER.sub(rf"\1{KEY}", rest))
    return start + (f"{KEY}@{server.rpartition('@')[2]}" if "@" in server else server) + rest

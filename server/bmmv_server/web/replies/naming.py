"""The name under which a browser saves a body. Whatever it holds, it stays text."""

import re
from urllib.parse import quote

_NAME_CHARACTERS = 255
_EXTENSION = re.compile(r"(?<=.)\.[A-Za-z][A-Za-z0-9]{1,4}\Z")


def disposition(kind: str, name: str) -> str:
    """`kind` is inline or attachment."""
    name = re.sub(r"[\x00-\x1f\x7f/\\]", "_", name[:_NAME_CHARACTERS])
    plain = re.sub(r"[^A-Za-z0-9._ -]", "_", name)
    if kind == "inline" and plain == name:  # Every picture carries this, so it is kept short.
        return f'inline; filename="{name}"'
    escaped = quote(name, safe="", errors="replace")
    return f"{kind}; filename=\"{plain}\"; filename*=UTF-8''{escaped}"


def renamed(name: str, extension: str) -> str:
    """harbour.jpg as harbour.webp."""
    stem = _EXTENSION.sub("", name.rpartition("/")[2]) or "image"
    return f"{stem[: _NAME_CHARACTERS - len(extension) - 1]}.{extension}"
